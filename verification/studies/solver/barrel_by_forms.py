"""The rough-ended specimen in dolfinx forms, compared with the built-in solver."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.case.case import load_case
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import simulated

SLOW = True
RADIUS, HALF_HEIGHT, STRAIN = 0.025, 0.06, 0.1
"""Those of the example `triaxial`."""
_NAMES = {False: "Small strain", True: "Finite strain"}
CELLS, STEPS = (16, 32), 100


@dataclass(frozen=True)
class Barrel:
    """q in kPa against axial strain, and the side's last radial strain against ζ = z/h."""

    axial_strain: Floats
    deviator: Floats
    zeta: Floats
    radial_strain: Floats

    @property
    def widest(self) -> float:
        """The ζ of the largest bulge, from a parabola through the three nodes around it."""
        peak = int(np.argmin(self.radial_strain))
        if peak == len(self.zeta) - 1:
            return float(self.zeta[peak])
        near = slice(peak - 1, peak + 2)
        curvature, slope, _ = np.polyfit(self.zeta[near], self.radial_strain[near], 2)
        return float(-slope / (2 * curvature))

    @property
    def waist(self) -> float:
        """The bulge at mid-height over the largest. Below 1, the specimen bulges twice."""
        return float(self.radial_strain[-1] / self.radial_strain.min())


def built_in(finite: bool, cells: tuple[int, int], steps: int) -> Barrel:
    keys = {"test.finite_strain": finite, "mesh.cells": list(cells), "solver.steps": steps}
    result = simulated("triaxial", keys)
    history, profile = result.history, result.tables["radial_profile"]
    last = profile["axial_strain"] == profile["axial_strain"][-1]
    zeta, strain = profile["zeta"][last][::-1], profile["radial_strain"][last][::-1]
    return Barrel(history["axial_strain"], history["deviator_kPa"], zeta, strain)


def by_forms(finite: bool, cells: tuple[int, int], steps: int) -> Barrel:
    """The upper half of the specimen. Stresses are counted from the cell pressure."""
    import ufl

    from femvane.fem.bridge.soil import QuadratureSoil
    from femvane.fem.bridge.solver import FormSolver
    from verification.studies.solver._forms import displacement_and_pressure, hold, rectangle

    case = load_case("triaxial")
    mesh = rectangle([(0, 0), (RADIUS, HALF_HEIGHT)], cells)
    unknown = displacement_and_pressure(mesh)
    (u, p), (v, q) = ufl.split(unknown), ufl.TestFunctions(unknown.function_space)
    soil = QuadratureSoil(mesh, case.soil, case.initial, "axisymmetric")
    stress = ufl.dev(soil.stress) - p * ufl.Identity(3)
    if finite:  # on the undeformed body, with the first Piola–Kirchhoff stress
        deformation = ufl.Identity(3) + soil.gradient(u)
        volume = ufl.det(deformation)
        soil.set_deformation_gradient(deformation / volume ** (1 / 3))
        work = ufl.inner(stress * ufl.cofac(deformation), soil.gradient(v)) - q * (volume - 1)
    else:
        soil.set_strain(ufl.dev(soil.strain(u)))
        work = ufl.inner(stress, soil.strain(v)) - q * ufl.tr(soil.strain(u))
    platen, rough = (
        hold(unknown, axis, lambda x: np.isclose(x[1], HALF_HEIGHT)) for axis in (1, 0)
    )
    symmetry = [hold(unknown, 0, lambda x: x[0] < 1e-12), hold(unknown, 1, lambda x: x[1] < 1e-12)]
    residual = work * 2 * ufl.pi * ufl.SpatialCoordinate(mesh)[0] * soil.dx
    solver = FormSolver(residual, unknown, [platen, rough, *symmetry], soil, tolerance=1e-5)

    def press(fraction: float) -> None:
        platen.g.value.fill(-STRAIN * HALF_HEIGHT * fraction)

    rows = [(STRAIN * f, -solver.reaction(platen)) for f in solver.steps(press, count=steps)]
    axial, force = np.array(rows).T
    area = np.pi * RADIUS**2 / (1 - finite * axial)
    return Barrel(axial, force / area, *_side(unknown))


def _side(unknown: Any) -> tuple[Floats, Floats]:
    """ζ and the radial strain at the nodes of the side, from the platen to mid-height."""
    displacement = unknown.sub(0).collapse()
    r, z, _ = displacement.function_space.tabulate_dof_coordinates().T
    side = np.flatnonzero(np.isclose(r, RADIUS))
    side = side[np.argsort(-z[side])]
    return 0.5 - z[side] / (2 * HALF_HEIGHT), -displacement.x.array[2 * side] / RADIUS


def differences(reference: Barrel, found: Barrel) -> tuple[float, Floats]:
    """That of q at the worst step, and that of each node of the side over the largest bulge."""
    deviator = np.interp(found.axial_strain, reference.axial_strain, reference.deviator)
    gaps = abs(found.radial_strain - reference.radial_strain) / abs(reference.radial_strain).max()
    return float(abs(found.deviator / deviator - 1).max()), gaps


def _checks(finite: bool, reference: Barrel, found: Barrel) -> list[Check]:
    name, (deviator, gaps) = _NAMES[finite], differences(reference, found)
    checks = [
        Check(f"{name}: largest difference in q", 0.0, deviator, 0.005, True),
        Check(f"{name}: in the profile", 0.0, gaps.max(), None if finite else 0.02, True),
    ]
    if finite:
        away = gaps[found.zeta >= 0.05].max()
        checks += [
            Check(f"{name}: in the profile beyond ζ = 0.05", 0.0, away, 0.02, True),
            Check(f"{name}: ζ of the largest bulge", reference.widest, found.widest, 0.05),
            Check(f"{name}: bulge at mid-height over that", reference.waist, found.waist, 0.05),
        ]
    return checks


def _shape(barrel: Barrel) -> str:
    if barrel.waist > 0.99:
        return "bulges once, at mid-height"
    return (
        f"bulges twice, at ζ = {barrel.widest:.2f} from each end, and its bulge at mid-height is "
        f"{barrel.waist:.0%} of the largest"
    )


def run() -> Finding:
    figure, (curves, sides) = panels(("Axial strain", "q (kPa)"), ("Bulge over radius", "ζ = z/h"))
    checks, notes = [], []
    for finite, name in _NAMES.items():
        found, reference = by_forms(finite, CELLS, STEPS), built_in(finite, CELLS, STEPS)
        checks += _checks(finite, reference, found)
        notes.append(f"{name}: by the forms, the specimen {_shape(found)}.")
        for barrel, style, code in ((reference, "-", "built in"), (found, "--", "forms")):
            curves.plot(barrel.axial_strain, barrel.deviator, style, label=f"{name}, {code}")
            sides.plot(-barrel.radial_strain, barrel.zeta, style)
    notes.append(
        "The profiles are those at 10 % strain, and their difference is over the largest bulge. "
        "The rim of a rough platen is singular, and the two elements differ most beside it."
    )
    return Finding(
        "The barrel by dolfinx forms",
        "∫ J (dev σ′ − p 1) F⁻ᵀ : ∇v r dA = 0,   ∫ q (J − 1) r dA = 0",
        notes,
        checks,
        figure,
        given="the soil model, the Jaumann rate, axisymmetry and symmetry about mid-height, which "
        "both codes share. They differ in their assembly, their pressure element, and the "
        "configuration over which they integrate.",
    )
