"""The kinds of value that a slope case holds, besides those of every case file."""

import math
from itertools import pairwise
from typing import Annotated, Any

import numpy as np
from pydantic import AfterValidator, BeforeValidator

from femvane.common import units
from femvane.slope.case.lines import Point

MAX_POINTS = 500
MAX_COORDINATE = 1e9


def _numbers(value: Any, count: int, example: str) -> tuple[float, ...]:
    cells = value.tolist() if isinstance(value, np.ndarray) else value
    if not isinstance(cells, list | tuple) or len(cells) != count:
        raise ValueError(f"write it as {example}, not {value!r:.60}.")
    return tuple(map(_coordinate, cells))


def _coordinate(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float | np.integer | np.floating):
        raise ValueError(f"write a plain number in length_unit, not {value!r:.60}.")
    if not -MAX_COORDINATE <= value <= MAX_COORDINATE:
        raise ValueError(f"write a number of size below {MAX_COORDINATE:g}.")
    return float(value)


def _polyline(value: Any) -> tuple[Point, ...]:
    """Points in order of rising x, though they may be listed from either end."""
    if not isinstance(value, list | tuple | np.ndarray) or not 2 <= len(value) <= MAX_POINTS:
        raise ValueError(f"give from 2 to {MAX_POINTS} points, as [[0, 10], [20, 0]].")
    listed = [(x, y) for x, y in (_numbers(point, 2, "points [x, y]") for point in value)]
    if listed[0][0] > listed[-1][0]:
        listed.reverse()
    points = [listed[0]]
    for x, y in listed[1:]:
        if x < points[-1][0]:
            raise ValueError(
                f"it overhangs between {spell(points[-1])} and {spell((x, y))}. "
                "List the points in order of x; a face may be vertical but no steeper."
            )
        if len(points) > 1 and x == points[-2][0]:
            if (y - points[-1][1]) * (points[-1][1] - points[-2][1]) < 0:
                raise ValueError(f"it doubles back on itself at x = {x:g}. Remove that point.")
            points.pop()
        if (x, y) != points[-1]:
            points.append((x, y))
    if points[0][0] == points[-1][0]:
        raise ValueError("it has no width. Give points at different x.")
    return tuple(points)


def spell(point: Point) -> str:
    return f"[{point[0]:g}, {point[1]:g}]"


def has_vertical_step(points: tuple[Point, ...]) -> bool:
    return any(a[0] == b[0] for a, b in pairwise(points))


def _boundary(value: Any) -> float | tuple[Point, ...]:
    return _polyline(value) if isinstance(value, list | tuple | np.ndarray) else _coordinate(value)


def _span(value: Any) -> tuple[float, ...]:
    return tuple(sorted(_numbers(value, 2, "two values of x, [from, to]")))


def _circle(value: Any) -> tuple[float, ...]:
    circle = _numbers(value, 3, "[x, y, radius]")
    if circle[2] <= 0:
        raise ValueError("the radius must be above 0. Write it as [x, y, radius].")
    return circle


def _length_unit(spelling: str) -> str:
    try:
        units.conversion_factor(spelling, "m")
    except ValueError as error:
        raise ValueError(f'{error}. Write a unit of length, such as "m" or "ft".') from None
    return spelling


def _friction_angle(angle: float) -> float:
    if not 0 <= angle <= math.radians(75):
        raise ValueError(f"must be from 0 to 75 deg, not {math.degrees(angle):g} deg.")
    return angle


def _within(low: float, high: float, unit: str) -> AfterValidator:
    def check(size: float) -> float:
        if not low <= size <= high:
            raise ValueError(f"must be from {low:g} to {high:g} {unit}, not {size:g} {unit}.")
        return size

    return AfterValidator(check)


Coordinate = Annotated[float, BeforeValidator(_coordinate)]
Polyline = Annotated[tuple[Point, ...], BeforeValidator(_polyline)]
Boundary = Annotated[float | tuple[Point, ...], BeforeValidator(_boundary)]
Span = Annotated[tuple[float, float], BeforeValidator(_span)]
Circle = Annotated[tuple[float, float, float], BeforeValidator(_circle)]
LengthUnit = Annotated[str, AfterValidator(_length_unit)]
FrictionAngle = Annotated[units.Angle, AfterValidator(_friction_angle)]
Pressure = Annotated[units.Stress, _within(0, 1e7, "kPa")]
Weight = Annotated[units.UnitWeight, _within(0.01, 1000, "kN/m^3")]
LineForce = Annotated[float, units.Dimension("kN/m", "kN/m"), _within(-1e9, 1e9, "kN/m")]
Gradient = Annotated[float, units.Dimension("kN/m^3", "kPa/m"), _within(0, 1e4, "kPa/m")]
