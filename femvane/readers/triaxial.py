"""The shear stage of a triaxial test, from a table. Compression is positive."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femvane.common.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.series import complete_rows, elapsed, filled, labels, named_stage
from femvane.readers.tables.table import Table

QUANTITIES = (
    "stage", "time", "axial_strain", "deviator", "mean_effective_stress", "mean_stress",
    "excess_pore_pressure", "pore_pressure", "cell_pressure", "back_pressure",
    "axial_effective_stress", "radial_effective_stress", "volume_strain", "water_content",
)  # fmt: skip

DRAINED_VOLUME_RATIO = 0.02
"""A test is drained if its volume strain exceeds this share of its axial strain."""


@dataclass(frozen=True)
class TriaxialRecord:
    """Readings from the start of shear, where strains, time and excess pore pressure are zero.

    Stresses are in kPa, time in s, strains and water content fractions. The deviator is axial
    less radial stress, so it and the axial strain fall in extension. What is unknown is None.
    """

    name: str
    axial_strain: Floats
    deviator: Floats
    mean_effective_stress: Floats | None = None
    excess_pore_pressure: Floats | None = None
    volume_strain: Floats | None = None
    time: Floats | None = None
    water_content: float | None = None
    warnings: tuple[str, ...] = ()

    @property
    def extension(self) -> bool:
        """Whether the specimen was stretched."""
        return bool(self.axial_strain[np.argmax(np.abs(self.axial_strain))] < 0)

    @property
    def peak(self) -> int:
        """The index of the greatest deviator in the direction of shear."""
        return int(np.argmin(self.deviator) if self.extension else np.argmax(self.deviator))

    @property
    def drained(self) -> bool:
        """Whether the volume changed or, if that is unknown, the pore pressure did not."""
        if self.volume_strain is not None:
            return bool(
                np.ptp(self.volume_strain) > DRAINED_VOLUME_RATIO * np.ptp(self.axial_strain)
            )
        pore = self.excess_pore_pressure
        return pore is not None and bool(np.ptp(pore) < 0.02 * np.ptp(self.deviator))

    @property
    def vertical_stress(self) -> float | None:
        """σv′ = p′ + 2q/3 at the start of shear."""
        mean = self.mean_effective_stress
        return None if mean is None else float(mean[0] + 2 * self.deviator[0] / 3)

    @property
    def k(self) -> float | None:
        """σh′/σv′ at the start of shear."""
        vertical = self.vertical_stress
        return None if vertical is None else 1 - float(self.deviator[0]) / vertical

    @property
    def strain_rate(self) -> float | None:
        """The size of the mean rate of axial strain, per second."""
        if self.time is None or self.time[-1] <= 0:
            return None
        return float(abs(self.axial_strain[-1]) / self.time[-1])


def read_triaxial(
    path: str | Path, options: TableOptions | None = None, cell_pressure: float | None = None
) -> TriaxialRecord:
    """Read one test. `cell_pressure` is σr′ in kPa at the start of shear, for a file without p′."""
    return triaxial_record(
        read_table(path, QUANTITIES, options), Path(path).stem, options, cell_pressure
    )


def triaxial_record(
    table: Table, name: str, options: TableOptions | None, cell_pressure: float | None = None
) -> TriaxialRecord:
    """The record in a table that has been read."""
    pair = ("axial_effective_stress", "radial_effective_stress")
    stresses = pair if "deviator" not in table and all(n in table for n in pair) else ("deviator",)
    table = complete_rows(table, "axial_strain", *stresses)
    table = shear_stage(table, "axial_strain", options)
    strain, deviator = table.values("axial_strain"), table.values(stresses[0])
    if stresses == pair:
        deviator = deviator - table.values(pair[1])
    check_signs(table, strain, deviator, "axial_strain")
    if opens_late(table, strain, deviator):
        table.warn(
            f"shear is taken to start at row {table.rows[0]}, which is already under load. "
            "If it started earlier, add the row of zero strain."
        )
    mean, pore = _effective_stress(table, deviator, cell_pressure)
    volume, water = filled(table, "volume_strain"), table.optional("water_content")
    water = None if water is None else water[np.isfinite(water)]
    return TriaxialRecord(
        name,
        strain - strain[0],
        deviator,
        mean,
        pore,
        None if volume is None else volume - volume[0],
        elapsed(table),
        None if water is None or not water.size else float(water[-1]),
        tuple(table.warnings),
    )


def shear_stage(table: Table, motion: str, options: TableOptions | None) -> Table:
    """The stage that --stage names, or that called shear, or the last if it moves the most."""
    if options and options.stage is not None:
        if "stage" in table:
            return complete_rows(named_stage(table, options.stage), motion)
        table.warn("there is no column of stages for --stage to choose from, so all is read.")
    stages = labels(table, "stage") if "stage" in table else [""]
    names = list(dict.fromkeys(stages))
    if len(names) == 1:
        return table
    named = [name for name in names if "shear" in name.lower() or "せん断" in name]
    if table.simulated and "cell_pressure_kPa" in table.headings:
        named = names[-1:]  # a simulated triaxial test ends with shear
    if len(named) != 1 and len(names) <= 100:
        moved, stage = table.values(motion), np.array(stages)
        ranges = np.array([np.ptp(moved[stage == name]) for name in names])
        last = np.flatnonzero(ranges >= 0.1 * ranges.max())[-1]
        named = [names[last]] if ranges[last] == ranges.max() else []
        for name in named:
            table.warn(f"stage {name} is taken as the shear stage. --stage chooses another.")
    if len(named) != 1:
        raise InputError(
            f"{table.source} has the stages {', '.join(names):.200}. "
            f"Say which is shear, as --stage {names[-1]}."
        )
    return complete_rows(named_stage(table, named[0]), motion)


def opens_late(table: Table, motion: Floats, load: Floats) -> bool:
    """Whether readings seem to count from the start of shear, and to lack only its own row."""
    step = motion[1] - motion[0]
    loaded = abs(load[0]) > 0.02 * np.abs(load).max()
    return "stage" not in table and bool(loaded and step and 0 < motion[0] / step <= 3)


def check_signs(table: Table, motion: Floats, load: Floats, name: str) -> None:
    """Refuse a record in which the specimen stands still, or moves against its load."""
    moved, loaded = motion - motion[0], load - load[0]
    if not moved.any() or not loaded.any():
        raise InputError(f"{table.source}: the strain or the load never changes. Check --stage.")
    early = np.abs(moved) <= np.quantile(np.abs(moved[moved != 0]), 0.25)
    against = np.sign(moved[np.argmax(np.abs(moved))]) * loaded[early]
    if against.min() < 0 and against.max() < 0.02 * -against.min():
        raise InputError(
            f"{table.source}: the {name.replace('_', ' ')} and the load run opposite ways. "
            "Compression is positive. A minus before a unit reverses a column, as "
            f"--unit {name}=-{'%' if 'strain' in name else 'mm'} or --unit deviator=-kPa."
        )


def _effective_stress(
    table: Table, deviator: Floats, cell_pressure: float | None
) -> tuple[Floats | None, Floats | None]:
    """p′ and the excess pore pressure, each from the other if the cell pressure is constant."""
    total = filled(table, "pore_pressure")
    excess = filled(table, "excess_pore_pressure") if total is None else total
    mean = _stated_mean(table, deviator)
    if mean is None and cell_pressure is not None and excess is not None:
        mean = cell_pressure + deviator / 3 - (excess - excess[0])
    if mean is None and excess is not None and (cell := filled(table, "cell_pressure")) is not None:
        back = filled(table, "back_pressure") if total is None else np.zeros(1)
        if back is None:
            table.warn("with no back pressure given, the cell pressure is taken as effective.")
        mean = cell + deviator / 3 - excess - (0.0 if back is None else back[0])
    if mean is not None and min(mean[0] - deviator[0] / 3, mean[0] + 2 * deviator[0] / 3) <= 0:
        raise InputError(
            f"{table.source}, row {table.rows[0]}: shear starts with p′ = {mean[0]:g} kPa and "
            f"q = {deviator[0]:g} kPa, which needs tension. Compression is positive; check "
            "--stage, or reverse a column, as --unit mean_effective_stress=-kPa."
        )
    if excess is None and mean is not None:
        excess = deviator / 3 - mean
    return mean, None if excess is None else excess - excess[0]


def _stated_mean(table: Table, deviator: Floats) -> Floats | None:
    if (mean := filled(table, "mean_effective_stress")) is not None:
        return mean
    if (radial := filled(table, "radial_effective_stress")) is not None:
        return radial + deviator / 3
    if (axial := filled(table, "axial_effective_stress")) is not None:
        return axial - 2 * deviator / 3
    if (mean := filled(table, "mean_stress")) is not None:
        heading = table.columns["mean_stress"].heading
        if np.ptp(mean - deviator / 3) > 0.1 * np.ptp(deviator):
            table.warn(
                f'"{heading}" is read as p′, since it does not follow the total stress path.'
            )
            return mean
        table.warn(
            f'"{heading}" may be a total stress and is left out. If it is effective, give '
            f'--column mean_effective_stress="{heading}".'
        )
    return None
