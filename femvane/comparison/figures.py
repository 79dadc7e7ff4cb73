"""The overlay: a line for each run, and dots for each record."""

from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from femvane.comparison.pairs import Series
from femvane.experiments.records import Plot
from femvane.output.figures.panel import Panel
from femvane.output.figures.style import COLOURS, literal
from femvane.output.storage.history import Columns, rows
from femvane.view.curve import arrange

MOST_DOTS = 1500
_FEW_DOTS = 60
_DECADES = 6
"""A logarithmic axis shows this many below its greatest value."""
_MARKERS, _DASHES = "os^Dv<>ph*", ("-", "--", "-.", ":")
_GREYS = ("#2b2f36", "#7d8591", "#a9886b")


def overlay(runs: Sequence[Series], measured: Sequence[Series]) -> list[Panel]:
    """The main curve, and then the other panels of this kind of test."""
    everything, records = [*runs, *measured], runs[0].records
    styles = [*_line_styles(len(runs)), *_dot_styles(measured)]

    def panel(plot: Plot) -> Panel:
        tables = [one.main if plot is records.main else one.table for one in everything]
        paint = partial(_paint, plot, tables, [one.label for one in everything], styles)
        return Panel(plot.title, plot.x.label, plot.y.label, paint, legend="below")

    others = records.other_plots([one.table for one in everything])
    return [panel(plot) for plot in (records.main, *others)]


def _line_styles(count: int) -> list[dict[str, Any]]:
    """Dashes as well as colours, so that curves which coincide can both be seen."""
    many = colormaps["viridis"](np.linspace(0, 0.9, count))
    colours = COLOURS[:count] if count < len(COLOURS) else many
    return [
        {"color": colour, "linestyle": _DASHES[index % len(_DASHES)], "linewidth": 1.7, "zorder": 3}
        for index, colour in enumerate(colours)
    ]


def _dot_styles(measured: Sequence[Series]) -> list[dict[str, Any]]:
    return [
        {
            "color": _GREYS[index % len(_GREYS)],
            "marker": _MARKERS[index % len(_MARKERS)],
            "linestyle": "none",
        }
        for index in range(len(measured))
    ]


def _paint(
    plot: Plot,
    tables: Sequence[Columns],
    labels: Sequence[str],
    styles: Sequence[dict[str, Any]],
    axes: Axes,
) -> None:
    for table, label, style in zip(tables, labels, styles, strict=True):
        if {plot.x.column, plot.y.column} <= table.keys():
            x, y = _points(plot, table)
            size, every = 4.5 if len(x) <= _FEW_DOTS else 2.0, 1 + len(x) // MOST_DOTS
            axes.plot(x, y, label=literal(label), markersize=size, markevery=every, **style)
    arrange(axes, plot.x, plot.y)


def _points(plot: Plot, table: Columns) -> tuple[Floats, Floats]:
    """A NaN lifts the pen."""
    table = rows(table, np.maximum.accumulate(table[plot.x.column]) <= plot.up_to)
    x, y = plot.x(table), plot.y(table)
    if plot.x.logarithmic:
        x = np.where(x > x.max() / 10**_DECADES, x, np.nan)
    if plot.breaks is None:
        return x, y
    starts = np.flatnonzero(np.diff(table[plot.breaks])) + 1
    return np.insert(x, starts, np.nan), np.insert(y, starts, np.nan)
