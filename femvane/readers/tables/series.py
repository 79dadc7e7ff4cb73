"""Columns of a logged test as arrays without gaps."""

import re

import numpy as np

from femvane.common.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.tables.cells import is_blank, is_number, tidy
from femvane.readers.tables.table import Table, name_rows


def complete_rows(table: Table, *required: str, least: int = 2) -> Table:
    """The rows that have all the required readings. The others are named in a warning."""
    try:
        table.values(required[0])
    except InputError:
        table = _without_labels(table, required[0])
    known = np.all([np.isfinite(table.values(name)) for name in required], axis=0)
    if not known.all():
        lacking = " or ".join(required).replace("_", " ")
        table.warn(f"{name_rows(table.rows[~known].tolist())} left out for lack of {lacking}.")
    if known.sum() < least:
        raise InputError(f"{table.source} has {known.sum()} rows of readings, and needs {least}.")
    return table.where(known)


def _without_labels(table: Table, name: str) -> Table:
    """Drop rows of words alone, such as "Shearing" or a second row of units."""
    first = table.columns[table.first_of(name)].cells
    labels = [
        index
        for index, cell in enumerate(first)
        if not cell[-1:].isdigit()
        and not any(
            is_number(column.cells[index]) or column.cells[index].strip()[:1].isdigit()
            for column in table.columns.values()
        )
    ]
    if worded := [int(table.rows[index]) for index in labels if not is_blank(first[index])]:
        table.warn(f"{name_rows(worded)} left out as text.")
    keep = np.ones(len(table), dtype=bool)
    keep[labels] = False
    return table.where(keep) if keep.any() else table


def filled(table: Table, name: str) -> Floats | None:
    """An optional column, with its gaps interpolated between the rows on either side."""
    values = table.optional(name)
    if values is None or not (gaps := np.isnan(values)).any():
        return values
    if gaps.all():
        return None
    heading = table.columns[name].heading
    table.warn(f'{name_rows(table.rows[gaps].tolist())} interpolated under "{heading}".')
    return np.interp(np.arange(len(values)), np.flatnonzero(~gaps), values[~gaps])


def elapsed(table: Table, name: str = "time") -> Floats | None:
    """Seconds since the first row, or None with a warning if the clock cannot be read."""
    try:
        time = filled(table, name)
    except InputError as error:
        table.warnings.append(f"Time is left out. {error}")
        return None
    if time is not None and (back := np.diff(time) < 0).any():
        table.warn(f"time is left out, because it runs back at row {table.rows[1:][back][0]}.")
        return None
    return None if time is None else time - time[0]


def labels(table: Table, name: str) -> list[str]:
    """A column of names in which a blank repeats the one above, and 3.0 is 3."""
    if name not in table:
        return [""] * len(table)
    cells = table.columns[name].cells
    tidied = {cell: re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(cell)) for cell in set(cells)}
    last = ""
    return [last := tidied[cell] or last for cell in cells]


def named_stage(table: Table, stage: str | int, name: str = "stage") -> Table:
    """The rows of the stage that --stage names."""
    stages, wanted = labels(table, table.first_of(name)), str(stage).strip().lower()
    if not (keep := np.array([label.lower() == wanted for label in stages])).any():
        known = ", ".join(dict.fromkeys(stages))
        raise InputError(f"{table.source} has no stage {stage}. Give --stage one of {known:.200}.")
    return table.where(keep)
