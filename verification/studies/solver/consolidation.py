"""Coupled flow compared with the series of Terzaghi and of De Leeuw."""

import numpy as np
from scipy.optimize import brentq
from scipy.special import j0, j1

from constitutive.arrays import Floats
from constitutive.elastic import Elastic
from constitutive.stepping import Schedule
from constitutive.tensors import IDENTITY
from femvane.fem.problem import Motion, Stage
from femvane.output.figures.style import panels
from femvane.simulation.result import Result
from meshes.grid import stretched
from meshes.mesh import RADIAL
from meshes.specimen import specimen_mesh
from verification._study import Check, Finding
from verification._support import Keys, simulated, solved

YOUNG, POISSON, LOAD = 1000.0, 0.2, 100.0
MODULUS = YOUNG * (1 - POISSON) / ((1 + POISSON) * (1 - 2 * POISSON))
CONDUCTIVITY = 1 / MODULUS  # so that cv = 1 m²/s, and in a body of 1 m time is the time factor
type Curves = tuple[Floats, Floats, Floats]


def _layer(duration: float, options: Keys) -> Result:
    soil = {
        "model": "elastic",
        "youngs_modulus": f"{YOUNG} kPa",
        "poisson_ratio": POISSON,
        "permeability": f"{9.81 * CONDUCTIVITY} m/s",
    }
    test = {"type": "oedometer", "height": "1 m", "drains": "top", "duration": f"{duration} s"}
    loads = {"initial.vertical_stress": "100 kPa", "test.loads": [f"{100 + LOAD} kPa"]}
    return simulated("oedometer", {"soil": soil, "test": test}, loads, options)


def _terzaghi(options: Keys) -> Curves:
    """Time factors, and the simulated and exact degrees of consolidation."""
    history = _layer(3.0, options).history
    time, roots = history["time_s"][2:], np.pi * (np.arange(4000) + 0.5)
    exact = 1 - np.exp(-np.outer(time, roots**2)) @ (2 / roots**2)
    return time, history["vertical_strain"][2:] * MODULUS / LOAD, exact


def _de_leeuw(cells: int, tolerance: float) -> Curves:
    """Time factors, and the simulated and exact pore pressures on the axis, over the load."""
    mesh = specimen_mesh(stretched(0, 1, cells, 4.0), np.array([0.0, 0.1]), mirrored=False)
    soil, before, after = Elastic(YOUNG, POISSON), 100 * IDENTITY, (100 + LOAD) * IDENTITY

    def stage(duration: float, start: Floats, schedule: Schedule) -> Stage:
        return Stage(
            soil, (RADIAL,), "coupled", duration, (start, after), schedule,
            [Motion(mesh.group("axis"), RADIAL)],
            drains=mesh.group("side"), conductivity=(CONDUCTIVITY,) * 3,
        )  # fmt: skip

    stages = (
        stage(0.0, before, Schedule(1, 1, 1)),
        stage(1.0, after, Schedule(tolerance, 1e-4, 0.05, order=2)),
    )
    steps = solved(mesh, soil.initial_state(before, before), *stages)
    time = np.array([step.progress.fraction for step in steps])
    m = (1 - POISSON) / (2 * (1 - 2 * POISSON))
    roots = np.array([
        brentq(lambda x: j1(x) - 2 * m * x * j0(x), (n + 0.25) * np.pi, (n + 1.25) * np.pi)
        for n in range(300)
    ])  # fmt: skip
    weights = (j0(roots) - 1) / ((1 - m * roots**2 - 1 / (4 * m)) * j0(roots))
    found = np.array([step.progress.body.pore_pressure[0] for step in steps]) / LOAD
    return time, found, np.exp(-np.outer(time, roots**2)) @ weights


def _error_checks(name: str, where: str, limit: float, fine: Curves, rough: Curves) -> list[Check]:
    error, rough_error = (abs(found - exact).max() for _, found, exact in (fine, rough))
    ratio = error / rough_error
    return [
        Check(f"{name}: largest error {where}", 0.0, error, limit, True),
        Check(f"{name}: that over the error at twice the cell and step", 0.0, ratio, 0.7, True),
    ]


def _first_step_overshoot() -> float:
    frames = _layer(1e-6, {"solver.steps": 1}).stored_fields().frames
    pressure = frames[-1].values()["pore_pressure"] / LOAD
    return float(max(pressure.max() - 1, -pressure.min(), 0.0))


def run() -> Finding:
    layer, rough_layer = _terzaghi({}), _terzaghi({"mesh.refinement": 0.5, "solver.accuracy": 0.25})
    cylinder, rough_cylinder = _de_leeuw(24, 1e-4), _de_leeuw(12, 4e-4)
    figure, axes = panels(
        ("cv t/H²", "Degree of consolidation"), ("cv t/a²", "Pore pressure on the axis / load")
    )
    for panel, (time, found, exact), name in zip(
        axes, (layer, cylinder), ("Terzaghi", "De Leeuw"), strict=True
    ):
        panel.semilogx(time, exact, label=name)
        panel.semilogx(time[::4], found[::4], ".", label="simulated")
    checks = [
        *_error_checks("Terzaghi", "in settlement", 0.005, layer, rough_layer),
        *_error_checks("De Leeuw", "on the axis", 0.01, cylinder, rough_cylinder),
        Check("De Leeuw: rise above the load", cylinder[2].max() - 1, cylinder[1].max() - 1, 0.02),
        Check("Oscillation at cv t/H² = 1e-6", 0.0, _first_step_overshoot(), 0.01, True),
    ]
    return Finding(
        "Consolidation",
        "Terzaghi: U = 1 − Σ (2/m²) exp(−m² T), m = π (n + ½)\n"
        "De Leeuw: u/q = Σ (J0(ξ) − 1) exp(−ξ² T)/((1 − m ξ² − 1/(4m)) J0(ξ)), "
        "J1(ξ) = 2m ξ J0(ξ), m = (1−ν)/(2(1−2ν))",
        [
            "As the cylinder's skin drains it shrinks and squeezes the core, so the pore pressure "
            "there first rises above the load. Only a coupled theory shows that. The time steps "
            "are of second order, and each is sized by its error."
        ],
        checks,
        figure,
        given="the two series, for a linear elastic soil with incompressible water and Darcy's "
        "law.",
    )
