"""The shear of a direct simple shear test, from a table. Compression is positive."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import (
    advice,
    as_written,
    ask_drainage,
    change,
    confirm,
    might_be,
    peek,
    stated_drainage,
)
from femvane.readers.oedometer.columns import EFFECTIVE, STRESSES, WATER, area, is_effective
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.series import (
    complete_rows,
    elapsed,
    filled,
    named_stages,
    warn_of_remarks,
)
from femvane.readers.tables.specimens import one_specimen
from femvane.readers.tables.table import Table
from femvane.readers.triaxial.columns import check_one_test
from femvane.readers.triaxial.stages import joined
from femvane.readers.usage import ColumnUse

MOTIONS, LOADS = ("path_strain", "shear_displacement"), ("shear_stress", "shear_load")
QUANTITIES = (
    "stage", "time", *MOTIONS, *LOADS, *STRESSES[:3], "load", *WATER, "vertical_strain",
    "settlement", "mean_effective_stress", "test", "hole", "depth", "remark", "note",
)  # fmt: skip
AT_REST = 0.05
"""Strain counts from a first reading under this share of the peak, and else from the file's 0."""
HELD = 0.05
"""A vertical stress is held if it changes by less than this share of the peak shear stress."""
CONSTANT_HEIGHT = 0.02
"""The vertical strain, over the shear strain, that a frame may allow at constant height."""


@dataclass(frozen=True)
class SimpleShearRecord:
    """Readings from the start of shear: γ, and τ and σv′ on the horizontal plane in kPa.

    Time in s and the vertical strain count from the first reading. What is unknown is None.
    A simulated test is `levelled` if its σx was raised to σz, where an apparatus holds the width.
    """

    name: str
    shear_strain: Floats
    shear_stress: Floats
    consolidation_stress: float | None = None
    vertical_stress: Floats | None = None
    vertical_strain: Floats | None = None
    mean_effective_stress: Floats | None = None
    time: Floats | None = None
    drained: bool | None = None
    levelled: bool = False
    warnings: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()

    @property
    def sense(self) -> int:
        """1, or −1 if the file counts the direction of shear as negative."""
        return -1 if self.shear_strain[np.argmax(np.abs(self.shear_strain))] < 0 else 1

    @property
    def peak(self) -> int:
        """The index of the greatest shear stress in the direction of shear."""
        return int(np.argmax(self.sense * self.shear_stress))

    @property
    def strain_rate(self) -> float | None:
        """The size of the mean rate of γ, per second, up to the farthest reading."""
        last = int(np.argmax(np.abs(self.shear_strain)))
        if self.time is None or self.time[last] <= 0:
            return None
        return float(abs(self.shear_strain[last] - self.shear_strain[0]) / self.time[last])


def read_simple_shear(
    path: str | Path,
    options: TableOptions | None = None,
    consolidation_stress: float | None = None,
    diameter: float | None = None,
    height: float | None = None,
) -> SimpleShearRecord:
    """Read one test.

    `consolidation_stress` is σv′ in kPa at the start of shear, for a file that does not show it.
    `diameter` and `height` are the specimen's then, in m, for forces and displacements.
    """
    table = one_specimen(read_table(path, QUANTITIES, options))
    return simple_shear_record(table, Path(path).stem, consolidation_stress, diameter, height)


def simple_shear_record(
    table: Table,
    name: str,
    consolidation_stress: float | None,
    diameter: float | None,
    height: float | None,
) -> SimpleShearRecord:
    """The record in the table of one specimen."""
    load, motion = table.first_of(*LOADS), table.first_of(*MOTIONS)
    table = _without_consolidation(complete_rows(named_stages(table), load, motion), motion, load)
    warn_of_remarks(table)
    stress = table.values(load) / (area(table, load, diameter) if load == "shear_load" else 1.0)
    strain = joined(table, table.values(motion), stress) / _gauge_length(table, motion, height)
    _check_shear(table, strain, stress, load)
    at_rest = abs(stress[0]) <= AT_REST * np.abs(stress).max()
    strain = strain - strain[0] * at_rest
    size, notes = float(np.abs(stress).max()), list[str]()
    settled = _vertical_strain(table, height)
    vertical, held = _vertical_stress(table, size, diameter, consolidation_stress, notes)
    drained = stated_drainage(table, _drainage(table, strain, settled, held))
    if held and not drained and not any(water in table for water in (EFFECTIVE, *WATER[:2])):
        vertical = None  # it is a total stress
    if held is None and drained and consolidation_stress:
        vertical = np.full(len(table), consolidation_stress)
    late = bool(strain[0]) and not drained
    if vertical is not None and not (late and consolidation_stress):
        if late:
            table.warn(
                f"row {table.rows[0]} is already under load, yet its σv′ is taken as that before "
                f"shear. If that was another, give {option('consolidation_stress')}."
            )
        consolidation_stress = float(vertical[0])
    if drained is None and not table.simulated:
        table.warn(f"the drainage is unknown. If you know it, {ask_drainage()}.")
    return SimpleShearRecord(
        name,
        strain,
        stress,
        consolidation_stress,
        vertical,
        settled,
        filled(table, "mean_effective_stress"),
        elapsed(table),
        drained,
        table.simulated and _widens(table),
        (*table.warnings, *_tension(name, strain, vertical)),
        tuple(f"{name}: {note}" for note in notes),
        (ColumnUse.of(table),),
    )


def _without_consolidation(table: Table, motion: str, load: str) -> Table:
    """The table from its last row at rest, if the specimen is consolidated or waits before that."""
    moved, loaded = (np.abs(v - v[0]) for v in (table.values(motion), table.values(load)))
    rest = int(np.argmax((moved > 0.01 * moved.max()) | (loaded > AT_REST * loaded.max())))
    if rest < 2 or table.simulated:
        return table
    gauges = [peek(table, name) for name in (*STRESSES[:3], "load")]
    loads = any(g is not None and np.ptp(g[: max(3 * rest // 4, 1)]) > 0.05 * g[0] for g in gauges)
    loads |= any(g is not None and g[:rest].max() > 1.05 * g[0] for g in gauges)
    if not loads and np.quantile(loaded[:rest], 0.75) > 0.01 * loaded.max():
        return table
    start = int(
        np.flatnonzero(loaded[:rest] <= np.quantile(loaded[:rest], 0.75, method="lower"))[-1]
    )
    if not loads and any(g is not None and g[start] < 0.99 * g[0] for g in gauges):
        return table
    if loads:
        table.warn(f"shear is taken to start at row {table.rows[start]}, after consolidation.")
    return table.where(np.arange(len(table)) >= start)


def _widens(table: Table) -> bool:
    width = as_written(table, table.unknown_column("strain_xx"))
    return width is not None and bool(np.ptp(width) > 1e-9)


def _gauge_length(table: Table, name: str, height: float | None) -> float:
    """What turns a column into a strain."""
    if name not in ("shear_displacement", "settlement"):
        return 1.0
    heading = table.columns[name].heading
    if height is None:
        raise InputError(
            f'{table.source} has a displacement under "{heading}". Give the specimen\'s own height '
            f"at the start of shear, in the form {option('height', '20 mm')}."
        )
    if np.nanmax(table.values(name)) - np.nanmin(table.values(name)) > 2 * height:
        raise InputError(
            f'{table.source}: "{heading}" is over twice {option("height")}. Check both.'
        )
    return height


def _check_shear(table: Table, strain: Floats, stress: Floats, load: str) -> None:
    if not np.ptp(strain) or not np.ptp(stress):
        raise InputError(f"{table.source}: the shear strain or the shear stress never changes.")
    check_one_test(table, strain, stress)
    moved, loaded = strain - strain[0], stress - stress[0]
    if not table.simulated and moved @ loaded < 0 and moved @ stress < 0:
        raise InputError(
            f"{table.source}: the shear strain and the shear stress run opposite ways. "
            f"Reverse one of them, as {table.reversal(load)}."
        )


def _vertical_strain(table: Table, height: float | None) -> Floats | None:
    name = "vertical_strain" if "vertical_strain" in table or height is None else "settlement"
    if (values := filled(table, name)) is None:
        return None
    return np.asarray(values - values[0]) / _gauge_length(table, name, height)


def _vertical_stress(
    table: Table, size: float, diameter: float | None, start: float | None, notes: list[str]
) -> tuple[Floats | None, bool | None]:
    """σv′, and whether it is held. At constant height a "pore pressure" is the fall of σv."""
    gauges = {name: filled(table, name) for name in (*STRESSES[:3], *["load"] * bool(diameter))}
    stresses = {
        name: values / area(table, name, diameter) if name == "load" else values
        for name, values in gauges.items()
        if values is not None
    }
    water = next((name for name in WATER[1::-1] if filled(table, name) is not None), None)
    names, pore = list(stresses), None if water is None else filled(table, water)
    if not names:
        stress = None if start is None or pore is None else start - (pore - pore[0])
        return stress, None if pore is None else change(pore) < HELD * size
    name, stress = names[0], stresses[names[0]]
    if stress[0] <= 0:
        mend = (
            f"is no stress to shear under. If compression is negative, give {table.reversal(name)}"
        )
        raise table.bad_cell(name, 0, mend)
    held = change(stress) < HELD * size
    if table.simulated:
        return stress, held
    if water and pore is not None and (is_effective(table, name) or not held):
        total = stresses[names[-1]] if len(names) > 1 else None
        misses = [change(stress + pore - other) for other in (0.0, total) if other is not None]
        confirm(table, water, name, min(misses), size, 1.0)
    elif held and not is_effective(table, name):
        return _less_water(table, name, stress, pore, size, start, notes)
    elif len(names) > 1 and change(other := stresses[names[1]]) > HELD * size:
        confirm(table, names[1], name, change(other - stress), size, 1.0)
    return stress, held


def _less_water(
    table: Table,
    name: str,
    stress: Floats,
    pore: Floats | None,
    size: float,
    start: float | None,
    notes: list[str],
) -> tuple[Floats | None, bool | None]:
    """σv′ under a total stress that is held."""
    heading, back = table.columns[name].heading, filled(table, "back_pressure")
    if pore is None and (unknown := might_be(table, "pore_pressure")):
        table.warn(f'"{heading}" may be a total stress. {advice(unknown, "pore_pressure")}')
        return None, None
    excess = np.zeros(len(stress)) if pore is None else pore - pore[0]
    held = change(excess) < HELD * size
    if pore is not None and "pore_pressure" in table and pore[0] > 0.05 * stress[0]:
        back = pore
    if start is None and back is None:
        unknown = {h: v for h, v in might_be(table, "back_pressure").items() if v[0]}
        if unknown:
            table.warn(f'"{heading}" may be a total stress. {advice(unknown, "back_pressure")}')
            return None, held
    if pore is not None or back is not None:
        notes.append(f'σv′ is "{heading}" less the pore pressure.')
    offset = 0.0 if back is None or back[0] >= stress[0] else back[0]
    return stress - excess - (offset if start is None else stress[0] - start), held


def _drainage(
    table: Table, strain: Floats, settled: Floats | None, held: bool | None
) -> bool | None:
    """At constant height σv′ changes, and under a constant σv′ the height does."""
    if table.simulated:
        return held
    moves = None if settled is None else np.ptp(settled) / np.ptp(strain)
    if moves is not None and held is False and moves > CONSTANT_HEIGHT:
        table.warn("both the height and σv′ change, so neither was held.")
        return None
    if moves is not None:
        return bool(moves > (CONSTANT_HEIGHT / 10 if held else CONSTANT_HEIGHT))
    if held and not any(name in table for name in (EFFECTIVE, *WATER[:2])):
        dial = peek(table, "settlement")  # whose strain is unknown without the height
        return True if dial is not None and np.ptp(dial) > 5e-5 else None
    return None if held is None else bool(held)


def _tension(name: str, strain: Floats, vertical: Floats | None) -> list[str]:
    if vertical is None or vertical.min() > 0:
        return []
    return [
        f"{name}: σv′ falls to {vertical.min():.3g} kPa, and is not positive at a shear strain of "
        f"{strain[np.argmax(vertical <= 0)]:.1%}. Soil carries no tension, so those readings give "
        "no φ′. Check the zero of the vertical load."
    ]
