"""The collapse of a strip footing on undrained clay, in dolfinx forms, against the exact load."""

import math
import subprocess
import sys
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import i0

from constitutive.arrays import Flags, Floats
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.case.soils.clay import SekiguchiOhta
from femvane.cli.ranks import can_launch, launcher
from femvane.common.errors import ConvergenceError
from femvane.common.parallel import communicator, is_launched
from femvane.output.figures.style import panels
from verification._study import Check, Finding

SLOW = True
SURCHARGE = 100.0
WIDTH, DEPTH, SETTLEMENT = 5.0, 3.0, 0.2
"""Of the ground that is meshed, and of the footing, in half-widths of the footing."""
MESHES = (6, 12, 24)


@dataclass(frozen=True)
class Curve:
    """Net pressure in kPa against settlement, for one mesh."""

    settlement: Floats
    pressure: Floats
    unknowns: int


def clay() -> SekiguchiOhta:
    """Ten times as stiff as the preset, so that it collapses sooner. Its strength is the same."""
    return SekiguchiOhta.preset("boston-blue-clay", lambda_star=0.008)


def load_curve(rows: int, comm: Any = None, ground: Soil | None = None) -> Curve:
    """Push a rough, rigid footing into half of the ground, on cells graded to its edge."""
    import ufl

    from femvane.fem.bridge.soil import QuadratureSoil
    from femvane.fem.bridge.solver import FormSolver
    from verification.studies.solver._forms import displacement_and_pressure, hold, rectangle

    mesh = rectangle([(-1, -1), (2, 0)], (3 * rows // 2, rows), comm)
    x, y = mesh.geometry.x[:, 0], mesh.geometry.x[:, 1]
    x[:], y[:] = 1 + np.where(x < 0, -1, (WIDTH - 1) / 4) * x**2, -DEPTH * y**2
    unknown = displacement_and_pressure(mesh)
    (u, p), (v, q) = ufl.split(unknown), ufl.TestFunctions(unknown.function_space)
    initial = InitialState(vertical_stress=f"{SURCHARGE} kPa")
    soil = QuadratureSoil(mesh, ground or clay(), initial, "plane-strain")
    soil.set_strain(ufl.dev(soil.strain(u)))
    total = ufl.dev(soil.stress) - p * ufl.Identity(3)
    residual = (ufl.inner(total, soil.strain(v)) - q * ufl.div(u)) * soil.dx
    residual += SURCHARGE * ufl.dot(v, ufl.FacetNormal(mesh)) * ufl.ds
    footing = hold(unknown, 1, _under_footing)
    bcs = [footing, hold(unknown, 0, _under_footing), hold(unknown, 0, lambda x: x[0] < 1e-9)]
    bcs += [hold(unknown, axis, _far) for axis in (0, 1)]
    solver = FormSolver(residual, unknown, bcs, soil)
    found = [
        (SETTLEMENT * fraction, -solver.reaction(footing))
        for fraction in solver.steps(lambda fraction: footing.g.value.fill(-SETTLEMENT * fraction))
    ]
    settlement, pressure = np.array([(0.0, 0.0), *found]).T
    return Curve(settlement, pressure, unknown.function_space.dofmap.index_map.size_global)


def on_two_ranks(rows: int) -> float | None:
    """The last pressure of `load_curve`; None if two ranks cannot be started from here."""
    if is_launched() or not can_launch(2):
        return None
    command = [str(launcher()), "-n", "2", sys.executable, "-m", __name__, str(rows)]
    done = subprocess.run(command, input="", capture_output=True, text=True)
    if done.returncode:
        raise ConvergenceError(f"The footing failed on two ranks. {done.stderr}")
    return float(done.stdout)


def _under_footing(x: Floats) -> Flags:
    return np.asarray((x[1] > -1e-9) & (x[0] < 1 + 1e-9))


def _far(x: Floats) -> Flags:
    return np.asarray(np.isclose(x[0], WIDTH) | np.isclose(x[1], -DEPTH))


def exact_factor() -> tuple[float, float]:
    """The collapse pressure over τh, and τh in kPa, from the closed-form strengths."""
    strengths = clay().strengths().by_path()
    beta = math.log(strengths["K0PUC"] / strengths["SBT"])
    return float(2 * math.cosh(beta) + math.pi * i0(beta)), SURCHARGE * strengths["SBT"]


def _checks(curves: list[Curve]) -> list[Check]:
    exact, strength = exact_factor()
    coarse, medium, fine = factors = [curve.pressure[-1] / strength for curve in curves]
    order = math.log2(max((coarse - medium) / (medium - fine), 1e-9))
    last = curves[-1]
    rise = last.pressure[-1] / np.interp(0.75 * SETTLEMENT, last.settlement, last.pressure) - 1
    limit = (8 * fine - 6 * medium + coarse) / 3
    return [
        Check("Collapse pressure over τh, extrapolated", exact, limit, 0.01),
        *(
            Check(f"The same with {curve.unknowns} unknowns", exact, factor, None)
            for curve, factor in zip(curves, factors, strict=True)
        ),
        Check("Order of convergence, between 1 and 2", 1.5, order, 0.5, True),
        Check("Rise over the last quarter of the settlement", 0.0, rise, 2e-3, True),
    ]


def run() -> Finding:
    exact, strength = exact_factor()
    curves = [load_curve(rows) for rows in MESHES]
    figure, (panel,) = panels(("Settlement over half-width", "Net pressure over τh"))
    for curve in curves:
        panel.plot(curve.settlement, curve.pressure / strength, label=f"{curve.unknowns} unknowns")
    panel.axhline(exact, color="black", linestyle="--", label="exact")
    panel.axhline(2 + math.pi, color="grey", linestyle=":", label="Prandtl, isotropic")
    checks, notes = _checks(curves), []
    if (shared := on_two_ranks(MESHES[0])) is None:
        notes.append("Two ranks could not be started from here, so they are not compared with one.")
    else:
        checks.append(Check("Two ranks against one, in kPa", curves[0].pressure[-1], shared, 1e-5))
    return Finding(
        "A strip footing",
        "q_net = τh (2 cosh β + π I0(β))",
        [
            "The clay is weightless, undrained and normally consolidated under a surcharge. The "
            "exact load is that of Prandtl's mechanism, with the strength τh exp(β sin 2ω) on a "
            "slip line inclined at ω. It lies 4.8 % above Prandtl's (2 + π) τh.",
            "dolfinx assembles the forms. The cells are halved twice. Slip lines cross them, which "
            "gives an error in their size h. The cell at the footing's singular edge shrinks as "
            "h², which gives a second error. Richardson's extrapolation removes both.",
            *notes,
        ],
        checks,
        figure,
        given="the exact load, which is derived for this project from the clay's closed-form "
        "strengths. With the built-in solver, the forms share only the soil model, Newton's method "
        "and the step control.",
    )


if __name__ == "__main__":
    world = communicator()
    curve = load_curve(int(sys.argv[1]), world if world.size > 1 else None)
    if world.rank == 0:
        print(curve.pressure[-1])
