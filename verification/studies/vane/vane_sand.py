"""Four blades in drained Mohr–Coulomb sand, compared with the spiral of Sassa and Takei."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.experiments.kinds import prepare
from femvane.experiments.vane.experiment import Vane
from femvane.experiments.vane.profiles import profiles
from femvane.output.figures.style import GREY, panels
from femvane.output.storage.history import Columns
from femvane.simulation.result import Result
from verification._study import Check, Finding
from verification._support import Keys, mohr_coulomb, simulated

SLOW = True
FRICTION, COHESION, DILATANCIES = 33.0, 0.5, (0.0, 10.0, 20.0, 33.0)
REFINEMENTS, ROTATIONS = (0.6, 1.0), (2.0, 6.0)
"""Of the coarse mesh, and in degrees."""
WIDE = {"test.specimen_diameter": "1300 mm", "test.specimen_height": "1300 mm"}
MIDDLE = np.linspace(20, 70, 26)
"""The part of the slip circle that is clear of the blades' tips, in degrees from a blade's back."""
SINE, TANGENT = math.sin(math.radians(FRICTION)), math.tan(math.radians(FRICTION))
AT_REST = 100 * (1 - SINE) * TANGENT
SPIRAL = AT_REST * math.expm1(math.pi * TANGENT) / (math.pi * TANGENT)
"""The mean of Sv exp(2θ tan φ′) from one blade to the next, in kPa."""


def _turned(dilatancy: float, refinement: float, *more: Keys) -> Result:
    keys = {"mesh.refinement": refinement, "test.rotation": f"{ROTATIONS[-1]} deg"}
    return simulated("vane-sand", mohr_coulomb(FRICTION, COHESION, dilatancy), keys, *more)


def _late_rings(result: Result) -> list[Columns]:
    """The stresses on the circle in each frame of the rotation's second half.

    Unstable sand slips in bursts, so one step alone scatters by several per cent.
    """
    vane, history, fields = prepare(result.case), result.history, result.stored_fields()
    assert isinstance(vane, Vane)
    late = [f for f in fields.frames if history["rotation_deg"][f.step] >= ROTATIONS[-1] / 2]
    return [
        profiles(vane.domain, history, replace(fields, frames=[frame]))["between_blades"]
        for frame in late
    ]


def _in_the_middle(rings: list[Columns], column: str) -> Floats:
    mean = np.mean([ring[column] for ring in rings], axis=0)
    return np.asarray(np.interp(MIDDLE, rings[0]["angle_from_back_deg"][::-1], mean[::-1]))


def _over_formula(result: Result, rotation: float = ROTATIONS[-1]) -> float:
    history = result.history
    return float(
        100 * np.interp(rotation, history["rotation_deg"], history["strength_ratio"]) / SPIRAL
    )


def _checks(dilatancy: float, coarser: Result, finer: Result) -> list[Check]:
    """A thin band cannot stretch along itself. That fixes τ/σn′ on it (Davis 1968, not read)."""
    rings = _late_rings(finer)
    shear = _in_the_middle(rings, "shear_stress_kPa")
    normal = _in_the_middle(rings, "effective_normal_stress_kPa") + COHESION / TANGENT
    angle, name = math.radians(dilatancy), f"ψ = {dilatancy:g}°"
    in_band = SINE * math.cos(angle) / (1 - SINE * math.sin(angle))
    growth, start = np.polyfit(np.radians(MIDDLE), np.log(shear), 1)
    early, last = (_over_formula(finer, rotation) for rotation in ROTATIONS)
    return [
        Check(f"{name}: τ/σn′ on the circle", in_band, shear.sum() / normal.sum(), 0.02),
        Check(f"{name}: growth of ln τ per radian", 2 * TANGENT, growth, None),
        Check(f"{name}: τ traced back to a blade (kPa)", AT_REST, math.exp(start), None),
        Check(f"{name}: torque at 2° over their formula", 1.0, early, None),
        Check(f"{name}: torque at 6° over their formula", 1.0, last, None),
        Check(f"{name}: the same on the coarser mesh", last, _over_formula(coarser), None),
    ]


def run() -> Finding:
    figure, (torque, ring) = panels(
        ("Rotation (deg)", "Torque over their formula"),
        ("Angle from the back of a blade (deg)", "Shear stress at the peak (kPa)"),
    )
    checks = []
    for colour, dilatancy in enumerate(DILATANCIES):
        coarser, finer = (_turned(dilatancy, refinement) for refinement in REFINEMENTS)
        checks += _checks(dilatancy, coarser, finer)
        for result, dashes, label in ((finer, "-", f"ψ = {dilatancy:g}°"), (coarser, ":", None)):
            style: dict[str, Any] = {"color": f"C{colour}", "linestyle": dashes, "label": label}
            history, table = result.history, result.tables["between_blades"]
            torque.plot(history["rotation_deg"], 100 * history["strength_ratio"] / SPIRAL, **style)
            ring.plot(table["angle_from_back_deg"], table["shear_stress_kPa"], **style)
    wide = _over_formula(_turned(DILATANCIES[-1], REFINEMENTS[-1], WIDE))
    checks.append(Check("The last sand, in ground twice as wide", _over_formula(finer), wide, None))
    angles = np.linspace(0, 90, 31)
    spiral = AT_REST * np.exp(2 * np.radians(angles) * TANGENT)
    ring.plot(angles, spiral, "--", color=GREY, label="their spiral")
    torque.axhline(1, color=GREY, linestyle="--")
    return Finding(
        "Sassa and Takei's vane in sand, with real blades",
        "τ = K0 σ′v tan φ′ exp(2θ tan φ′)",
        [
            "The sand has φ′ = 33°, c′ = 0.5 kPa and G = 10 MPa, under σ′v = 100 kPa. The solid "
            "lines are from the coarse mesh, and the dotted ones from cells 5/3 times as long.",
            "The stress does grow from the back of one blade to the face of the next, but less "
            "steeply than their spiral. With no dilatancy the torque levels off at about a quarter "
            "of their formula's. A sand that dilates pushes against the ground round it, and its "
            "torque is still rising at 6°. So it meets their formula only in passing, at a "
            "rotation that depends on the stiffness, the dilatancy and the width of the ground.",
            "A real sand stops dilating, which this one does not. The study therefore neither "
            "confirms their formula nor refutes their measurements.",
        ],
        checks,
        figure,
        given="plane strain, as in the paper, and a sand with a constant stiffness whose dilation "
        "never stops. The ratio τ/σn′ is judged; the rest is a finding, and is only reported.",
    )
