"""What every command returns: a summary, tables and figures, and one way to save them."""

from __future__ import annotations

import textwrap
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel, ConfigDict, Field

from femvane.common.errors import InputError, OptionError, suggest
from femvane.common.settings import FORMAT_VERSION
from femvane.output.figures.panel import Panel, Sheets, by_name, compose
from femvane.output.figures.report import Picture, Section, render_digest, render_report
from femvane.output.progress import Progress as Progress
from femvane.output.storage.folder import ResultFolder, csv_table
from femvane.output.storage.replacing import replacing

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

type Presented = tuple[dict[str, Picture], str]
"""The picture of each figure, and the HTML report."""
type Painter = Callable[[Outcome[Any]], Presented]
"""What stands in for `Outcome.present`, such as in another process."""

FIGURE_FORMATS = ("png", "svg", "pdf")


def fact(label: str) -> Any:
    """A field of a summary that the terminal and the report list, under this label."""
    return Field(None, title=label)


class Record(BaseModel):
    """A part of a summary. It cannot hold a NaN: what is unknown is None."""

    model_config = ConfigDict(frozen=True, allow_inf_nan=False, defer_build=True)

    def __setstate__(self, state: dict[Any, Any]) -> None:
        type(self).model_rebuild()  # in the process that unpickles it, its class may be unbuilt
        super().__setstate__(state)


class Summary(Record):
    """The content of summary.json, which is also what --json prints."""

    format_version: int = FORMAT_VERSION
    kind: str
    warnings: list[str] = []


def vector_formats(figure_format: str | Sequence[str] | None) -> list[str]:
    """The formats that are asked for beside PNG, from "svg", "svg,pdf" or a list."""
    given = [figure_format] if isinstance(figure_format, str) else figure_format or []
    names = [name.strip(" .").lower() for text in given for name in str(text).split(",")]
    for name in names:
        if name not in FIGURE_FORMATS:
            reason = f'"{name}" is not a format of figures. {suggest(name, FIGURE_FORMATS)}'
            raise OptionError("figure_format", reason)
    return [name for name in dict.fromkeys(names) if name != "png"]


class Outcome[S: Summary](ABC):
    """The result of a simulation, an interpretation, a fit or a slope analysis."""

    summary: S

    def __init_subclass__(cls) -> None:
        # A dataclass would otherwise write its own, which spells out every reading.
        super().__init_subclass__()
        cls.__repr__ = cls.__repr__  # type: ignore[method-assign]

    def __repr__(self) -> str:
        section = self.describe()
        facts = "; ".join(f"{label}: {value}" for label, value in section.facts[:2])
        text = ". ".join(filter(None, (section.title, section.answer or facts)))
        return f"<{type(self).__name__}: {textwrap.shorten(text, 200, placeholder=' …')}>"

    def _repr_html_(self) -> str:
        """What a notebook shows."""
        from femvane.output.figures.export import picture

        panels = next(iter(self.sheets().values()), None)
        first = compose(panels) if panels else next(iter(self.figures().values()), None)
        return render_digest(
            self.describe(), picture(first) if first else None, self.summary.warnings
        )

    def sheets(self) -> Sheets:
        """The panels of each figure."""
        return {}

    def panels(self) -> dict[str, Panel]:
        """Every panel of every figure, by the name that `plot` takes."""
        return by_name(self.sheets())

    def figures(self) -> dict[str, Figure]:
        """The matplotlib figures, by the name of the PNG file that `save` gives each."""
        return {name: compose(panels) for name, panels in self.sheets().items()}

    @abstractmethod
    def describe(self) -> Section:
        """The facts and tables that the terminal, the report and the CSV files show."""

    def write_inputs(self, folder: ResultFolder) -> None:  # noqa: B027
        """Write the files that only this kind of result has, such as case.toml."""

    def check_destination(self, folder: str | Path) -> None:  # noqa: B027
        """Refuse a folder whose clearing would lose something that this result rests on."""

    def succeeded(self) -> bool:
        """False if the command should exit with 1."""
        return True

    def plot(
        self, panel: str | None = None, *, ax: Axes | None = None, label: str = ""
    ) -> Axes | None:
        """Draw one panel and return its axes. With no argument, show all the figures.

        Args:
            panel: One of the names in `panels()`; by default the first.
            ax: The matplotlib axes to draw on; by default those of a new pyplot figure.
            label: Goes before the labels of the curves, to tell results on the same axes apart.
        """
        from femvane.output.figures import style

        if panel is None and ax is None and not label:
            style.show_figures(self.figures().values())
            return None
        if not isinstance(panel, str | None):
            raise OptionError("panel", "must be the name of a panel. Give your axes as ax.")
        if not (panels := self.panels()):
            raise InputError("This result has no curves to draw.")
        name = next(iter(panels)) if panel is None else panel
        if name not in panels:
            raise OptionError("panel", f'there is no "{name}". Choose from {", ".join(panels)}.')
        axes = style.new_axes() if ax is None else ax
        if not hasattr(axes, "plot"):
            raise OptionError("ax", "must be one matplotlib Axes, such as axes[0] of an array.")
        panels[name].draw_on(axes, label)
        return axes

    def save(
        self,
        folder: str | Path,
        overwrite: bool = False,
        *,
        figure_format: str | Sequence[str] | None = None,
    ) -> Path:
        """Write a result folder, and return its path.

        Args:
            folder: A folder that is new or empty.
            overwrite: Whether to replace an earlier result there.
            figure_format: "svg", "pdf" or a list of both: written beside each PNG figure.
        """
        self.check_destination(folder)
        formats = vector_formats(figure_format)
        with replacing(Path(folder), overwrite) as held:
            self.write(held)
            self.write_vectors(held, formats)
        return held.path

    def write(self, folder: ResultFolder, figures: bool | Painter = True) -> None:
        # Numbers first, so that a failure to draw loses nothing.
        folder.write("summary.json", self.summary.model_dump_json(indent=2) + "\n")
        for table in self.describe().tables:
            folder.write(f"{table.name}.csv", csv_table(table.columns))
        self.write_inputs(folder)
        pictures, page = figures(self) if callable(figures) else self.present(figures)
        for name, picture in pictures.items():
            folder.write(f"{name}.png", picture.png)
        folder.write("report.html", page)

    def present(self, figures: bool = True) -> Presented:
        pictures = self.pictures() if figures else {}
        return pictures, self.report(self.describe(), pictures)

    def write_vectors(self, folder: ResultFolder, formats: Sequence[str]) -> None:
        """Write each figure in each of these vector formats."""
        if formats:
            from femvane.output.figures.export import vector

            for name, figure in self.figures().items():
                for suffix in formats:
                    folder.write(f"{name}.{suffix}", vector(figure, suffix))

    def pictures(self) -> dict[str, Picture]:
        from femvane.output.figures.export import picture

        return {name: picture(figure) for name, figure in self.figures().items()}

    def report(self, section: Section, pictures: dict[str, Picture]) -> str:
        return render_report(section.title, [(section, pictures)], self.summary.warnings)
