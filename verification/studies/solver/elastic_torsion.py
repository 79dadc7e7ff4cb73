"""Torsion of an elastic body by a rigid cylinder, and by a rigid disc."""

import math

import numpy as np

from constitutive.arrays import Floats, Ints
from constitutive.elastic import Elastic
from constitutive.stepping import Schedule
from constitutive.tensors import axisymmetric
from femvane.fem.problem import Motion, Stage
from femvane.output.figures.style import GREY, panels
from meshes.grid import graded, joined
from meshes.mesh import HOOP, RADIAL, VERTICAL, Mesh
from meshes.specimen import specimen_mesh
from verification._study import Check, Finding
from verification._support import solved

SHEAR_MODULUS, ANGLE, OUTER = 1000.0, 1e-3, 3.0
CELLS = (4, 8, 16, 32)


def _torque(mesh: Mesh, turned: Ints, held: Ints) -> float:
    soil, stress = Elastic(2.6 * SHEAR_MODULUS, 0.3), axisymmetric(100.0, 100.0)
    radii: Floats = mesh.points[turned, RADIAL]
    motions = [
        Motion(held, HOOP),
        Motion(turned, HOOP, ANGLE * radii),
        Motion(mesh.group("axis", "side"), RADIAL),
        Motion(mesh.group("bottom"), VERTICAL),
    ]
    stage = Stage(soil, (0, 1, 2), "undrained", 1.0, (stress, stress), Schedule(1, 1, 1), motions)
    (step,) = solved(mesh, soil.initial_state(stress, stress), stage)
    return float(step.forces[turned, HOOP] @ radii)


def _cylinder(cells: int) -> float:
    mesh = specimen_mesh(np.linspace(1, OUTER, cells + 1), np.array([0.0, 1.0]), mirrored=False)
    return _torque(mesh, mesh.group("axis"), mesh.group("side"))


def _disc() -> float:
    radii = joined(graded(1, 0, 1e-3, 2), graded(1, 40, 1e-3, 2))
    mesh = specimen_mesh(radii, graded(0, 40, 1e-3, 2), mirrored=False)
    face = mesh.group("bottom")
    return _torque(mesh, face[mesh.points[face, RADIAL] <= 1], mesh.group("axis", "side", "top"))


def run() -> Finding:
    exact = 4 * math.pi * SHEAR_MODULUS * ANGLE / (1 - OUTER**-2)
    torques = np.array([_cylinder(cells) for cells in CELLS])
    errors = abs(torques / exact - 1)
    figure, (panel,) = panels(("Cells across", "Relative error of the torque"))
    panel.loglog(CELLS, errors, "o-", label="cylinder")
    panel.loglog(
        CELLS, 2 * errors[-1] * (CELLS[-1] / np.array(CELLS)) ** 4, ":", color=GREY, label="h⁴"
    )
    checks = [
        Check(f"Cylinder, {CELLS[-1]} cells", exact, torques[-1], 1e-5),
        Check("Order of convergence", 4.0, math.log2(errors[-2] / errors[-1]), 0.1, absolute=True),
        Check("Disc on a half-space", 16 / 3 * SHEAR_MODULUS * ANGLE, _disc(), 2e-3),
    ]
    return Finding(
        "Elastic torsion",
        "cylinder of radius a in a tube of radius b: T = 4π G a² θ/(1 − a²/b²) per unit length\n"
        "disc bonded to a half-space: T = (16/3) G a³ θ",
        ["A torque is an energy, so with quadratic elements its error falls as h⁴."],
        checks,
        figure,
        given="the two exact torques. A body 40 radii wide and deep stands for the half-space.",
    )
