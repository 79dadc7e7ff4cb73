"""Deciding a column's unit, from its header, the options and, for a ratio alone, its size."""

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.tables import names
from femvane.readers.tables.quantities import CATALOGUE, KINDS, STRAIN, Kind
from femvane.readers.tables.text_table import TextTable


class MissingUnitError(InputError):
    """A column states no unit that suits it, and no option gives one."""


def unit_advice(table: TextTable, name: str) -> str:
    """How to give a column's unit. None is suggested for a column that states its own."""
    stated, kind = table.columns[name].unit, CATALOGUE[name].kind
    if stated and _of_another_kind(stated, kind):
        return f"A column in {stated} cannot be the {name.replace('_', ' ')}."
    if stated:
        return f"Give its unit in another spelling, as {option('units', {name: 'UNIT'})}."
    usual = "m" if name == "depth" else kind.dimension.usual if kind.dimension else "-"
    usual = usual.replace("*", "")
    return f"If it is in {usual}, give {option('units', {name: usual})}, or else its own unit."


def column_factor(table: TextTable, name: str, largest: float = 0.0) -> float:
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
            f'{table.source}, column "{column.heading}": {error}. {unit_advice(table, name)}'
        ) from None
    if kind is STRAIN and largest * scale > 1:
        raise InputError(
            f'{table.source}: "{column.heading}" reaches a strain of {100 * largest * scale:g} %. '
            f"Check its unit, and give the right one as {option('units', {name: 'UNIT'})}."
        )
    return sign * scale


def _of_another_kind(unit: str, kind: Kind) -> bool:
    """Whether a unit is known, and is no unit of this kind. A dash says nothing."""
    if unit in ("-", "–", "—") or names.converts(unit, kind):
        return False
    return any(names.converts(unit, other) for other in KINDS.values())


def _unit(table: TextTable, name: str) -> str | None:
    kind, stated, given = CATALOGUE[name].kind, table.columns[name].unit, table.units.get(name)
    if stated in ("-", "–", "—") and not names.converts(stated, kind):
        stated = None
    if given is None or stated is None:
        return given or stated or table.units.get(kind.name)
    plain, spelt = given.removeprefix("-") or given, option("units", {name: given})
    if _of_another_kind(stated, kind):
        heading = table.columns[name].heading
        raise InputError(
            f'{table.source}: "{heading}" is in {stated}, and {spelt} cannot make that a '
            f"{kind.name}. Choose another column or, if the heading is wrong, mend it."
        )
    if not names.converts(stated, kind):
        return given
    # "time" and "torque" also name a kind, whose unit may be meant for another file.
    unit = stated if name == kind.name else given
    if names.converts(plain, kind) and names.factor(plain, kind) != names.factor(stated, kind):
        table.warn(f"{spelt} differs from the header's {stated}. {unit} is used.")
    return unit


def _ratio_factor(table: TextTable, name: str, largest: float) -> float:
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
                f"If it is in %, give {option('units', {name: '%'})}."
            )
            return 1.0
    raise _missing_unit(table, name)


def _missing_unit(table: TextTable, name: str) -> MissingUnitError:
    """The error, which shows how to give a unit to every kind of column that lacks one."""
    kinds = {CATALOGUE[n].kind for n in table.columns if _unit(table, n) is None}
    usual = sorted((k.name, k.dimension.usual.replace("*", "")) for k in kinds if k.dimension)
    ratio = ' A plain ratio has the unit "fraction".' if CATALOGUE[name].kind.percent_above else ""
    return MissingUnitError(
        f'{table.source}: "{table.columns[name].heading}" has no unit. Write it in the header. '
        f"{unit_advice(table, name)}{ratio} One unit can serve all columns of a kind that lack "
        f"one, in the form {option('units', dict(usual))}."
    )
