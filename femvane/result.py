"""The result of a simulation, fresh from the solver or read from its folder."""

from __future__ import annotations

import json
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import ValidationError

from femvane.errors import InputError
from femvane.io.case import Case, load_case
from femvane.io.fields import Fields
from femvane.io.folder import ResultFolder
from femvane.io.history import Columns, columns_of, read_rows
from femvane.io.settings import FORMAT_VERSION
from femvane.outcome import Outcome
from femvane.summaries import SUMMARIES, OedometerSummary, SimulationSummary, VaneSummary
from femvane.view.report import Section, Table, show

if TYPE_CHECKING:
    from matplotlib.figure import Figure

TABLES = (
    "history", "end_face", "side", "between_blades", "end_face_by_angle", "radial_profile",
    "smooth_ends",
)  # fmt: skip
VANE_NOTE = (
    "The paper puts τv on the side. A thin shear band cannot strain in its own plane, so the "
    "normal stresses do not stay as τv assumes, and the simulated side tends to τh."
)


class Result(Outcome[Any]):
    """`summary` has the headline figures, and `tables` the columns of each CSV file, as arrays."""

    def __init__(
        self,
        case: Case,
        summary: SimulationSummary,
        tables: dict[str, Columns],
        fields: Fields | None,
    ) -> None:
        self.case, self.summary, self.tables, self._fields = case, summary, tables, fields

    def __repr__(self) -> str:
        return f"Result({self.summary!r})"

    @property
    def history(self) -> Columns:
        """Each column of history.csv: a value for the start and for each accepted step."""
        return self.tables["history"]

    def figures(self) -> dict[str, Figure]:
        from femvane.view.curves import draw

        return (
            draw(self.case, self.summary, self.tables)
            if len(self.history.get("step", ())) > 1
            else {}
        )

    def _require_fields(self) -> Fields:
        if not (self._fields and self._fields.frames):
            raise InputError("This result has no fields to show. Its curves are in report.html.")
        return self._fields

    def _succeeded(self) -> bool:
        return bool(self.summary.converged)

    def _write_inputs(self, folder: ResultFolder) -> None:
        folder.write("case.toml", self.case.to_toml())
        if self._fields:
            self._fields.write(folder)

    def _describe(self) -> Section:
        summary = self.summary
        facts = [
            (field.title, show(getattr(summary, name)))
            for name, field in type(summary).model_fields.items()
            if field.title and getattr(summary, name) is not None
        ]
        effort = (
            f"{summary.steps} steps, {summary.unknowns:,} unknowns, {summary.solve_seconds:.1f} s"
        )
        tables = [Table(name, columns, in_report=False) for name, columns in self.tables.items()]
        if isinstance(summary, OedometerSummary) and summary.loads:
            loads = columns_of([load.model_dump() for load in summary.loads])
            tables.append(Table("loads", loads, on_terminal=True))
        title = f"{summary.kind.capitalize()} test, {self.case.test.drainage}"
        facts.append(("Solved in" if summary.converged else "STOPPED after", effort))
        return Section(title, facts, self._notes(), tables, listing=self.case.to_toml())

    def _notes(self) -> list[str]:
        summary = self.summary
        notes = [summary.stopped] if summary.stopped else []
        if isinstance(summary, VaneSummary) and summary.paper_strength_ratio is not None:
            notes.append(VANE_NOTE)
        if summary.supplied:
            values = ", ".join(f"{key} = {value:.4g}" for key, value in summary.supplied.items())
            notes.append(f"Supplied by the preset or the correlations: {values}.")
        return notes


def load_result(folder: str | Path) -> Result:
    """Open the folder of a simulation, finished or not."""
    path = Path(folder).absolute()
    summary = _read_summary(path)
    names = [name for name in TABLES if name == "history" or (path / f"{name}.csv").exists()]
    tables = {name: columns_of(read_rows(path / f"{name}.csv")) for name in names}
    fields = Fields.read(path) if (path / "fields.pvd").exists() else None
    if fields:  # a kill may fall between a frame and its row
        count = len(tables["history"].get("step", ()))
        fields.frames[:] = [frame for frame in fields.frames if frame.step < count]
    return Result(load_case(path / "case.toml"), summary, tables, fields)


def _read_summary(folder: Path) -> SimulationSummary:
    path = folder / "summary.json"
    try:
        stored = json.loads(path.read_bytes())
        version, kind = stored["format_version"], str(stored["kind"])
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(
            f"{folder} is not a femvane result: it has no readable summary.json."
        ) from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format_version {version}. Upgrade femvane to read it.")
    if kind not in SUMMARIES:
        raise InputError(
            f"{folder} holds a result of kind {kind}, not a simulation. See report.html."
        )
    try:
        return SUMMARIES[kind].model_validate(stored)
    except ValidationError as error:
        raise InputError(
            f"{path}: {error.errors()[0]['loc'][0]} is damaged. Run it again."
        ) from None
