"""The axisymmetric vane: its strength, and its end-face α from the elastic start to the peak."""

import numpy as np

from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import simulated


def run() -> Finding:
    result = simulated("vane")
    found, history = result.summary, result.history
    rotation, alpha = history["rotation_deg"], history["end_face_alpha"]
    figure, axes = panels(("Rotation (deg)", "Strength / σ′v0"), ("Rotation (deg)", "End-face α"))
    axes[0].plot(rotation, history["strength_ratio"], label="simulated")
    axes[0].axhline(found.horizontal_strength_ratio, color=GREY, linestyle="--", label="τh")
    axes[0].axhline(found.paper_strength_ratio, color=GREY, linestyle=":", label="(6τv + τh)/7")
    axes[1].plot(rotation[1:], alpha[1:], label="simulated")
    for value, name, style in (
        (1 / 3, "uniform", "--"),
        (0.3, "elliptic", "-."),
        (0.25, "triangular", ":"),
    ):
        axes[1].axhline(value, color=GREY, linestyle=style, label=f"α if {name}")
    early = float(np.interp(0.22, rotation, alpha))
    checks = [
        Check("Strength against τh", found.horizontal_strength_ratio, found.strength_ratio, 0.01),
        Check("α at 0.22°", 0.25, early, 0.005, absolute=True, regression=True),
        Check("α at the peak", 1 / 3, found.end_face_alpha, 0.005, absolute=True),
        Check("The side's share of the torque", 6 / 7, found.side_share, None),
        Check(
            "Strength against the paper's", found.paper_strength_ratio, found.strength_ratio, None
        ),
    ]
    return Finding(
        "The axisymmetric vane",
        "T = (π/2) H D² τv + (π/2) D³ α τh",
        [
            "The simulated side tends to τh, not τv. A thin shear band cannot strain in its own "
            "plane, so the normal stresses on it do not stay as they were, which τv assumes. The "
            "simulated vane is therefore about a third stronger than the paper's, and than Ladd's "
            "measured 0.19. This clay has no softening, and is not remoulded by insertion.",
            "α starts near 0.25, but the stress is not triangular then. It gathers at the rim, and "
            "gives that α by chance, for this shape of vane. The study end-face shows the stress.",
            "The side's share of the torque follows from α, so it is only reported.",
        ],
        checks,
        figure,
        given="the closed form for τh, with the same parameters and initial state as the "
        "simulation. The α at 0.22°, where the clay is nearly elastic, is a regression value.",
    )
