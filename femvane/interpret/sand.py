"""The drained vane in sand (Sassa and Takei). kN m and m give kPa; angles are in radians.

Along the slip circle τ = Sv exp(2θ tan φ), from the back of one blade, where the stress is that
at rest, to the face of the next. The bottom carries Sv and the top, which the blades cut, nothing.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats
from femvane.common.arrays import floats

ANGLE_RANGE = (math.radians(1), math.radians(60))


def sand_modulus(diameter: ArrayLike, height: ArrayLike, friction_angle: ArrayLike) -> Floats:
    """T/Sv = (2/3) π r³ + 2 h r² cot φ (exp(π tan φ) − 1), for four blades (their eq. 5).

    Args:
        diameter, height: Of the vane, in m.
        friction_angle: φ, in radians.

    >>> print(f"{sand_modulus(0.2, 0.4, math.radians(30)):.3f}")
    0.073
    """
    radius, friction = floats(diameter) / 2, np.tan(floats(friction_angle))
    side = 2 * floats(height) * radius**2 * np.expm1(math.pi * friction) / friction
    return floats(2 / 3 * math.pi * radius**3 + side)


def sand_strength(
    torque: ArrayLike, diameter: ArrayLike, height: ArrayLike, friction_angle: ArrayLike
) -> Floats:
    """Sv, the strength of a vertical plane in the undisturbed sand.

    Args:
        torque: In kN m, which gives kPa.
        diameter, height: Of the vane, in m.
        friction_angle: φ, in radians.

    >>> print(f"{sand_strength(0.732, 0.2, 0.4, math.radians(30)):.1f}")
    10.0
    """
    return floats(torque) / sand_modulus(diameter, height, friction_angle)


def at_rest_strength(
    vertical_stress: ArrayLike, friction_angle: ArrayLike, k0: float | None = None
) -> Floats:
    """K0 σv′ tan φ, with Jaky's K0 = 1 − sin φ unless it is given.

    Args:
        vertical_stress: Effective, in kPa.
        friction_angle: φ, in radians.
        k0: Absent: 1 − sin φ.

    >>> print(f"{at_rest_strength(100, math.radians(30)):.1f}")
    28.9
    """
    angle = floats(friction_angle)
    return (1 - np.sin(angle) if k0 is None else k0) * floats(vertical_stress) * np.tan(angle)


def sand_friction_angle(
    torque: float, diameter: float, height: float, vertical_stress: float, k0: float | None = None
) -> float | None:
    """The φ at which Sv from the torque equals K0 σv′ tan φ; None if not from 1° to 60°.

    Args:
        torque: In kN m.
        diameter, height: Of the vane, in m.
        vertical_stress: Effective, in kPa.
        k0: Absent: 1 − sin φ.

    >>> print(f"{math.degrees(sand_friction_angle(2.113, 0.2, 0.4, 100)):.1f}")
    30.0
    """
    from scipy.optimize import brentq

    def excess(angle: float) -> float:
        measured = sand_strength(torque, diameter, height, angle)
        return float(measured - at_rest_strength(vertical_stress, angle, k0))

    low, high = ANGLE_RANGE
    return float(brentq(excess, low, high, xtol=1e-13)) if excess(low) > 0 > excess(high) else None
