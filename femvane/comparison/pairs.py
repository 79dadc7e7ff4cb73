"""The misfit between one run and one record."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from constitutive.arrays import Floats
from femvane.comparison.matching import Line, match
from femvane.experiments.records import Records
from femvane.interpret.misfit import misfit
from femvane.output.outcome import Record
from femvane.output.storage.history import Columns


class ComparedCurve(Record):
    """One run against one record, over the `readings` that lie in their common range.

    `misfit` is the root mean square of run less record, over the size of the record, and `bias`
    the mean of that. `path_misfit` is the misfit of a triaxial test's p′, or of its volume strain
    if it drained. `covered` is the share of the record's readings that count, and `start` and `end`
    are the ends of the common range. With no common range, there is no misfit.
    """

    run: str
    record: str
    misfit: float | None = None
    bias: float | None = None
    path_misfit: float | None = None
    readings: int = 0
    covered: float = 0.0
    start: float | None = None
    end: float | None = None


@dataclass(frozen=True)
class Series:
    """A run or a record under its label, with the kind of test that it is."""

    records: Records
    label: str
    table: Columns

    @cached_property
    def main(self) -> Columns:
        """The rows of its main curve."""
        return self.records.main_rows(self.table)

    @property
    def x(self) -> Floats:
        return self.main[self.records.main.x.column]

    @property
    def y(self) -> Floats:
        return self.main[self.records.main.y.column]

    @property
    def line(self) -> Line:
        """The main curve as it is matched."""
        x = np.log(self.x) if self.records.main.x.logarithmic else self.x
        return Line(x, self.y, self.main.get("time_s"))


@dataclass(frozen=True)
class Pair:
    """The two curves at the common readings. `shift` gave the record the run's zero."""

    curve: ComparedCurve
    x: Floats
    measured: Floats
    simulated: Floats
    shift: float = 0.0


def pair(run: Series, record: Series) -> Pair:
    """Interpolate the run at the record's readings."""
    records, found = record.records, match(run.line, record.line)
    x, measured = record.x[found.readings], record.y[found.readings]
    if len(x) < 2 or not np.ptp(x):
        return Pair(ComparedCurve(run=run.label, record=record.label), x[:0], x[:0], x[:0])
    simulated, size = found.of(run.y), records.size(record.y)
    shift = float(simulated[0] - measured[0]) if records.arbitrary_zero else 0.0
    measured, path_misfit = measured + shift, None
    if (path := records.path(record.main)) and path[0] in run.main:
        sides = record.main[path[0]][found.readings], found.of(run.main[path[0]])
        path_misfit = misfit(*sides, path[1])
    curve = ComparedCurve(
        run=run.label,
        record=record.label,
        readings=len(x),
        covered=len(x) / len(record.y),
        start=x.min(),
        end=x.max(),
        misfit=misfit(measured, simulated, size),
        bias=np.mean(simulated - measured) / size,
        path_misfit=path_misfit,
    )
    return Pair(curve, x, measured, simulated, shift)
