"""Figures of vane readings."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from femvane.interpret import vane
from femvane.interpret.records.presentation import column_of
from femvane.interpret.records.vane.reduction import Reduced
from femvane.interpret.records.vane.sets import RateSet, ShapeSet, stress_ratios
from femvane.interpret.records.vane.summary import (
    RateResult,
    ShapeResult,
    StressRatioResult,
    VaneSummary,
    VaneTestResult,
)
from femvane.output.figures.panel import Panel, Sheets
from femvane.output.figures.style import COLOURS, GREY, literal

MAX_CURVES = 7
_STRENGTH = "Undrained strength (kPa)"
_MARKERS = "os^Dvp*"
_POINTS = (
    ("strength_at_least_kPa", "more than", ">", COLOURS[0]),
    ("strength_at_most_kPa", "less than", "<", COLOURS[0]),
    ("remoulded_strength_kPa", "remoulded", "x", GREY),
    ("design_strength_kPa", "design", "|", COLOURS[6]),
)
_PREDICTIONS = (
    ("skempton_strength_kPa", "Skempton, normally consolidated", COLOURS[1], "-"),
    ("model_strength_kPa", "model, τv on the side", COLOURS[2], "--"),
    ("model_horizontal_strength_kPa", "model, τh", COLOURS[2], ":"),
)


def vane_sheets(
    summary: VaneSummary,
    tests: Sequence[Reduced],
    shapes: Sequence[ShapeSet],
    rates: Sequence[RateSet],
) -> Sheets:
    """Each figure for which there are readings."""
    sheets: Sheets = {}
    if any(test.reading.record for test in tests):
        paint = partial(_records, tests)
        sheets["torque"] = [Panel("Torque", "Rotation (deg)", "Torque (N m)", paint)]
    if shapes:
        paint = partial(_shapes, shapes, summary.end_face_alpha)
        sheets["shapes"] = [Panel("Shapes", "D/H", "2T/(πD²H) (kPa)", paint)]
    if rates:
        sheets["rates"] = [Panel("Rates", "Time to failure (s)", _STRENGTH, partial(_rates, rates))]
    if summary.stress_ratio:
        paint = partial(_stress_ratio, summary.shapes, summary.stress_ratio)
        sheets["stress-ratio"] = [Panel("Stress ratio", "K = σ3c/σ1c", "Strength over σ1c", paint)]
    if not sheets or len({test.depth_m for test in summary.tests}) > 1:
        return {"profile": _profile(summary.tests), **sheets}
    return sheets


def _profile(tests: Sequence[VaneTestResult]) -> list[Panel]:
    """Strength down the hole, or down the list of tests if they have no depth."""
    by_depth = any(test.depth_m is not None for test in tests)
    level = np.array([t.depth_m for t in tests] if by_depth else range(1, len(tests) + 1), float)
    vertical, tall = "Depth (m)" if by_depth else "Test", (5.4, 5.2)

    groups = np.array(_groups(tests))
    names = list(dict.fromkeys(groups.tolist()))

    def column(key: str, group: str | None = None) -> tuple[np.ndarray, np.ndarray]:
        values = column_of(tests, key)
        known = np.isfinite(values + level) & (group is None or groups == group)
        return values[known], level[known]

    def downward(panel: Axes) -> None:
        panel.set_xlim(0, 1.05 * panel.get_xlim()[1])
        panel.set_ylim(1.05 * np.nanmax(level) or 1.0, 0)
        panel.yaxis.set_major_locator(MaxNLocator(integer=not by_depth, steps=[1, 2, 5, 10]))

    def strength(panel: Axes) -> None:
        peaks: list[tuple[str, str, str, str, str | None]] = [
            ("strength_kPa", f"peak, {literal(name)}".strip(", "), marker, COLOURS[0], name)
            for name, marker in zip(names, _MARKERS, strict=False)
        ]
        for key, label, marker, colour, group in [*peaks, *((*p, None) for p in _POINTS)]:
            if (points := column(key, group))[0].size:
                panel.plot(*points, marker, color=colour, markersize=5, label=label)
        for key, label, colour, style in _PREDICTIONS:
            _prediction(panel, *column(key), label, colour, style)
        downward(panel)

    def sensitivity(panel: Axes) -> None:
        for name, marker in zip(names, _MARKERS, strict=False):
            panel.plot(*column("sensitivity", name), marker, color=COLOURS[0], markersize=5)
        downward(panel)

    panels = [Panel("Strength", _STRENGTH, vertical, strength, size=tall, legend="below")]
    if any(test.sensitivity for test in tests):
        panels.append(Panel("Sensitivity", "Sensitivity", vertical, sensitivity))
    return panels


def _groups(tests: Sequence[VaneTestResult]) -> list[str]:
    """What sets each test apart: its hole and kind of vane, as far as the markers go round."""
    holes = [test.hole or "" for test in tests]
    kinds = [test.method or ("laboratory vane" if test.laboratory else "") for test in tests]
    for parts in ([holes, kinds], [kinds], [holes]):
        if varied := [part for part in parts if len(set(part)) > 1]:
            groups = [" ".join(names).strip() for names in zip(*varied, strict=True)]
            if len(set(groups)) <= len(_MARKERS):
                return groups
    return [""] * len(tests)


def _prediction(
    panel: Axes, values: np.ndarray, levels: np.ndarray, label: str, colour: str, style: str
) -> None:
    """A line through the mean at each level."""
    levels, group = np.unique(levels, return_inverse=True)
    if values.size:
        mean = np.bincount(group, values) / np.bincount(group)
        marker = "s" if len(levels) == 1 else ""
        panel.plot(mean, levels, style, marker=marker, color=colour, label=label, zorder=1.5)


def _records(tests: Sequence[Reduced], panel: Axes) -> None:
    logged = [(test.reading, record) for test in tests if (record := test.reading.record)]
    for number, (reading, record) in enumerate(logged):
        depth = None if reading.depth is None else f"{reading.depth:g} m"
        name = " ".join(filter(None, (reading.hole, reading.test, depth))) or f"test {number + 1}"
        colour, alone = COLOURS[number % len(COLOURS)], len(logged) == 1
        curves = {"intact": record.intact, "remoulded": record.remoulded, "rods": record.rods}
        for (phase, curve), style in zip(curves.items(), ("-", "--", ":"), strict=True):
            if curve is not None:
                named = phase == "intact" and len(logged) <= MAX_CURVES
                label = phase if alone else literal(name) if named else None
                rotation = np.degrees(curve.rotation - (phase != "intact") * curve.rotation[0])
                panel.plot(rotation, 1e3 * curve.torque, style, color=colour, label=label)
        peak = np.argmax(record.intact.torque == reading.torque.value)
        top = np.degrees(record.intact.rotation[peak]), 1e3 * record.intact.torque[peak]
        panel.plot(*top, "o", color=colour, label="peak" if alone else None)
        if alone and reading.rod_friction:
            panel.axhline(1e3 * reading.rod_friction, color=GREY, linewidth=1, label="rod friction")
    panel.set_ylim(bottom=min(0, panel.dataLim.y0))


def _name(result: ShapeResult | RateResult) -> str:
    parts = [result.hole, None if result.depth_m is None else f"{result.depth_m:g} m"]
    if isinstance(result, ShapeResult) and result.k:
        parts.append(f"K = {result.k:.2g}")
    return literal(", ".join(filter(None, parts)))


def _series(
    panel: Axes, points: Sequence[Sequence[float]], line: Sequence[Sequence[float]], label: str
) -> None:
    (drawn,) = panel.plot(*points, "o", label=label or None)
    panel.plot(*line, color=drawn.get_color(), linewidth=1)


def _shapes(sets: Sequence[ShapeSet], alpha: float, panel: Axes) -> None:
    for found in sets:
        result = found.result
        vertical, horizontal = result.vertical_strength_kPa, result.horizontal_strength_kPa
        ends = [0.0, 1.05 * max(found.shape)]
        strengths = f"τv = {vertical:.3g} kPa, τh = {horizontal:.3g} kPa"
        label = ": ".join(filter(None, (_name(result), strengths)))
        line = ends, [vertical + alpha * horizontal * end for end in ends]
        _series(panel, (found.shape, found.stress), line, label * (len(sets) <= MAX_CURVES))
    panel.set(xlim=(0, None), ylim=(0, None))


def _rates(sets: Sequence[RateSet], panel: Axes) -> None:
    for found in sets:
        times = [test.reading.time_to_failure or 0.0 for test in found.tests]
        strengths = [test.strength.value or 0.0 for test in found.tests]
        ends = [min(times), max(*times, vane.FIELD_TIME_RATIO * found.result.test_time_s)]
        line = ends, [found.line.at(np.log10(end)) for end in ends]
        factor = f"μR = {found.result.rate_factor:.2f}"
        label = ": ".join(filter(None, (_name(found.result), factor)))
        _series(panel, (times, strengths), line, label * (len(sets) <= MAX_CURVES))
    panel.set(xscale="log", ylim=(0, 1.05 * panel.get_ylim()[1]))


def _stress_ratio(shapes: Sequence[ShapeResult], line: StressRatioResult, panel: Axes) -> None:
    k, vertical, horizontal = zip(*stress_ratios(shapes), strict=True)
    ends = [min(k), max(k)]
    fitted = [line.cohesion_ratio + line.friction_coefficient * end for end in ends]
    _series(panel, (k, vertical), (ends, fitted), "τv")
    _series(panel, (k, horizontal), (ends, [line.horizontal_ratio] * 2), "τh")
    standard = vane.strength_ratio_at(ends, line.horizontal_ratio, line.friction_coefficient)
    panel.plot(ends, standard, "--", color=GREY, label="Shibata's c/p for H = 2D")
    panel.set_ylim(0, 1.05 * panel.get_ylim()[1])
