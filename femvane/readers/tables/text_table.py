"""The columns of a table as they are written: text, and numbers before any unit."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import compress, filterfalse, islice
from typing import Self

import numpy as np
from numpy.typing import NDArray

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.tables import cells, names
from femvane.readers.tables.cells import AmbiguousNumberError
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import CATALOGUE, TIME, in_words


@dataclass(frozen=True)
class Column:
    """The text of a column. `rivals` numbers the columns that could be meant, if several could."""

    heading: str
    unit: str | None
    cells: Sequence[str]
    rivals: Sequence[str] = ()


def about_rows(rows: Collection[int], predicate: str, quotes: Iterable[str | None] = ()) -> str:
    """A warning that begins as "row 3 is" or "rows 3, 4, 5, 6, 7 and 20 more are"."""
    listed = ", ".join(map(str, islice(rows, 5))) + f" and {len(rows) - 5} more" * (len(rows) > 5)
    said = list(dict.fromkeys(f'"{quote:.80}"' for quote in quotes if quote))
    quoted = ": " * bool(said) + ", ".join(said[:5]) + " and others" * (len(said) > 5)
    subject = f"row {listed} is" if len(rows) == 1 else f"rows {listed} are"
    return f"{subject} {predicate}{quoted}."


@dataclass(frozen=True)
class TextTable:
    """Columns by quantity. `rows` are the numbers that the rows have in the file.

    What is assumed or left out is added to `warnings`, which the tables cut from this one share.
    `spare` are the columns of words that no quantity claims, if they were asked for.
    `title` is the sheet's name and the text above the header.
    `used` has the quantity that each heading was read as, and is shared likewise.
    `chosen` is what the user says of the columns, where "" is a quantity that the file lacks.
    `unclaimed` reads the row numbers, and the columns whose headings name no quantity.
    """

    source: str
    headings: Sequence[str]
    rows: NDArray[np.int64]
    columns: Mapping[str, Column]
    decimal: str | None
    units: Mapping[str, str]
    options: TableOptions
    warnings: list[str] = field(default_factory=list)
    spare: Sequence[Column] = ()
    title: str = ""
    used: dict[str, str] = field(default_factory=dict)
    chosen: Mapping[str, object] = field(default_factory=dict)
    unclaimed: Callable[[], tuple[Sequence[int], Sequence[Column]]] = lambda: ((), ())
    _values: dict[str, Floats] = field(default_factory=dict, repr=False)

    def __len__(self) -> int:
        return len(self.rows)

    def __contains__(self, name: str) -> bool:
        """Whether the quantity has a column with anything in it."""
        return name in self.columns and not all(map(cells.is_blank, self.columns[name].cells))

    @property
    def simulated(self) -> bool:
        """Whether this is the history.csv of a simulation, whose conventions are known."""
        return list(self.headings[:2]) == ["step", "time_s"]

    def warn(self, text: str) -> None:
        """Add a warning, once."""
        if (warning := f"{self.source}: {text}") not in self.warnings:
            self.warnings.append(warning)

    def warn_of(self, rows: Collection[int], predicate: str, quotes: Iterable[str] = ()) -> None:
        """Add a warning about the rows with these numbers, if there are any."""
        if len(rows):
            self.warn(about_rows(rows, predicate, quotes))

    def quiet(self) -> Self:
        """The table for a trial reading, which adds no warning and uses no column."""
        return replace(self, warnings=[], used={}, _values={})

    def use(self, name: str) -> Column:
        """The column of a quantity, which from now on counts as used."""
        self.used[self.columns[name].heading] = name
        return self.columns[name]

    def unknown_columns(self) -> list[Column]:
        """The columns that hold something, under a heading that names no quantity."""
        rows, columns = self.unclaimed()
        kept = np.isin(rows, self.rows).tolist()
        claimed = {column.heading for column in self.columns.values()}
        own = (replace(c, cells=[*compress(c.cells, kept)]) for c in columns)
        return [
            c for c in own if c.heading not in claimed and not all(map(cells.is_blank, c.cells))
        ]

    def unknown_column(self, heading: str) -> Column | None:
        """The one of those that has this heading."""
        return next((c for c in self.unknown_columns() if c.heading == heading), None)

    def where(self, keep: NDArray[np.bool_]) -> Self:
        """The table with only some of its rows."""
        if keep.all():
            return self
        kept = keep.tolist()
        columns = {n: replace(c, cells=[*compress(c.cells, kept)]) for n, c in self.columns.items()}
        values = {name: known[keep] for name, known in self._values.items()}
        spare = [replace(c, cells=[*compress(c.cells, kept)]) for c in self.spare]
        return replace(self, rows=self.rows[keep], columns=columns, spare=spare, _values=values)

    def with_columns(self, **columns: Column | None) -> Self:
        """The table with these columns in place of its own. None takes one out."""
        merged = {name: c for name, c in {**self.columns, **columns}.items() if c is not None}
        return replace(self, columns=merged, _values={})

    def as_plain_numbers(self, column: Column) -> Self:
        """The table with only this column, as the quantity `k`, which has no unit."""
        plain = replace(column, unit=None, rivals=())
        return replace(self, columns={"k": plain}, units={}, _values={})

    def first_cells(self, quantities: Iterable[str]) -> Self:
        """One row, of the first cell that is filled in each of these columns."""
        columns = {
            name: replace(column, cells=[next(filterfalse(cells.is_blank, column.cells), "")])
            for name in quantities
            if (column := self.columns.get(name))
        }
        return replace(self, rows=self.rows[:1], columns=columns, spare=(), _values={})

    def first_of(self, *choices: str) -> str:
        """The first of these quantities that the table holds; an error if it holds none."""
        for name in choices:
            if name in self:
                return name
        if empty := [self.columns[name].heading for name in choices if name in self.columns]:
            raise InputError(f'{self.source}: there are no readings under "{empty[0]}".')
        found = ", ".join(filter(None, self.headings))
        likely = next(filter(self._could_hold, choices), choices[0])
        raise InputError(
            f"{self.source} has no column of {' or '.join(map(in_words, choices))}. "
            + (f"Its columns are: {found:.600}. " if found else "No header was found. ")
            + f"If one holds the {in_words(likely)}, name it or give its number "
            + f"from 1, as {option('columns', {likely: 'HEADING'})}."
        )

    def _could_hold(self, name: str) -> bool:
        """Whether a column that is not yet used has a unit that suits this quantity."""
        used = {column.heading for column in self.columns.values()}
        free = (heading for heading in self.headings if heading not in used)
        return any(names.stated_unit(heading, CATALOGUE[name].kind) for heading in free)

    def text(self, name: str) -> list[str]:
        """A column as text, or blanks if there is none."""
        if name not in self.columns:
            return [""] * len(self)
        tidied = {cell: cells.tidy(cell) for cell in set(self.use(name).cells)}
        return [tidied[cell] for cell in self.columns[name].cells]

    def largest(self, name: str) -> float:
        """The size of the greatest number that has no unit in its own cell."""
        sizes, own = self._numbers(name, self.columns[name])
        return float(np.max(np.abs(sizes[np.isfinite(sizes) & np.isnan(own)]), initial=0.0))

    def bad_cell(self, name: str, index: int, complaint: str) -> InputError:
        """The error for one cell."""
        column = self.columns[name]
        return InputError(
            f'{self.source}, row {self.rows[index]}: "{column.cells[index].strip():.40}" '
            f'under "{column.heading}" {complaint}.'
        )

    def _numbers(self, name: str, column: Column) -> tuple[Floats, Floats]:
        """The numbers as written, and the factor of each cell's own unit or else NaN."""
        own = np.full(len(self), np.nan)
        if (sizes := self._plain_numbers(column.cells)) is not None:
            return sizes, own
        sizes, kind = own.copy(), CATALOGUE[name].kind
        for index, cell in enumerate(column.cells):
            try:
                if kind is TIME and (clock := cells.seconds(cell)) is not None:
                    sizes[index], own[index] = clock, 1.0
                    continue
                sizes[index], unit = cells.number_and_unit(cell, self.decimal)
                if unit:
                    own[index] = names.factor(unit, kind) if kind.dimension else _percent(unit)
            except AmbiguousNumberError:
                raise self._ambiguous(name, index) from None
            except ValueError:
                omit = option("columns", {name: ""})
                mend = f"Mend or empty the cell, or leave the column out with {omit}"
                raise self.bad_cell(name, index, f"is not a number. {mend}") from None
        return sizes, own

    def _plain_numbers(self, column: Sequence[str]) -> Floats | None:
        """The quick way, for a column of bare numbers and empty cells."""
        joined = "\n".join(column)
        if self.decimal is None or "_" in joined or {".": ",", ",": "."}[self.decimal] in joined:
            return None
        if self.decimal == ",":
            column = joined.replace(",", ".").split("\n")
        try:
            filled = [cell or "nan" for cell in column] if "" in column else column
            sizes = np.fromiter(map(float, filled), float, len(filled))
        except ValueError:
            return None
        return sizes if len(sizes) == len(self) and not np.isinf(sizes).any() else None

    def _ambiguous(self, name: str, index: int) -> InputError:
        marks = f"{option('decimal', 'comma')} or {option('decimal', 'point')}"
        mend = f"Say which mark is the decimal one: {marks}"
        return self.bad_cell(name, index, f"could be a decimal or thousands. {mend}")


def _percent(unit: str) -> float:
    """A plain number may carry a % sign, as a plasticity index does, and nothing else."""
    if unit != "%":
        raise ValueError(unit)
    return 1.0
