"""What the sketches and the field pictures of every test share."""

from collections.abc import Sequence

import numpy as np

from constitutive.arrays import Floats
from femvane.case.case import Case
from femvane.output.fields import FIELDS, Fields, Frame, Values


def initial_stresses(case: Case) -> tuple[str, str]:
    """The labels of the vertical and the horizontal effective stress at the start."""
    vertical, ratio = case.initial.vertical_stress, case.soil.stress_ratios(case.initial)[1]
    return f"σ′v0 = {vertical:.4g} kPa", f"σ′h0 = {ratio * vertical:.4g} kPa"


def stage_count(count: int, repeat: int = 1) -> str:
    """Such as "2 stages, 5 times"."""
    return f"{count} stage{'s' * (count > 1)}" + (f", {repeat} times" if repeat > 1 else "")


def listed_stages(words: Sequence[str], repeat: int, most: int) -> list[str]:
    """A line for each stage in the user's list if there is room for them, or else their count."""
    count = len(words) // repeat
    if count > most:
        return [stage_count(count, repeat)]
    return [*words[:count], *[f"{repeat} times"] * (repeat > 1)]


def remoulding(values: Values) -> dict[str, Floats]:
    """The degree of remoulding, if the soil has any."""
    return {"Degree of remoulding": values["remoulding"]} if "remoulding" in values else {}


def frame_near(fields: Fields, step: int) -> Frame:
    """The stored frame nearest to a step of the history."""
    return min(fields.frames, key=lambda frame: abs(frame.step - step))


def water_or_pressure(values: Values) -> dict[str, Floats]:
    """The excess pore pressure, or in drained soil the mean effective stress."""
    name = "pore_pressure" if np.any(values["pore_pressure"]) else "p"
    return {FIELDS[name]: values[name]}
