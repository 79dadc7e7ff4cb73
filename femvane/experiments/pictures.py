"""What the sketches and the field pictures of every test share."""

import numpy as np

from constitutive.arrays import Floats
from femvane.case.case import Case
from femvane.output.fields import FIELDS, Fields, Frame, Values


def initial_stresses(case: Case) -> tuple[str, str]:
    """The labels of the vertical and the horizontal effective stress at the start."""
    vertical, ratio = case.initial.vertical_stress, case.soil.stress_ratios(case.initial)[1]
    return f"σ′v0 = {vertical:.4g} kPa", f"σ′h0 = {ratio * vertical:.4g} kPa"


def duration(seconds: float) -> str:
    """A time in the largest unit that suits it."""
    for size, unit, least in ((86400, "days", 2), (3600, "h", 1), (60, "min", 2)):
        if seconds >= least * size:
            return f"{seconds / size:.4g} {unit}"
    return f"{seconds:.3g} s"


def stage_count(count: int, repeat: int = 1) -> str:
    """Such as "2 stages, 5 times"."""
    return f"{count} stage{'s' * (count > 1)}" + (f", {repeat} times" if repeat > 1 else "")


def frame_near(fields: Fields, step: int) -> Frame:
    """The stored frame nearest to a step of the history."""
    return min(fields.frames, key=lambda frame: abs(frame.step - step))


def water_or_pressure(values: Values) -> dict[str, Floats]:
    """The excess pore pressure, or in drained soil the mean effective stress."""
    name = "pore_pressure" if np.any(values["pore_pressure"]) else "p"
    return {FIELDS[name]: values[name]}
