"""The families of surfaces that a search explores, each described by a row of numbers.

The first two numbers are always the distances along the ground to the entry and to the exit.
"""

from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.slope.case.keys import Search
from femvane.slope.methods.section import Section
from femvane.slope.methods.surfaces import Circles, Polylines

SEEDS = 2000
VERTICES = 8
"""The vertices of a searched polyline between its ends."""

STEEPEST_EXIT, STEEPEST_ENTRY = np.radians([45, 80])
"""Limits for polylines, beyond which the methods have roots that no soil could follow."""


def least_depth(section: Section) -> float:
    """`search.min_depth`, or a twentieth of the height of the slope."""
    case = section.case
    if case.search and case.search.min_depth:
        return case.search.min_depth * case.metres
    return max(float(np.ptp(section.ground.y)) or section.height, section.height / 100) / 20


def end_limits(section: Section) -> Floats:
    """The least and greatest distance along the ground, for the entry and for the exit."""
    search, tolerance = section.case.search or Search(), np.array([-2e-6, 2e-6]) * section.height
    spans = [section.span(span or (-np.inf, np.inf)) for span in (search.entry, search.exit)]
    return section.ground.distance_to(np.array(spans) + tolerance)


@dataclass(frozen=True, eq=False)
class CircleFamily:
    """Arcs between two points of the ground. The third number is the sag, where 1 is the deepest
    arc that neither overhangs nor passes below the base."""

    section: Section

    @property
    def bounds(self) -> Floats:
        return np.vstack([end_limits(self.section), [0.002, 1]])

    def build(self, rows: Floats) -> tuple[Circles, Flags]:
        """The surfaces, and which of them belong to the family."""
        x0, y0, x1, y1 = _ends(self.section, rows)
        angle = rows[:, 2:] * self._half_angle(rows, self.section.base)
        return Circles.spanning(x0, y0, x1, y1, angle), (angle > 1e-5)[:, 0]

    def _half_angle(self, rows: Floats, level: Floats | float) -> Floats:
        """Half the angle of the arc that touches `level`, or else that ends vertically."""
        x0, y0, x1, y1 = _ends(self.section, rows)
        chord = np.hypot(x1 - x0, y1 - y0)
        cosine, clearance = (x1 - x0) / chord, (y0 + y1 - 2 * level) / chord
        turn = np.arccos(np.minimum(1 / np.hypot(clearance, cosine), 1))
        upright = np.arcsin(np.clip(cosine, -1, 1))
        return np.asarray(np.minimum(np.arctan2(clearance, cosine) + turn, upright))

    def seeds(self) -> Floats:
        """Arcs of every size about the places that drive a slide.

        Some end at a corner of the ground, and some graze the foot of a layer, since the minimum
        is often there and narrow.
        """
        section, random = self.section, np.random.default_rng(0)
        distance = section.ground.distance
        least = least_depth(section)
        size = least * max(distance[-1] / least, 2) ** random.random((SEEDS, 1))
        ends = _anchors(section, random)[:, None] + size * random.random((SEEDS, 2)) * [-1, 1]
        corner = distance[np.abs(ends[..., None] - distance).argmin(axis=-1)]
        ends = np.where(random.random((SEEDS, 2)) < [0.1, 0.3], corner, ends)
        low, high = self.bounds[:2].T
        ends = np.where((ends < low) | (ends > high), random.uniform(low, high, (SEEDS, 2)), ends)
        rows = np.hstack([ends, random.uniform(0.02, 1.1, (SEEDS, 1))])
        middle = section.ground.point_at(ends @ [[0.3], [0.7]])[0]
        feet = section.now.tops[1:]
        for number, foot in enumerate(feet):
            some = slice(number, None, 2 * len(feet))
            grazing = self._half_angle(rows[some], foot(middle[some]))
            rows[some, 2:] = grazing / self._half_angle(rows[some], section.base)
        return np.asarray(np.clip(np.nan_to_num(rows), *self.bounds.T))


@dataclass(frozen=True, eq=False)
class PolylineFamily:
    """Polylines that bend only upward. After the ends come each vertex's fraction of the way from
    entry to exit, and then each vertex's elevation."""

    section: Section

    @property
    def bounds(self) -> Floats:
        elevations = [self.section.base, self.section.ground.y.max()]
        return np.vstack([end_limits(self.section), np.repeat([[0, 1], elevations], VERTICES, 0)])

    def build(self, rows: Floats) -> tuple[Polylines, Flags]:
        """The surfaces, and which of them belong to the family."""
        x0, y0, x1, y1 = _ends(self.section, rows)
        fractions = 0.01 + 0.98 * np.sort(rows[:, 2 : 2 + VERTICES])
        x = np.hstack([x0, x0 + (x1 - x0) * fractions, x1])
        y = _lower_hull(x, np.hstack([y0, rows[:, 2 + VERTICES :], y1]))
        slope = np.arctan2(np.diff(y), np.diff(x))
        allowed = (slope[:, 0] >= -STEEPEST_ENTRY) & (slope[:, -1] <= STEEPEST_EXIT)
        return Polylines(x0, x1, x, y), allowed

    def seeds(self, circle_rows: Floats) -> Floats:
        """Polylines inscribed in arcs, and deeper ones cut off along the foot of each layer."""
        section, random = self.section, np.random.default_rng(0)
        circles, _ = CircleFamily(section).build(circle_rows)
        even = np.linspace(0, 1, VERTICES + 2)[1:-1]
        fractions = even + random.uniform(-0.4, 0.4, (len(circle_rows), VERTICES)) * even[0]
        x = circles.start + (circles.end - circles.start) * (0.01 + 0.98 * fractions)
        y = circles.elevation(x)
        deeper = 1.5 * y - 0.5 * section.ground(x)
        feet = [*section.now.tops[1:], section.ground.level(section.base)]
        shapes = [y, *(np.maximum(deeper, foot(x)) for foot in feet)]
        rows = np.vstack([np.hstack([circle_rows[:, :2], fractions, shape]) for shape in shapes])
        return np.asarray(np.clip(rows, *self.bounds.T))


type Family = CircleFamily | PolylineFamily


def _ends(section: Section, rows: Floats) -> tuple[Floats, Floats, Floats, Floats]:
    return *section.ground.point_at(rows[:, :1]), *section.ground.point_at(rows[:, 1:2])


def _anchors(section: Section, random: np.random.Generator) -> Floats:
    """Distances along the ground: mostly where it falls, some under loads, and some anywhere."""
    ground = section.ground
    fall, run = np.maximum(-np.diff(ground.y), 0), np.diff(ground.distance)
    cumulative = np.append(0, np.cumsum(fall / (fall.sum() or 1) + 0.1 * run / run.sum()))
    anchors = np.interp(random.uniform(0, cumulative[-1], SEEDS), cumulative, ground.distance)
    loaded = [load[1] for load in section.surcharges] + [load[0] for load in section.line_loads]
    if loaded:
        count = SEEDS // 4 if fall.any() else SEEDS
        anchors[:count] = ground.distance_to(random.choice(loaded, count))
    return anchors


def _lower_hull(x: Floats, y: Floats) -> Floats:
    """Each vertex lowered onto the lowest chord between vertices on either side of it."""
    hull = y.copy()
    for i in range(1, x.shape[1] - 1):
        left, right = x[:, [i]] - x[:, :i], x[:, i + 1 :] - x[:, [i]]
        span = left[:, :, None] + right[:, None, :]
        weighted = y[:, :i, None] * right[:, None, :] + y[:, None, i + 1 :] * left[:, :, None]
        hull[:, i] = np.fmin(y[:, i], np.fmin.reduce(weighted / span, axis=(1, 2)))
    return hull
