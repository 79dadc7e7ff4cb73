"""A triaxial record as a test on one element, at constant cell pressure and small strain."""

import numpy as np

from constitutive.arrays import Floats
from femvane.calibrate.fitting import Parameter, Values
from femvane.calibrate.soil.specimens.base import Behaviour
from femvane.calibrate.soil.specimens.shear import Shear, ShearSpecimen
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.triaxial.reader import TriaxialRecord

ISOTROPIC = 0.05
"""The q/p′ below which a specimen counts as isotropically consolidated."""


class TriaxialSpecimen(ShearSpecimen):
    """The deviator is fitted, and with it p′ if undrained or the volume strain if drained.

    `pressure` is p′ at the start: the record's own, or else that under a `radial` σr′.
    """

    kind = "triaxial"
    quantities = ("axial_strain", "deviator_kPa", "mean_effective_stress_kPa", "volume_strain")

    def __init__(
        self,
        record: TriaxialRecord,
        radial: float | None,
        behaviour: Behaviour,
        up_to: float | None = None,
    ) -> None:
        mean, path = record.mean_effective_stress, "K0UE" if record.extension else "K0UC"
        if mean is not None and record.drained:  # every reading shows σr′, not only the first
            radial = float(np.median(mean - record.deviator / 3))
        pressure = None if radial is None else radial + float(record.deviator[0]) / 3
        if mean is not None and not record.drained:
            pressure = float(mean[0])
        other = record.volume_strain if record.drained else mean
        shear = Shear(path, record.axial_strain, record.deviator, other, record.time)
        super().__init__(record, shear, pressure, behaviour, up_to)
        if self.pressure and not -1.4 < self.stress_ratio < 2.4:
            raise InputError(
                f"{self.name}: shear starts at q/p′ = {self.stress_ratio:.2f}, which no clay "
                f"carries. Check {option('stage')} and the units."
            )

    @property
    def stress_ratio(self) -> float:
        return float(self.load[0]) / (self.pressure or self.size)

    @property
    def greatest_ratio(self) -> float | None:
        if self.pressure is None or (self.other is None and not self.drained):
            return None
        mean = self.pressure + (self.load - self.load[0]) / 3
        mean = mean if self.drained or self.other is None else self.other
        return float(abs(self.load[self.used - 1]) / max(mean[self.used - 1], 1e-3))

    def parameters(self) -> list[Parameter]:
        return super().parameters() + self._rough_start("_deviator", float(self.load[0]), self.load)

    def _initial(self, soil: Soil, own: Values) -> InitialState:
        """A specimen is taken to have swelled at a constant stress ratio, unless K0 is known."""
        pressure = own.get("_pressure", self.pressure or self.size)
        deviator = own.get("_deviator", float(self.load[0]))
        vertical = pressure + 2 * deviator / 3
        k, ocr = 1 - deviator / vertical, own.get("ocr", self.ocr or 1.0)
        at_rest = soil.k0 and (self.ocr or 1.0) > 1 and abs(self.stress_ratio) > ISOTROPIC
        past = None if at_rest or ocr == 1 else k
        return InitialState(
            vertical_stress=f"{vertical} kPa", ocr=ocr, k=k, consolidation_ratio=past
        )

    def _measure(self, stress: Floats, strain: Floats) -> Floats:
        other = strain[:, :3].sum(axis=1) if self.drained else stress[:, :3].mean(axis=1)
        return np.column_stack([stress[:, 2] - stress[:, 0], other])
