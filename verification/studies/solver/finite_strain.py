"""Finite strain: a rigid rotation, constant volume, and logarithmic strain."""

import math

import numpy as np

from constitutive.protocol import State
from constitutive.stepping import Schedule
from constitutive.tensors import BASIS
from femvane.case.initial import InitialState
from femvane.case.soils.clay import SekiguchiOhta
from femvane.fem.problem import Motion, Stage
from femvane.output.figures.style import panels
from meshes.grid import grid
from meshes.mesh import Mesh
from verification._study import Check, Finding
from verification._support import COARSE, simulated, solved

TURN = math.radians(70)


def _turned_block() -> tuple[float, float, float]:
    """A block of clay turned about y in one step: the errors of σ and η0, and εvp."""
    points, cells = grid([np.array([0.0, 1.0])] * 3)
    nodes = np.arange(len(points))
    mesh = Mesh(points, cells, (0, 1, 2), False, {}, nodes)
    turn = np.array(
        [[math.cos(TURN), 0, math.sin(TURN)], [0, 1, 0], [-math.sin(TURN), 0, math.cos(TURN)]]
    )
    clay = SekiguchiOhta.preset("boston-blue-clay")
    old: State = clay.state(InitialState(vertical_stress="100 kPa"))
    # One unknown is left to solve for: the centre's motion along the axis of the turn.
    moved, moves = (nodes, np.delete(nodes, cells[0, -1]), nodes), points @ turn.T - points
    stage = Stage(
        clay.material(), (0, 1, 2), "drained", 1.0, (np.zeros(6), np.zeros(6)), Schedule(1, 1, 1),
        [Motion(held, axis, moves[held, axis]) for axis, held in enumerate(moved)],
        finite_strain=True,
    )  # fmt: skip
    new = solved(mesh, old, stage)[-1].progress.body.soil
    errors = [
        abs(np.tensordot(after, BASIS, 1) - turn @ np.tensordot(before, BASIS, 1) @ turn.T).max()
        / abs(before).max()
        for before, after in ((old.stress, new.stress), (old.fabric, new.fabric))
    ]
    return errors[0], errors[1], float(abs(new.internal[:, 0]).max())


def run() -> Finding:
    stress_error, fabric_error, plastic = _turned_block()
    barrel = simulated("triaxial", COARSE, {"test.axial_strain": 0.2})
    elastic = {"model": "elastic", "youngs_modulus": "500 kPa", "poisson_ratio": 0.25}
    keys = {"test.ends": "smooth", "test.axial_strain": 0.3, "mesh.cells": [1, 1], "initial.k": 1}
    bar = simulated("triaxial", keys, {"soil": elastic, "test.drainage": "drained"}).summary
    figure, (panel,) = panels(("Axial strain", "Radial strain"))
    for name, label in (("mean", "mean"), ("mid", "mid-height"), ("gauge", "ζ = 0.114")):
        panel.plot(
            barrel.history["axial_strain"], barrel.history[f"radial_strain_{name}"], label=label
        )
    checks = [
        Check("Rigid rotation: error of the stress", 0.0, stress_error, 1e-10, True),
        Check("Rigid rotation: error of η0", 0.0, fabric_error, 1e-10, True),
        Check("Rigid rotation: plastic strain", 0.0, plastic, 1e-10, True),
        Check(
            "Undrained volume change at 20 %", 0.0, barrel.history["volume_strain"][-1], 1e-3, True
        ),
        Check("Elastic bar at 30 %: q", -500 * math.log(0.7), bar.deviator_kPa, 1e-3),
        Check("Elastic bar at 30 %: radial strain", 1 - 0.7**-0.25, bar.radial_strain_mid, 1e-3),
    ]
    return Finding(
        "Finite strain",
        "rotation: σ → R σ Rᵀ, η0 → R η0 Rᵀ\nelastic bar: q = −E ln(h/h0), r/r0 = (h/h0)^−ν",
        [
            "The volume is measured from the specimen's outline, not from the equation that holds "
            "it. In finite strain a bulge gains area and so stops growing: a slender undrained "
            "specimen then bulges twice, and its mid-height strain falls below the mean."
        ],
        checks,
        figure,
        given="a hypoelastic bar, whose stress is proportional to its logarithmic strain.",
    )
