"""The design strength of Nishihara, Ohta and Katayama (1993), from the product's functions."""

import math

import numpy as np

from femvane.interpret import vane
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding

VERTICAL, HORIZONTAL, STANDARD = 0.345, 0.41, 0.37
"""τv, τh and the standard vane's strength, as printed."""
LOSS_PER_DECADE = 0.13
"""The printed fall to 61 % over three decades of time. The points of his figure are not to hand."""


def run() -> Finding:
    """μR, μA and their product, and the same with the vane strength that his τv and τh imply."""
    times = 600.0 * np.logspace(0, 2, 5)
    strengths = STANDARD * (1 - LOSS_PER_DECADE * np.log10(times / times[0]))
    line = vane.rate_line(times, strengths)
    rate = vane.rate_factor(line, times[0])
    anisotropy = float(vane.anisotropy_factor(HORIZONTAL, STANDARD))
    product = float(vane.design_strength(1.0, rate, anisotropy))
    implied = float(vane.vane_strength(vane.cadling_torque(VERTICAL, HORIZONTAL, 1, 2), 1, 2))
    consistent = float(vane.design_strength(1.0, rate, vane.anisotropy_factor(HORIZONTAL, implied)))

    figure, (panel,) = panels(("Time to failure over the test's", "Strength over the test's"))
    panel.semilogx(times / times[0], strengths / STANDARD, "o", label="on the printed slope")
    ends = [1.0, vane.FIELD_TIME_RATIO]
    fitted = [line.at(math.log10(times[0] * end)) / STANDARD for end in ends]
    panel.plot(ends, fitted, color=GREY, zorder=1.5, label="fitted line")
    panel.plot(ends[1], rate, "s", label=f"μR = {rate:.2f}")
    panel.plot(ends[1], product, "^", label=f"μR μA = {product:.2f}")
    return Finding(
        "Nishihara's design strength",
        "s_field = s_vane μR μA      μA = τh/s_vane",
        [
            "μR is the paper's own 0.61 carried through the fit and its extrapolation, so it "
            "is only reported. The product μR μA checks that arithmetic, and not the clay.",
            f"The paper's τv and τh give a standard vane {implied:.3f}, where it prints 0.37. With "
            f"that value the product would be {consistent:.2f}; both are shown.",
        ],
        [
            Check("μR, which is given", 0.61, rate, None, absolute=True),
            Check("μA", 1.11, anisotropy, 0.005, absolute=True),
            Check("μR μA", 0.68, product, 0.005, absolute=True),
            Check("s_vane from τv and τh", STANDARD, implied, None),
            Check("μR μA with that s_vane", 0.68, consistent, None),
        ],
        figure,
        given="the paper's μR of 0.61, and its τv, τh and vane strength. The points of its figure "
        "are not to hand, so the strengths here are made to fall to 0.61 over three decades "
        "of time.",
    )
