"""Figures of triaxial tests."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from femvane.interpret import triaxial
from femvane.interpret.records.logged import Lines, curve_panels
from femvane.interpret.records.presentation import AXIAL, DEVIATOR, column_of
from femvane.interpret.records.triaxial.summary import TriaxialSummary, TriaxialTestResult
from femvane.output.figures.panel import Panel, Sheets
from femvane.output.figures.style import COLOURS, GREY, literal
from femvane.readers.triaxial.reader import TriaxialRecord


def triaxial_sheets(summary: TriaxialSummary, records: Sequence[TriaxialRecord]) -> Sheets:
    """The curves of logged tests, the failures of the others, and the line of water content."""
    sheets: Sheets = {"triaxial": _curve_panels(summary, records)} if records else {}
    if failures := _failure_panels(summary, summary.tests[len(records) :]):
        sheets["failures"] = failures
    start, slope = summary.water_content_at_1_kPa, summary.water_content_per_decade
    if start is not None and slope is not None:
        labels = "Water content", "Undrained strength (kPa)", "Water content (%)"
        sheets["water-content"] = [Panel(*labels, partial(_water_content, summary, start, slope))]
    return sheets


def _failure_panels(summary: TriaxialSummary, tests: Sequence[TriaxialTestResult]) -> list[Panel]:
    """su down the holes and q against p′, with each kind of test and specimen apart."""
    kinds: dict[str, list[TriaxialTestResult]] = {}
    for test in tests:
        kinds.setdefault(", ".join(filter(None, (test.method, test.condition))), []).append(test)

    def points(across: str, up: str, panel: Axes) -> None:
        for number, (kind, own) in enumerate(kinds.items()):
            x, y = column_of(own, across), column_of(own, up)
            if np.isfinite(x + y).any():
                colour = COLOURS[number % len(COLOURS)]
                panel.plot(x, y, "o", color=colour, label=literal(kind) or None)
        panel.set_xlim(0, 1.05 * panel.get_xlim()[1])

    def profile(panel: Axes) -> None:
        points("strength_kPa", "depth_m", panel)
        panel.set_ylim(1.05 * panel.dataLim.y1 or 1.0, 0)

    def peaks(panel: Axes) -> None:
        points("mean_effective_stress_at_peak_kPa", "peak_deviator_kPa", panel)
        _envelope(panel, summary)

    panels = []
    if any(test.strength_kPa and test.depth_m is not None for test in tests):
        panels.append(Panel("Strength", "Undrained strength (kPa)", "Depth (m)", profile))
    if any(test.mean_effective_stress_at_peak_kPa for test in tests):
        panels.append(Panel("Failures", "Mean effective stress p′ (kPa)", DEVIATOR, peaks))
    return panels


def _water_content(summary: TriaxialSummary, start: float, slope: float, panel: Axes) -> None:
    strength = column_of(summary.tests, "strength_kPa")
    ends = np.array([np.nanmin(strength) / 1.2, np.nanmax(strength) * 1.2])
    panel.semilogx(strength, 100 * column_of(summary.tests, "water_content"), "o")
    panel.plot(ends, 100 * (start + slope * np.log10(ends)), color=GREY, zorder=1.5)
    panel.xaxis.set_major_formatter(LogFormatter())
    panel.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))


def _curve_panels(summary: TriaxialSummary, records: Sequence[TriaxialRecord]) -> list[Panel]:
    labels = {
        "stress-strain": ("Stress and strain", AXIAL, DEVIATOR),
        "stress-path": ("Stress path", "Mean effective stress p′ (kPa)", DEVIATOR),
        "friction": ("Mobilised friction", AXIAL, "Mobilised φ′ (deg)"),
    }
    if any(r.excess_pore_pressure is not None and not r.drained for r in records):
        labels["pore-pressure"] = "Pore pressure", AXIAL, "Excess pore pressure (kPa)"
    if any(record.volume_strain is not None and record.drained for record in records):
        labels["volume-change"] = "Volume change", AXIAL, "Volume strain (%)"
    finish = {"stress-path": partial(_envelope, summary=summary)}
    return curve_panels(records, [*map(_lines, records)], labels, finish)


def _lines(record: TriaxialRecord) -> Lines:
    strain = 100 * record.axial_strain
    lines = {"stress-strain": (strain, record.deviator)}
    if (mean := record.mean_effective_stress) is not None:
        lines["stress-path"] = mean, record.deviator
        lines["friction"] = strain, np.degrees(triaxial.mobilised_friction(mean, record.deviator))
    if record.excess_pore_pressure is not None:
        lines["pore-pressure"] = strain, record.excess_pore_pressure
    if record.volume_strain is not None:
        lines["volume-change"] = strain, 100 * record.volume_strain
    return lines


def _envelope(panel: Axes, summary: TriaxialSummary) -> None:
    panel.set_xlim(left=0)
    if summary.cohesion_kPa is None or summary.friction_angle_deg is None:
        return
    angle = math.radians(summary.friction_angle_deg)
    reach = np.nanmax(column_of(summary.tests, "mean_effective_stress_at_peak_kPa"))
    mean = np.array([0.0, 1.1 * reach])
    label = f"c′ = {summary.cohesion_kPa:.3g} kPa, φ′ = {summary.friction_angle_deg:.3g}°"
    for sign in {-1 if test.extension else 1 for test in summary.tests}:
        resistance = summary.cohesion_kPa * math.cos(angle) + mean * math.sin(angle)
        deviator = 6 * sign * resistance / (3 - sign * math.sin(angle))
        panel.plot(mean, deviator, "--", color=GREY, linewidth=1, label=label)
        label = ""
