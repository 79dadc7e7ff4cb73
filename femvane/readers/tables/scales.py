"""Deciding a column's unit, from its header, the flags and, for a ratio alone, its size."""

from __future__ import annotations

from typing import TYPE_CHECKING

from femvane.common.errors import InputError
from femvane.readers.tables import names
from femvane.readers.tables.quantities import CATALOGUE, STRAIN

if TYPE_CHECKING:
    from femvane.readers.tables.table import Table


class MissingUnitError(InputError):
    """A column states no unit that suits it, and no flag gives one."""


def unit_flag(name: str) -> str:
    """An example of the flag that gives a quantity's unit."""
    dimension = CATALOGUE[name].kind.dimension
    usual = "m" if name == "depth" else dimension.usual if dimension else "-"
    return f"--unit {name}={usual.replace('*', '')}"


def column_factor(table: Table, name: str, largest: float = 0.0) -> float:
    """What turns the column's numbers, of which `largest` is the greatest, into inner units."""
    column, kind = table.columns[name], CATALOGUE[name].kind
    unit = _unit(table, name)
    if unit is None:
        return 1.0 if kind.dimension is None else _ratio_factor(table, name, largest)
    sign = -1.0 if unit.startswith("-") and len(unit) > 1 else 1.0
    try:
        scale = names.factor(unit[1:] if sign < 0 else unit, kind)
    except ValueError as error:
        failure = MissingUnitError if unit == column.unit else InputError
        raise failure(
            f'{table.source}, column "{column.heading}": {error}. '
            f"Give its unit, as {unit_flag(name)}."
        ) from None
    if kind is STRAIN and largest * scale > 1:
        raise InputError(
            f'{table.source}: "{column.heading}" reaches a strain of {100 * largest * scale:g} %. '
            f"Check its unit, and give it as {unit_flag(name)}."
        )
    return sign * scale


def _unit(table: Table, name: str) -> str | None:
    kind, stated, given = CATALOGUE[name].kind, table.columns[name].unit, table.units.get(name)
    if given is None or stated is None or not names.converts(stated, kind):
        return given or stated or table.units.get(kind.name)
    # "time" and "torque" also name a kind, whose flag may be meant for another file.
    unit = stated if name == kind.name else given
    plain = given.removeprefix("-") or given
    if names.converts(plain, kind) and names.factor(plain, kind) != names.factor(stated, kind):
        table.warn(f"--unit {name}={given} differs from the header's {stated}. {unit} is used.")
    return unit


def _ratio_factor(table: Table, name: str, largest: float) -> float:
    """A ratio with no unit is read only where its size, with its fellows', leaves one reading."""
    kind, heading = CATALOGUE[name].kind, table.columns[name].heading
    if kind.percent_above and (largest == 0 or (table.simulated and largest <= 1)):
        return 1.0
    fellows = [n for n in table.columns if n != name and CATALOGUE[n].kind is kind]
    if kind.percent_above and not any(_unit(table, fellow) for fellow in fellows):
        largest = max([largest, *map(table.largest, fellows)])
        if largest > kind.percent_above:
            table.warn(f'"{heading}" has no unit. It is read as %, being too large otherwise.')
            return 0.01
        if largest <= kind.fraction_up_to:
            table.warn(
                f'"{heading}" has no unit and is read as a fraction. '
                f"If it is in %, give --unit {name}=%."
            )
            return 1.0
    raise _missing_unit(table, name)


def _missing_unit(table: Table, name: str) -> MissingUnitError:
    """The error, which offers a flag for every kind of column that lacks a unit."""
    kinds = {CATALOGUE[n].kind for n in table.columns if _unit(table, n) is None}
    flags = sorted(f"--unit {k.name}={k.dimension.usual}" for k in kinds if k.dimension)
    ratio = " or =fraction" if CATALOGUE[name].kind.percent_above else ""
    return MissingUnitError(
        f'{table.source}: "{table.columns[name].heading}" has no unit. Write it in the header, or '
        f"give it as {unit_flag(name)}{ratio}. One flag can serve all columns of a kind that lack "
        f"one, as in {' '.join(flags).replace('*', '')}."
    )
