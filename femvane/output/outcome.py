"""What every command returns: a summary, tables and figures, and one way to save them."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field

from femvane.common.settings import FORMAT_VERSION
from femvane.output.folder import ResultFolder, csv_table
from femvane.output.panel import Sheets, compose
from femvane.output.report import Section, render_report

if TYPE_CHECKING:
    from matplotlib.figure import Figure

type Progress = Callable[[float, str], None]
"""Is told the fraction of the work that is done, and a remark."""


def fact(label: str) -> Any:
    """A field of a summary that the terminal and the report list, under this label."""
    return Field(None, title=label)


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

    def sheets(self) -> Sheets:
        """The panels of each figure."""
        return {}

    def figures(self) -> dict[str, Figure]:
        """The matplotlib figures, by the name of the PNG file that `save` gives each."""
        return {name: compose(panels) for name, panels in self.sheets().items()}

    @abstractmethod
    def describe(self) -> Section:
        """The facts and tables that the terminal, the report and the CSV files show."""

    def write_inputs(self, folder: ResultFolder) -> None:  # noqa: B027
        """Write the files that only this kind of result has, such as case.toml."""

    def succeeded(self) -> bool:
        """False if the command should exit with 1."""
        return True

    def plot(self) -> None:
        """Show the figures in windows, or in the notebook."""
        from femvane.output.style import show_figures

        show_figures(self.figures().values())

    def save(self, folder: str | Path, overwrite: bool = False) -> Path:
        """Write a result folder. An earlier result is replaced only with `overwrite`."""
        claimed = ResultFolder.claim(Path(folder), overwrite)
        self.write(claimed)
        return claimed.path

    def write(self, folder: ResultFolder, figures: bool = True) -> None:
        # Numbers first, so that a failure to draw loses nothing.
        section = self.describe()
        folder.write("summary.json", self.summary.model_dump_json(indent=2) + "\n")
        for table in section.tables:
            folder.write(f"{table.name}.csv", csv_table(table.columns))
        self.write_inputs(folder)
        pictures = self.pictures(folder) if figures else {}
        for name, picture in pictures.items():
            folder.write(f"{name}.png", picture)
        folder.write("report.html", self.report(section, pictures))

    def pictures(self, folder: ResultFolder) -> dict[str, bytes]:
        from femvane.output.style import png

        return {name: png(figure) for name, figure in self.figures().items()}

    def report(self, section: Section, pictures: dict[str, bytes]) -> str:
        return render_report(section.title, [(section, pictures)], self.summary.warnings)
