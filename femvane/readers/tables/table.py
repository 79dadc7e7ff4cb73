"""A table of cells that gives its columns as numbers in kPa, kN, m, s and radians."""

from dataclasses import dataclass
from functools import cache

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.tables import cells, names
from femvane.readers.tables.cells import AmbiguousNumberError, Entry
from femvane.readers.tables.quantities import CATALOGUE
from femvane.readers.tables.scales import MissingUnitError, column_factor, unit_advice
from femvane.readers.tables.text_table import Column, TextTable

_NO_READING = (-999.0, -9999.0, -99999.0, -999.25, -999.9, -999.99)


@dataclass(frozen=True)
class Table(TextTable):
    """A table whose columns are converted, each once, from the units that they are in."""

    def values(self, name: str) -> Floats:
        """A column as numbers, with NaN for a blank. Any other text is an error."""
        if name not in self._values:
            self._values[name] = self._converted(name)
        self.use(name)
        return self._values[name].copy()

    def _converted(self, name: str) -> Floats:
        column = self._column(name)
        sizes, own = self._numbers(name, column)
        if np.isin(sizes, _NO_READING).any() and self._stands_apart(sizes):
            sizes[np.isin(sizes, _NO_READING)] = np.nan
            self.warn(f'-999 and the like under "{column.heading}" are taken as blanks.')
        sizes[np.abs(sizes) <= cells.NEGLIGIBLE] = 0.0
        bare = np.isnan(own)
        if np.isfinite(sizes[bare]).any():
            own[bare] = column_factor(self, name, float(np.nanmax(np.abs(sizes[bare]))))
        if (huge := np.abs(sizes) > 1e15).any():
            raise self.bad_cell(name, int(np.argmax(huge)), "is too large for a reading")
        return sizes * own

    def optional(self, name: str) -> Floats | None:
        """`values`, or None if there is no such column, or with a warning if it has no unit."""
        try:
            return self.values(name) if name in self else None
        except MissingUnitError:
            self.leave_out(name)
            return None

    def leave_out(self, name: str) -> None:
        """Warn that a column is not used for lack of a unit."""
        heading, advice = self.columns[name].heading, unit_advice(self, name)
        self.used.pop(heading, None)
        self.warn(f'"{heading}" is left out for lack of a suitable unit. {advice}')

    def entries(self, name: str, signed: bool = False) -> list[Entry]:
        """A column of results, in which a bound stays a bound and other text has no size."""
        if name not in self:
            return [Entry()] * len(self)
        kind, read = CATALOGUE[name].kind, []
        self.use(name)
        scale_of_column = cache(lambda: column_factor(self, name))
        for index, cell in enumerate(self._column(name).cells):
            try:
                entry, unit = cells.entry(cell, self.decimal, signed)
            except AmbiguousNumberError:
                raise self._ambiguous(name, index) from None
            sizes = (entry.value, entry.at_least, entry.at_most, entry.remoulded)
            known = [size for size in sizes if size is not None]
            if (
                not known
                or max(map(abs, known)) > 1e15
                or (unit and not names.converts(unit, kind))
            ):
                read.append(Entry(entry.text))
                continue
            scale = names.factor(unit, kind) if unit else scale_of_column()
            read.append(Entry(entry.text, *(s if s is None else s * scale for s in sizes)))
        return read

    def reversal(self, name: str) -> str:
        """The option that reverses a column's sign, and keeps the unit that it is read in."""
        kind = CATALOGUE[name].kind
        unit = self.units.get(name) or self.columns[name].unit or self.units.get(kind.name)
        if not unit or unit in "-–—":
            unit = "%" if self.largest(name) > kind.percent_above else "fraction"
        return option("units", {name: unit[1:] if unit.startswith("-") else f"-{unit}"})

    def _column(self, name: str) -> Column:
        column = self.columns[self.first_of(name)]
        if column.rivals:
            raise InputError(
                f"{self.source}: columns {' and '.join(column.rivals)} could each be the "
                f'{name.replace("_", " ")} ("{column.heading}"). '
                f"Choose one, as {option('columns', {name: column.rivals[0]})}."
            )
        return column

    @staticmethod
    def _stands_apart(sizes: Floats) -> bool:
        """Whether -999 is a logger's mark for no reading, and not one of many such readings."""
        return not (sizes[~np.isin(sizes, _NO_READING)] < -500).any()
