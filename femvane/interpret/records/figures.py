"""Figures of triaxial, barrelling and sand-vane readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import LogFormatter

from femvane.common.arrays import Floats
from femvane.interpret import triaxial, yamano
from femvane.output.panel import Panel, Sheets
from femvane.output.style import COLOURS, GREY, literal

if TYPE_CHECKING:
    from femvane.interpret.records.barrelling_outcome import BarrellingSummary
    from femvane.interpret.records.sand_outcome import SandTestResult
    from femvane.interpret.records.triaxial_outcome import TriaxialSummary
    from femvane.readers.triaxial import TriaxialRecord

_AXIAL, _DEVIATOR = "Axial strain (%)", "Deviator q (kPa)"


def _column(records: Sequence[object], key: str) -> Floats:
    return np.array([getattr(record, key) for record in records], dtype=float)


def triaxial_sheets(summary: TriaxialSummary, records: Sequence[TriaxialRecord]) -> Sheets:
    """The curves of the tests and, if they give one, the line of water content."""
    sheets: Sheets = {"triaxial": _curve_panels(summary, records)}
    start, slope = summary.water_content_at_1_kPa, summary.water_content_per_decade
    if start is not None and slope is not None:
        labels = "Water content", "Undrained strength (kPa)", "Water content (%)"
        sheets["water-content"] = [Panel(*labels, partial(_water_content, summary, start, slope))]
    return sheets


def _water_content(summary: TriaxialSummary, start: float, slope: float, panel: Axes) -> None:
    strength = _column(summary.tests, "strength_kPa")
    ends = np.array([np.nanmin(strength) / 1.2, np.nanmax(strength) * 1.2])
    panel.semilogx(strength, 100 * _column(summary.tests, "water_content"), "o")
    panel.plot(ends, 100 * (start + slope * np.log10(ends)), color=GREY, zorder=1.5)
    panel.xaxis.set_major_formatter(LogFormatter())
    panel.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))


def _curve_panels(summary: TriaxialSummary, records: Sequence[TriaxialRecord]) -> list[Panel]:
    labels = {"stress-strain": ("Stress and strain", _AXIAL, _DEVIATOR)}
    if any(record.mean_effective_stress is not None for record in records):
        labels["stress-path"] = "Stress path", "Mean effective stress p′ (kPa)", _DEVIATOR
        labels["friction"] = "Mobilised friction", _AXIAL, "Mobilised φ′ (deg)"
    if any(r.excess_pore_pressure is not None and not r.drained for r in records):
        labels["pore-pressure"] = "Pore pressure", _AXIAL, "Excess pore pressure (kPa)"
    if any(record.volume_strain is not None and record.drained for record in records):
        labels["volume-change"] = "Volume change", _AXIAL, "Volume strain (%)"

    def paint(name: str, panel: Axes) -> None:
        for number, record in enumerate(records):
            if line := _lines(record).get(name):
                colour = COLOURS[number % len(COLOURS)] if len(records) > 1 else None
                label = literal(record.name)
                panel.plot(*line, "o-", markevery=[record.peak], color=colour, label=label)
        if name == "stress-path":
            _envelope(panel, summary)

    return [
        Panel(*texts, partial(paint, name), name, legend="below") for name, texts in labels.items()
    ]


def _lines(record: TriaxialRecord) -> dict[str, tuple[Floats, Floats]]:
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
    reach = np.nanmax(_column(summary.tests, "mean_effective_stress_at_peak_kPa"))
    mean = np.array([0.0, 1.1 * reach])
    label = f"c′ = {summary.cohesion_kPa:.3g} kPa, φ′ = {summary.friction_angle_deg:.3g}°"
    for sign in {-1 if test.extension else 1 for test in summary.tests}:
        resistance = summary.cohesion_kPa * math.cos(angle) + mean * math.sin(angle)
        deviator = 6 * sign * resistance / (3 - sign * math.sin(angle))
        panel.plot(mean, deviator, "--", color=GREY, linewidth=1, label=label)
        label = ""


def barrelling_panels(summary: BarrellingSummary) -> list[Panel]:
    """The deviator, the gauges beside their mean, Poisson's ratio and the profile."""
    bulge, strain = "Bulge, −εr (%)", 100 * _column(summary.rows, "axial_strain")

    def deviator(panel: Axes) -> None:
        panel.plot(strain, _column(summary.rows, "deviator_kPa"))

    def poisson_ratio(panel: Axes) -> None:
        panel.plot(strain, _column(summary.rows, "poisson_ratio"))
        panel.set_ylim(min(0, panel.dataLim.y0), max(0.6, 1.1 * panel.dataLim.y1))

    return [
        Panel("Stress and strain", _AXIAL, _DEVIATOR, deviator, "stress-strain"),
        Panel("Radial gauges", _AXIAL, bulge, partial(_gauges, summary, strain)),
        Panel("Poisson's ratio", _AXIAL, "Tangent Poisson's ratio", poisson_ratio, "poisson-ratio"),
        Panel("Profile of the side", bulge, "z/h", partial(_barrel, summary, strain), "barrel"),
    ]


def _gauges(summary: BarrellingSummary, strain: Floats, panel: Axes) -> None:
    for key, label, style in (
        ("radial_strain_mean", "two-gauge mean", "-"),
        ("radial_strain_mid", "mid-height", "--"),
        ("radial_strain_gauge", f"z/h = {summary.gauge_position:g}", "--"),
        ("radial_strain_from_volume", "mean from the volume", ":"),
    ):
        if getattr(summary.rows[0], key) is not None:
            panel.plot(strain, -100 * _column(summary.rows, key), style, label=label)


def _barrel(summary: BarrellingSummary, strain: Floats, panel: Axes) -> None:
    rows = summary.rows
    zeta, gauges = np.linspace(0, 1, 101), [summary.gauge_position, 0.5, 1 - summary.gauge_position]
    for index in sorted({len(rows) * quarter // 4 - 1 for quarter in (1, 2, 3, 4)} - {-1}):
        row = rows[index]
        readings = row.radial_strain_mid, row.radial_strain_gauge, row.stress_level, 0.0, gauges[0]
        label = f"εa = {strain[index]:.2g} %"
        (line,) = panel.plot(-100 * yamano.profile(zeta, *readings), zeta, label=label)
        panel.plot(-100 * yamano.profile(gauges, *readings), gauges, "o", color=line.get_color())
    panel.set_xlim(right=panel.get_xlim()[1] + 0.35 * np.ptp(panel.get_xlim()))


def sand_panels(tests: Sequence[SandTestResult]) -> list[Panel]:
    """Sassa and Takei's strengths and friction angles beside the conventional ones."""
    vertical, level = "Test", np.arange(1.0, len(tests) + 1)
    for key, label in (("vertical_stress_kPa", "σv′ (kPa)"), ("depth_m", "Depth (m)")):
        if np.isfinite(_column(tests, key)).all():
            vertical, level = label, _column(tests, key)

    def both(key: str, panel: Axes) -> None:
        panel.plot(_column(tests, key), level, "o", label="Sassa and Takei")
        panel.plot(_column(tests, f"conventional_{key}"), level, "x", label="conventional")
        panel.set(xlim=(0, 1.05 * panel.get_xlim()[1]), ylim=(1.05 * level.max() or 1.0, 0))

    def strength(panel: Axes) -> None:
        both("strength_kPa", panel)
        if np.isfinite(at_rest := _column(tests, "at_rest_strength_kPa")).any():
            order = np.argsort(level)
            panel.plot(at_rest[order], level[order], color=GREY, zorder=1.5, label="K0 σv′ tan φ")

    panels = [Panel("Strength", "Strength (kPa)", vertical, strength)]
    if any(test.friction_angle_deg for test in tests):
        friction = partial(both, "friction_angle_deg")
        panels.append(Panel("Friction angle", "Friction angle (deg)", vertical, friction))
    return panels
