"""What a comparison gives: a misfit for each pair of run and record, tables and the overlay."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.comparison.pairs import ComparedCurve, Pair, Series
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, Table, table_of
from femvane.output.outcome import Outcome, Record
from femvane.readers.usage import ReadSummary, sentences

MAX_MATCHED = 1_000_000
"""The rows of matched.csv."""


class ComparedRun(Record):
    """`values` holds the keys in which the cases differ. `peak` is negative in extension."""

    label: str
    folder: str | None
    converged: bool
    peak: float
    values: dict[str, str | None]


class ComparedRecord(Record):
    """`readings` counts those of the main curve."""

    label: str
    file: str
    readings: int
    peak: float


class ComparisonSummary(ReadSummary):
    """`x` and `y` name the columns of the main curve, and so give the units of ranges and peaks."""

    kind: str = "compare"
    test: str
    x: str
    y: str
    runs: list[ComparedRun]
    records: list[ComparedRecord]
    curves: list[ComparedCurve]
    notes: list[str]


@dataclass(frozen=True)
class Comparison(Outcome[ComparisonSummary]):
    """Runs and records over each other, as `compare` returns them.

    `summary.curves` has an entry for each pair of run and record, with its `misfit` as a fraction.
    `plot` draws the overlay, and `save` writes a result folder.

    >>> import femvane as fv
    >>> cases = [fv.load_case("element", {"initial.ocr": ocr}) for ocr in (1, 2)]
    >>> comparison = fv.compare([fv.simulate(case) for case in cases])
    >>> [run.label for run in comparison.summary.runs]
    ['initial.ocr = 1', 'initial.ocr = 2']
    """

    summary: ComparisonSummary
    _runs: Sequence[Series]
    _records: Sequence[Series]
    _pairs: Sequence[Pair]

    def sheets(self) -> Sheets:
        from femvane.comparison.figures import overlay

        return {"comparison": overlay(self._runs, self._records)}

    def describe(self) -> Section:
        summary, peak = self.summary, f"peak_{self.summary.y}"
        runs: dict[str, Sequence[object]] = {
            "run": [run.label for run in summary.runs],
            peak: [run.peak for run in summary.runs],
        }
        keys = list(summary.runs[0].values)
        differing = {f"run {n}": [*run.values.values()] for n, run in enumerate(summary.runs, 1)}
        tables = [Table("runs", runs | {"folder": [run.folder for run in summary.runs]}, True)]
        if summary.records:
            records: dict[str, Sequence[object]] = {
                "record": [one.label for one in summary.records],
                peak: [one.peak for one in summary.records],
                "file": [one.file for one in summary.records],
            }
            curves = table_of("curves", summary.curves, ComparedCurve.model_fields)
            tables = [curves, *tables, Table("records", records, True), *self._matched()]
        if keys:
            tables.append(Table("differences", {"key": keys} | differing))
        title = f"Comparison of {summary.test} tests"
        notes = [*summary.notes, *sentences(summary.columns)]
        return Section(title, [], notes, tables, answer=self._answer())

    def _answer(self) -> str:
        """The run that is nearest to each record, or else the range of the peaks."""
        summary, said = self.summary, []
        for record in summary.records:
            misfits = {
                curve.run: curve.misfit
                for curve in summary.curves
                if curve.record == record.label and curve.misfit is not None
            }
            if misfits:
                best = min(misfits, key=misfits.__getitem__)
                gap = f"{100 * misfits[best]:.2f} %" + ", and is the nearest" * (len(misfits) > 1)
                said.append(f'The run "{best}" misses {record.label} by {gap}.')
        y = self._runs[0].records.main.y
        low, high = (y.factor * end(run.peak for run in summary.runs) for end in (min, max))
        span = (
            f"{low:.4g}" if f"{low:.4g}" == f"{high:.4g}" else f"between {low:.4g} and {high:.4g}"
        )
        return " ".join(said) or f"{y.label}: the peak is {span}."

    def _matched(self) -> list[Table]:
        counts = [len(pair.x) for pair in self._pairs]
        if not 0 < sum(counts) <= MAX_MATCHED:
            return []
        x, y, pairs = self.summary.x, self.summary.y, self._pairs
        columns = {
            "run": np.repeat([pair.curve.run for pair in pairs], counts),
            "record": np.repeat([pair.curve.record for pair in pairs], counts),
            x: np.concatenate([pair.x for pair in pairs]),
            f"measured_{y}": np.concatenate([pair.measured for pair in pairs]),
            f"simulated_{y}": np.concatenate([pair.simulated for pair in pairs]),
        }
        return [Table("matched", {k: cells.tolist() for k, cells in columns.items()}, False, False)]

    def check_destination(self, folder: str | Path) -> None:
        """Refuse a folder whose overwriting would clear one of the runs, or its history."""
        place = Path(folder).resolve()
        histories = (Path(one.file) for one in self.summary.records)
        sources = [Path(run.folder) for run in self.summary.runs if run.folder]
        sources += [path.parent for path in histories if path.name == "history.csv"]
        if any(source.resolve().is_relative_to(place) for source in sources):
            raise InputError(
                f"{folder} holds a run of this comparison. Choose another {option('out')}."
            )
