"""The cross-section in metres, turned so that the slide goes toward +x."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.slope.case.case import SlopeCase
from femvane.slope.case.checks import line_of
from femvane.slope.case.keys import Before, Water
from femvane.slope.case.lines import Line, Point


@dataclass(frozen=True, eq=False)
class Pond:
    """Free water that stands at `level` between two x, wherever the ground is lower."""

    level: float
    span: Point

    def covers(self, x: Floats) -> Flags:
        return (x >= self.span[0]) & (x <= self.span[1])

    def depth(self, x: Floats, y: Floats) -> Floats:
        """The head of the pond at the points (x, y)."""
        return np.where(self.covers(x), np.maximum(self.level - y, 0), 0)


@dataclass(frozen=True, eq=False)
class Strata:
    """The soil and water at one time. `tops[0]` is the ground, and no other line is above it."""

    tops: Sequence[Line]
    unit_weights: Sequence[float]
    ru: Sequence[float | None]
    piezometric_line: Line | None
    pond: Pond | None
    water_weight: float

    @property
    def ground(self) -> Line:
        return self.tops[0]

    def layer_at(self, x: Floats, y: Floats) -> Floats:
        """The index of the layer at each point. A point on a boundary is in the upper layer."""
        index = np.zeros(x.shape)
        for top in self.tops[1:]:
            index += y < top(x) - 1e-9
        return index

    def overburden(self, x: Floats, y: Floats, power: int = 1) -> Floats:
        """The weight of the soil above each point in kPa, or with `power` 2 its moment about y."""
        steps = np.diff(self.unit_weights, prepend=0)
        total = np.zeros(np.broadcast_shapes(x.shape, y.shape))
        for step, top in zip(steps, self.tops, strict=True):
            total += step / power * np.maximum(top(x) - y, 0) ** power
        return total

    def total_stress(self, x: Floats, y: Floats) -> Floats:
        """The vertical stress from the soil and the pond above each point, in kPa."""
        stress = self.overburden(x, y)
        if self.pond:
            stress += self.water_weight * self.pond.depth(x, np.maximum(self.ground(x), y))
        return stress

    def pore_pressure(self, x: Floats, y: Floats, layer: Floats) -> Floats:
        """u in kPa: ru times the overburden, or γw times the head; never below the pond's."""
        pressure = np.zeros(x.shape)
        if self.piezometric_line:
            pressure = self.water_weight * np.maximum(self.piezometric_line(x) - y, 0)
        for index, ru in enumerate(self.ru):
            if ru is not None:
                pressure = np.where(layer == index, ru * self.overburden(x, y), pressure)
        if self.pond:
            pressure = np.maximum(pressure, self.water_weight * self.pond.depth(x, y))
        return pressure


@dataclass(frozen=True, eq=False)
class Section:
    """A case seen from one side: `facing` is −1 if its x has been reversed."""

    case: SlopeCase
    facing: int
    now: Strata
    before: Strata

    @classmethod
    def of(cls, case: SlopeCase, facing: int = 1, cut_depth: float | None = None) -> Self:
        """The finished section, or the stage at which the cut is `cut_depth` metres deep."""

        def line(boundary: float | tuple[Point, ...]) -> Line:
            given = line_of(case, boundary).simplified()
            scaled = Line(given.x * case.metres, given.y * case.metres)
            return scaled if facing > 0 else scaled.mirrored()

        def strata(ground: Line, head: float | tuple[Point, ...] | None) -> Strata:
            tops = [ground]
            for layer in case.layers[1:]:
                tops.append(tops[-1].lower(line(layer.top or 0.0)))
            weights = [layer.unit_weight for layer in case.layers]
            piezometric_line = None if head is None else ground.lower(line(head))
            ru = [layer.ru for layer in case.layers]
            return Strata(tops, weights, ru, piezometric_line, pond, water.unit_weight)

        water, before, pond = case.water or Water(), case.before or Before(), None
        if water.outside_level is not None:
            span = _span(water.outside_x or (-np.inf, np.inf), facing * case.metres)
            pond = Pond(water.outside_level * case.metres, span)
        ground = line(case.ground)
        floor = ground.level(case.base * case.metres)
        old_ground = ground if before.ground is None else floor.higher(line(before.ground))
        if cut_depth is not None:
            ground = ground.higher(old_ground.lowered(cut_depth))
        head, old_head = water.piezometric_line, before.piezometric_line
        old_strata = strata(old_ground, head if old_head is None else old_head)
        return cls(case, facing, strata(ground, head), old_strata)

    @property
    def ground(self) -> Line:
        return self.now.ground

    @property
    def base(self) -> float:
        return self.case.base * self.case.metres

    @property
    def height(self) -> float:
        """From the base to the top of the ground: the scale of geometric tolerances."""
        return float(self.ground.y.max() - self.base)

    @property
    def crack_depth(self) -> float:
        return self.case.crack.depth * self.case.metres if self.case.crack else 0.0

    def span(self, span: Point) -> Point:
        """A range of x in the case as one in this section."""
        return _span(span, self.facing * self.case.metres)

    @cached_property
    def surcharges(self) -> list[tuple[float, float, float]]:
        """From x, to x, and the pressure."""
        return [(*self.span(load.x), load.pressure) for load in self.case.surcharges or ()]

    @cached_property
    def line_loads(self) -> list[tuple[float, float, float]]:
        """x, the downward force, and the force in the direction of sliding."""
        return [
            (self.facing * self.case.metres * load.x, load.vertical, self.facing * load.horizontal)
            for load in self.case.line_loads or ()
        ]

    def surcharge_at(self, x: Floats) -> Floats:
        pressure = np.zeros(x.shape)
        for left, right, size in self.surcharges:
            pressure += size * ((x >= left) & (x <= right))
        return pressure

    @cached_property
    def boundaries(self) -> list[Line]:
        """The buried lines across which weight, strength or pore pressure changes its law."""
        lines = list(self.now.tops[1:])
        if self.now.piezometric_line:
            lines.append(self.now.piezometric_line)
        if self.now.pond:
            lines.append(self.ground.lower(self.ground.level(self.now.pond.level)))
        return lines

    @cached_property
    def corners(self) -> Floats:
        """Every x at which a line turns or a load begins or ends."""
        found = [line.x for line in (self.ground, *self.boundaries)]
        found += [np.array(load[:2]) for load in self.surcharges]
        found += [np.array(self.now.pond.span)] if self.now.pond else []
        return np.unique(np.clip(np.concatenate(found), self.ground.x[0], self.ground.x[-1]))


def _span(span: Point, scale: float) -> Point:
    left, right = sorted(x * scale for x in span)
    return left, right
