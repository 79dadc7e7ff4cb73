"""The result of a simulation, fresh from the solver or read from its folder."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from pydantic import ValidationError

from femvane.case.apparatus import TESTS
from femvane.case.case import Case, load_case
from femvane.common import shadowing
from femvane.common.errors import InputError
from femvane.common.files import read_json
from femvane.common.settings import FORMAT_VERSION
from femvane.experiments import kinds
from femvane.experiments.summary import SimulationSummary
from femvane.experiments.wording import title
from femvane.output.fields import Fields
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Picture, Section, Table
from femvane.output.outcome import Outcome
from femvane.output.storage.folder import ResultFolder
from femvane.output.storage.history import Columns, columns_of, read_rows
from femvane.simulation.inputs import inputs_of
from femvane.view import DEFAULT_FIELD

if TYPE_CHECKING:
    from pyvista import UnstructuredGrid

    from femvane.simulation.probe import Place, Probe
    from femvane.view.output import ViewSummary


class Result(Outcome[Any]):
    """What `simulate` and `load_result` return.

    Attributes:
        summary: The keys of summary.json, such as `strength_kPa`.
        case: The Case that was run.
        history: The columns of history.csv, as arrays. Each name ends in its unit.
        tables: The same for every CSV file, by its name.

    >>> import femvane as fv
    >>> result = fv.simulate("element")
    >>> round(result.summary.strength_kPa), list(result.panels())
    (32, ['stress-strain', 'stress-path'])
    """

    def __init__(
        self,
        case: Case,
        summary: SimulationSummary,
        tables: dict[str, Columns],
        fields: Fields | None,
        folder: Path | None = None,
    ) -> None:
        self.case, self.summary, self.tables, self._fields = case, summary, tables, fields
        self._folder = folder

    @property
    def history(self) -> Columns:
        """Each column of history.csv: a value for the start and for each accepted step."""
        return self.tables["history"]

    @property
    def folder(self) -> Path | None:
        """Where the result is stored, if it is."""
        return self._folder

    def sheets(self) -> Sheets:
        return kinds.sheets(self.case, self.summary, self.tables)

    @shadowing.explained()
    def show(
        self,
        field: str = DEFAULT_FIELD,
        step: int | None = None,
        screenshot: str | Path | None = None,
        movie: str | Path | None = None,
        *,
        cut: str | None = None,
        mesh: bool = False,
        overwrite: bool = False,
    ) -> ViewSummary:
        """Show a field in the whole body, at a step of the history (by default the last).

        `cut` is "cutaway", "section", "slices" or "slip-surface", and `mesh` draws the cells.
        With `screenshot` or `movie`, files are written and no window opens; one that exists is
        replaced only with `overwrite`. With neither and no display, a PNG is saved in the result's
        folder, or else in this one. If no field is named and the shear strain is uniform, a step
        or a field that varies is shown instead.

        >>> import femvane as fv
        >>> fv.simulate("vane").show("q", cut="section", screenshot="q.png")  # doctest: +SKIP
        """
        from femvane.view import output

        fields, curve = self.stored_fields(), kinds.records(self.summary.kind).curve(self.history)
        still, reel = (None if path is None else Path(path) for path in (screenshot, movie))
        request = output.Request(field, step, still, reel, cut, mesh, overwrite)
        return output.show(fields, curve, self._folder, request)

    @shadowing.explained()
    def probe(
        self,
        at: Place,
        to: Place | None = None,
        *,
        field: str | Sequence[str] | None = None,
        step: int | None = None,
        points: int = 101,
    ) -> Probe:
        """Read fields at a point through time, or along a straight line at one step.

        Args:
            at: A point of the soil before it deformed: r and z as "20 mm, 0 mm", r, θ and z as
                "20 mm, 45 deg, 0 mm", or x, y and z. The origin is at mid-height on the axis,
                or at the base of an oedometer that drains only at its top.
            to: The end of a line that starts at `at`.
            field: A name that `show` takes, or a list of them. By default, all.
            step: A step of the history. By default all for a point, and the last for a line.
            points: How many evenly spaced points the line has.

        >>> import femvane as fv
        >>> case = fv.load_case("triaxial", {"test.ends": "smooth", "mesh.cells": [1, 1]})
        >>> centre = fv.simulate(case).probe("0 mm, 0 mm", field="q")
        >>> list(centre)
        ['step', 'time_s', 'axial_strain', 'q_kPa']
        """
        from femvane.simulation import probe

        fields = self.stored_fields()
        names = [] if field is None else np.atleast_1d(np.array(field)).tolist()
        if to is not None:
            return probe.along_line(fields, at, to, names, step, points)
        curve = kinds.records(self.summary.kind).curve(self.history)
        return probe.at_point(fields, curve, at, names, step)

    @shadowing.explained()
    def grid(self, step: int | None = None) -> UnstructuredGrid:
        """The mesh as it was solved and before it deformed, with a step's fields at its nodes."""
        from femvane.view.body.cells import stored_grid
        from femvane.view.frames import frame_at

        fields = self.stored_fields()
        return stored_grid(fields, frame_at(fields, step).values())

    def check_destination(self, folder: str | Path) -> None:
        """Its fields are read from its own folder when needed, so clearing that would lose them."""
        if self._folder and self._folder.resolve() == Path(folder).resolve():
            raise InputError(f"This result is already saved in {folder}. Choose another folder.")

    def stored_fields(self) -> Fields:
        if not (self._fields and self._fields.frames):
            raise InputError("This result has no fields to show. Its curves are in report.html.")
        return self._fields

    def succeeded(self) -> bool:
        return bool(self.summary.converged)

    def write_inputs(self, folder: ResultFolder) -> None:
        self._folder = folder.path.absolute()
        folder.write("case.toml", self.case.to_toml())
        if self._fields:
            self._fields.write(folder)

    def describe(self) -> Section:
        summary, wording = self.summary, kinds.word(self.case, self.summary, self.tables)
        effort = (
            f"{summary.steps} steps, {summary.unknowns:,} unknowns, {summary.solve_seconds:.1f} s"
        )
        facts = [*wording.facts, ("Solved in" if summary.converged else "STOPPED after", effort)]
        tables = [Table(name, columns, in_report=False) for name, columns in self.tables.items()]
        answer = " ".join(filter(None, (summary.stopped, wording.answer)))
        return Section(
            title(self.case),
            facts,
            [*wording.notes, *self._supplied()],
            [*tables, *wording.tables],
            answer=answer or "This run has no result yet.",
        )

    def _supplied(self) -> list[str]:
        values = ", ".join(f"{key} = {value:.4g}" for key, value in self.summary.supplied.items())
        return [f"Supplied by the preset or the correlations: {values}."] if values else []

    def report(self, section: Section, pictures: dict[str, Picture]) -> str:
        """With what lets it stand alone. The fields are drawn only if the curves are."""
        fields = self._fields if pictures and self._fields and self._fields.frames else None
        whole = replace(
            section,
            notes=[note for note in section.notes if note not in self._supplied()],
            sketch=kinds.sketch(self.case),
            fields=kinds.field_pictures(self.case, self.history, fields) if fields else [],
            inputs=inputs_of(self.case, self.summary.supplied),
            listing=self.case.to_toml(),
        )
        return super().report(whole, pictures)


def load_result(folder: str | Path) -> Result:
    """Open the folder of a simulation, finished or not.

    Args:
        folder: What `out` or `save` wrote.

    >>> import femvane as fv
    >>> folder = fv.simulate("element").save("element")
    >>> fv.load_result(folder).summary.converged
    True
    """
    path = Path(folder).absolute()
    summary = _read_summary(path)
    names = ["history", *(name for name in summary.profiles if (path / f"{name}.csv").exists())]
    tables = {name: columns_of(read_rows(path / f"{name}.csv")) for name in names}
    fields = Fields.read(path) if (path / "fields.pvd").exists() else None
    if fields:  # a kill may fall between a frame and its row
        count = len(tables["history"].get("step", ()))
        fields.frames[:] = [frame for frame in fields.frames if frame.step < count]
    return Result(load_case(path / "case.toml"), summary, tables, fields, path)


def _read_summary(folder: Path) -> SimulationSummary:
    path = folder / "summary.json"
    try:
        stored = read_json(path)
        version, kind = stored["format_version"], str(stored["kind"])
    except (OSError, ValueError, KeyError):
        raise InputError(
            f"{folder} is not a femvane result: it has no readable summary.json."
        ) from None
    if version != FORMAT_VERSION:
        raise InputError(f"{path} has format_version {version}. Upgrade femvane to read it.")
    if kind not in TESTS:
        raise InputError(
            f"{folder} holds a result of kind {kind}, not a simulation. See report.html."
        )
    try:
        return kinds.summary_type(kind).model_validate(stored)
    except ValidationError as error:
        raise InputError(
            f"{path}: {error.errors()[0]['loc'][0]} is damaged. Run it again."
        ) from None
