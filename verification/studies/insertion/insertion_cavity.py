"""A long vane's insertion and wait, compared with cavity expansion in r alone."""

import math

import numpy as np

from constitutive.arrays import Floats
from femvane.case.case import load_case
from femvane.output.figures.style import log_x, panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, mohr_coulomb, simulated
from verification.studies.insertion._endless_vane import EndlessVane
from verification.studies.insertion._waiting import AREA_RATIO, FULL, dissipation, waited

SLOW = True
FACTORS = np.logspace(-5, 3, 161)
COMPARED = (0.01, 0.1, 1.0, FULL)
MODELS: dict[str, tuple[Keys, float]] = {
    "H = 20 D": ({"test.height": "1.3 m"}, 0.03),
    "Cross-section": ({"test.geometry": "cross-section"}, 0.06),
}
"""The keys of each simulation, and its tolerance. Real blades differ more from an even spread."""


def _endless() -> tuple[float, Floats, list[float]]:
    """The pore pressure of insertion, that at the FACTORS, and the strengths at those COMPARED."""
    case = load_case("vane-inserted")
    vane = EndlessVane.inserted(case.soil.material(), case.soil.state(case.initial), AREA_RATIO)
    raised, modulus = vane.side_pore_pressure(), case.soil.constrained_modulus(case.initial)
    water, strengths = [], []
    for factor, step in zip(FACTORS, np.diff(FACTORS, prepend=0.0), strict=True):
        vane = vane.after(4 * step / modulus)
        water.append(vane.side_pore_pressure() / 100)
        if np.isclose(factor, COMPARED).any():
            strengths.append(vane.strength() / 100)
    return raised, np.array(water), strengths


def _in_tresca() -> Check:
    """Outside the cylinder p′ keeps its value and σr′ gains su. Inside, σr′ keeps its value."""
    strength, modulus = 100.0, 10e3
    keys = {"initial.k": 1, "test.insertion.area_ratio": AREA_RATIO, "test.rotation": "0.01 deg"}
    found = simulated("vane", mohr_coulomb(0, strength, 0), COARSE, MODELS["H = 20 D"][0], keys)
    exact = strength * (0.5 + math.log(AREA_RATIO * modulus / strength))
    return Check(
        "Tresca: u after insertion (kPa)", exact, found.summary.insertion_pore_pressure_kPa, 0.03
    )


def run() -> Finding:
    figure, axes = panels(("cv t/D²", "u/σ′v0 on the side"), ("cv t/D²", "su/σ′v0"))
    raised, water, strengths = _endless()
    axes[0].plot(FACTORS, water, "k--", label="Endless vane")
    axes[1].plot(COMPARED, strengths, "k+--", label="Endless vane")
    checks = [_in_tresca()]
    for name, (keys, tolerance) in MODELS.items():
        runs = [waited(factor, COARSE, keys) for factor in COMPARED]
        curve, found = dissipation(runs[-1]), [run.summary.strength_ratio for run in runs]
        axes[0].plot(*curve, label=name)
        axes[1].plot(COMPARED, found, "o", label=name)
        inserted, left = runs[0].summary.insertion_pore_pressure_kPa, np.interp(0.1, *curve)
        checks += [
            Check(f"{name}: u after insertion (kPa)", raised, inserted, tolerance),
            Check(f"{name}: u at T = 0.1", np.interp(0.1, FACTORS, water), left, tolerance),
        ]
        for factor, reference, value in zip(COMPARED, strengths, found, strict=True):
            checks.append(Check(f"{name}: su at T = {factor:g}", reference, value, tolerance))
    for panel in axes:
        log_x(panel)
    return Finding(
        "Insertion as cavity expansion",
        "σr(R) = σh0 + ∫ (σr − σθ) dr/r, with εr = −εθ = a R²/(2r²) for an area ratio a\n"
        "Tresca: u = su (1/2 + ln(a G/su)) on the side",
        [
            "Far from its ends a vane expands the soil as a cylindrical cavity does. The "
            "cross-section has four real blades, along which the soil slides until the turn.",
            "The pore pressure jumps at the side, so each solution gives the mean of two values.",
        ],
        checks,
        figure,
        given="the idealisation itself, and the soil's model, which the two solutions share. The "
        "endless vane is solved by finite volumes, with no code of the solver.",
    )
