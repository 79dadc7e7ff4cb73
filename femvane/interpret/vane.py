"""The vane in clay. Any consistent units serve: kN m and m give kPa. Angles are in radians.

α is `end_face_alpha`: 1/3 for a uniform stress on the end faces, 0.30 for an elliptic one, 0.25 for
a triangular one, and 1/(n + 3) for τ ∝ rⁿ.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats
from femvane.common.arrays import floats
from femvane.interpret.regression import Line, fit_line

UNIFORM = 1 / 3
SHAPE_RANGE = (0.25, 2.0)
"""The D/H over which Shibata (1967) found Cadling's equation to hold."""
FIELD_TIME_RATIO = 1000.0
"""How much longer the ground takes to fail than a vane test (Nishihara et al. 1993)."""
UNDRAINED_TIME_FACTOR = 1e-3
"""The cv tf/D² below which drainage adds under 5 % to the strength: see `verify vane-drainage`."""


def end_ratio(
    diameter: ArrayLike, height: ArrayLike, top_taper: float = 0.0, bottom_taper: float = 0.0
) -> Floats:
    """D/H, times the mean secant of the tapers, by which conical ends outweigh flat ones.

    Args:
        diameter, height: Of the vane, in m.
        top_taper, bottom_taper: The angles of its ends from flat, in radians.

    >>> print(f"{end_ratio(0.065, 0.13):.2f}")
    0.50
    """
    secant = (1 / math.cos(top_taper) + 1 / math.cos(bottom_taper)) / 2
    return floats(diameter) / floats(height) * secant


def side_modulus(diameter: ArrayLike, height: ArrayLike) -> Floats:
    """π D² H/2, the torque of a unit stress on the cylinder.

    Args:
        diameter, height: Of the vane, in m.

    >>> print(f"{side_modulus(0.1, 0.2):.5f}")
    0.00314
    """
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
    """T = (π/2) H D² τv + (π/2) D³ α τh (Cadling's equation; Shibata 1967, eq. 1).

    Args:
        vertical, horizontal: τv and τh. In kPa they give a torque in kN m.
        diameter, height: Of the vane, in m.
        end_face_alpha: α of the end faces.
        top_taper, bottom_taper: The angles of its ends from flat, in radians.

    >>> print(f"{cadling_torque(20, 30, 0.1, 0.2):.4f}")
    0.0785
    """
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
    """su for τv = τh. With α = 1/3 it is 12 T/(π D² (D/cos iT + D/cos iB + 6H)).

    Args:
        torque: In kN m, which gives kPa.
        diameter, height: Of the vane, in m.
        end_face_alpha: α of the end faces.
        top_taper, bottom_taper: The angles of its ends from flat, in radians.

    >>> print(f"{vane_strength(0.0242, 0.065, 0.13):.1f}")
    24.0
    """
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

    Args:
        torque: One for each vane, in kN m.
        diameter, height: Of each vane, in m.
        end_face_alpha: α of the end faces.
        top_taper, bottom_taper: The angles of its ends from flat, in radians.

    >>> print(f"{separate_strengths([0.07854, 0.04712], 0.1, [0.2, 0.1]).vertical:.1f}")
    20.0
    """
    shape = end_ratio(diameter, height, top_taper, bottom_taper)
    line = fit_line(end_face_alpha * shape, floats(torque) / side_modulus(diameter, height))
    return Anisotropy(line.intercept, line.slope, line.intercept_margin, line.slope_margin)


def normal_stress(strength: ArrayLike, friction_angle: float) -> Floats:
    """σN = τf/tan φm on the slip surface at failure (Shibata 1967, eq. 7).

    If it is close to the consolidation stress, the vane measured a drained strength.

    Args:
        strength: τf, in kPa.
        friction_angle: φm, in radians.

    >>> print(f"{normal_stress(20, math.radians(30)):.1f}")
    34.6
    """
    return floats(strength) / math.tan(friction_angle)


def vertical_strength_line(k: ArrayLike, vertical_ratio: ArrayLike) -> Line:
    """τv/σ1c = cva/σ1c + K tan φva, fitted over K = σ3c/σ1c (Shibata 1967, eq. 10a).

    Args:
        k: K of each test.
        vertical_ratio: τv/σ1c of each test.

    >>> print(f"{vertical_strength_line([0.5, 1.0], [0.2, 0.3]).slope:.2f}")
    0.20
    """
    return fit_line(k, vertical_ratio)


def strength_ratio_at(
    k: ArrayLike, horizontal_ratio: float, friction: float, diameter_over_height: float = 0.5
) -> Floats:
    """c/p = τh/σ1c + (K − 1) tan φva/(1 + D/(3H)), where `friction` is tan φva (his eq. 13).

    Args:
        k: K = σ3c/σ1c.
        horizontal_ratio: τh/σ1c.
        friction: tan φva.
        diameter_over_height: D/H of the vane.

    >>> print(f"{strength_ratio_at(0.5, 0.3, 0.28):.2f}")
    0.18
    """
    return horizontal_ratio + (floats(k) - 1) * friction / (1 + diameter_over_height / 3)


def rate_line(time_to_failure: ArrayLike, strength: ArrayLike) -> Line:
    """Strength against log10 of the time to failure (Nishihara et al. 1993).

    Args:
        time_to_failure: Of each test, in s.
        strength: Of each test, in kPa.

    >>> print(f"{rate_line([100, 1000], [20, 18]).slope:.1f}")
    -2.0
    """
    return fit_line(np.log10(floats(time_to_failure)), strength)


def rate_factor(line: Line, test_time: float, time_ratio: float = FIELD_TIME_RATIO) -> float:
    """μR, the strength at `time_ratio` times the test's time to failure over that at its own.

    Args:
        line: What `rate_line` gives.
        test_time: An ordinary test's time to failure, in the line's unit.
        time_ratio: How many times longer the ground takes to fail.

    >>> print(f"{rate_factor(rate_line([100, 1000], [20, 18]), 100):.2f}")
    0.70
    """
    return line.at(math.log10(time_ratio * test_time)) / line.at(math.log10(test_time))


def anisotropy_factor(horizontal: ArrayLike, strength: ArrayLike) -> Floats:
    """μA = τh/s_vane: the mean strength along a deep slip surface is close to τh.

    Args:
        horizontal, strength: τh and s_vane, in the same unit.

    >>> print(f"{anisotropy_factor(22, 20):.2f}")
    1.10
    """
    return floats(horizontal) / floats(strength)


def design_strength(strength: ArrayLike, rate: ArrayLike, anisotropy: ArrayLike) -> Floats:
    """s_field = s_vane μR μA (Nishihara et al. 1993, eq. 6).

    Args:
        strength: s_vane, in kPa.
        rate, anisotropy: μR and μA.

    >>> print(f"{design_strength(20, 0.61, 1.11):.1f}")
    13.5
    """
    return floats(strength) * floats(rate) * floats(anisotropy)


def bjerrum_factor(plasticity_index: ArrayLike) -> Floats:
    """μ = 1.7 − 0.54 log10 PI, a commonly quoted fit to Bjerrum's chart; PI in %.

    Args:
        plasticity_index: In %.

    >>> print(f"{bjerrum_factor(100):.2f}")
    0.62
    """
    return 1.7 - 0.54 * np.log10(floats(plasticity_index))


def morris_williams_factor(plasticity_index: ArrayLike) -> Floats:
    """μ = 1.18 exp(−0.08 PI) + 0.57, as commonly quoted from Morris and Williams; PI in %.

    Args:
        plasticity_index: In %.

    >>> print(f"{morris_williams_factor(25):.2f}")
    0.73
    """
    return 1.18 * np.exp(-0.08 * floats(plasticity_index)) + 0.57


def skempton_ratio(plasticity_index: ArrayLike) -> Floats:
    """su/σv′ = 0.11 + 0.0037 PI of a normally consolidated clay; PI in %.

    Args:
        plasticity_index: In %.

    >>> print(f"{skempton_ratio(40):.3f}")
    0.258
    """
    return 0.11 + 0.0037 * floats(plasticity_index)


def time_factor(consolidation: float, time_to_failure: ArrayLike, diameter: ArrayLike) -> Floats:
    """cv tf/D². Below 0.001, drainage adds less than 5 % to the strength.

    Args:
        consolidation: cv, in m²/s.
        time_to_failure: In s.
        diameter: Of the vane, in m.

    >>> print(f"{time_factor(1e-7, 100, 0.05):.3f}")
    0.004
    """
    return consolidation * floats(time_to_failure) / floats(diameter) ** 2
