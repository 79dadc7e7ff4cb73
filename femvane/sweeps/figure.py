"""The plot of a sweep: results against one key with their closed forms, and every case's curve."""

import textwrap
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from femvane.output.figures.panel import Panel
from femvane.output.figures.style import COLOURS, GREY, literal
from femvane.simulation.batch import Run
from femvane.sweeps.axes import Axis
from femvane.sweeps.looks import DASHES, looks_of
from femvane.sweeps.plotted import COSTS, SHAPES, Plotted, closed_forms_of, values_of

LOG_SPAN = 50
"""Values that span more than this factor go on a logarithmic axis."""


def panels(axes: Sequence[Axis], runs: Sequence[Run | None], plotted: Plotted) -> list[Panel]:
    """A panel for each result that some case has. Only the first kind of test is drawn."""
    kind = type(next(run.summary for run in runs if run))
    drawn = [run if run and type(run.summary) is kind else None for run in runs]
    titles = {name: field.title for name, field in kind.model_fields.items() if field.title} | COSTS
    varied = [axis for axis in axes if len(set(axis.labels)) > 1] or axes[:1]
    across, others = _across(axes, varied, drawn, plotted.against)
    x_label = f"{across.key} ({across.unit})" if across.unit else titles.get(across.key, across.key)

    def panel(result: str, title: str, y_label: str) -> Panel:
        paint = partial(_results, result, across, others, drawn)
        return Panel(title, literal(x_label), y_label, paint, name=result * bool(plotted.results))

    chosen = [
        name for name in plotted.results if any(v is not None for v in values_of(name, drawn))
    ]
    found = [panel(name, name, textwrap.fill(titles.get(name, name), 34)) for name in chosen]
    if not plotted.results:
        found = [panel(kind.headlines[0], "Result", kind.headline_label)]
    (_, curve_x), (_, curve_y) = kind.curve
    paint = partial(_curves, varied, drawn)
    return [*found, Panel("Curves", curve_x, curve_y, paint, legend="below", legend_title="Curves")]


def _across(
    axes: Sequence[Axis], varied: Sequence[Axis], runs: Sequence[Run | None], against: str | None
) -> tuple[Axis, list[Axis]]:
    """What runs along x, and the keys that part the lines.

    A shape or a result takes the place of the first key that changes it.
    """
    across = next((axis for axis in axes if axis.key == against), None) if against else varied[0]
    if across:
        return across, [axis for axis in varied if axis is not across]
    assert against
    numbers = np.array(values_of(against, runs), dtype=float)
    sizes = [axis for axis in varied if axis.key in ("test.diameter", "test.height")]
    candidates = sizes if against in SHAPES and sizes else varied

    def spread(axis: Axis) -> float:
        lines = _lines([other for other in varied if other is not axis], len(runs))
        return max(len({f"{numbers[case]:.6g}" for case in line}) for line in lines)

    replaced = max(candidates, key=spread)
    return Axis(against, [], numbers.tolist()), [axis for axis in varied if axis is not replaced]


def _results(
    result: str, across: Axis, others: Sequence[Axis], runs: Sequence[Run | None], panel: Axes
) -> None:
    """A line for each combination of the other keys. A failed case leaves a gap."""
    x, y = _positions(panel, across), np.array(values_of(result, runs), dtype=float)
    lines = [sorted(cases, key=lambda case: x[case]) for cases in _lines(others, len(runs))]
    looks, entries = looks_of(others, ("color", "marker"), len(runs))
    forms, width = closed_forms_of(result, runs), 1.5 if across.numbers else 0.5
    plain: dict[str, Any] = {"color": COLOURS[0], "marker": "o", "linewidth": width}
    for cases in lines:
        label = "simulated" * bool(forms and not others)
        panel.plot(x[cases], y[cases], label=label, **plain | looks[cases[0]])
    for entry in entries:
        panel.plot([], [], **entry)
    for (name, values), dashes in zip(forms.items(), DASHES[1:], strict=False):
        exact = np.array(values, dtype=float)
        thin: dict[str, Any] = {"linestyle": dashes, "linewidth": 1.0, "marker": "x"}
        alike = len({exact[cases].round(9).tobytes() + x[cases].tobytes() for cases in lines}) == 1
        for cases in lines[:1] if alike else lines:
            colour = GREY if alike else looks[cases[0]]["color"]
            panel.plot(x[cases], exact[cases], color=colour, zorder=3, **thin)
        panel.plot([], [], color=GREY, label=name, **thin)


def _curves(varied: Sequence[Axis], runs: Sequence[Run | None], panel: Axes) -> None:
    looks, entries = looks_of(varied, ("color", "linestyle", "marker"), len(runs))
    for run, look in zip(runs, looks, strict=True):
        if run:
            x, y = (run.history[name] for name, _ in run.summary.curve)
            panel.plot(x, y, linewidth=1.2, markersize=4, markevery=0.15, **look)
    for entry in entries:
        panel.plot([], [], **entry)


def _lines(axes: Sequence[Axis], count: int) -> list[list[int]]:
    """The cases that share their values of these keys."""
    groups: dict[tuple[str, ...], list[int]] = {}
    for case in range(count):
        groups.setdefault(tuple(axis.labels[case] for axis in axes), []).append(case)
    return list(groups.values())


def _positions(panel: Axes, axis: Axis) -> Floats:
    """Where each case lies along x, whose scale or ticks this sets."""
    if axis.numbers:
        known = [number for number in axis.numbers if np.isfinite(number)]
        if known and 0 < LOG_SPAN * min(known) < max(known):
            panel.set_xscale("log")
        return np.array(axis.numbers)
    names = list(dict.fromkeys(axis.short_labels))
    crowded = len(names) * max(map(len, names)) > 45
    ticks = [literal(name) for name in names]
    panel.set_xticks(
        range(len(names)), ticks, rotation=30 * crowded, ha=("center", "right")[crowded]
    )
    return np.array([names.index(text) for text in axis.short_labels], dtype=float)
