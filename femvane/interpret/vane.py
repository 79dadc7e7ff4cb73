"""The vane in clay. Any consistent units serve: kN m and m give kPa. Angles are in radians.

α is `end_face_alpha`: 1/3 for a uniform stress on the end faces, 0.30 for an elliptic one, 0.25 for
a triangular one, and 1/(n + 3) for τ ∝ rⁿ.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from femvane.common.arrays import Floats, floats
from femvane.interpret.regression import Line, fit_line

UNIFORM = 1 / 3
SHAPE_RANGE = (0.25, 2.0)
"""The D/H over which Shibata (1967) found Cadling's equation to hold."""
FIELD_TIME_RATIO = 1000.0
"""How much longer the ground takes to fail than a vane test (Nishihara et al. 1993)."""
UNDRAINED_TIME_FACTOR = 0.05


def end_ratio(
    diameter: ArrayLike, height: ArrayLike, top_taper: float = 0.0, bottom_taper: float = 0.0
) -> Floats:
    """D/H, times the mean secant of the tapers, by which conical ends outweigh flat ones."""
    secant = (1 / math.cos(top_taper) + 1 / math.cos(bottom_taper)) / 2
    return floats(diameter) / floats(height) * secant


def side_modulus(diameter: ArrayLike, height: ArrayLike) -> Floats:
    """π D² H/2, the torque of a unit stress on the cylinder."""
    return math.pi / 2 * floats(diameter) ** 2 * floats(height)


def cadling_torque(
    vertical: ArrayLike,
    horizontal: ArrayLike,
    diameter: ArrayLike,
    height: ArrayLike,
    end_face_alpha: float = UNIFORM,
    top_taper: float = 0.0,
    bottom_taper: float = 0.0,
) -> Floats:
    """T = (π/2) H D² τv + (π/2) D³ α τh (Cadling's equation; Shibata 1967, eq. 1)."""
    ends = end_face_alpha * end_ratio(diameter, height, top_taper, bottom_taper)
    return side_modulus(diameter, height) * (floats(vertical) + ends * floats(horizontal))


def vane_strength(
    torque: ArrayLike,
    diameter: ArrayLike,
    height: ArrayLike,
    end_face_alpha: float = UNIFORM,
    top_taper: float = 0.0,
    bottom_taper: float = 0.0,
) -> Floats:
    """su for τv = τh. With α = 1/3 it is 12 T/(π D² (D/cos iT + D/cos iB + 6H))."""
    return floats(torque) / cadling_torque(
        1.0, 1.0, diameter, height, end_face_alpha, top_taper, bottom_taper
    )


@dataclass(frozen=True)
class Anisotropy:
    """τv and τh, each with half its 95 % interval if there are three or more vanes."""

    vertical: float
    horizontal: float
    vertical_margin: float | None
    horizontal_margin: float | None


def separate_strengths(
    torque: ArrayLike,
    diameter: ArrayLike,
    height: ArrayLike,
    end_face_alpha: float = UNIFORM,
    top_taper: float = 0.0,
    bottom_taper: float = 0.0,
) -> Anisotropy:
    """τv and τh from vanes of several shapes, by the line 2T/(π D² H) = τv + α τh D/H.

    Torque fixes only the product α τh, so τh is no surer than the α that is given.
    """
    shape = end_ratio(diameter, height, top_taper, bottom_taper)
    line = fit_line(end_face_alpha * shape, floats(torque) / side_modulus(diameter, height))
    return Anisotropy(line.intercept, line.slope, line.intercept_margin, line.slope_margin)


def normal_stress(strength: ArrayLike, friction_angle: float) -> Floats:
    """σN = τf/tan φm on the slip surface at failure (Shibata 1967, eq. 7).

    If it is close to the consolidation stress, the vane measured a drained strength.
    """
    return floats(strength) / math.tan(friction_angle)


def vertical_strength_line(k: ArrayLike, vertical_ratio: ArrayLike) -> Line:
    """τv/σ1c = cva/σ1c + K tan φva, fitted over K = σ3c/σ1c (Shibata 1967, eq. 10a)."""
    return fit_line(k, vertical_ratio)


def strength_ratio_at(
    k: ArrayLike, horizontal_ratio: float, friction: float, diameter_over_height: float = 0.5
) -> Floats:
    """c/p = τh/σ1c + (K − 1) tan φva/(1 + D/(3H)), where `friction` is tan φva (his eq. 13)."""
    return horizontal_ratio + (floats(k) - 1) * friction / (1 + diameter_over_height / 3)


def rate_line(time_to_failure: ArrayLike, strength: ArrayLike) -> Line:
    """Strength against log10 of the time to failure (Nishihara et al. 1993)."""
    return fit_line(np.log10(floats(time_to_failure)), strength)


def rate_factor(line: Line, test_time: float, time_ratio: float = FIELD_TIME_RATIO) -> float:
    """μR, the strength at `time_ratio` times the test's time to failure over that at its own."""
    return line.at(math.log10(time_ratio * test_time)) / line.at(math.log10(test_time))


def anisotropy_factor(horizontal: ArrayLike, strength: ArrayLike) -> Floats:
    """μA = τh/s_vane: the mean strength along a deep slip surface is close to τh."""
    return floats(horizontal) / floats(strength)


def design_strength(strength: ArrayLike, rate: ArrayLike, anisotropy: ArrayLike) -> Floats:
    """s_field = s_vane μR μA (Nishihara et al. 1993, eq. 6)."""
    return floats(strength) * floats(rate) * floats(anisotropy)


def bjerrum_factor(plasticity_index: ArrayLike) -> Floats:
    """μ = 1.7 − 0.54 log10 PI, a commonly quoted fit to Bjerrum's chart; PI in %."""
    return 1.7 - 0.54 * np.log10(floats(plasticity_index))


def morris_williams_factor(plasticity_index: ArrayLike) -> Floats:
    """μ = 1.18 exp(−0.08 PI) + 0.57, as commonly quoted from Morris and Williams; PI in %."""
    return 1.18 * np.exp(-0.08 * floats(plasticity_index)) + 0.57


def skempton_ratio(plasticity_index: ArrayLike) -> Floats:
    """su/σv′ = 0.11 + 0.0037 PI of a normally consolidated clay; PI in %."""
    return 0.11 + 0.0037 * floats(plasticity_index)


def time_factor(consolidation: float, time_to_failure: ArrayLike, diameter: ArrayLike) -> Floats:
    """cv tf/D². A test is commonly counted undrained while it is below 0.05."""
    return consolidation * floats(time_to_failure) / floats(diameter) ** 2
