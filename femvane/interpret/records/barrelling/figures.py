"""Figures of a barrelled specimen."""

from functools import partial

import numpy as np
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from femvane.interpret import yamano
from femvane.interpret.records.barrelling.summary import BarrellingSummary
from femvane.interpret.records.presentation import AXIAL, DEVIATOR, column_of
from femvane.output.figures.panel import Panel


def barrelling_panels(summary: BarrellingSummary) -> list[Panel]:
    """The deviator, the gauges beside their mean, Poisson's ratio and the profile."""
    bulge, strain = "Bulge, −εr (%)", 100 * column_of(summary.rows, "axial_strain")

    def deviator(panel: Axes) -> None:
        panel.plot(strain, column_of(summary.rows, "deviator_kPa"))

    def poisson_ratio(panel: Axes) -> None:
        panel.plot(strain, column_of(summary.rows, "poisson_ratio"))
        panel.set_ylim(min(0, panel.dataLim.y0), max(0.6, 1.1 * panel.dataLim.y1))

    return [
        Panel("Stress and strain", AXIAL, DEVIATOR, deviator, "stress-strain"),
        Panel("Radial gauges", AXIAL, bulge, partial(_gauges, summary, strain)),
        Panel("Poisson's ratio", AXIAL, "Tangent Poisson's ratio", poisson_ratio, "poisson-ratio"),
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
            panel.plot(strain, -100 * column_of(summary.rows, key), style, label=label)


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
