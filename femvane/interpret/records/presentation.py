"""Records as the tables and facts that the terminal and the report show."""

from collections.abc import Iterable, Sequence

from femvane.output.outcome import Record
from femvane.output.report import Table, show


def table_of(name: str, records: Sequence[Record], keys: Iterable[str] | None = None) -> Table:
    """The columns that hold anything. With `keys` it is a digest, for the terminal and report."""
    every = type(records[0]).model_fields if records else ()
    columns = {key: [getattr(record, key) for record in records] for key in keys or every}
    filled = {key: cells for key, cells in columns.items() if any(c is not None for c in cells)}
    return Table(name, filled, on_terminal=keys is not None, in_report=keys is not None)


def facts_of(*facts: tuple[str, float | None, str]) -> list[tuple[str, str]]:
    """Labels beside their value and unit, without those that are unknown."""
    return [(label, f"{show(x)} {unit}".strip()) for label, x, unit in facts if x is not None]


def scaled(value: float | None, factor: float) -> float | None:
    """A value in another unit, if it is known."""
    return None if value is None else value * factor
