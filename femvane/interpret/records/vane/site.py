"""Each vane test in its ground: what Skempton and the model predict, and the design strength."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path

from constitutive import correlations
from constitutive.strengths import Strengths
from femvane.case.case import read_case_table
from femvane.case.initial import InitialState
from femvane.case.soils.clay import INDEX_RANGE, SekiguchiOhta, swelled_ratio
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret import vane
from femvane.interpret.records.presentation import ratio, scaled
from femvane.interpret.records.vane.reduction import Cautions, Reduced
from femvane.interpret.records.vane.sets import RateSet, ShapeSet, anisotropy_factor, shape_of
from femvane.interpret.records.vane.setup import VaneSetup
from femvane.interpret.records.vane.summary import VaneTestResult


def read_soil(path: str | Path) -> SekiguchiOhta:
    """The [soil] table of a case file, a result folder or an example."""
    table = read_case_table(path).get("soil")
    if not isinstance(table, dict):
        raise InputError(f"{path} has no [soil] table. Add one, as in a case file.")
    return SekiguchiOhta.from_table(table, f"{path}, [soil]")


@dataclass
class Site:
    """What is known of the ground besides each test's own reading."""

    setup: VaneSetup
    soil: SekiguchiOhta | None
    shapes: Sequence[ShapeSet]
    rates: Sequence[RateSet]
    cautions: Cautions
    usual_ocr: float | None = 1.0
    _models: dict[tuple[float | None, float], Strengths] = field(default_factory=dict)

    def result(self, test: Reduced) -> VaneTestResult:
        """All that is reported of one test."""
        reading, strength = test.reading, test.strength.value
        stress, index = reading.vertical_stress, self._index(test)
        ocr, factor = reading.ocr or self.usual_ocr, self._design_factor(test)
        model = self._model(index, max(ocr, 1.0)) if ocr else None
        modelled = model.vane(shape_of(test, self.setup)) if model else None
        skempton = float(vane.skempton_ratio(index)) if index else None
        bjerrum = float(vane.bjerrum_factor(index)) if index else None
        angle = self.setup.friction_angle
        normal = float(vane.normal_stress(strength, angle)) if strength and angle else None
        return VaneTestResult(
            source=reading.source,
            row=reading.row,
            hole=reading.hole,
            test=reading.test,
            laboratory=reading.laboratory,
            depth_m=reading.depth,
            strength_kPa=strength,
            strength_at_least_kPa=test.strength.at_least,
            strength_at_most_kPa=test.strength.at_most,
            entry=test.odd_entry,
            remoulded_strength_kPa=test.remoulded.value,
            remoulded_at_least_kPa=test.remoulded.at_least,
            remoulded_at_most_kPa=test.remoulded.at_most,
            residual_strength_kPa=test.residual,
            sensitivity=test.sensitivity,
            diameter_m=reading.diameter,
            height_m=reading.height,
            peak_torque_Nm=scaled(reading.torque.value, 1e3),
            rod_friction_Nm=scaled(reading.rod_friction, 1e3),
            rotation_at_peak_deg=scaled(test.rotation_at_peak, 180 / math.pi),
            time_to_failure_s=reading.time_to_failure,
            time_factor=self._time_factor(test),
            plasticity_index=reading.plasticity_index,
            plasticity_index_depth_m=reading.sample_depth,
            vertical_stress_kPa=stress,
            strength_ratio=ratio(strength, stress),
            normal_stress_kPa=normal,
            normal_stress_ratio=ratio(normal, stress),
            skempton_strength_kPa=scaled(stress, skempton),
            model_strength_kPa=scaled(stress, modelled),
            model_horizontal_strength_kPa=scaled(stress, model.horizontal) if model else None,
            bjerrum_factor=bjerrum,
            morris_williams_factor=float(vane.morris_williams_factor(index)) if index else None,
            design_factor=factor or bjerrum,
            design_strength_kPa=scaled(factor or bjerrum, strength) if strength else None,
            no_test=reading.no_test,
            method=reading.method,
            procedure=reading.procedure,
            remark=reading.remark,
        )

    def _index(self, test: Reduced) -> float | None:
        index, (low, high) = test.reading.plasticity_index, INDEX_RANGE
        if index is None or low <= index <= high:
            return index
        self.cautions.add(
            test.reading, f"outside PI = {low:g} to {high:g} %, so no correlation is used"
        )
        return None

    def _model(self, index: float | None, ocr: float) -> Strengths | None:
        """The strengths of the given soil, or else of the clay that correlates with the index."""
        key = (None if self.soil else index, ocr)
        if key not in self._models and self.soil:
            initial = InitialState(vertical_stress="100 kPa", ocr=ocr)
            self._models[key] = self.soil.strengths(initial)
        elif key not in self._models and index:
            # Not by way of SekiguchiOhta, which would load the kernels.
            clay = correlations.from_plasticity_index(index)
            irreversibility = 1 - clay.kappa_star / clay.lambda_star
            k = swelled_ratio(clay.k0, ocr, index, clay.critical_state_ratio)
            self._models[key] = Strengths(
                clay.critical_state_ratio, irreversibility, clay.k0, ocr, k
            )
        return self._models.get(key)

    def _time_factor(self, test: Reduced) -> float | None:
        reading, consolidation = test.reading, self.setup.consolidation_coefficient
        time = reading.time_to_failure or self.setup.test_time
        if consolidation is None:
            return None
        if not (time and reading.diameter):
            needed = f"{option('test_time')} and {option('diameter')}"
            self.cautions.add(reading, f"not checked for drainage. Give {needed}")
            return None
        factor = float(vane.time_factor(consolidation, time, reading.diameter))
        if factor >= vane.UNDRAINED_TIME_FACTOR:
            self.cautions.add(
                reading, f"partly drained: cv tf/D² exceeds {vane.UNDRAINED_TIME_FACTOR}"
            )
        return factor

    @cached_property
    def _memberships(self) -> tuple[dict[int, ShapeSet], dict[int, RateSet]]:
        shapes = {id(test): found for found in self.shapes for test in found.tests}
        return shapes, {id(test): found for found in self.rates for test in found.tests}

    def _design_factor(self, test: Reduced) -> float | None:
        """μR μA, from the test's own set or the only one. An unknown factor counts as 1."""
        rate, anisotropy = self.setup.rate_factor, self.setup.anisotropy_factor
        shapes = self.shapes[0] if len(self.shapes) == 1 else self._memberships[0].get(id(test))
        rates = self.rates[0] if len(self.rates) == 1 else self._memberships[1].get(id(test))
        if anisotropy is None and shapes:
            strengths = shapes.result.vertical_strength_kPa, shapes.result.horizontal_strength_kPa
            ends = self.setup.end_face_alpha * shape_of(test, self.setup)
            anisotropy = anisotropy_factor(*strengths, ends)
        if rate is None and rates:
            # A slow test of the series has already lost part of what the ground will lose.
            usual = rates.result.test_time_s
            time = test.reading.time_to_failure if id(test) in self._memberships[1] else usual
            time = time or usual
            rate = vane.rate_factor(rates.line, time, vane.FIELD_TIME_RATIO * usual / time)
        if rate is None and anisotropy is None:
            return None
        return float(vane.design_strength(1.0, rate or 1.0, anisotropy or 1.0))
