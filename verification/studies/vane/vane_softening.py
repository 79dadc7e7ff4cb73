"""The softening vane: its falling branch, its independence of the mesh, and the field procedure."""

import numpy as np

from constitutive.arrays import Floats
from femvane.output.figures.style import panels
from femvane.simulation.result import Result
from verification._study import Check, Finding
from verification._support import COARSE, isotache, side_stress, simulated
from verification.studies.element._undrained import RIGIDITY, START, UndrainedClay
from verification.studies.vane._shear_band import ShearBand

SLOW = True
ANGLES = (10.0, 20.0, 45.0)
SENSITIVITY = 4.0
BAND = ShearBand(SENSITIVITY, remoulding_strain=10.0, averaging_length=1 / 32.5)
SLIPS = np.radians(np.linspace(0, 45, 2000))


def _at_angles(result: Result, values: Floats) -> Floats:
    return np.interp(ANGLES, result.history["rotation_deg"], values)


def _mesh_checks(name: str, coarse: Result, fine: Result) -> list[Check]:
    torques = (_at_angles(result, result.history["torque_Nm"]) for result in (fine, coarse))
    return [
        Check(f"{name}: torque at {angle:g}°, coarse against fine", reference, found, 0.02)
        for angle, reference, found in zip(ANGLES, *torques, strict=True)
    ]


def _inviscid_band() -> tuple[Floats, Floats]:
    """The plastic rotation and the stress, from the intact clay's curve in simple shear."""
    _, _, stress, strain = UndrainedClay("inviscid").follow([((0.0, 1.0), 0.2)])[0]
    return BAND.inviscid(3**0.5 * strain, stress / 3**0.5, SLIPS)


def _isotache_band() -> tuple[Floats, Floats]:
    steady = side_stress(simulated("vane", isotache(0.004), {"test.rotation": "20 deg"}))[-1]
    return SLIPS, steady * BAND.viscous(0.05, SLIPS)


def run() -> Finding:
    figure, (panel,) = panels(("Rotation (deg)", "Stress on the side / σ′v0"))
    checks = []
    for name, law, (plastic, stress), tolerance in (
        ("inviscid", {}, _inviscid_band(), 0.01),
        ("isotache", isotache(0.004), _isotache_band(), 0.03),
    ):
        coarse, medium, fine = (
            simulated("vane-softening", law, {"mesh.resolution": resolution})
            for resolution in ("coarse", "medium", "fine")
        )
        side, rotation = side_stress(medium), np.degrees(plastic + stress / (2 * RIGIDITY * START))
        # The viscous band is rigid up to its peak, and so has no value for that.
        peak = 0.463 if law else stress[0]
        checks.append(
            Check(f"{name}: side at the peak", peak, side.max(), tolerance, regression=bool(law))
        )
        exact = np.interp(ANGLES, rotation, stress)
        for angle, reference, value in zip(ANGLES, exact, _at_angles(medium, side), strict=True):
            checks.append(Check(f"{name}: side at {angle:g}°", reference, value, tolerance))
        checks += _mesh_checks(name, coarse, fine)
        (line,) = panel.plot(medium.history["rotation_deg"], side, label=name)
        panel.plot(ANGLES, exact, "o", color=line.get_color())
    field = simulated("vane-field-procedure", COARSE).summary
    exact = field.horizontal_strength_ratio / SENSITIVITY
    checks.append(Check("Remoulded strength: τh/St", exact, field.remoulded_strength_ratio, 0.03))
    checks.append(
        Check("Sensitivity as the vane measures it", SENSITIVITY, field.sensitivity, None)
    )
    return Finding(
        "The vane in a sensitive clay",
        "δ = 1/St + (1 − 1/St) exp(−3 ξ̄/ξ95),   ξ̄ − ℓ² ∇²ξ̄ = ξ",
        [
            "The side fails before the ends and has begun to soften when they do. So the peak "
            "lies below τh, and the vane measures a sensitivity a little below the clay's.",
            "The dots come from the band's own equation in r. Viscosity spreads the band over "
            "about 0.8 mm, so it remoulds more slowly than the slip plane of the inviscid clay.",
        ],
        checks,
        figure,
        given="the law of remoulding, which the band's equation shares with the solver, the closed "
        "form for τh, and the intact isotache vane's strength. Its peak is a regression value.",
    )
