"""Real blades: the limit torque as the mesh is refined, compared with Cadling's cylinder."""

import numpy as np
from matplotlib.axes import Axes

from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import Keys, simulated

SLOW = True
MINUTES = 1.5
REFINEMENTS = (0.5, 0.75, 1.0, 1.5)


def _refine(panel: Axes, example: str, name: str, keys: Keys) -> tuple[float, float]:
    """The default mesh's torque and the extrapolated one, over Cadling's with τh.

    The slip surface is smeared over one cell, so the error is first-order in the cell's size.
    """
    found = [simulated(example, keys, {"mesh.refinement": r}).summary for r in REFINEMENTS]
    sizes = 1 / np.array(REFINEMENTS)
    torques = np.array([one.strength_ratio / one.horizontal_strength_ratio for one in found])
    line = np.polynomial.Polynomial.fit(sizes[-3:], torques[-3:], 1)
    (drawn,) = panel.plot(sizes, torques, "o", label=name)
    panel.plot([0, sizes[1]], line(np.array([0, sizes[1]])), ":", color=drawn.get_color())
    return float(torques[REFINEMENTS.index(1.0)]), float(line(0.0))


def run() -> Finding:
    figure, (panel,) = panels(("Cell size over the default", "Torque at 10° over Cadling's"))
    flat, flat_limit = _refine(panel, "vane-cross-section", "cross-section", {})
    solid, solid_limit = _refine(panel, "vane-3d", "3D, D/H = 0.5", {})
    panel.axhline(1, color=GREY, linewidth=0.8)
    return Finding(
        "The vane with four blades",
        "cross-section: T = (π/2) D² τh per unit height\n3D: T = (π/2) D² (H + D/3) τh",
        [
            "In plane strain the clay fails on Cadling's circle. In 3D it is slightly weaker, and "
            "refinement widens the gap. The axisymmetric vane turns the clay between the blades as "
            "one body; real blades let it deform, and near the ends it takes a shorter way round.",
            "Cadling's cylinder is a possible mechanism in 3D too, so by the upper bound theorem "
            "the limit torque cannot exceed his. The manual promises that it lies within 3 %.",
        ],
        [
            Check("Cross-section against Cadling", 1.0, flat, 0.015),
            Check("Cross-section, extrapolated", 1.0, flat_limit, 0.015),
            Check("3D against its extrapolated limit", solid_limit, solid, 0.02),
            Check("3D, extrapolated: from 0.97 to 1 of Cadling's", 0.985, solid_limit, 0.015, True),
        ],
        figure,
        given="the closed form for τh, and an error in proportion to the cell's size, on which "
        "the extrapolations rest.",
    )
