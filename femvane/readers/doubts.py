"""The two checks on any logged record: what an unknown column might be, and what others confirm.

A reader may conclude from the absence of a quantity only if `might_be` finds no column for it.
"""

import re
from collections.abc import Mapping

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError, OptionError
from femvane.common.options import option
from femvane.readers.tables import names
from femvane.readers.tables.quantities import CATALOGUE
from femvane.readers.tables.series import filled
from femvane.readers.tables.table import Table
from femvane.readers.tables.text_table import Column
from femvane.readers.usage import CHECK, quoted

AGREE, CONFLICT = 0.03, 0.1
"""Two measures that differ by more than these shares of a size are warned of, and refused."""
_OTHER_GAUGE = re.compile(r"(?i)temp|[°º] ?[CF]\b|℃|/ ?(?:yr?|year|a)\b")


def might_be(table: Table, *quantities: str) -> dict[str, Floats]:
    """The columns of numbers that are not understood, and could hold one of these quantities.

    Their values are in inner units, or as written if they state none. A quantity of which the user
    says that the file has none is not sought.
    """
    sought = [name for name in quantities if table.chosen.get(name) != ""]
    if table.simulated or not sought:
        return {}
    found, unknown = {}, table.unknown_columns()
    for name in sought:
        kind = CATALOGUE[name].kind
        unreadable = [table.columns[name]] if name in table and peek(table, name) is None else []
        for column in (*unreadable, *unknown):
            unit = names.stated_unit(column.heading, kind)
            if _OTHER_GAUGE.search(column.heading) or (
                not unit and column not in unreadable and column.unit not in (None, "-", "–")
            ):
                continue
            values = as_written(table, column)
            if values is not None and (unit or not _counts_rows(values)):
                found[column.heading] = values * (names.factor(unit, kind) if unit else 1.0)
    return found


def as_written(table: Table, column: Column | None) -> Floats | None:
    """The numbers of a column, whatever their unit, or None if it holds words."""
    return None if column is None else peek(table.as_plain_numbers(column), "k")


def _counts_rows(values: Floats) -> bool:
    return bool(len(values) > 2 and (np.diff(values) == 1).all())


def peek(table: Table, name: str) -> Floats | None:
    """A column that a result does not rest on, so that no fault in it is an error."""
    try:
        return filled(table.quiet(), name)
    except InputError:
        return None


def advice(unknown: Mapping[str, object], name: str, absent: bool = True) -> str:
    """Names the columns that are not understood, and how to say what they are."""
    first, several = next(iter(unknown)), len(unknown) > 1
    text = (
        f"{quoted(unknown)} {'are' if several else 'is'} not used. If {'one' if several else 'it'} "
        f"is the {name.replace('_', ' ')}, give {option('columns', {name: first})}."
    )
    return text + f" If the file has none, give {option('columns', {name: ''})}." * absent


def change(values: Floats) -> float:
    """How far a column strays from where it starts, beyond its noise."""
    return gap(values, float(np.array_split(values, min(len(values), 8))[0].mean()))


def gap(first: Floats, second: Floats | float) -> float:
    """The greatest difference between two columns, in means over eighths of the record."""
    parts = np.array_split(first - second, min(len(first), 8))
    return max(abs(float(part.mean())) for part in parts)


def confirm(
    table: Table, by: str, of: str, miss: float, size: float, least: float, hint: str = ""
) -> None:
    """Judge the `miss` between the column `by` and the column `of`, from which the result comes.

    Up to `least` it may be rounding or the zero of a gauge.
    """
    one, other = table.columns[of].heading, table.columns[by].heading
    table.used.setdefault(other, CHECK)
    if miss <= max(AGREE * size, least) or table.simulated:
        return
    amount = f"{miss:.3g} kPa" if CATALOGUE[of].kind.name == "stress" else f"{miss:.2%} of strain"
    if miss > max(CONFLICT * size, 2 * least):
        raise InputError(
            f'{table.source}: "{one}" contradicts "{other}", by {amount}. One of them is not what '
            f"its heading says. Leave that one out, with {option('columns', {of: ''})} or "
            f"{option('columns', {by: ''})}.{hint}"
        )
    table.warn(f'"{one}" is used, and differs by {amount} from what "{other}" gives.')


def stated_drainage(table: Table, shown: bool | None) -> bool | None:
    """Whether a test drained: as the user says, or else as its columns have `shown`."""
    if (stated := table.options.drainage) is None:
        return shown
    if stated not in ("drained", "undrained"):
        raise OptionError("drainage", f'give "drained" or "undrained", not "{stated}".')
    drained = stated == "drained"
    if shown is not None and shown != drained:
        table.warn(f"the test is taken as {stated}, though its columns show otherwise.")
    return drained


def ask_drainage() -> str:
    """How to say whether a test drained."""
    return f"give {option('drainage', 'drained')} or {option('drainage', 'undrained')}"
