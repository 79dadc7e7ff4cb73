"""`compare`: runs and measured records of one kind of test, and the misfit of each pair."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from femvane.common.errors import InputError, OptionError
from femvane.common.files import Files
from femvane.common.options import option
from femvane.common.text import distinct
from femvane.comparison import labels as naming
from femvane.comparison import remarks, sources
from femvane.comparison.matching import peak
from femvane.comparison.pairs import Pair, Series, pair
from femvane.comparison.result import ComparedRecord, ComparedRun, Comparison, ComparisonSummary
from femvane.comparison.sources import ResultSource, Run
from femvane.experiments import kinds
from femvane.experiments.records import Measured, RecordSetup
from femvane.readers.tables.options import TableOptions
from femvane.readers.usage import merged


def compare(
    results: ResultSource | Iterable[ResultSource],
    data: Files | None = None,
    *,
    labels: Sequence[str] | None = None,
    diameter: str | None = None,
    height: str | None = None,
    rate: str | None = None,
    rod_friction: str | None = None,
    slip: str | None = None,
    options: TableOptions | None = None,
) -> Comparison:
    """Lay runs and measured records of one kind of test over each other. Nothing is simulated.

    Args:
        results: A result, its folder or a sweep's folder; or a list of those.
        data: A file of readings, or a list of them.
        labels: One for each run. By default they name the keys in which the cases differ.
        diameter: Of a specimen that was read in loads, as "38 mm".
        height: Of a specimen that was read in displacements, as "76 mm".
        rate: Of a vane that was logged against time, as "0.1 deg/s".
        rod_friction: The torque to take off a vane's record, as "0.5 N m".
        slip: How far the rods of a vane first turn alone, as "15 deg".
        options: What the files leave in doubt, such as a column or a unit.

    >>> import femvane as fv
    >>> run = fv.simulate("element", out="run")
    >>> fv.compare(run, data="run/history.csv").summary.curves[0].misfit
    0.0
    """
    setup = RecordSetup(
        diameter=diameter, height=height, rate=rate, rod_friction=rod_friction, slip=slip
    )
    warnings: list[str] = []
    runs = sources.open_runs(results, warnings)
    files = sources.data_files(data)
    kind, read = sources.read_records(files, sources.shared_kinds(runs), options, setup)
    records, differing = kinds.records(kind), naming.differences([run.result for run in runs])
    names, tests = _run_labels(runs, labels, differing), [test for _, test in read]
    simulated = [
        Series(records, name, records.compared(run.result.history))
        for name, run in zip(names, runs, strict=True)
    ]
    measured = [
        Series(records, name, test.table)
        for name, test in zip(_record_labels(read, names), tests, strict=True)
    ]
    _check_curves(simulated, measured)
    pairs = [pair(run, record) for run in simulated for record in measured]
    measured = [_shifted(series, pairs) for series in measured]
    warnings += [text for test in tests for text in test.warnings]
    warnings += [*remarks.about_runs(runs, names, tests), *remarks.about_pairs(records, pairs)]
    summary = ComparisonSummary(
        columns=merged(use for test in tests for use in test.columns),
        test=kind,
        x=records.main.x.column,
        y=records.main.y.column,
        runs=[_run_row(run, simulated[n], n, differing) for n, run in enumerate(runs)],
        records=[_record_row(path, one) for (path, _), one in zip(read, measured, strict=True)],
        curves=[one.curve for one in pairs],
        notes=[*remarks.notes(records, pairs, differing), *(n for t in tests for n in t.notes)],
        warnings=list(dict.fromkeys(warnings)),
    )
    return Comparison(summary, simulated, measured, pairs)


def _run_row(run: Run, series: Series, index: int, differing: naming.Differences) -> ComparedRun:
    return ComparedRun(
        label=series.label,
        folder=str(run.result.folder) if run.result.folder else None,
        converged=run.result.summary.converged,
        peak=peak(series.line),
        values={key: values[index] for key, values in differing.items()},
    )


def _record_row(path: Path, series: Series) -> ComparedRecord:
    file, readings = str(path.absolute()), len(series.x)
    return ComparedRecord(label=series.label, file=file, readings=readings, peak=peak(series.line))


def _run_labels(
    runs: Sequence[Run], given: Sequence[str] | None, differing: naming.Differences
) -> list[str]:
    if given is None:
        return naming.labels(differing, [run.name for run in runs])
    listed = [given] if isinstance(given, str) else [str(label) for label in given]
    if len(listed) != len(runs) or not all(label.strip() for label in listed):
        raise OptionError("labels", f"give a text for each run, which is {len(runs)} in all.")
    return distinct(listed)


def _record_labels(read: Sequence[tuple[Path, Measured]], runs: Sequence[str]) -> list[str]:
    """A name that is taken, or that every run's history has, gains its file's folder."""
    taken = ["history", *runs, *(one.name for _, one in read)]
    names = [
        one.name if taken.count(one.name) == 1 else _placed(path, one.name) for path, one in read
    ]
    return distinct(names)


def _placed(path: Path, name: str) -> str:
    return f"{path.absolute().parent.name}/{path.name}" + f": {name}" * (name != path.stem)


def _check_curves(simulated: Sequence[Series], measured: Sequence[Series]) -> None:
    for one in (*simulated, *measured):
        if len(one.x) < 2:
            title = one.records.main.title
            raise InputError(f'{one.label} has fewer than two points of the curve "{title}".')
    for one in measured:
        if not one.records.size(one.y):
            raise InputError(
                f"{one.label}: {one.records.main.y.column} never changes. Check its column, or "
                f"name another with {option('columns')}."
            )


def _shifted(series: Series, pairs: Sequence[Pair]) -> Series:
    """A record as it is drawn: with the zero of the first run that it meets."""
    own = (one.shift for one in pairs if one.curve.record == series.label and one.curve.readings)
    y = series.records.main.y.column
    return replace(series, table=series.table | {y: series.table[y] + next(own, 0.0)})
