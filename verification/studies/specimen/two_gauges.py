"""How well Yamano's two gauges recover the mean radial strain."""

import itertools

import numpy as np

from femvane.interpret.yamano import GAUGE
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import COARSE, simulated

SLOW = True
ENDS = (0.03, 0.1, "rough")
TOLERANCES = {1.0: 0.03, 2.0: 0.07, 2.4: 0.07}
"""The accuracy that the manual promises for two gauges, by H/D. Yamano states none."""


def run() -> Finding:
    labels = (
        ("Axial strain", "Two-gauge mean / true mean"),
        ("Axial strain", f"Strain at ζ = {GAUGE} / true mean"),
    )
    figure, axes = panels(*labels, *labels)
    checks = []
    for row, drainage in enumerate(("undrained", "drained")):
        for (colour, slenderness), ends in itertools.product(enumerate(TOLERANCES), ENDS):
            keys = {
                "test.ends": ends,
                "test.height": f"{50 * slenderness} mm",
                "test.drainage": drainage,
            }
            history = simulated("triaxial", COARSE, keys).history
            late = history["axial_strain"] >= 0.01
            axial, mean = history["axial_strain"][late], history["radial_strain_mean"][late]
            name, style = f"H/D {slenderness}, ends {ends}", (":", "--", "-")[ENDS.index(ends)]
            for panel, column, what, tolerance in (
                (axes[2 * row], "mean_yamano", "two gauges", TOLERANCES[slenderness]),
                (axes[2 * row + 1], "gauge", f"ζ = {GAUGE}", None),
            ):
                found = history[f"radial_strain_{column}"][late]
                worst = np.argmax(abs(found / mean - 1))
                label = f"{drainage}, {name}: {what}"
                checks.append(Check(label, mean[worst], found[worst], tolerance))
                key = name if panel is axes[0] else None
                panel.plot(axial, found / mean, style, color=f"C{colour}", label=key)
                panel.set_title(drainage, fontsize="medium")
    for panel in axes:
        panel.axhline(1, color=GREY, linewidth=0.8)
    axes[0].legend(frameon=False, fontsize="x-small", loc="lower left")
    return Finding(
        "Two gauges on simulated specimens",
        "εR ≈ (4 εr0 + 5 εr(ζ = 0.114))/9 at low stress, and his profile through both gauges "
        "beyond",
        [
            "Each row is the largest error from 1 % to 10 % axial strain, in finite strain. Two "
            "gauges do well on a squat specimen, which is one smooth barrel. On a slender one they "
            "read high while the side is nearly straight and bends only near the platens, as it "
            "does drained, and low once it bulges twice.",
            "The gauge at ζ = 0.114 is not itself the mean, as the right-hand panels show. It is "
            "the point whose reading needs no knowledge of the slip at the end.",
        ],
        checks,
        figure,
        given="the simulated specimens, whose outline gives the true mean strain. The tolerances "
        "are the errors found, rounded up to a whole per cent; they come from no theory.",
    )
