"""The plot of a sweep: the headline result against one key, beside the curve of every case."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from constitutive.arrays import Floats
from femvane.output.style import COLOURS, legends, literal, panels

if TYPE_CHECKING:
    from femvane.sweeps.result import Axis

MAX_LABELS = 12
LOG_SPAN = 50
"""Values that span more than this factor go on a logarithmic axis."""


def draw(
    axes: Sequence[Axis],
    results: Sequence[float | None],
    title: str,
    curves: Sequence[tuple[Floats, ...]],
    curve_labels: Sequence[str],
) -> Figure:
    """The first key that varies runs along x, and each combination of the others is a line."""
    across, *others = [axis for axis in axes if len(set(axis.labels)) > 1] or axes[:1]
    x_label = literal(f"{across.key} ({across.unit})" if across.unit else across.key)
    figure, (left, right) = panels((x_label, title), (curve_labels[0], curve_labels[1]))
    lines: dict[str, list[int]] = {}
    for case in range(len(results)):
        lines.setdefault(_name(others, case), []).append(case)
    x = _positions(left, across)
    y = np.array(results, dtype=float)  # a failed case leaves a gap
    for (name, cases), colour in zip(lines.items(), _colours(len(lines)), strict=True):
        cases.sort(key=lambda case: x[case])
        shown = name if len(lines) <= MAX_LABELS else ""
        left.plot(x[cases], y[cases], "o-" if across.numbers else "o:", color=colour, label=shown)
        if others:
            _draw_curves(right, [curves[case] for case in cases], [colour] * len(cases))
    if others:
        legends([left])
        if legend := left.get_legend():
            legend.set_title(literal(", ".join(axis.key for axis in others)))
            legend.get_title().set_fontsize("small")
    else:
        names = [_name([across], case) for case in range(len(curves))]
        _draw_curves(right, curves, _colours(len(curves)), names)
        legends([right])
    return figure


def _name(axes: Sequence[Axis], case: int) -> str:
    return literal(", ".join(f"{axis.labels[case]:.30}" for axis in axes))


def _positions(panel: Axes, axis: Axis) -> Floats:
    """Where each case lies along x, whose scale or ticks this sets."""
    if axis.numbers:
        if 0 < LOG_SPAN * min(axis.numbers) < max(axis.numbers):
            panel.set_xscale("log")
        return np.array(axis.numbers)
    names = list(dict.fromkeys(axis.labels))
    ticks = [literal(name[-30:]) for name in names]
    crowded = len(names) * max(map(len, ticks)) > 45
    panel.set_xticks(
        range(len(names)), ticks, rotation=30 * crowded, ha=("center", "right")[crowded]
    )
    return np.array([names.index(text) for text in axis.labels], dtype=float)


def _colours(count: int) -> list[object]:
    if count <= len(COLOURS):
        return list(COLOURS[:count])
    return list(colormaps["viridis"](np.linspace(0, 0.9, count)))


def _draw_curves(
    panel: Axes,
    curves: Sequence[tuple[Floats, ...]],
    colours: Sequence[object],
    names: Sequence[str] = (),
) -> None:
    for index, (curve, colour) in enumerate(zip(curves, colours, strict=True)):
        if curve:
            name = names[index] if 0 < len(names) <= MAX_LABELS else ""
            panel.plot(*curve, color=colour, linewidth=1.2, label=name)
