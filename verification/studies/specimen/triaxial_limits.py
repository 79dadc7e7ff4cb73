"""Coupled flow and Coulomb friction, each between its two limits."""

from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import Keys, simulated

PERMEABILITIES = (1e-16, 1e-12, 1e-10, 1e-9, 1e-8, 1e-4)
COEFFICIENTS = (1e-4, 0.01, 0.03, 0.1, 0.3, 2.0)


def _end_state(keys: Keys) -> tuple[float, float]:
    found = simulated(
        "triaxial", {"mesh.cells": [6, 12], "test.finite_strain": False}, keys
    ).summary
    return found.deviator_kPa, found.radial_strain_mid


def _limit(name: str, reference: tuple[float, float], found: tuple[float, float]) -> list[Check]:
    return [
        Check(f"{name}: q", reference[0], found[0], 0.002),
        Check(f"{name}: radial strain", reference[1], found[1], 0.01),
    ]


def run() -> Finding:
    undrained, drained = _end_state({}), _end_state({"test.drainage": "drained"})
    smooth = _end_state({"test.ends": "smooth"})
    coupled = [
        _end_state({"test.drainage": "coupled", "soil.permeability": f"{k} m/s"})
        for k in PERMEABILITIES
    ]
    sliding = [_end_state({"test.ends": coefficient}) for coefficient in COEFFICIENTS]
    figure, axes = panels(
        ("Permeability (m/s)", "q at 10 % (kPa)"),
        ("Friction coefficient", "Radial strain at mid-height"),
    )
    axes[0].semilogx(PERMEABILITIES, [deviator for deviator, _ in coupled], "o-", label="coupled")
    axes[0].axhline(undrained[0], color=GREY, linestyle=":", label="undrained")
    axes[0].axhline(drained[0], color=GREY, linestyle="--", label="drained")
    axes[1].semilogx(COEFFICIENTS, [strain for _, strain in sliding], "o-", label="Coulomb")
    axes[1].axhline(smooth[1], color=GREY, linestyle=":", label="smooth")
    axes[1].axhline(undrained[1], color=GREY, linestyle="--", label="rough")
    return Finding(
        "The limits of drainage and of friction",
        "k → 0: undrained.  k → ∞: drained.  μ → 0: smooth.  μ → ∞: rough.",
        [
            "Each limit is solved by its own formulation, with other unknowns or boundary "
            "conditions."
        ],
        [
            *_limit("Tight clay against undrained", undrained, coupled[0]),
            *_limit("Open soil against drained", drained, coupled[-1]),
            *_limit("Low friction against smooth", smooth, sliding[0]),
            *_limit("High friction against rough", undrained, sliding[-1]),
        ],
        figure,
        given="the undrained, drained, smooth and rough simulations, which come from the same "
        "solver, mesh and clay. An error that all of them share cannot show here.",
    )
