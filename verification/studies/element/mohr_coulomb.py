"""The Mohr–Coulomb soil against its exact strengths and dilatancy, and Tresca's in the vane."""

import math

from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import mohr_coulomb, simulated

TESTS = {
    "Triaxial compression": ("K0UC", 33.0, 5.0, 10.0),
    "Triaxial extension": ("K0UE", 30.0, 2.0, 5.0),
    "Plane-strain compression": ("K0PUC", 36.0, 0.0, 8.0),
    "Plane-strain extension": ("K0PUE", 25.0, 10.0, 25.0),
}
"""The path, φ′ in degrees, c′ in kPa, and ψ in degrees."""
DRAINED = {"initial.k": 0.5, "test.drainage": "drained", "test.strain": 0.03}
LATERAL, TRESCA = 50.0, 30.0


def _exact(path: str, friction: float, cohesion: float, dilatancy: float) -> tuple[float, float]:
    """|q|/2 and dεv/dεa at failure, under the constant lateral stress."""
    passive, flow = (math.tan(math.radians(45 + angle / 2)) ** 2 for angle in (friction, dilatancy))
    bond = 2 * cohesion * math.sqrt(passive)
    if path.endswith("C"):
        return ((passive - 1) * LATERAL + bond) / 2, 1 - flow
    return (LATERAL - (LATERAL - bond) / passive) / 2, 1 - 1 / flow


def run() -> Finding:
    figure, axes = panels(("Axial strain", "Shear stress (kPa)"), ("Axial strain", "Volume strain"))
    checks = []
    for name, (path, *soil) in TESTS.items():
        history = simulated("element", mohr_coulomb(*soil), DRAINED, {"test.path": path}).history
        axial, volume = history["axial_strain"], history["volume_strain"]
        strength, dilation = _exact(path, *soil)
        slope = (volume[-1] - volume[-2]) / (axial[-1] - axial[-2])
        checks += [
            Check(f"{name}: |q|/2 (kPa)", strength, history["shear_stress_kPa"][-1], 1e-4),
            Check(f"{name}: dεv/dεa", dilation, slope, 1e-4),
        ]
        axes[0].plot(axial, history["shear_stress_kPa"], label=name)
        axes[1].plot(axial, volume)
    vane = simulated("vane", mohr_coulomb(0.0, TRESCA, 0.0)).summary
    checks.append(Check("The vane in Tresca's soil (kPa)", TRESCA, vane.strength_kPa, 5e-3))
    return Finding(
        "The Mohr–Coulomb soil",
        "σ1 = Nφ σ3 + 2c′ √Nφ,   dε3/dε1 = −Nψ,   N = tan²(45° + angle/2)",
        [
            "The tests are drained. The triaxial ones end on an edge of the surface, and those in "
            "plane strain on a face. In Tresca's soil the vane's conventional formula is exact."
        ],
        checks,
        figure,
        given="the soil's parameters, from which the exact values are calculated too.",
    )
