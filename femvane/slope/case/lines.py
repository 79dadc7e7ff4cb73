"""The lines of a cross-section: the ground, the tops of layers and the piezometric line."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np

from constitutive.arrays import Floats

type Point = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Line:
    """An elevation that is piecewise linear in x, and level beyond its ends."""

    x: Floats
    y: Floats

    @classmethod
    def through(cls, points: Sequence[Point], lean: float) -> Self:
        """The line through points in order of x. A vertical step is spread over x ± `lean`."""
        x, y = np.array(points, dtype=float).T
        step = np.diff(x) == 0
        return cls(x + lean * (np.append(False, step) * 1.0 - np.append(step, False)), y)

    def __call__(self, x: Floats | float) -> Floats:
        return np.asarray(np.interp(x, self.x, self.y))

    def level(self, elevation: float) -> "Line":
        """A horizontal line of the same extent."""
        return Line(self.x[[0, -1]], np.full(2, elevation))

    def lowered(self, depth: float) -> "Line":
        return Line(self.x, self.y - depth)

    def mirrored(self) -> "Line":
        return Line(-self.x[::-1], self.y[::-1])

    def crossings(self, other: "Line") -> Floats:
        """The x at which the two lines cross."""
        x = np.union1d(self.x, other.x)
        found = zeros(x, self(x) - other(x))
        return found[~np.isnan(found)]

    def higher(self, other: "Line") -> "Line":
        """The upper envelope of the two lines, over the extent of this one."""
        x = np.union1d(np.union1d(self.x, other.x), self.crossings(other))
        x = x[(x >= self.x[0]) & (x <= self.x[-1])]
        return Line(x, np.maximum(self(x), other(x))).simplified()

    def lower(self, other: "Line") -> "Line":
        """The lower envelope of the two lines, over the extent of this one."""
        flipped = Line(self.x, -self.y).higher(Line(other.x, -other.y))
        return Line(flipped.x, -flipped.y)

    def simplified(self) -> "Line":
        """The same line without the points that are not corners."""
        turn = np.abs(np.diff(np.arctan2(np.diff(self.y), np.diff(self.x))))
        keep = np.concatenate([[True], turn > 1e-9, [True]])
        return Line(self.x[keep], self.y[keep])

    @cached_property
    def distance(self) -> Floats:
        """The distance along the line to each of its points."""
        return np.append(0.0, np.cumsum(np.hypot(np.diff(self.x), np.diff(self.y))))

    def point_at(self, distance: Floats) -> tuple[Floats, Floats]:
        """x and y at a distance along the line, which unlike x tells points of a wall apart."""
        x, y = (np.interp(distance, self.distance, values) for values in (self.x, self.y))
        return x, y

    def distance_to(self, x: Floats) -> Floats:
        return np.interp(x, self.x, self.distance)


def zeros(x: Floats, gap: Floats) -> Floats:
    """Where `gap`, linear between the x of its last axis, changes sign; NaN for other intervals."""
    left, right = gap[..., :-1], gap[..., 1:]
    changes = (left > 0) != (right > 0)
    fraction = np.divide(left, left - right, out=np.full(left.shape, np.nan), where=changes)
    return np.asarray(x[..., :-1] + fraction * np.diff(x))
