"""Slip surfaces, many at a time.

Each array has a row for each surface. The mass slides toward +x, from `start` to `end`, which are
columns. A slope that faces the other way is mirrored first.
"""

from dataclasses import dataclass, fields, replace
from typing import Self

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.slope.case.lines import Line, zeros


@dataclass(frozen=True, eq=False)
class Batch:
    """Arrays with one row for each surface."""

    def take(self, rows: Flags | slice | list[int]) -> Self:
        """Some of the rows."""
        return replace(self, **{f.name: getattr(self, f.name)[rows] for f in fields(self)})


@dataclass(frozen=True, eq=False)
class Circles(Batch):
    """Arcs below the centres (x, y)."""

    start: Floats
    end: Floats
    x: Floats
    y: Floats
    radius: Floats

    @classmethod
    def spanning(cls, x0: Floats, y0: Floats, x1: Floats, y1: Floats, half_angle: Floats) -> Self:
        """The arcs from (x0, y0) to (x1, y1) that subtend twice `half_angle`."""
        offset = 0.5 / np.tan(half_angle)
        x, y = (x0 + x1) / 2 - offset * (y1 - y0), (y0 + y1) / 2 + offset * (x1 - x0)
        return cls(x0, x1, x, y, np.hypot(x1 - x0, y1 - y0) / (2 * np.sin(half_angle)))

    def elevation(self, x: Floats) -> Floats:
        return self.y - np.sqrt(np.maximum(self.radius**2 - (x - self.x) ** 2, 0))

    def edges(self, count: int) -> Floats:
        """The x that divide each arc equally, which keeps slices short where the arc is steep."""
        first, last = (
            np.arcsin(np.clip((x - self.x) / self.radius, -1, 1)) for x in (self.start, self.end)
        )
        angles = first + (last - first) * np.linspace(0, 1, count + 1)[1:-1]
        return np.hstack([self.start, self.x + self.radius * np.sin(angles), self.end])

    def crossings(self, line: Line) -> Floats:
        """The x at which the lower half of each circle meets the line, padded with NaN."""
        dx, dy = np.diff(line.x), np.diff(line.y)
        x, y = line.x[:-1] - self.x, line.y[:-1] - self.y
        square = dx**2 + dy**2
        nearest = -(x * dx + y * dy) / square
        with np.errstate(invalid="ignore"):
            half = np.sqrt(nearest**2 - (x**2 + y**2 - self.radius**2) / square)
        found = []
        for along in (nearest - half, nearest + half):
            meets = (np.abs(along - 0.5) <= 0.5 + 1e-9) & (y + along * dy <= 1e-9 * self.radius)
            found.append(np.where(meets, line.x[:-1] + along * dx, np.nan))
        return np.hstack(found)


@dataclass(frozen=True, eq=False)
class Polylines(Batch):
    """Straight segments between the vertices (x, y), in order of x."""

    start: Floats
    end: Floats
    x: Floats
    y: Floats

    def elevation(self, x: Floats) -> Floats:
        run = np.maximum(np.diff(self.x), 1e-300)
        rise = np.diff(self.y)
        y = self.y[:, :1] + np.zeros_like(x)
        for j in range(run.shape[1]):
            y += rise[:, [j]] * (np.clip(x - self.x[:, [j]], 0, run[:, [j]]) / run[:, [j]])
        return y

    def edges(self, count: int) -> Floats:
        """The x that divide each surface into equal widths, and those of its vertices."""
        even = self.start + (self.end - self.start) * np.linspace(0, 1, count + 1)
        return np.hstack([even, self.x])

    def crossings(self, line: Line) -> Floats:
        """The x at which each polyline meets the line, padded with NaN."""
        x = np.hstack([self.x, np.clip(line.x, self.x[:, :1], self.x[:, -1:])])
        x.sort(axis=1)
        return zeros(x, self.elevation(x) - line(x))


type Surfaces = Circles | Polylines
