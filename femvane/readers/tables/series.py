"""Columns of a logged test as arrays without gaps."""

import re
from itertools import product

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.tables.cells import is_blank, is_number, tidy
from femvane.readers.tables.names import converts, factor, is_unit
from femvane.readers.tables.quantities import CATALOGUE
from femvane.readers.tables.table import Table


def complete_rows(table: Table, *required: str, least: int = 2) -> Table:
    """The rows that have all the required readings. The others are named in a warning."""
    try:
        if required:
            table.values(required[0])
    except InputError:
        table = _without_labels(table, required[0])
    known = np.ones(len(table), dtype=bool)
    for name in required:
        known &= np.isfinite(table.values(name))
    lacking = " or ".join(required).replace("_", " ")
    table.warn_of(table.rows[~known], f"left out for lack of {lacking}")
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
    _refuse_stray_units(table, labels)
    table.warn_of([table.rows[i] for i in labels if not is_blank(first[i])], "left out as text")
    keep = np.ones(len(table), dtype=bool)
    keep[labels] = False
    return table.where(keep) if keep.any() else table


def _refuse_stray_units(table: Table, indices: list[int]) -> None:
    """A row of units that was not joined to the header must not be dropped for other units."""
    for index, (name, column) in product(indices, table.columns.items()):
        kind, unit = CATALOGUE[name].kind, tidy(column.cells[index]).strip("()[] ")
        if kind.dimension and not is_blank(unit) and is_unit(unit) and converts(unit, kind):
            read = column.unit or table.units.get(name) or table.units.get(kind.name) or "?"
            if not converts(read := read.lstrip("-"), kind) or factor(read, kind) != factor(
                unit, kind
            ):
                mend = "is a unit that the header lacks. Move it into the header"
                raise table.bad_cell(name, index, mend)


def warn_of_remarks(table: Table) -> None:
    """Pass on the remarks of a logged test, which speak of single moments and change no reading."""
    for name in ("remark", "note"):
        said = table.text(name) if name in table else []
        rows = [index for index, text in enumerate(said) if not is_blank(text)]
        table.warn_of(table.rows[rows], "read without regard to a remark", (said[i] for i in rows))


def filled(table: Table, name: str) -> Floats | None:
    """An optional column, with its gaps interpolated between the rows on either side."""
    values = table.optional(name)
    if values is None or not (gaps := np.isnan(values)).any():
        return values
    if gaps.all():
        return None
    table.warn_of(table.rows[gaps], f'interpolated under "{table.columns[name].heading}"')
    return np.interp(np.arange(len(values)), np.flatnonzero(~gaps), values[~gaps])


def elapsed(table: Table, name: str = "time") -> Floats | None:
    """Seconds since the first row, or None with a warning if the clock cannot be read."""
    try:
        time = filled(table, name)
    except InputError as error:
        table.warnings.append(f"Time is left out. {error}")
        return None
    if time is not None and "stage" in table:  # a clock that starts again at each stage
        stages = np.array(labels(table, "stage"))
        restarts = (stages[1:] != stages[:-1]) & (np.diff(time) < 0)
        time[1:] += np.cumsum(np.where(restarts, time[:-1], 0.0))
    if time is not None and (back := np.diff(time) < 0).any():
        table.warn(f"time is left out, because it runs back at row {table.rows[1:][back][0]}.")
        return None
    return None if time is None else time - time[0]


def labels(table: Table, name: str) -> list[str]:
    """A column of names in which a blank repeats the one above, and 3.0 is 3."""
    if name not in table:
        return [""] * len(table)
    cells = table.use(name).cells
    tidied = {cell: re.sub(r"^(\d+)[.,]0+$", r"\1", tidy(cell)) for cell in set(cells)}
    last = ""
    return [last := tidied[cell] or last for cell in cells]


def named_stages(table: Table) -> Table:
    """The rows of any stages that the user names: one, a range such as 4-6, or a list as 4,5,6."""
    if (stage := table.options.stage) is None:
        return table
    stages = [label.lower() for label in labels(table, table.first_of("stage"))]
    order, wanted = list(dict.fromkeys(stages)), str(stage).strip().lower()
    parts = [wanted] if wanted in order else [part.strip() for part in wanted.split(",")]
    chosen = [_stage_range(part, order) for part in parts]
    if not all(chosen):
        known = ", ".join(dict.fromkeys(labels(table, "stage")))
        raise InputError(
            f"{table.source} has no stage {stage}. Give {option('stage')} one of {known:.200}, "
            "or a range of them as FIRST-LAST."
        )
    return table.where(np.isin(stages, [name for names in chosen for name in names]))


def _stage_range(text: str, order: list[str]) -> list[str]:
    if text in order:
        return [text]
    for dash in re.finditer(r"\s*(?:[-–:]|\.\.| to )\s*", text):
        first, last = text[: dash.start()], text[dash.end() :]
        if first in order and last in order:
            return order[order.index(first) : order.index(last) + 1]
    return []
