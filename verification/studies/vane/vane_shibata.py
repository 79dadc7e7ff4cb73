"""Shibata's triaxial-vane apparatus: five shapes, and consolidation ratios from 1.0 to 0.4."""

import math

import numpy as np

from constitutive.arrays import Floats
from femvane.output.figures.style import panels
from femvane.simulation.result import Result
from verification._study import Check, Finding
from verification._support import COARSE, simulated

SLOW = True
SHAPES = ((8, 32), (8, 16), (8, 8), (12, 8), (16, 8))
RATIOS = (1.0, 0.8, 0.6, 0.5, 0.4)
SHIBATA_ALPHA = 0.3


def _vanes(k: float, shapes: tuple[tuple[int, int], ...]) -> list[Result]:
    sizes = [{"test.diameter": f"{d} mm", "test.height": f"{h} mm"} for d, h in shapes]
    return [simulated("vane-shibata", COARSE, size, {"initial.k": k}) for size in sizes]


def _points(results: list[Result], shapes: tuple[tuple[int, int], ...]) -> tuple[Floats, Floats]:
    """D/H, and 2T/(π D² H) over σ′v."""
    diameter, height = 1e-3 * np.array(shapes).T
    torque = 1e-3 * np.array([result.summary.peak_torque_Nm for result in results])
    return diameter / height, 2 * torque / (math.pi * diameter**2 * height) / 100


def _measured(k: Floats) -> Floats:
    """τv/τh from his lines for kaolin: τv/σ1c = 0.16 + 0.35 K, and α τh/σ1c = 0.12."""
    return (0.16 + 0.35 * k) / (0.12 / SHIBATA_ALPHA)


def run() -> Finding:
    figure, (lines, anisotropy) = panels(("D/H", "2T/(π D² H σ′v)"), ("K = σ′h/σ′v", "τv/τh"))
    checks, found, closed = [], [], []
    for k in RATIOS:
        shapes = SHAPES if k in (1.0, 0.5) else (SHAPES[0], SHAPES[-1])
        results = _vanes(k, shapes)
        strengths = results[0].case.soil.strengths(results[0].case.initial)  # type: ignore[attr-defined]
        x, y = _points(results, shapes)
        ends, side = np.polyfit(x, y, 1)
        found.append(side / (3 * ends))
        closed.append(strengths.vertical / strengths.horizontal)
        if shapes == SHAPES:
            (dots,) = lines.plot(x, y, "o", label=f"K = {k}")
            lines.plot([0, 2], [side, side + 2 * ends], color=dots.get_color(), linewidth=0.9)
            checks.append(Check(f"K = {k}: intercept against τh", strengths.horizontal, side, 0.02))
            checks.append(
                Check(f"K = {k}: slope against τh/3", strengths.horizontal / 3, ends, 0.02)
            )
            checks.append(Check(f"K = {k}: intercept against τv", strengths.vertical, side, None))
    measured = _measured(np.array(RATIOS))
    anisotropy.plot(RATIOS, found, "o-", label="simulated, α = 1/3")
    anisotropy.plot(RATIOS, closed, "s-", label="closed forms")
    anisotropy.plot(RATIOS, measured, "^--", label="Shibata's kaolin, α = 0.3")
    for k, simulation, formula, measurement in zip(RATIOS, found, closed, measured, strict=True):
        checks.append(
            Check(f"K = {k}: τv/τh simulated, against measured", measurement, simulation, None)
        )
        checks.append(
            Check(f"K = {k}: τv/τh closed form, against measured", measurement, formula, None)
        )
    return Finding(
        "Shibata's vanes",
        "2T/(π D² H) = τv + α τh D/H",
        [
            "Regressing the simulated torques recovers the strength on the side and α τh. But that "
            "side strength is τh at every K, so the simulated τv/τh stays near 1. The closed forms "
            "fall with K, as Shibata (1967) measured. His vanes were slow enough to drain, so "
            "their side strength followed the horizontal stress; he also found α τh independent of "
            "K, and the model's τh is not."
        ],
        checks,
        figure,
        given="the closed forms for τh and τv, and Shibata's lines for kaolin as printed, with "
        "his α of 0.3.",
    )
