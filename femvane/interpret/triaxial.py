"""Strength and pore pressure in the triaxial test. Compression is positive, and q = σa − σr."""

import math

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats
from femvane.common.arrays import floats
from femvane.interpret.regression import Line, fit_line


def mohr_circle(mean_effective_stress: ArrayLike, deviator: ArrayLike) -> tuple[Floats, Floats]:
    """The centre s′ = p′ + q/6 and the radius t = |q|/2, in compression or extension.

    Args:
        mean_effective_stress, deviator: p′ and q, in kPa.

    >>> [float(length) for length in mohr_circle(100, 120)]
    [120.0, 60.0]
    """
    return floats(mean_effective_stress) + floats(deviator) / 6, np.abs(floats(deviator)) / 2


def mobilised_friction(mean_effective_stress: ArrayLike, deviator: ArrayLike) -> Floats:
    """φ′ in radians for c′ = 0: sin φ′ = t/s′. It is NaN where a principal stress is tensile.

    Args:
        mean_effective_stress, deviator: p′ and q, in kPa.

    >>> print(f"{math.degrees(mobilised_friction(100, 120)):.1f}")
    30.0
    """
    centre, radius = mohr_circle(mean_effective_stress, deviator)
    return np.arcsin(np.divide(radius, centre, np.full_like(centre, np.nan), where=centre > radius))


def skempton_a(pore_pressure: ArrayLike, deviator_change: ArrayLike) -> Floats:
    """A in Δu = B (Δσ3 + A (Δσ1 − Δσ3)), for B = 1 and a constant cell pressure.

    In extension σ3 is the axial stress, so an elastic soil has 2/3 in place of 1/3.

    Args:
        pore_pressure, deviator_change: Δu and Δq since shear began, in kPa.

    >>> print(f"{skempton_a(55, 74):.2f}")
    0.74
    """
    change = floats(deviator_change)
    return (floats(pore_pressure) - np.minimum(change, 0)) / np.abs(change)


def henkel_a(pore_pressure: ArrayLike, deviator_change: ArrayLike) -> Floats:
    """a in Δu = Δp + a Δτ_oct, with Δp = Δq/3 and Δτ_oct = √2 |Δq|/3. An elastic soil has 0.

    Args:
        pore_pressure, deviator_change: Δu and Δq since shear began, in kPa.

    >>> print(f"{henkel_a(60, 60):.2f}")
    1.41
    """
    change = floats(deviator_change)
    return (floats(pore_pressure) - change / 3) / (math.sqrt(2) / 3 * np.abs(change))


def envelope(mean_effective_stress: ArrayLike, deviator: ArrayLike) -> tuple[float, float] | None:
    """c′ and φ′ of the line t = c′ cos φ′ + s′ sin φ′ through several failures, if it is one.

    Args:
        mean_effective_stress, deviator: p′ and q at each failure, in kPa. φ′ is in radians.

    >>> print(f"{math.degrees(envelope([100, 200], [120, 240])[1]):.1f}")
    30.0
    """
    centre, radius = mohr_circle(mean_effective_stress, deviator)
    line = fit_line(centre, radius)
    if not 0 < line.slope < 1:
        return None
    angle = math.asin(line.slope)
    return line.intercept / math.cos(angle), angle


def water_content_line(strength: ArrayLike, water_content: ArrayLike) -> Line:
    """w against log10 su. It is parallel to the virgin line, so its slope is −Cc/Gs.

    Args:
        strength: su of each specimen, in kPa.
        water_content: Of each specimen, as a fraction.

    >>> print(f"{water_content_line([10, 100], [0.6, 0.45]).slope:.2f}")
    -0.15
    """
    return fit_line(np.log10(floats(strength)), water_content)


def compression_index(liquid_limit: ArrayLike) -> Floats:
    """Skempton's Cc = 0.009 (LL − 10), with the liquid limit in %.

    Args:
        liquid_limit: In %.

    >>> print(f"{compression_index(60):.2f}")
    0.45
    """
    return 0.009 * (floats(liquid_limit) - 10)
