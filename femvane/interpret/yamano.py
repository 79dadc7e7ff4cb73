"""The barrel of a triaxial specimen (Yamano 1978). Compression is positive: a bulge is negative.

With x = 1 − 2ζ and C = (π/2) √(q/qf), every curve of Yamano's eq. 9 is

    εr = εrt + (εr0 − εrt)(1 − x²) + w B(x),
    B(x) = [1 − cos Cx − x² (1 − cos C)]/C⁴ = Σ (−C²)^(k−2) (x² − x^2k)/(2k)!  for k ≥ 2,

in which w takes the place of his C3. His own J1 to J7 cancel as C → 0 and have a pole at C = π/2.
The series does neither, so one expression serves from the first reading to failure.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats
from femvane.common.arrays import floats

GAUGE = 0.114
"""ζ = z/h of the gauge whose reading, with that at mid-height, fixes the mean strain."""

_ORDERS = range(2, 14)  # at C = π/2 the first term left out is 1e-23 of the sum


def profile(
    zeta: ArrayLike,
    middle: ArrayLike,
    gauge: ArrayLike,
    stress_level: ArrayLike,
    end: ArrayLike = 0.0,
    position: ArrayLike = GAUGE,
) -> Floats:
    """The radial strain at ζ = z/h from an end (eqs 14 and 15).

    The curve passes through `end` at ζ = 0, `gauge` at ζ = `position` and `middle` at ζ = 1/2.
    `stress_level` is q/qf, and is clipped to [0, 1].

    Args:
        zeta: The distance from an end, over the height.
        middle, gauge, end: The radial strains at mid-height, at the second gauge and at an end.
        stress_level: q/qf.
        position: ζ of the second gauge.

    >>> print(f"{profile(0.114, -0.02, -0.01, 1.0):.3f}")
    -0.010
    """
    x, middle, gauge, end = 1 - 2 * floats(zeta), floats(middle), floats(gauge), floats(end)
    weight = _weight(middle, gauge, end, stress_level, position)
    return end + (middle - end) * (1 - x**2) + weight * _departure(x, stress_level)


def two_gauge_mean(
    middle: ArrayLike,
    gauge: ArrayLike,
    stress_level: ArrayLike,
    end: ArrayLike = 0.0,
    position: ArrayLike = GAUGE,
) -> Floats:
    """εR, the mean of `profile` over the height (eq. 16). Near ζ = 0.114 `end` hardly matters.

    Args:
        middle, gauge, end: The radial strains at mid-height, at the second gauge and at an end.
        stress_level: q/qf.
        position: ζ of the second gauge.

    >>> print(f"{two_gauge_mean(-0.02, -0.011, 0.0):.3f}")
    -0.015
    """
    middle, gauge, end = floats(middle), floats(gauge), floats(end)
    weight = _weight(middle, gauge, end, stress_level, position)
    return end + (middle - end) * 2 / 3 + weight * _mean_departure(stress_level)


def gauge_position(stress_level: ArrayLike) -> Floats:
    """The ζ at which, for given εr0 and εR, the strain does not depend on that at the end.

    It is the root of B(x) = 3 x² mean(B), to which Yamano fitted 0.00074 C^2.15 + 0.11265 (eq. 18).
    At C = 0 it is the outer point of the three-point Gauss rule, x² = 3/5.

    Args:
        stress_level: q/qf.

    >>> print(f"{gauge_position(0.0):.4f}")
    0.1127
    """
    target = 3 * _mean_departure(stress_level)
    square = np.full_like(target, 3 / 5)
    for _ in range(24):  # B/x² falls with a slope near 1/24, so each pass gains almost a digit
        square = square + 24 * (_departure(np.sqrt(square), stress_level) / square - target)
    return floats((1 - np.sqrt(square)) / 2)[()]


def _weight(
    middle: Floats, gauge: Floats, end: Floats, stress_level: ArrayLike, position: ArrayLike
) -> Floats:
    """w, from how far the gauge lies off the parabola."""
    x = 1 - 2 * floats(position)
    return (gauge - end - (middle - end) * (1 - x**2)) / _departure(x, stress_level)


def _coefficients(stress_level: ArrayLike) -> list[tuple[int, Floats]]:
    c_squared = (math.pi / 2) ** 2 * np.clip(floats(stress_level), 0.0, 1.0)
    return [(k, (-c_squared) ** (k - 2) / float(math.factorial(2 * k))) for k in _ORDERS]


def _departure(x: Floats, stress_level: ArrayLike) -> Floats:
    """B(x), which vanishes at mid-height and at the ends."""
    return floats(sum(a * (x**2 - x ** (2 * k)) for k, a in _coefficients(stress_level)))


def _mean_departure(stress_level: ArrayLike) -> Floats:
    return floats(sum(a * (1 / 3 - 1 / (2 * k + 1)) for k, a in _coefficients(stress_level)))
