"""Fitted curves over the readings."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from functools import partial

from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from constitutive.arrays import Floats
from femvane.calibrate.readings import Trace
from femvane.output.figures.panel import Panel
from femvane.output.figures.style import COLOURS, literal

_PRESSURE, _DEVIATOR = "mean_effective_stress_kPa", "deviator_kPa"
_VERTICAL, _SHEAR = "vertical_effective_stress_kPa", "shear_stress_kPa"
_PATHS = {_PRESSURE: _DEVIATOR, _VERTICAL: _SHEAR}
_LABELS = {
    "shear_strain": "Shear strain γ (%)",
    _SHEAR: "Shear stress τ (kPa)",
    _VERTICAL: "Vertical effective stress σv′ (kPa)",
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
_TITLES = {
    _SHEAR: "Simple shear",
    _VERTICAL: "Stress path in simple shear",
    _DEVIATOR: "Stress and strain",
    _PRESSURE: "Stress path",
    "volume_strain": "Volume change",
    "vertical_strain": "Compression",
    "side_stress_kPa": "Vane shapes",
    "torque_Nm": "Torque",
    "radial_strain_mid": "Mid-height gauge",
    "radial_strain_gauge": "End gauge",
    "bulge_strain": "Bulge",
}
_DOWNWARD = ("volume_strain", "vertical_strain")
_MARKERS = 150

type _Points = tuple[Floats, Floats]
type _Pair = tuple[Trace, _Points, _Points]  # measured, and fitted


def fit_panels(traces: Sequence[Trace]) -> list[Panel]:
    """A panel for each pair of quantities and a colour for each record. p′ and σv′ make paths."""
    loads = {trace.record: trace for trace in traces if trace.y_name in _PATHS.values()}
    grouped: dict[tuple[str, str], list[_Pair]] = defaultdict(list)
    for trace in traces:
        if trace.y_name in _PATHS:
            q = loads[trace.record]
            path = (trace.measured, q.measured), (trace.fitted, q.fitted)
            grouped[trace.y_name, q.y_name].append((trace, *path))
        else:
            curve = (trace.x, trace.measured), (trace.x, trace.fitted)
            grouped[trace.x_name, trace.y_name].append((trace, *curve))
    records = dict.fromkeys(trace.record for trace in traces)
    colours = {name: COLOURS[index % len(COLOURS)] for index, name in enumerate(records)}
    return [
        Panel(
            _TITLES[x if x in _PATHS else y],
            _LABELS[x],
            _LABELS[y],
            partial(_paint, (x, y), pairs, colours),
            legend="below",
        )
        for (x, y), pairs in grouped.items()
    ]


def _paint(
    names: tuple[str, str], pairs: Sequence[_Pair], colours: Mapping[str, str], panel: Axes
) -> None:
    x_name, y_name = names
    across, up = (100 if "strain" in name else 1 for name in names)
    for trace, *curves in pairs:
        measured, fitted = ((across * x, up * y) for x, y in curves)
        _draw(panel, measured, fitted, trace, colours[trace.record])
    if y_name in _DOWNWARD:
        panel.invert_yaxis()
    if x_name == "vertical_stress_kPa":
        panel.set_xscale("log")
        panel.xaxis.set_major_formatter(LogFormatter())
        panel.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 0.4)))
    if x_name in (*_PATHS, "diameter_over_height"):
        panel.set_xlim(left=0)


def _draw(panel: Axes, measured: _Points, fitted: _Points, trace: Trace, colour: str) -> None:
    """Each key of the legend is the curve itself, so it has that curve's colour."""
    count, used, name = len(trace.x), trace.used, literal(trace.record)
    stride, size = -(-count // _MARKERS), 3.5 if count > 30 else 6
    circles = partial(panel.plot, marker="o", ls="", ms=size, mfc="none", mew=0.8, color=colour)
    line = partial(panel.plot, color=colour, linewidth=1.5)
    circles(*(v[:used:stride] for v in measured), alpha=0.75, label=f"{name}: measured")
    line(*(v[:used] for v in fitted), label=f"{name}: fitted")
    if used < count:
        circles(*(v[used::stride] for v in measured), alpha=0.25)
        line(*(v[used - 1 :] for v in fitted), ls="--", label=f"{name}: beyond the fit")
