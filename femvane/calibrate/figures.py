"""Fitted curves over the readings."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogFormatter, MaxNLocator

from constitutive.arrays import Floats
from femvane.output.style import COLOURS, GREY, literal, panels

if TYPE_CHECKING:
    from femvane.calibrate.outcome import Trace

_PRESSURE, _DEVIATOR = "mean_effective_stress_kPa", "deviator_kPa"
_LABELS = {
    "axial_strain": "Axial strain (%)",
    _DEVIATOR: "Deviator q (kPa)",
    _PRESSURE: "Mean effective stress p′ (kPa)",
    "volume_strain": "Volume strain (%)",
    "vertical_stress_kPa": "Vertical stress (kPa)",
    "vertical_strain": "Vertical strain (%)",
    "diameter_over_height": "D/H",
    "side_stress_kPa": "2T/(π D² H) (kPa)",
    "rotation_deg": "Rotation (deg)",
    "torque_Nm": "Torque (N m)",
    "radial_strain_mid": "Radial strain at mid-height (%)",
    "radial_strain_gauge": "Radial strain near the end (%)",
    "bulge_strain": "Near the end less mid-height (%)",
}
_DOWNWARD = ("volume_strain", "vertical_strain")
_MARKERS = 150

type _Points = tuple[Floats, Floats]


def fit_figure(traces: Sequence[Trace]) -> Figure:
    """A panel for each pair of quantities and a colour for each record. p′ is drawn as a path."""
    deviators = {trace.record: trace for trace in traces if trace.y_name == _DEVIATOR}
    grouped: dict[tuple[str, str], list[tuple[Trace, _Points, _Points]]] = defaultdict(list)
    for trace in traces:
        if trace.y_name == _PRESSURE:
            q = deviators[trace.record]
            path = (trace.measured, q.measured), (trace.fitted, q.fitted)
            grouped[_PRESSURE, _DEVIATOR].append((trace, *path))
        else:
            curve = (trace.x, trace.measured), (trace.x, trace.fitted)
            grouped[trace.x_name, trace.y_name].append((trace, *curve))
    figure, axes = panels(*((_LABELS[x], _LABELS[y]) for x, y in grouped))
    records = dict.fromkeys(trace.record for trace in traces)
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(records)}
    for panel, (names, curves) in zip(axes, grouped.items(), strict=True):
        for trace, measured, fitted in curves:
            points = _in_percent(names, measured), _in_percent(names, fitted)
            _draw(panel, *points, trace.used, colours[trace.record])
        _scale(panel, *names)
    _legend(figure, colours, any(trace.used < len(trace.x) for trace in traces))
    return figure


def _in_percent(names: tuple[str, str], points: _Points) -> _Points:
    x, y = (v * (100 if "strain" in name else 1) for name, v in zip(names, points, strict=True))
    return x, y


def _draw(panel: Axes, measured: _Points, fitted: _Points, used: int, colour: str) -> None:
    count = len(measured[0])
    stride, size = -(-count // _MARKERS), 3.5 if count > 30 else 6
    for part, alpha in ((slice(0, used, stride), 0.75), (slice(used, None, stride), 0.25)):
        x, y = (values[part] for values in measured)
        panel.plot(x, y, "o", ms=size, mfc="none", mew=0.8, color=colour, alpha=alpha)
    for part, style in ((slice(0, used), "-"), (slice(used - 1, None), "--")):
        panel.plot(fitted[0][part], fitted[1][part], style, color=colour, linewidth=1.5)


def _scale(panel: Axes, x_name: str, y_name: str) -> None:
    if y_name in _DOWNWARD:
        panel.invert_yaxis()
    if x_name == "vertical_stress_kPa":
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter(LogFormatter())
        panel.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.4)))
    else:
        panel.xaxis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    if x_name in (_PRESSURE, "diameter_over_height"):
        panel.set_xlim(left=0)


def _legend(figure: Figure, colours: dict[str, str], partial: bool) -> None:
    keys = [Line2D([], [], color=c, lw=5, label=literal(name)) for name, c in colours.items()]
    keys.append(Line2D([], [], color=GREY, marker="o", mfc="none", ls="", label="Measured"))
    keys.append(Line2D([], [], color=GREY, label="Fitted"))
    if partial:
        keys.append(Line2D([], [], color=GREY, ls="--", label="Beyond the fitted range"))
    columns = min(len(keys), 3 if len(figure.axes) == 1 else 6)
    figure.legend(
        handles=keys, loc="outside upper center", ncols=columns, frameon=False, fontsize="small"
    )
