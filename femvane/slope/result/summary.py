"""What a slope analysis reports. Lengths are in metres whatever the case's `length_unit`."""

from collections.abc import Mapping
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from femvane.common.arrays import known
from femvane.output.outcome import Record, Summary
from femvane.slope.case.keys import METHODS, Method
from femvane.slope.case.lines import Point
from femvane.slope.methods.factors import Status, ma
from femvane.slope.methods.slip import Slip
from femvane.slope.methods.strength import Condition
from femvane.slope.methods.surfaces import Circles

type Factors = dict[Method, float | None]


class SearchRecord(Record):
    """How many trial surfaces a method solved, and how many it had to leave out."""

    solved: int
    small_ma: int
    not_converged: int


class SurfaceRecord(Record):
    """A slip surface. It enters at the head of the slide, or at the foot of the crack."""

    circle_m: tuple[float, float, float] | None
    polyline_m: list[Point] | None
    entry_m: Point
    exit_m: Point
    depth_m: float
    min_ma: float | None
    f0: float | None
    interslice_angle_deg: float | None
    search: SearchRecord | None

    @classmethod
    def of(cls, slip: Slip) -> Self:
        surface, solution, facing = slip.surface, slip.solution, slip.model.section.facing
        circle = polyline = search = None
        x = np.unique(np.clip([*surface.x[0], -np.inf, np.inf], surface.start[0], surface.end[0]))
        points = list(zip(facing * x + 0, surface.elevation(x[None])[0], strict=True))
        if isinstance(surface, Circles):
            circle = (facing * surface.x.item(), surface.y.item(), surface.radius.item())
        else:
            polyline = points
        if tally := slip.tally:
            search = SearchRecord(
                solved=tally[Status.SOLVED],
                small_ma=tally[Status.SMALL_MA],
                not_converged=tally[Status.NOT_CONVERGED],
            )
        return cls(
            circle_m=circle,
            polyline_m=polyline,
            entry_m=points[0],
            exit_m=points[-1],
            depth_m=slip.slices.height.max(),
            min_ma=None if slip.method == "ordinary" else known(base_ma(slip).min()),
            f0=solution.f0[0] if slip.method == "janbu" else None,
            interslice_angle_deg=(
                known(np.degrees(solution.angle[0])) if slip.method == "spencer" else None
            ),
            search=search,
        )


class ConditionRecord(Record):
    """One condition: each method's factor of safety, and the surface on which it has it."""

    factor_of_safety: Factors
    surfaces: dict[Method, SurfaceRecord]

    @classmethod
    def of(cls, slips: Mapping[Method, Slip]) -> Self:
        return cls(
            factor_of_safety={m: known(slips[m].factor) if m in slips else None for m in METHODS},
            surfaces={method: SurfaceRecord.of(slip) for method, slip in slips.items()},
        )


class CutRecord(Record):
    """The main method's factor of safety at each depth of cut, and the depth at which it is 1."""

    depths_m: list[float]
    factor_of_safety: dict[Condition, list[float | None]]
    critical_depth_m: dict[Condition, float | None]


class SlopeSummary(Summary):
    """`factor_of_safety` and `surface` are those of `condition`, the least safe one."""

    kind: str = "slope"
    converged: bool
    method: Method
    condition: Condition
    factor_of_safety: Factors
    surface: SurfaceRecord
    conditions: dict[Condition, ConditionRecord]
    cut: CutRecord | None


def base_ma(slip: Slip) -> Floats:
    """ma of each slice that is not padding."""
    with np.errstate(all="ignore"):
        size, _ = ma(slip.slices, slip.solution.trial, slip.solution.angle)
    return size[slip.slices.width > 0]
