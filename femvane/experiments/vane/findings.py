"""What a vane's torque–rotation history says about the clay."""

import math

import numpy as np

from femvane.case.apparatus.vane import VaneTest
from femvane.case.case import Case
from femvane.case.soils.clay import Clay, SekiguchiOhta
from femvane.experiments.base import first_crossing
from femvane.experiments.vane.summary import VaneSummary
from femvane.interpret import vane as cadling
from femvane.output.history import Columns

FAILURE = 0.99
"""The share of the peak torque that marks failure: the inviscid clay has no sharp peak."""


def unit_torques(test: VaneTest) -> tuple[float, float]:
    """The factors of τv and of α τh in Cadling's T = (π/2) H D² τv + (π/2) D³ α τh."""
    side = float(cadling.side_modulus(test.diameter, test.height))
    return side, 0.0 if test.geometry == "cross-section" else side * test.diameter / test.height


def summarise(case: Case, test: VaneTest, history: Columns) -> VaneSummary:
    """The peak, and the closed forms beside it."""
    torque = history["torque_Nm"]
    peak = {name: float(column[np.argmax(torque)]) for name, column in history.items()}
    time = first_crossing(torque, FAILURE * peak["torque_Nm"], history["time_s"])
    horizontal = paper = time_factor = None
    if isinstance(case.soil, SekiguchiOhta):
        strengths, (side, ends) = case.soil.strengths(case.initial), unit_torques(test)
        horizontal, paper = strengths.horizontal, strengths.vane(ends / side)
    if case.soil.permeability:
        consolidation = case.soil.conductivity()[0] * case.soil.constrained_modulus(case.initial)
        time_factor = float(cadling.time_factor(consolidation, time, test.diameter))
    return VaneSummary(
        peak_torque_Nm=peak["torque_Nm"],
        failure_rotation_deg=math.degrees(time * test.rate),
        time_to_failure_s=time,
        strength_kPa=peak["strength_ratio"] * case.initial.vertical_stress,
        strength_ratio=peak["strength_ratio"],
        horizontal_strength_ratio=horizontal,
        paper_strength_ratio=paper,
        end_face_alpha=peak.get("end_face_alpha"),
        end_face_exponent=peak.get("end_face_exponent"),
        side_share=peak.get("side_share", 1.0),
        time_factor=time_factor,
        warnings=_warnings(case, test, history, time_factor),
    )


def _warnings(case: Case, test: VaneTest, history: Columns, time_factor: float | None) -> list[str]:
    warnings = []
    rotation, torque = history["rotation_deg"], history["torque_Nm"]
    earlier = np.interp(0.8 * rotation[-1], rotation, torque)
    if isinstance(case.soil, Clay) and earlier < FAILURE * torque[-1]:
        warnings.append("The torque is still rising, so this is not its peak. Raise test.rotation.")
    if test.drainage == "undrained" and (time_factor or 0) > cadling.UNDRAINED_TIME_FACTOR:
        warnings.append(
            f"This test is taken as undrained and is not: cv tf/D² is {time_factor:.2g}, above "
            f'{cadling.UNDRAINED_TIME_FACTOR}. Set test.drainage = "coupled".'
        )
    (low, high), shape = cadling.SHAPE_RANGE, round(test.diameter / test.height, 3)
    if test.geometry != "cross-section" and not low <= shape <= high:
        warnings.append(f"The conventional formula holds only for D/H from {low:g} to {high:g}.")
    return warnings
