"""The stress on a vane's end face: elastic, compared with a rigid disc, and as the clay yields."""

import math

import numpy as np

from constitutive.arrays import Floats
from femvane.case.case import load_case
from femvane.experiments.curves import groups
from femvane.experiments.vane.end_face import power_laws
from femvane.output.figures.style import GREY, panels
from femvane.output.storage.history import Columns
from femvane.simulation.batch import simulate_alone
from verification._study import Check, Finding
from verification._support import simulated

RADII = np.array([0.05, 0.25, 0.5, 0.75, 0.9, 0.99])
SHEAR_MODULUS, ANGLE, RADIUS = 1000.0, 1e-3, 0.0325
ELASTIC = {
    "soil": {
        "model": "elastic",
        "youngs_modulus": f"{2.6 * SHEAR_MODULUS} kPa",
        "poisson_ratio": 0.3,
    },
    "test.rotation": f"{ANGLE} rad",
    "solver.steps": 1,
}


def _disc() -> Columns:
    """A vane far flatter than a case may have."""
    case = load_case("vane", ELASTIC)
    flat = case.model_copy(update={"test": case.test.model_copy(update={"height": 1e-4 * RADIUS})})
    return simulate_alone(flat).tables["end_face"]


def _on_a_disc(radii: Floats) -> Floats:
    return 4 * SHEAR_MODULUS * ANGLE / math.pi * radii / np.sqrt(1 - radii**2)


def _torque(profile: Columns) -> float:
    """That of both end faces, in N m."""
    radii = RADIUS * profile["radius_ratio"]
    return float(4e3 * math.pi * np.trapezoid(profile["shear_stress_kPa"] * radii**2, radii))


def run() -> Finding:
    figure, axes = panels(("r/R", "Elastic τθz over Gθ"), ("r/R", "τθz in the clay (kPa)"))
    disc, elastic = _disc(), simulated("vane", ELASTIC)
    found = np.interp(RADII, disc["radius_ratio"], disc["shear_stress_kPa"])
    checks = [
        Check(f"Disc: τ at r/R = {radius:g}", exact, value, 0.03 if radius > 0.1 else 0.1)
        for radius, exact, value in zip(RADII, _on_a_disc(RADII), found, strict=True)
    ]
    for name, table in (("Disc", disc), ("H = 2D", elastic.tables["end_face"])):
        axes[0].plot(table["radius_ratio"], table["shear_stress_kPa"], ".", label=name)
    line = np.linspace(0, 0.999, 300)
    axes[0].plot(line, _on_a_disc(line), color=GREY, label="Disc, exact", zorder=1)
    axes[0].set_ylim(0, 8)
    summary, clay = elastic.summary, simulated("vane")
    exponent, fitted = summary.end_face_exponent, summary.end_face_fitted_exponent
    checks += [
        Check("Elastic: the n that gives the same α, against a triangle's", 1, exponent, None),
        Check("Elastic: the fitted n, against Wroth's", 5, fitted, None),
        Check("Elastic: the misfit of that power law", 0, summary.end_face_misfit, None, True),
    ]
    history, fits = clay.history, power_laws(clay.tables["end_face"])
    for rotation, profile in groups(clay.tables["end_face"], "rotation_deg"):
        ends = float(np.interp(rotation, history["rotation_deg"], history["end_torque_Nm"]))
        checks.append(
            Check(f"Clay at {rotation:.2g}°: the profile's torque", ends, _torque(profile), 0.01)
        )
        label = f"{rotation:.2g}°, n = {fits[rotation][0]:.1f}"
        axes[1].plot(profile["radius_ratio"], profile["shear_stress_kPa"], label=label)
    return Finding(
        "The stress on the end face",
        "rigid disc: τ = (4 G θ/π) r/√(R² − r²)   (Reissner and Sagoci 1944, not read)",
        [
            "While the soil is elastic the stress gathers at the rim, and no power law fits it "
            "well. For H = 2D its α is that of a triangle, but only by chance. The stress is near "
            "a triangle only as the side first yields, and becomes uniform after that.",
            "The cells are widest at the axis, where the stress is small and gives almost no "
            "torque. So the point at r/R = 0.05 has a wider tolerance.",
            "Wroth (1984) took τ ∝ r⁵ from measurements (not read). That describes the elastic "
            "stress, and not the stress at the peak.",
        ],
        checks,
        figure,
        given="the exact stress on a disc. The torque that the profile must give comes from the "
        "nodal forces, and the profile from the stresses at the Gauss points.",
    )
