"""The one way to describe a figure: a sheet of panels, each with the function that paints it."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Panel:
    """A title, two axis labels, and the function that draws between them.

    `paint` touches only the axes that it is given, which may be the user's own. What it labels
    goes into the legend; `axes.plot([], [], label=...)` adds a key that has no curve.
    Users' text goes through `style.literal` first.
    """

    title: str
    x_label: str
    y_label: str
    paint: Callable[[Axes], None]
    name: str = ""
    """What `plot(panel=...)` calls it, if not its title in lower case with hyphens."""
    size: tuple[float, float] | None = None
    """Its width and height in inches, with the margins, if it is unusually wide or tall."""
    legend: Literal["inside", "below"] = "inside"
    """Panels with "below" share one legend under the sheet, in which each label stands once."""
    legend_title: str = ""

    @property
    def key(self) -> str:
        return self.name or re.sub(r"\W+", "-", self.title.lower().replace("'", "")).strip("-")


type Sheets = dict[str, Sequence[Panel]]
"""The panels of each figure, by the name of its file."""


def compose(panels: Sequence[Panel]) -> Figure:
    """One figure of these panels, lettered if there are several."""
    from femvane.output import style

    size = max((panel.size for panel in panels if panel.size), default=None)
    figure, axes = style.sheet([(panel.x_label, panel.y_label) for panel in panels], size)
    shared = []
    for index, (panel, place) in enumerate(zip(panels, axes, strict=True)):
        panel.paint(place)
        letter = f"({chr(ord('a') + index)}) " if len(panels) > 1 else ""
        style.heading(place, letter + panel.title)
        if panel.legend == "below":
            shared.append(place)
        else:
            style.legends([place], panel.legend_title)
    title = next((panel.legend_title for panel in panels if panel.legend == "below"), "")
    style.legend_below(figure, shared, title)
    style.fit_margins(figure)
    return figure
