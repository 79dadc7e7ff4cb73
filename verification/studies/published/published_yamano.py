"""Yamano's (1978) gauge height and mean strain, compared with his own formulas."""

import math

import numpy as np

from femvane.interpret import yamano
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding


def printed_ratios(zeta: float, c: float, c3: float) -> tuple[float, float]:
    """JT and JR from J1 to J7 (eq. 17), which are accurate only away from C = 0 and π/2."""
    j1, j2 = math.tan(c) / c - 1 - c**2 / 3, math.tan(c) / c + c / math.tan(c) - 2
    j3, j4, j5 = 1 / math.cos(c) - 1, 1 - c / math.tan(c), c**2 / 2
    j6, j7 = math.cos(c * (1 - 2 * zeta)) / math.cos(c) - 1, 2 * zeta * (1 - zeta) * c**2
    denominator = j3 * (1 - j4 * c3) - j5
    return (j6 * (1 - j4 * c3) - j7) / denominator, (j1 - j2 * c3) / denominator


def run() -> Finding:
    """The height at which the end strain does not matter, from no load to failure."""
    c = np.linspace(0, math.pi / 2, 101)
    position = yamano.gauge_position((2 * c / math.pi) ** 2)
    fitted = 0.00074 * c**2.15 + 0.11265
    gauge, mean = printed_ratios(yamano.GAUGE, 1.0, 0.5)
    middle_of_range = (position.min() + position.max()) / 2
    from_gauges = float(yamano.two_gauge_mean(1, gauge, 4 / math.pi**2))
    checks = [
        Check("Gauge height, middle of its range", 0.114, middle_of_range, None, absolute=True),
        Check("Gauge height at no load", 0.113, position[0], None, absolute=True),
        Check("Gauge height at failure", 0.115, position[-1], None, absolute=True),
        Check(
            "Greatest gap from eq. 18", 0.0, np.abs(position - fitted).max(), 1e-4, absolute=True
        ),
        Check("Gauss point at C = 0", (1 - math.sqrt(0.6)) / 2, position[0], 1e-12),
        Check("JR at C = 1, C3 = 0.5", mean, from_gauges, 1e-10),
    ]

    figure, (height, barrel) = panels(("C = (π/2) √(q/qf)", "Gauge height z/h"), ("εr/εr0", "z/h"))
    height.plot(c, position, label="exact")
    height.plot(c, fitted, "--", label="Yamano's eq. 18")
    zeta = np.linspace(0, 0.5, 101)
    for end in (0.0, 0.2, 0.4, 0.6):
        shape = yamano.profile(zeta, 1.0, 0.6, 1.0, end, position[-1])
        average = yamano.two_gauge_mean(1.0, 0.6, 1.0, end, position[-1])
        barrel.plot(shape, zeta, label=f"end {end:g}: mean {average:.4f}")
    barrel.axhline(yamano.GAUGE, color=GREY, linewidth=1)
    return Finding(
        "Yamano's two gauges",
        "z/h ≈ 0.00074 C^2.15 + 0.11265 ≈ 0.114",
        [
            "Profiles that share their strain at mid-height and at this height share their mean, "
            "whatever the ends do. Yamano found the height by trial; here it is the root of an "
            "equation, and at no load it is a point of the three-point Gauss rule.",
            "His three printed heights follow from his eq. 18, which is checked, so they are only "
            "reported.",
        ],
        checks,
        figure,
        given="Yamano's profile of the barrel, and his equations 17 and 18 as printed.",
    )
