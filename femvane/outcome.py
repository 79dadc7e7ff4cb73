"""What every command returns: a summary, tables and figures, and one way to save them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

from pydantic import BaseModel, ConfigDict

from femvane.io.folder import ResultFolder, csv_table
from femvane.io.settings import FORMAT_VERSION
from femvane.view.report import Section, render_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

type Progress = Callable[[float, str], None]
"""Is told the fraction of the work that is done, and a remark."""


class Record(BaseModel):
    """A part of a summary. It cannot hold a NaN: what is unknown is None."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)


class Summary(Record):
    """The content of summary.json, which is also what --json prints."""

    format_version: int = FORMAT_VERSION
    kind: str
    warnings: list[str] = []


class Outcome[S: Summary](ABC):
    """The result of a simulation, an interpretation, a fit or a slope analysis."""

    summary: S

    @abstractmethod
    def figures(self) -> dict[str, Figure]:
        """The matplotlib figures, by the name of the PNG file that `save` gives each."""

    @abstractmethod
    def _describe(self) -> Section:
        """The facts and tables that the terminal, the report and the CSV files show."""

    def _write_inputs(self, folder: ResultFolder) -> None:  # noqa: B027
        """Write the files that only this kind of result has, such as case.toml."""

    def _succeeded(self) -> bool:
        """False if the command should exit with 1."""
        return True

    def plot(self) -> None:
        """Show the figures in windows, or in the notebook."""
        from femvane.view.style import show_figures

        show_figures(self.figures().values())

    def save(self, folder: str | Path, overwrite: bool = False) -> Path:
        """Write a result folder. An earlier result is replaced only with `overwrite`."""
        claimed = ResultFolder.claim(Path(folder), overwrite)
        self._write(claimed)
        return claimed.path

    def _write(self, folder: ResultFolder, figures: bool = True) -> None:
        # Numbers first, so that a failure to draw loses nothing.
        section = self._describe()
        folder.write("summary.json", self.summary.model_dump_json(indent=2) + "\n")
        for table in section.tables:
            folder.write(f"{table.name}.csv", csv_table(table.columns))
        self._write_inputs(folder)
        pictures = self._pictures(folder) if figures else {}
        for name, picture in pictures.items():
            folder.write(f"{name}.png", picture)
        folder.write("report.html", self._report(section, pictures))

    def _pictures(self, folder: ResultFolder) -> dict[str, bytes]:
        from femvane.view.style import png

        return {name: png(figure) for name, figure in self.figures().items()}

    def _report(self, section: Section, pictures: dict[str, bytes]) -> str:
        return render_report(section.title, [(section, pictures)], self.summary.warnings)
