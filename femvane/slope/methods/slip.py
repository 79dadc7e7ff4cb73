"""One slip surface with its slices and factor of safety, and the surfaces that a case gives."""

from collections import Counter
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from femvane.common.settings import SettingError
from femvane.slope.case.keys import Method
from femvane.slope.methods.factors import Solution, Status, solve
from femvane.slope.methods.section import Section
from femvane.slope.methods.slices import Slices, below_crack, cut_slices
from femvane.slope.methods.strength import Model
from femvane.slope.methods.surfaces import Circles, Polylines, Surfaces

TOUCHING = 1e-4
"""A given surface meets the ground if it comes within this fraction of the section's height."""


@dataclass(frozen=True, eq=False)
class Slip:
    """A batch of one surface, solved by one method.

    A search adds the `tally` of its trials, and the x of the `outcrop` at which the surface would
    meet the ground but for a crack.
    """

    model: Model
    method: Method
    surface: Surfaces
    slices: Slices
    solution: Solution
    tally: Counter[Status] | None = None
    outcrop: float = np.nan

    @classmethod
    def on(cls, model: Model, method: Method, surface: Surfaces) -> Self:
        slices = cut_slices(model, surface)
        return cls(model, method, surface, slices, solve(method, surface, slices))

    @property
    def factor(self) -> float:
        """The factor of safety; infinite if the method gave none."""
        return float(self.solution.factor[0])

    @property
    def status(self) -> Status:
        return Status(int(self.solution.status[0]))


def given_slips(models: list[Model]) -> list[Slip]:
    """Each mass that the case's own surface cuts off, sliding in the way that it is driven."""
    case = models[0].section.case
    key = "circle" if case.circle else "polyline"
    masses = [(model, mass) for model in models for mass in _masses(model.section, key)]
    masses = [(model, below_crack(model.section, mass)) for model, mass in masses]
    masses = [(model, mass) for model, mass in masses if mass.end > mass.start]
    if not masses:
        raise SettingError(("crack.depth", f"the {key} is nowhere this deep. Reduce it."))
    slips = [Slip.on(model, case.main_method, mass) for model, mass in masses]
    driven = [slip for slip in slips if slip.status != Status.NOT_DRIVEN]
    if not driven:
        raise SettingError((key, "nothing drives the soil above it. Move it under the slope."))
    return driven


def _masses(section: Section, key: str) -> list[Surfaces]:
    """The stretches of the surface that run under the ground from one outcrop to the next."""
    surface, ground, slack = _whole(section), section.ground, TOUCHING * section.height
    left, right = max(surface.start.item(), ground.x[0]), min(surface.end.item(), ground.x[-1])

    def depth(x: Floats | list[float]) -> Floats:
        return np.asarray(ground(np.array(x)) - surface.elevation(np.array([x]))[0])

    corners = np.append(ground.x, [left, right])
    x = np.append(surface.crossings(ground), corners[np.abs(depth(corners)) <= slack])
    outcrops = np.unique(x[(x >= left) & (x <= right)])
    probes = [np.linspace(a, b, 9)[1:-1] for a, b in pairwise(outcrops)]
    masses = [
        replace(surface, start=outcrops[None, [i]], end=outcrops[None, [i + 1]])
        for i, probe in enumerate(probes)
        if depth(probe).max() > slack and probe[-1] - probe[0] > slack
    ]
    head = max(
        (ground(x).item() for mass in masses for x in (mass.start, mass.end)), default=-np.inf
    )
    for end in (left, right):
        # Beyond the toe of a steep slope, a toe circle runs on under the ground to no purpose.
        idle = key == "circle" and ground(end) < head - slack
        if left < right and depth([end]) > slack and not idle:
            raise SettingError((key, _buried_end(section, key, end)))
    if not masses:
        raise SettingError((key, "it misses the ground. Move it so that it cuts the ground twice."))
    for mass in masses:
        _check_base(section, key, mass)
    return masses


def _whole(section: Section) -> Surfaces:
    case = section.case
    scale = np.array([section.facing, 1]) * case.metres
    if case.circle:
        x, y, radius = np.reshape([*case.circle[:2] * scale, case.circle[2] * scale[1]], (3, 1, 1))
        return Circles(x - radius, x + radius, x, y, radius)
    x, y = (np.array(case.polyline)[:: section.facing] * scale).T[:, None]
    return Polylines(x[:, :1], x[:, -1:], x, y)


def _buried_end(section: Section, key: str, x: float) -> str:
    metres = section.case.metres
    where = f"x = {section.facing * x / metres + 0:g}"
    if x in section.ground.x[[0, -1]]:
        return f"it leaves the section at {where} under the ground. Extend the ground."
    if key == "circle":
        return f"it overhangs at {where}, where the ground is above its centre. Raise the centre."
    level = section.ground(x) / metres
    return f"it ends under the ground at {where}. Carry it up to y = {level:g} or above."


def _check_base(section: Section, key: str, mass: Surfaces) -> None:
    lowest = mass.elevation(np.clip(mass.x, mass.start, mass.end)).min()
    if lowest < section.base - TOUCHING * section.height:
        reach = f"it reaches y = {lowest / section.case.metres:g}, below the base"
        raise SettingError((key, f"{reach} at {section.case.base:g}. Raise it, or lower base."))
