"""Figures of triaxial, barrelling and sand-vane readings."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogFormatter

from femvane.common.arrays import Floats
from femvane.interpret import triaxial, yamano
from femvane.output.style import COLOURS, GREY, legends, literal, panels

if TYPE_CHECKING:
    from femvane.interpret.records.barrelling_outcome import BarrellingSummary
    from femvane.interpret.records.sand_outcome import SandTestResult
    from femvane.interpret.records.triaxial_outcome import TriaxialSummary
    from femvane.readers.triaxial import TriaxialRecord

_AXIAL, _DEVIATOR = "Axial strain (%)", "Deviator q (kPa)"


def _column(records: Sequence[object], key: str) -> Floats:
    return np.array([getattr(record, key) for record in records], dtype=float)


def triaxial_figures(
    summary: TriaxialSummary, records: Sequence[TriaxialRecord]
) -> dict[str, Figure]:
    """The curves of the tests and, if they give one, the line of water content."""
    figures = {"triaxial": _curves(summary, records)}
    start, slope = summary.water_content_at_1_kPa, summary.water_content_per_decade
    if start is not None and slope is not None:
        figure, (panel,) = panels(("Undrained strength (kPa)", "Water content (%)"))
        strength = _column(summary.tests, "strength_kPa")
        ends = np.array([np.nanmin(strength) / 1.2, np.nanmax(strength) * 1.2])
        panel.semilogx(strength, 100 * _column(summary.tests, "water_content"), "o")
        panel.plot(ends, 100 * (start + slope * np.log10(ends)), color=GREY, zorder=1.5)
        panel.xaxis.set_major_formatter(LogFormatter())
        panel.xaxis.set_minor_formatter(LogFormatter(minor_thresholds=(2, 1)))
        figures["water-content"] = figure
    return figures


def _curves(summary: TriaxialSummary, records: Sequence[TriaxialRecord]) -> Figure:
    labels = {"deviator": (_AXIAL, _DEVIATOR)}
    if any(record.mean_effective_stress is not None for record in records):
        labels["path"] = ("Mean effective stress p′ (kPa)", _DEVIATOR)
        labels["friction"] = (_AXIAL, "Mobilised φ′ (deg)")
    if any(r.excess_pore_pressure is not None and not r.drained for r in records):
        labels["pore"] = (_AXIAL, "Excess pore pressure (kPa)")
    if any(record.volume_strain is not None and record.drained for record in records):
        labels["volume"] = (_AXIAL, "Volume strain (%)")
    figure, axes = panels(*labels.values())
    panel = dict(zip(labels, axes, strict=True))
    for number, record in enumerate(records):
        for name, (x, y) in _lines(record).items():
            if name in panel:
                label = literal(record.name) if name == "deviator" else None
                colour = COLOURS[number % len(COLOURS)]
                panel[name].plot(x, y, "o-", markevery=[record.peak], color=colour, label=label)
    if "path" in panel:
        _envelope(panel["path"], summary)
    legends(axes[1:])
    figure.legend(
        *axes[0].get_legend_handles_labels(), loc="outside upper center", ncols=4, frameon=False
    )
    return figure


def _lines(record: TriaxialRecord) -> dict[str, tuple[Floats, Floats]]:
    strain = 100 * record.axial_strain
    lines = {"deviator": (strain, record.deviator)}
    if (mean := record.mean_effective_stress) is not None:
        lines["path"] = mean, record.deviator
        lines["friction"] = strain, np.degrees(triaxial.mobilised_friction(mean, record.deviator))
    if record.excess_pore_pressure is not None:
        lines["pore"] = strain, record.excess_pore_pressure
    if record.volume_strain is not None:
        lines["volume"] = strain, 100 * record.volume_strain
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


def barrelling_figure(summary: BarrellingSummary) -> Figure:
    """The deviator, the gauges beside their mean, Poisson's ratio and the profile."""
    bulge = "Bulge, −εr (%)"
    figure, axes = panels(
        (_AXIAL, _DEVIATOR), (_AXIAL, bulge), (_AXIAL, "Tangent Poisson's ratio"), (bulge, "z/h")
    )
    rows, strain = summary.rows, 100 * _column(summary.rows, "axial_strain")
    axes[0].plot(strain, _column(rows, "deviator_kPa"))
    for key, label, style in (
        ("radial_strain_mean", "two-gauge mean", "-"),
        ("radial_strain_mid", "mid-height", "--"),
        ("radial_strain_gauge", f"z/h = {summary.gauge_position:g}", "--"),
        ("radial_strain_from_volume", "mean from the volume", ":"),
    ):
        if getattr(rows[0], key) is not None:
            axes[1].plot(strain, -100 * _column(rows, key), style, label=label)
    axes[2].plot(strain, _column(rows, "poisson_ratio"))
    axes[2].set_ylim(min(0, axes[2].dataLim.y0), max(0.6, 1.1 * axes[2].dataLim.y1))
    zeta, gauges = np.linspace(0, 1, 101), [summary.gauge_position, 0.5, 1 - summary.gauge_position]
    for index in sorted({len(rows) * quarter // 4 - 1 for quarter in (1, 2, 3, 4)} - {-1}):
        row = rows[index]
        readings = row.radial_strain_mid, row.radial_strain_gauge, row.stress_level, 0.0, gauges[0]
        label = f"εa = {strain[index]:.2g} %"
        (line,) = axes[3].plot(-100 * yamano.profile(zeta, *readings), zeta, label=label)
        axes[3].plot(-100 * yamano.profile(gauges, *readings), gauges, "o", color=line.get_color())
    axes[3].set_xlim(right=axes[3].get_xlim()[1] + 0.35 * np.ptp(axes[3].get_xlim()))
    legends(axes)
    return figure


def sand_figure(tests: Sequence[SandTestResult]) -> Figure:
    """Sassa and Takei's strengths and friction angles beside the conventional ones."""
    vertical, level = "Test", np.arange(1.0, len(tests) + 1)
    for key, label in (("vertical_stress_kPa", "σv′ (kPa)"), ("depth_m", "Depth (m)")):
        if np.isfinite(_column(tests, key)).all():
            vertical, level = label, _column(tests, key)
    keys = {"strength_kPa": "Strength (kPa)"}
    if any(test.friction_angle_deg for test in tests):
        keys["friction_angle_deg"] = "Friction angle (deg)"
    figure, axes = panels(*((label, vertical) for label in keys.values()))
    for panel, key in zip(axes, keys, strict=True):
        panel.plot(_column(tests, key), level, "o", label="Sassa and Takei")
        panel.plot(_column(tests, f"conventional_{key}"), level, "x", label="conventional")
        panel.set(xlim=(0, 1.05 * panel.get_xlim()[1]), ylim=(1.05 * level.max() or 1.0, 0))
    if np.isfinite(at_rest := _column(tests, "at_rest_strength_kPa")).any():
        order = np.argsort(level)
        axes[0].plot(at_rest[order], level[order], color=GREY, zorder=1.5, label="K0 σv′ tan φ")
    legends(axes[:1])
    return figure
