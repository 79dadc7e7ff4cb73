"""The self-contained HTML report, and the sections that it and the terminal show."""

import base64
import numbers
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel

MAX_ROWS = 200


@dataclass(frozen=True)
class Table:
    """Columns of equal length, saved as `name`.csv. A column's name ends in its unit."""

    name: str
    columns: Mapping[str, Collection[object]]
    on_terminal: bool = False
    in_report: bool = True

    def __len__(self) -> int:
        return len(next(iter(self.columns.values()), ()))

    def head(self, count: int = MAX_ROWS) -> list[list[str]]:
        """The first rows, as text."""
        rows = zip(range(count), *self.columns.values(), strict=False)
        return [[show(cell) for cell in row[1:]] for row in rows]


@dataclass(frozen=True)
class Section:
    """A result in plain words: labelled facts, paragraphs of explanation, and tables."""

    title: str
    facts: Sequence[tuple[str, str]] = ()
    notes: Sequence[str] = ()
    tables: Sequence[Table] = ()
    formula: str = ""
    listing: str = ""


def show(cell: object) -> str:
    """A table cell as text: five significant figures, and a dash for what is unknown."""
    if cell is None:
        return "–"
    if isinstance(cell, numbers.Real) and not isinstance(cell, numbers.Integral):
        return f"{float(cell):.5g}"
    return str(cell)


def facts_of(*sources: BaseModel | tuple[str, float | str | None, str]) -> list[tuple[str, str]]:
    """Labels beside their values, without those that are unknown.

    A source is a summary, whose `fact` fields are listed, or a label, a value and a unit.
    """
    facts: list[tuple[str, object, str]] = []
    for source in sources:
        if isinstance(source, BaseModel):
            fields = type(source).model_fields.items()
            facts += [(f.title, getattr(source, name), "") for name, f in fields if f.title]
        else:
            facts.append(source)
    return [(label, f"{show(x)} {unit}".strip()) for label, x, unit in facts if x is not None]


def table_of(name: str, records: Sequence[BaseModel], keys: Iterable[str] | None = None) -> Table:
    """The columns that hold anything. With `keys` it is a digest, for the terminal and report."""
    every = type(records[0]).model_fields if records else ()
    columns = {key: [getattr(record, key) for record in records] for key in keys or every}
    filled = {key: cells for key, cells in columns.items() if any(c is not None for c in cells)}
    return Table(name, filled, on_terminal=keys is not None, in_report=keys is not None)


def render_report(
    title: str, parts: Sequence[tuple[Section, Mapping[str, bytes]]], warnings: Sequence[str]
) -> str:
    """One HTML page of sections, each with its PNG pictures embedded. All text is escaped."""
    import jinja2

    environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
    environment.filters["base64"] = lambda data: base64.b64encode(data).decode()
    source = Path(__file__).with_name("report.html.j2").read_text(encoding="utf-8")
    template = environment.from_string(source)
    return template.render(title=title, parts=parts, warnings=warnings, max_rows=MAX_ROWS)
