"""What a sweep gives: a row for each case, one table and one plot."""

from __future__ import annotations

import json
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, Literal, Self

from pydantic import SerializeAsAny

from constitutive.arrays import Floats
from femvane.experiments.summary import SimulationSummary
from femvane.output.folder import ResultFolder, csv_table
from femvane.output.outcome import Outcome, Record, Summary
from femvane.output.report import Section, Table
from femvane.simulation.result import Result
from femvane.sweeps.grid import GridPoint

if TYPE_CHECKING:
    from matplotlib.figure import Figure

HEADLINES = {
    "element": ("strength_ratio", "strength_kPa"),
    "vane": ("peak_torque_Nm", "strength_ratio", "end_face_alpha"),
    "triaxial": ("strength_ratio", "deviator_kPa", "radial_strain_mid"),
    "oedometer": ("settlement_m", "k0"),
}
"""The results that the terminal shows. The first is plotted."""
TITLES = {
    "strength_ratio": "Peak strength over σ′v",
    "peak_torque_Nm": "Peak torque (N m)",
    "settlement_m": "Settlement at the end (m)",
}
CURVES = {
    "element": {"path_strain": "Strain", "shear_stress_kPa": "Shear stress (kPa)"},
    "vane": {"rotation_deg": "Rotation (deg)", "torque_Nm": "Torque (N m)"},
    "triaxial": {"axial_strain": "Axial strain", "deviator_kPa": "Deviator (kPa)"},
    "oedometer": {"time_s": "Time (s)", "settlement_m": "Settlement (m)"},
}
_QUANTITY = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*([^\d\s.,].*)?")


@dataclass(frozen=True)
class Run:
    """One case's summary and main curve, or else its error."""

    summary: SimulationSummary | None = None
    curve: tuple[Floats, ...] = ()
    error: str | None = None
    folder: str | None = None
    reused: bool = False

    @classmethod
    def of(cls, result: Result) -> Self:
        if not result.summary.converged:
            return cls(error=result.summary.stopped)
        return cls(result.summary, tuple(result.history[c] for c in CURVES[result.summary.kind]))


class SweptCase(Record):
    """`result` is what `simulate` gives. `reused` means that an earlier run had finished it."""

    values: dict[str, Any]
    status: Literal["done", "failed"]
    reused: bool
    folder: str | None
    error: str | None
    result: SerializeAsAny[SimulationSummary] | None


class SweepSummary(Summary):
    kind: str = "sweep"
    converged: bool
    failed: int
    cases: list[SweptCase]


@dataclass(frozen=True)
class Axis:
    """A swept key's value in each case: as text, and as numbers if all have the one `unit`."""

    key: str
    labels: list[str]
    numbers: list[float] | None = None
    unit: str = ""

    @classmethod
    def of(cls, key: str, values: Sequence[Any]) -> Self:
        labels = [label(value) for value in values]
        found = [match for text in labels if (match := _QUANTITY.fullmatch(text))]
        if len(found) < len(labels) or len({match[2] for match in found}) > 1:
            return cls(key, labels)
        return cls(key, labels, [float(match[1]) for match in found], found[0][2] or "")

    @property
    def column(self) -> str:
        unit = self.unit.replace("/", " per ").replace("%", " percent ")
        return "_".join([self.key, *unit.split()])


class SweepResult(Outcome[SweepSummary]):
    """`summary.cases` has a row for each case, and `table` the columns of sweep.csv."""

    def __init__(self, points: Sequence[GridPoint], runs: Sequence[Run]) -> None:
        self._runs = runs
        self._axes = [Axis.of(key, [p.values[key] for p in points]) for key in points[0].values]
        cases = [_row(point, run) for point, run in zip(points, runs, strict=True)]
        failed = sum(case.result is None for case in cases)
        self.summary = SweepSummary(
            converged=not failed, failed=failed, cases=cases, warnings=_warnings(runs)
        )

    def __repr__(self) -> str:
        return f"SweepResult({len(self._runs)} cases, {self.summary.failed} failed)"

    @property
    def table(self) -> dict[str, list[Any]]:
        """The swept keys, the status, and every result. What a case lacks is None."""
        summaries = [run.summary for run in self._runs if run.summary]
        results = [n for s in summaries for n, field in type(s).model_fields.items() if field.title]
        return self._columns([*results, "steps", "unknowns", "solve_seconds"]) | {
            "folder": [run.folder for run in self._runs],
            "error": [run.error for run in self._runs],
        }

    def figures(self) -> dict[str, Figure]:
        from femvane.sweeps.figure import draw

        first = next((run.summary for run in self._runs if run.summary), None)
        if first is None:
            return {}
        name, kind = HEADLINES[first.kind][0], first.kind
        runs = [run if run.summary and run.summary.kind == kind else Run() for run in self._runs]
        results = [getattr(run.summary, name, None) for run in runs]
        title, curves = TITLES[name], [run.curve for run in runs]
        return {"sweep": draw(self._axes, results, title, curves, list(CURVES[kind].values()))}

    def _columns(self, results: Sequence[str]) -> dict[str, list[Any]]:
        found = {name: [getattr(run.summary, name, None) for run in self._runs] for name in results}
        return {
            "case": list(range(1, len(self._runs) + 1)),
            **{axis.column: axis.numbers or axis.labels for axis in self._axes},
            "status": [case.status for case in self.summary.cases],
            **{name: cells for name, cells in found.items() if set(cells) != {None}},
        }

    def describe(self) -> Section:
        runs, failed = self._runs, self.summary.failed
        counts = {"Done": len(runs) - failed, "Of those, done before": sum(r.reused for r in runs)}
        facts = [
            (name, str(count)) for name, count in (counts | {"Failed": failed}).items() if count
        ]
        notes = [f"Case {n} failed. {run.error}" for n, run in enumerate(runs, 1) if run.error]
        headlines = [name for run in runs if run.summary for name in HEADLINES[run.summary.kind]]
        table = Table("sweep", self._columns(headlines), on_terminal=True)
        return Section(f"Sweep over {', '.join(a.key for a in self._axes)}", facts, notes, [table])

    def write_inputs(self, folder: ResultFolder) -> None:
        """The file has all the columns, of which the terminal and the report show a few."""
        folder.write("sweep.csv", csv_table(self.table))
        (folder.path / "sweep.png").unlink(missing_ok=True)  # an earlier grid's

    def succeeded(self) -> bool:
        return self.summary.converged


def label(value: Any) -> str:
    """A swept value as it would be typed."""
    if isinstance(value, bool | list | tuple | dict):
        return json.dumps(value, default=str, ensure_ascii=False)
    return f"{value:.12g}" if isinstance(value, float) else str(value)


def _row(point: GridPoint, run: Run) -> SweptCase:
    return SweptCase(
        values=json.loads(json.dumps(point.values, default=str), parse_constant=str),
        status="done" if run.summary else "failed",
        reused=run.reused,
        folder=run.folder,
        error=run.error,
        result=run.summary,
    )


def _warnings(runs: Sequence[Run]) -> list[str]:
    """Each warning once, with the cases that gave it."""
    cases: dict[str, list[str]] = {}
    for number, run in enumerate(runs, 1):
        for text in run.summary.warnings if run.summary else []:
            cases.setdefault(text, []).append(str(number))
    return [f"Case{'s' * (len(n) > 1)} {', '.join(n)}: {text}" for text, n in cases.items()]
