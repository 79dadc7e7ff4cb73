"""Runs the studies, and gathers what they find into one outcome."""

import importlib
import time
from collections.abc import Sequence
from concurrent.futures import Executor, as_completed
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from matplotlib.figure import Figure
from pydantic import Field

from femvane.common.errors import ConvergenceError, InputError, suggest
from femvane.common.pool import with_pool
from femvane.output.figures.report import Picture, Section, Table, render_report
from femvane.output.figures.style import legends
from femvane.output.outcome import Outcome, Record, Summary
from femvane.output.progress import Progress, reporter
from verification._study import Finding, SkippedError


class CheckRecord(Record):
    """A check with no tolerance is only reported. The error is relative unless `absolute`.

    A `regression` reference is a stored number, neither computed by another route nor cited.
    """

    study: str
    name: str
    reference: float
    computed: float
    error: float
    tolerance: float | None
    absolute: bool
    passed: bool
    regression: bool = False

    @property
    def verdict(self) -> str:
        if self.tolerance is None:
            return "reported"
        return "FAIL" if not self.passed else "unchanged" if self.regression else "pass"


class StudyRecord(Record):
    """What a study says of itself. `topic` is the folder of its module."""

    name: str
    topic: str
    title: str
    formula: str
    notes: list[str]
    verdict: str
    seconds: float


class VerificationSummary(Summary):
    """`failures` names each study that failed a check or did not finish.

    `given` says, by study, what its checks take as given. `skipped` names the studies that this
    machine cannot run; the warnings say why.
    """

    kind: str = "verification"
    passed: bool
    failures: list[str]
    seconds: float
    checks: list[CheckRecord]
    given: dict[str, str] = Field(default_factory=dict)
    skipped: list[str] = Field(default_factory=list)
    studies: list[StudyRecord] = Field(default_factory=list)


@dataclass(frozen=True)
class _Run:
    """A study that was skipped, or did not finish, has no `finding`. Its one note says why."""

    study: StudyRecord
    checks: Sequence[CheckRecord] = ()
    finding: Finding | None = None


class Verification(Outcome[VerificationSummary]):
    """What `verify` returns."""

    def __init__(self, runs: Sequence[_Run], seconds: float) -> None:
        self._runs, records = runs, [run.study for run in runs]
        failures = [study.name for study in records if study.verdict == "FAIL"]
        skipped = [study.name for study in records if study.verdict == "skipped"]
        self.summary = VerificationSummary(
            passed=len(skipped) < len(runs) and not failures,
            failures=failures,
            skipped=skipped,
            seconds=seconds,
            checks=[check for run in runs for check in run.checks],
            studies=records,
            given={run.study.name: run.finding.given for run in runs if run.finding},
            warnings=[f"{run.study.name}: {run.study.notes[0]}" for run in runs if not run.finding],
        )

    def figures(self) -> dict[str, Figure]:
        return {run.study.name: run.finding.figure for run in self._runs if run.finding}

    def succeeded(self) -> bool:
        return self.summary.passed

    def _verdict(self) -> str:
        checks, failures = self.summary.checks, self.summary.failures
        bounded = [check for check in checks if check.tolerance is not None]
        judged = [check.passed for check in bounded if not check.regression]
        verdict = f"{sum(judged)} of {len(judged)} checks pass in {len(self._runs)} studies."
        if stored := [check.passed for check in bounded if check.regression]:
            verdict += f" {sum(stored)} of {len(stored)} regression values are unchanged."
        verdict += f" {len(checks) - len(bounded)} more rows are only reported."
        if self.summary.skipped:
            verdict += f" Skipped: {', '.join(self.summary.skipped)}."
        return verdict + (f" FAILED: {', '.join(failures)}." if failures else "")

    def describe(self) -> Section:
        checks = self.summary.checks
        columns = {"study": [check.study for check in checks], **check_table(checks).columns}
        return Section(
            "Verification", notes=[self._verdict()], tables=[Table("checks", columns, True)]
        )

    def report(self, section: Section, pictures: dict[str, Picture]) -> str:
        verdicts = [(study.title, study.verdict) for study in self.summary.studies]
        parts: list[tuple[Section, dict[str, Picture]]] = [
            (Section(section.title, verdicts, section.notes), {})
        ]
        for run in self._runs:
            study, table = run.study, check_table(run.checks)
            notes = study.notes + ([f"Taken as given: {run.finding.given}"] if run.finding else [])
            part = Section(f"{study.title} ({study.name})", (), notes, [table], study.formula)
            parts.append((part, {n: data for n, data in pictures.items() if n == study.name}))
        return render_report(section.title, parts, self.summary.warnings)


def studies(full: bool = True) -> list[str]:
    """The names of the studies: all of them, or only the quick ones."""
    return [name for name in _modules() if full or not getattr(_module(name), "SLOW", False)]


def verify(
    *names: str,
    full: bool = False,
    jobs: int | None = None,
    progress: Progress | bool | None = None,
) -> Verification:
    """Run the named studies, or else the quick ones, or with `full` all of them."""
    progress = reporter(progress)
    known, began = studies(), time.perf_counter()
    chosen = [name.replace("_", "-") for name in dict.fromkeys(names)] or studies(full)
    for name in chosen:
        if name not in known:
            raise InputError(f"{name} is not a study. {suggest(name, known)}")

    def run_all(executor: Executor) -> list[_Run]:
        longest_first = sorted(chosen, key=_minutes, reverse=True)
        futures = {name: executor.submit(_run, name) for name in longest_first}
        for count, future in enumerate(as_completed(futures.values()), 1):
            if progress:
                progress(count / len(futures), future.result().study.name)
        return [futures[name].result() for name in chosen]

    return Verification(
        with_pool(1 if len(chosen) == 1 else jobs, run_all), time.perf_counter() - began
    )


def _modules() -> dict[str, str]:
    """Each study's module, by the study's name."""
    paths = sorted(Path(__file__).parent.glob("studies/*/[!_]*.py"), key=lambda path: path.name)
    return {
        path.stem.replace("_", "-"): f"verification.studies.{path.parent.name}.{path.stem}"
        for path in paths
    }


def _module(name: str) -> object:
    return importlib.import_module(_modules()[name])


def _minutes(name: str) -> float:
    module = _module(name)
    return getattr(module, "MINUTES", 0.5 if getattr(module, "SLOW", False) else 0.0)


def _run(name: str) -> _Run:
    began, topic = time.perf_counter(), _modules()[name].split(".")[-2]
    record = partial(StudyRecord, name=name, topic=topic, title=name, formula="")
    try:
        found: Finding = _module(name).run()  # type: ignore[attr-defined]
    except SkippedError as reason:
        return _Run(record(notes=[f"skipped. {reason}"], verdict="skipped", seconds=0.0))
    except ConvergenceError as error:
        notes = [f"A simulation failed. {error}"]
        return _Run(record(notes=notes, verdict="FAIL", seconds=time.perf_counter() - began))
    if not found.figure.legends:
        legends(found.figure.axes)
    checks = [
        CheckRecord(study=name, error=check.error, passed=check.passed, **vars(check))
        for check in found.checks
    ]
    words = {check.verdict for check in checks}
    study = record(
        title=found.title,
        formula=found.formula,
        notes=list(found.notes),
        verdict=next((word for word in ("FAIL", "pass", "unchanged") if word in words), "reported"),
        seconds=time.perf_counter() - began,
    )
    return _Run(study, checks, found)


def check_table(checks: Sequence[CheckRecord]) -> Table:
    def size(value: float | None, check: CheckRecord) -> str | None:
        if value is None:
            return None
        return f"{value:.2g}" if check.absolute else f"{100 * value:.3g} %"

    columns: dict[str, list[object]] = {
        "check": [check.name for check in checks],
        "reference": [check.reference for check in checks],
        "computed": [check.computed for check in checks],
        "error": [size(abs(check.error), check) for check in checks],
        "tolerance": [size(check.tolerance, check) for check in checks],
        "verdict": [check.verdict for check in checks],
    }
    return Table("checks", columns)
