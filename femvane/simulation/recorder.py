"""Keeps each accepted step as it comes, so that a killed run loses nothing and can go on."""

import io
import zipfile
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from femvane.common.errors import ConvergenceError, InputError
from femvane.common.settings import FORMAT_VERSION
from femvane.experiments.base import Checkpoint, Experiment, Reading
from femvane.experiments.kinds import summary_type
from femvane.output.fields import Fields
from femvane.output.folder import ResultFolder, csv_lines
from femvane.output.history import Row, read_rows

CHECKPOINT = "checkpoint.npz"
UNFINISHED = "The run is still going, or was killed. To go on, run it again with --resume."


@dataclass
class Recorder:
    """The history so far, on every rank. Rank 0 also writes it to the folder, if there is one."""

    comm: Any
    folder: ResultFolder | None
    fields: Fields | None
    rows: list[Row] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unknowns: int = 0

    @property
    def target(self) -> ResultFolder | None:
        """The folder, on the rank that writes."""
        return self.folder if self.comm.rank == 0 else None

    def begin(self, experiment: Experiment) -> None:
        """Write what makes the folder a result, should nothing more be written."""
        if self.target:
            summary = summary_type(experiment.case.test.type)(stopped=UNFINISHED)
            self.target.write("summary.json", summary.model_dump_json(indent=2) + "\n")
            self.target.write("case.toml", experiment.case.to_toml())
            lines = [list(self.rows[0]), *(row.values() for row in self.rows)] if self.rows else []
            self.target.write("history.csv", csv_lines(lines))

    def add(self, reading: Reading) -> None:
        """Fields first and the checkpoint last, so that it is never ahead of the files."""
        row: Row = {"step": len(self.rows), **reading.row}
        if not np.isfinite(list(row.values())).all():
            raise ConvergenceError("a measurement is not finite")
        self.unknowns = reading.unknowns
        self.warnings += [text for text in reading.warnings if text not in self.warnings]
        if self.fields and reading.fields:
            self.fields.add(len(self.rows), row["time_s"], reading.fields(), self.target)
        self.rows.append(row)
        if self.target:
            with (self.target.path / "history.csv").open("a", encoding="utf-8") as history:
                history.write(csv_lines([*([row] if len(self.rows) == 1 else []), row.values()]))
        if self.folder and reading.checkpoint:
            self._save(reading.checkpoint())

    def finish(self) -> None:
        """A run that reached its end needs no checkpoint."""
        if self.target:
            (self.target.path / CHECKPOINT).unlink(missing_ok=True)

    def resume(self, experiment: Experiment) -> Checkpoint | None:
        """Take up the folder's history as far as its checkpoint, if it has one."""
        assert self.folder is not None
        path = self.folder.path / CHECKPOINT
        if not path.exists():
            return None
        try:
            with np.load(path) as archive:
                checkpoint = dict(archive)
            count, self.unknowns = int(checkpoint["rows"]), int(checkpoint["unknowns"])
        except (OSError, ValueError, KeyError, EOFError, zipfile.BadZipFile):
            raise InputError(f"{path} is damaged. Start again with --overwrite.") from None
        self.warnings = checkpoint["warnings"].tolist()
        for row in read_rows(self.folder.path / "history.csv")[:count]:
            self.rows.append({k: v for k, v in row.items() if k not in experiment.derived_columns})
        if len(self.rows) < count:
            raise InputError(f"{path} is ahead of history.csv. Start again with --overwrite.")
        if self.fields:
            self.fields.frames.extend(
                f for f in Fields.read(self.folder.path).frames if f.step < count
            )
        return checkpoint

    def _save(self, checkpoint: Checkpoint) -> None:
        if self.target:
            extras: dict[str, Any] = {
                "format_version": FORMAT_VERSION,
                "rows": len(self.rows),
                "unknowns": self.unknowns,
                "warnings": np.array(self.warnings, dtype=str),
            }
            buffer = io.BytesIO()
            extras.update(checkpoint)
            np.savez(buffer, **extras)
            self.target.write(CHECKPOINT, buffer.getvalue())
