"""The one way to describe a figure: a sheet of panels, each with the function that paints it."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Panel:
    """A title, two axis labels, and the function that draws between them."""

    title: str
    x_label: str
    y_label: str
    paint: Callable[[Axes], None]


type Sheets = dict[str, Sequence[Panel]]
"""The panels of each figure, by the name of its file."""


def compose(panels: Sequence[Panel]) -> Figure:
    """One figure of these panels."""
    from femvane.output.style import heading, legends, sheet

    labels = [(panel.x_label, panel.y_label) for panel in panels]
    figure, axes = sheet(*labels, columns=2 if len(panels) == 4 else 3)
    for panel, place in zip(panels, axes, strict=True):
        panel.paint(place)
        heading(place, panel.title)
    legends(axes)
    return figure
