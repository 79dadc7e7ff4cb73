"""`compare`: runs and measured records of one kind of test, and the misfit of each pair."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError, OptionError
from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.comparison import labels as naming
from femvane.comparison import sources
from femvane.comparison.pairs import Pair, Series, pair
from femvane.comparison.result import (
    MAX_MATCHED,
    ComparedRecord,
    ComparedRun,
    Comparison,
    ComparisonSummary,
)
from femvane.comparison.sources import ResultSource, Run
from femvane.experiments import kinds
from femvane.experiments.records import Measured, Records, RecordSetup
from femvane.output.history import Columns
from femvane.readers.tables.options import TableOptions

WELL_COVERED = 0.9
"""A misfit that rests on a smaller share of a record's readings comes with a warning."""


def compare(
    results: ResultSource | Sequence[ResultSource],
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
        diameter: Of a triaxial specimen that was read in loads, as "38 mm".
        height: Of a triaxial or oedometer specimen that was read in displacements, as "76 mm".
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
    several = isinstance(results, Iterable) and not isinstance(results, str)
    runs = sources.open_runs(list(results) if several else [results], warnings)  # type: ignore[arg-type,list-item]
    files = paths(data) if data else []
    kind, read = sources.read_records(files, sources.shared_kinds(runs), options, setup)
    records, differing = kinds.records(kind), naming.differences([run.result for run in runs])
    names = _run_labels(runs, labels, differing)
    simulated = [
        _series(records, name, records.compared(run.result.history))
        for name, run in zip(names, runs, strict=True)
    ]
    measured = [
        _series(records, name, one.table)
        for name, (_, one) in zip(_record_labels(read, names), read, strict=True)
    ]
    _check_sizes(records, measured)
    pairs = [pair(records, run, record) for run in simulated for record in measured]
    warnings += _about_runs(runs, names, [one for _, one in read])
    warnings += [*(text for _, one in read for text in one.warnings), *_about_pairs(records, pairs)]
    summary = ComparisonSummary(
        test=kind,
        x=records.main.x.column,
        y=records.main.y.column,
        runs=[
            ComparedRun(
                label=series.label,
                folder=run.result.folder and str(run.result.folder),
                converged=run.result.summary.converged,
                peak=_peak(records, series),
                values={key: values[index] for key, values in differing.items()},
            )
            for index, (run, series) in enumerate(zip(runs, simulated, strict=True))
        ],
        records=[
            ComparedRecord(
                label=series.label,
                file=str(path.absolute()),
                readings=len(series.main[records.main.x.column]),
                peak=_peak(records, series),
            )
            for (path, _), series in zip(read, measured, strict=True)
        ],
        curves=[one.curve for one in pairs],
        notes=[*_notes(records, pairs), *(note for _, one in read for note in one.notes)],
        warnings=list(dict.fromkeys(warnings)),
    )
    return Comparison(summary, simulated, [_shifted(records, s, pairs) for s in measured], pairs)


def _run_labels(
    runs: Sequence[Run], given: Sequence[str] | None, differing: naming.Differences
) -> list[str]:
    if given is None:
        return naming.labels(differing, [run.name for run in runs])
    listed = [given] if isinstance(given, str) else [str(label) for label in given]
    if len(listed) != len(runs) or not all(label.strip() for label in listed):
        raise OptionError("labels", f"give a text for each run, which is {len(runs)} in all.")
    return naming.distinct(listed)


def _record_labels(read: Sequence[tuple[Path, Measured]], runs: Sequence[str]) -> list[str]:
    """A name that is taken, or that every run's history has, gains its file's folder."""
    taken = ["history", *runs, *(one.name for _, one in read)]
    names = [
        one.name if taken.count(one.name) == 1 else _placed(path, one.name) for path, one in read
    ]
    return naming.distinct(names)


def _placed(path: Path, name: str) -> str:
    return f"{path.absolute().parent.name}/{path.name}" + f": {name}" * (name != path.stem)


def _series(records: Records, label: str, table: Columns) -> Series:
    main = records.main_rows(table)
    if len(main[records.main.x.column]) < 2:
        raise InputError(f'{label} has fewer than two points of the curve "{records.main.title}".')
    return Series(label, table, main)


def _check_sizes(records: Records, measured: Sequence[Series]) -> None:
    for one in measured:
        if not records.size(one.main[records.main.y.column]):
            raise InputError(
                f"{one.label}: {records.main.y.column} never changes. Check its column, or name "
                f"another with {option('columns')}."
            )


def _peak(records: Records, series: Series) -> float:
    y = series.main[records.main.y.column]
    return float(y[np.argmax(abs(y))])


def _shifted(records: Records, series: Series, pairs: Sequence[Pair]) -> Series:
    """A record as it is drawn: with the zero of the first run that it meets."""
    own = (one.shift for one in pairs if one.curve.record == series.label and one.curve.readings)
    shift, y = next(own, 0.0), records.main.y.column
    table, main = (part | {y: part[y] + shift} for part in (series.table, series.main))
    return replace(series, table=table, main=main)


def _about_runs(
    runs: Sequence[Run], labels: Sequence[str], measured: Sequence[Measured]
) -> Iterator[str]:
    for run, label in zip(runs, labels, strict=True):
        if not run.result.summary.converged:
            yield f"{label}: the run stopped early, and is compared as far as it went."
        for one in measured:
            for key, size in one.sizes.items():
                if not math.isclose(own := getattr(run.result.case.test, key), size, rel_tol=0.01):
                    yield (
                        f"{one.name} has a {key} of {1e3 * size:g} mm, and the run {label} one of "
                        f"{1e3 * own:g} mm, so their curves are not alike. Set test.{key}."
                    )


def _about_pairs(records: Records, pairs: Sequence[Pair]) -> Iterator[str]:
    for curve in (one.curve for one in pairs):
        if curve.misfit is None:
            yield (
                f"The run {curve.run} and {curve.record} have no range of {records.main.x.column} "
                "in common, and so no misfit. Check the direction of loading, and the units."
            )
        elif curve.covered < WELL_COVERED:
            yield (
                f"The run {curve.run} covers {100 * curve.covered:.0f} % of the readings of "
                f"{curve.record}, and its misfit rests on those alone."
            )
    if sum(one.curve.readings for one in pairs) > MAX_MATCHED:
        yield f"matched.csv is not written, since it would have over {MAX_MATCHED:,} rows."


def _notes(records: Records, pairs: Sequence[Pair]) -> Iterator[str]:
    if pairs:
        size = "range" if records.arbitrary_zero else "greatest value"
        yield (
            f"The misfit is the root mean square of the run's {records.main.y.column} less the "
            f"record's, and the bias is the mean of it. Both are fractions of the record's {size}."
        )
    if any(one.shift for one in pairs):
        yield (
            "A record is shifted to meet each run at their first common reading, since its zero "
            "is arbitrary. The figure shows it shifted to the first run."
        )
