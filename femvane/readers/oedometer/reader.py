"""An oedometer test in load steps or at a constant rate of strain. Compression is positive."""

from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.ags.groups import read_groups
from femvane.readers.oedometer.ags import read_increments
from femvane.readers.oedometer.columns import (
    MEASURES,
    STRESSES,
    WATER,
    applied_stress,
    effective_stress,
    is_continuous,
    load_column,
    vertical_strain,
)
from femvane.readers.oedometer.record import LoadStep, OedometerRecord
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.series import complete_rows, filled, labels, warn_of_remarks
from femvane.readers.tables.specimens import one_specimen
from femvane.readers.tables.table import Table
from femvane.readers.usage import ColumnUse

QUANTITIES = (
    "load_step", "time_in_step", "time", *STRESSES, "load", *WATER, *MEASURES, "test", "hole",
    "depth", "remark", "note",
)  # fmt: skip
HELD = 0.05
"""A load was held if the middle half of its readings lie within this share of it."""


def read_oedometer(
    path: str | Path,
    options: TableOptions | None = None,
    height: float | None = None,
    diameter: float | None = None,
) -> OedometerRecord:
    """Read time series, one row a step, a continuous loading, or an AGS specimen.

    `height` in m turns settlements into strains, and `diameter` a load into a stress.
    """
    path, options = Path(path), options or TableOptions()
    if (groups := read_groups(path, options)) is not None:
        return read_increments(groups, path, options)
    table = one_specimen(read_table(path, QUANTITIES, options))
    measure, load, notes = table.first_of(*MEASURES), load_column(table), list[str]()
    table = complete_rows(table, measure, load)
    warn_of_remarks(table)
    applied = applied_stress(table, load, diameter)
    strain = vertical_strain(table, measure, height, notes)
    if (applied < -0.005 * np.abs(applied).max()).any():
        mend = f"is negative. Compression is positive: give {table.reversal(load)}"
        raise table.bad_cell(load, int(np.argmin(applied)), mend)
    continuous = is_continuous(applied) and not table.simulated
    starts = [] if continuous else _step_starts(table, applied)
    stress = effective_stress(table, load, applied, None if continuous else starts, notes)
    _check_compresses(table, measure, stress, strain)
    loads, stresses, parts = (np.split(x, starts) for x in (applied, stress, strain))
    pieces = zip(loads, stresses, parts, _step_times(table, starts, continuous), strict=True)
    steps = tuple(_load_step(*piece, continuous=continuous) for piece in pieces)
    said = tuple(f"{path.stem}: {note}" for note in notes)
    return OedometerRecord(
        path.stem, steps, tuple(table.warnings), notes=said, columns=(ColumnUse.of(table),)
    )


def _check_compresses(table: Table, measure: str, stress: Floats, strain: Floats) -> None:
    """Refuse a specimen that never moves, or that rises as its load is doubled."""
    heading, top = table.columns[measure].heading, int(np.argmax(stress))
    if not np.ptp(strain):
        raise InputError(f'{table.source}: "{heading}" never changes, so it is not the settlement.')
    if stress[top] >= 2 * stress[0] and strain[top] < strain[0] and not table.simulated:
        signed = measure in ("vertical_strain", "settlement") and strain.max() <= 0
        raise InputError(
            f'{table.source}: by "{heading}" the specimen rises under load. Compression is '
            + (f"positive: give {table.reversal(measure)}." if signed else "positive, from zero.")
        )


def _load_step(
    applied: Floats, stress: Floats, strain: Floats, time: Floats | None, continuous: bool
) -> LoadStep:
    """A load that is held counts less the pore pressure that is left at its end."""
    low, median, high = np.percentile(applied, [25, 50, 75])
    if continuous or high - low > HELD * median:
        return LoadStep(float(np.median(stress)), strain, time, stress)
    return LoadStep(float(median - (applied[-1] - stress[-1])), strain, time)


def _step_starts(table: Table, stress: Floats) -> list[int]:
    """A step starts where its label changes or, if labels only count rows, where the load does."""
    label = np.array(labels(table, "load_step"))
    changed = label[1:] != label[:-1]
    if changed.all() or not changed.any():
        changed = np.abs(np.diff(stress)) > 0.02 * stress[:-1]
    return [int(index) + 1 for index in np.flatnonzero(changed)]


def _step_times(table: Table, starts: list[int], continuous: bool) -> list[Floats | None]:
    """Time within each step, from a clock that starts again at each or from one that runs on."""
    within = filled(table, "time_in_step")
    time = filled(table, "time") if within is None else within
    if time is None or (continuous and (np.diff(time) < 0).any()):  # a clock for each stage
        return [None] * (len(starts) + 1)
    pieces = np.split(time, starts)
    if any((np.diff(piece) < 0).any() for piece in pieces):
        raise InputError(f"{table.source}: time runs back within a load step. Sort the rows.")
    if within is not None or (np.diff(time) < 0).any() or np.ptp(time) == 0:
        return list(pieces)
    # A first time beyond thirty years is a date, and the test starts there.
    origins = [time[0] if time[0] > 1e9 else 0.0, *(piece[-1] for piece in pieces[:-1])]
    return [piece - origin for piece, origin in zip(pieces, origins, strict=True)]
