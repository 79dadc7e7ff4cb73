"""The shear of a triaxial test, from a table. Compression is positive."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import ask_drainage, peek, stated_drainage
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.series import complete_rows, elapsed, labels, warn_of_remarks
from femvane.readers.tables.specimens import one_specimen
from femvane.readers.tables.table import Table
from femvane.readers.triaxial.columns import (
    SHEAR_STRAINS,
    axial_load,
    axial_strain,
    check_one_test,
    check_signs,
    confirm_deviator,
    deviator_stress,
    load_columns,
    motion_column,
    opens_late,
    volume_strain,
)
from femvane.readers.triaxial.stages import Loading, joined, shear_stages, with_steps_as_stages
from femvane.readers.triaxial.stresses import (
    changes_volume,
    drainage,
    effective_stress,
    stated_mean,
)
from femvane.readers.usage import ColumnUse

QUANTITIES = (
    "stage", "time", "axial_strain", "deviator", "mean_effective_stress", "mean_stress",
    "excess_pore_pressure", "pore_pressure", "cell_pressure", "back_pressure",
    "axial_effective_stress", "radial_effective_stress", "volume_strain", "water_content",
    "shear_strain", "displacement", "load", "burette", "test", "engineering_shear_strain",
    "half_deviator", "axial_stress", "mohr_centre", "load_step", "hole", "depth", "remark", "note",
    "void_ratio",
)  # fmt: skip


@dataclass(frozen=True)
class TriaxialRecord:
    """Readings from the start of shear, where strains, time and excess pore pressure are zero.

    Stresses are in kPa, time in s, strains and water content fractions. The deviator is axial
    less radial stress, so it and the axial strain fall in extension. What is unknown is None.
    `stage` is each reading's stage as the file names it. `notes` say how columns were converted.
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
    stage: NDArray[np.str_] | None = None
    notes: tuple[str, ...] = ()
    drained: bool | None = None
    columns: tuple[ColumnUse, ...] = ()

    @property
    def extension(self) -> bool:
        """Whether the specimen was stretched."""
        return bool(self.axial_strain[np.argmax(np.abs(self.axial_strain))] < 0)

    @property
    def peak(self) -> int:
        """The index of the greatest deviator in the direction of shear."""
        return int(np.argmin(self.deviator) if self.extension else np.argmax(self.deviator))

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
    path: str | Path,
    options: TableOptions | None = None,
    cell_pressure: float | None = None,
    diameter: float | None = None,
    height: float | None = None,
) -> TriaxialRecord:
    """Read one test.

    `cell_pressure` is σr′ in kPa at the start of shear, for a file without p′. `diameter` and
    `height` are the specimen's then, in m, for a file of raw load and displacement.
    """
    table = read_table(path, QUANTITIES, options)
    return triaxial_record(table, Path(path).stem, cell_pressure, diameter, height)


def triaxial_record(
    table: Table,
    name: str,
    cell_pressure: float | None,
    diameter: float | None,
    height: float | None,
) -> TriaxialRecord:
    """The record in a table that has been read."""
    table = with_steps_as_stages(one_specimen(table))
    motion, loads = motion_column(table), load_columns(table)
    _check_size(table, motion, loads[0], diameter, height)
    table = complete_rows(table, motion, *loads)
    table = shear_stages(table, _loading(table, motion, loads, diameter))
    warn_of_remarks(table)
    load = axial_load(table, loads)
    moved = joined(table, table.values(motion), load)
    _check_shear(table, moved, load, motion, loads[0])
    notes: list[str] = []
    volume = volume_strain(table, load, diameter, height)
    strain = axial_strain(table, motion, moved - moved[0], volume, height, notes)
    if loads == ("load",) and diameter:
        load = deviator_stress(table, load, strain, volume, diameter, notes)
    confirm_deviator(table, loads, load)
    shown = None if volume is None else changes_volume(volume, strain)
    drains = bool(stated_drainage(table.quiet(), shown))
    mean, pore = effective_stress(table, load, cell_pressure, drains)
    shown, doubt = drainage(table, strain, load, volume, pore)
    if (drained := stated_drainage(table, shown)) is None:
        table.warn(f"the drainage is unknown. {doubt} Or {ask_drainage()}.")
    if drained is not False and volume is None and (motion in SHEAR_STRAINS or loads == ("load",)):
        raise _needs_volume(table, drained, doubt)
    water = table.optional("water_content")
    water = None if water is None else water[np.isfinite(water)]
    return TriaxialRecord(
        name,
        strain,
        load,
        mean,
        pore,
        volume,
        elapsed(table),
        None if water is None or not water.size else float(water[-1]),
        stage=np.array(labels(table, "stage")) if "stage" in table else None,
        notes=tuple(f"{name}: {note}" for note in notes),
        drained=drained,
        warnings=(*table.warnings, *_tension(name, strain, load, mean)),
        columns=(ColumnUse.of(table),),
    )


def _check_shear(table: Table, moved: Floats, load: Floats, motion: str, load_name: str) -> None:
    check_one_test(table, moved, load)
    check_signs(table, moved, load, motion, load_name)
    if opens_late(table, moved, load):
        table.warn(
            f"shear is taken to start at row {table.rows[0]}, which is already under load. "
            "If it started earlier, add the row of zero strain."
        )


def _needs_volume(table: Table, drained: bool | None, doubt: str) -> InputError:
    mend = f"{doubt} Or {ask_drainage()}." if doubt else "Add a column of volume strain."
    return InputError(
        f"{table.source}: the test {'is' if drained else 'may be'} drained, and then its axial "
        f"strain and area depend on its volume. {mend}"
    )


def _tension(name: str, strain: Floats, deviator: Floats, mean: Floats | None) -> list[str]:
    """A warning if the least effective stress is negative, which no soil carries."""
    if mean is None or (least := mean + deviator / 6 - np.abs(deviator) / 2).min() > 0:
        return []
    return [
        f"{name}: σ3′ falls to {least.min():.3g} kPa, and is not positive at an axial strain of "
        f"{strain[np.argmax(least <= 0)]:.1%}. Soil carries no tension, so those readings give no "
        "φ′. Check the zeros of the cell and pore pressures."
    ]


def _check_size(
    table: Table, motion: str, load: str, diameter: float | None, height: float | None
) -> None:
    """Refuse raw readings that come without the size that converts them."""
    needs = [("diameter", "38 mm", "load")] * (load == "load" and diameter is None)
    needs += [("height", "76 mm", "displacement")] * (motion == "displacement" and height is None)
    if needs:
        raw = " and ".join(f'"{table.columns[name].heading}"' for _, _, name in needs)
        sizes = " ".join(option(name, example) for name, example, _ in needs)
        raise InputError(
            f"{table.source} has raw readings under {raw}. Give the specimen's own size at the "
            f"start of shear, in the form {sizes}."
        )


def _loading(table: Table, motion: str, loads: tuple[str, ...], diameter: float | None) -> Loading:
    """The whole test, roughly, to find its shear in. Rows that are then dropped draw no warning."""
    load = axial_load(table, loads)
    if loads == ("load",) and diameter:
        load = load / (np.pi * diameter**2 / 4)
    cell, pore = peek(table, "cell_pressure"), peek(table, "pore_pressure")
    stated = stated_mean(table.quiet(), load)
    mean = stated[1] if stated else peek(table, "mean_stress")
    if not stated and mean is not None and np.ptp(mean - load / 3) <= 0.1 * np.ptp(load):
        mean = None
    pore = peek(table, "excess_pore_pressure") if pore is None else pore
    if mean is None and pore is not None:  # without the cell pressure, p′ up to a constant
        mean = (pore.max() + np.abs(load).max() if cell is None else cell) + load / 3 - pore
    return Loading(table.values(motion), load, mean, cell)
