"""Shibata's (1967) printed values, from the functions that `interpret vane` uses."""

import math

import numpy as np

from femvane.interpret import vane
from femvane.output.figures.style import panels
from verification._study import Check, Finding

SHAPES = np.array([0.25, 0.5, 1.0, 1.5, 2.0])
TABLE_3 = {
    0.25: [1.013, 1.021, 1.040, 1.057, 1.066],
    1 / 3: [0.994, 0.986, 0.975, 0.968, 0.960],
}
CLAYS = {"kaolin": (0.49, 0.51, 0.96), "Oslo clay": (0.35, 0.34, 1.03)}
"""τf/σc, tan φm and the printed σN/σc."""


def _relative_strength(shape: np.ndarray, alpha: float) -> np.ndarray:
    return vane.vane_strength(1.0, shape, 1.0, alpha) / vane.vane_strength(1.0, shape, 1.0, 0.30)


def run() -> Finding:
    """Table 3, the strength ratio from the line of shapes, and the normal stress at failure."""
    figure, (table, line) = panels(
        ("D/H", "Strength over that for α = 0.30"), ("D/H", "2T/(πD²H), to any scale")
    )
    checks, smooth = [], np.linspace(0.25, 2, 50)
    for alpha, printed in TABLE_3.items():
        computed = _relative_strength(SHAPES, alpha)
        checks += [
            Check(f"Table 3, α = {alpha:.2f}, D/H = {shape:g}", value, ours, 0.0035, absolute=True)
            for shape, value, ours in zip(SHAPES, printed, computed, strict=True)
        ]
        (curve,) = table.plot(smooth, _relative_strength(smooth, alpha), label=f"α = {alpha:.2f}")
        table.plot(SHAPES, printed, "o", color=curve.get_color(), label="printed")

    # The torques of vanes 1 m high whose line meets the axis at D/H = −1.5, as in his Fig. 5.
    stress = SHAPES + 1.5
    fit = vane.separate_strengths(stress * math.pi / 2 * SHAPES**2, SHAPES, 1.0, 0.30)
    checks.append(
        Check("τv/τh in Oslo clay", 0.45, fit.vertical / fit.horizontal, 0.005, absolute=True)
    )
    ends = np.array([-1.5, 2.0])
    line.plot(ends, fit.vertical + 0.30 * fit.horizontal * ends, label="τv + α τh D/H")
    line.plot(SHAPES, stress, "o", label="vanes on his line")

    for clay, (strength, friction, ratio) in CLAYS.items():
        normal = float(vane.normal_stress(strength, math.atan(friction)))
        checks.append(Check(f"σN/σc in {clay}", ratio, normal, 0.005, absolute=True))
    return Finding(
        "Shibata's vane relations",
        "T = (π/2) H D² τv + (π/2) D³ α τh      σN/σc = τf/(σc tan φm)",
        [
            "Table 3 is the strength for a triangular or a uniform stress on the end faces over "
            "that for an elliptic one. The printed values differ from exact arithmetic by up to "
            "0.003, and unevenly, which is what the tolerance allows.",
            "A normal stress close to the consolidation stress is Shibata's evidence that his "
            "vanes measured a nearly drained strength.",
        ],
        checks,
        figure,
        given="the printed values. The vanes in Oslo clay are made to lie on his line, which "
        "meets the axis at D/H = −1.5, so that check tests the arithmetic and not the clay.",
    )
