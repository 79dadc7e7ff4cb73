"""Yamano's (1978) reduction of a triaxial test's readings. Compression is positive."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats
from femvane.common.arrays import floats


def chain_strain(travel: ArrayLike, diameter: float) -> Floats:
    """εr = −(L − L0)/(2π r0) from the growth of a chain round the specimen (eq. 2).

    Args:
        travel, diameter: L − L0 and 2 r0, in the same unit.

    >>> print(f"{chain_strain(1.571, 50):.3f}")
    -0.010
    """
    return -floats(travel) / (math.pi * diameter)


def deviator_stress(
    load: ArrayLike, displacement: ArrayLike, diameter: float, height: float
) -> Floats:
    """q = (P/A)(1 − Δh/h0) (eq. 3).

    Args:
        load: P. In kN it gives kPa.
        displacement: Δh, in m.
        diameter, height: Of the specimen before shear, in m.

    >>> print(f"{deviator_stress(0.2, 0.01, 0.05, 0.1):.1f}")
    91.7
    """
    return floats(load) / (math.pi * diameter**2 / 4) * (1 - floats(displacement) / height)


def bedding_from_points(displacement: ArrayLike, deviator: ArrayLike) -> float:
    """δ, where the hyperbola through three readings meets q = 0 (eq. 5).

    The readings are failure, a point below it and the inflection. On the hyperbola (d − δ)/q is
    linear in d, so its second divided difference vanishes.

    Args:
        displacement: Three readings, in the unit that δ will have.
        deviator: The same three, in any unit.

    >>> print(f"{bedding_from_points([5, 3, 2], [80, 200 / 3, 50]):.2f}")
    1.00
    """
    d, q = floats(displacement), floats(deviator)

    def bend(y: Floats) -> float:
        return float((d[1] - d[2]) * (y[0] - y[1]) - (d[0] - d[1]) * (y[1] - y[2]))

    return bend(d / q) / bend(1 / q) if bend(1 / q) else math.nan


def find_bedding(displacement: Floats, deviator: Floats) -> float | None:
    """δ of a curve that starts slowly: 0 if it has no such toe, None if no hyperbola fits it.

    Args:
        displacement: Every reading, in the unit that δ will have.
        deviator: Every reading, in any unit.

    >>> find_bedding(np.arange(4.0), np.array([0.0, 50, 67, 75]))
    0.0
    """
    failure = int(np.argmax(deviator))
    span = max(1, failure // 40)  # a secant over several readings, which noise tilts less
    run = displacement[span : failure + 1] - displacement[: failure + 1 - span]
    rise = deviator[span : failure + 1] - deviator[: failure + 1 - span]
    slope = np.divide(rise, run, np.zeros_like(rise), where=run > 0)
    if not slope.size or slope[0] >= 0.9 * slope.max():
        return 0.0
    inflection = int(np.argmax(slope)) + span
    between = int(np.argmax(deviator >= (deviator[inflection] + deviator[failure]) / 2))
    if not inflection < between < failure or deviator[inflection] <= 0:
        return None
    points = [failure, between, inflection]
    bedding = bedding_from_points(displacement[points], deviator[points])
    return bedding if 0 <= bedding < displacement[inflection] else None


def volume_strain(
    burette: ArrayLike,
    shortening: ArrayLike,
    time: ArrayLike,
    volume: float,
    piston_area: float = 0.0,
    leak_rate: float = 0.0,
) -> Floats:
    """εv = (ΔV + (Δh − δ) C_piston − Δt C_leak)/V0, with ΔV the flow into the cell (eq. 6).

    Args:
        burette: ΔV, in m³.
        shortening: Δh − δ, in m.
        time: Δt, in s.
        volume: V0, in m³.
        piston_area: In m².
        leak_rate: In m³/s.

    >>> print(f"{volume_strain(2e-6, 0.01, 600, 2e-4, piston_area=1e-4):.3f}")
    0.015
    """
    return (floats(burette) + floats(shortening) * piston_area - floats(time) * leak_rate) / volume


def mean_radial_strain(axial_strain: ArrayLike, volume_strain: ArrayLike) -> Floats:
    """εR = 1 − √((1 − εv)/(1 − εa)) (eq. 7, with compression positive).

    Args:
        axial_strain, volume_strain: As fractions.

    >>> print(f"{mean_radial_strain(0.1, 0.0):.4f}")
    -0.0541
    """
    return 1 - np.sqrt((1 - floats(volume_strain)) / (1 - floats(axial_strain)))


@dataclass(frozen=True)
class PowerLaw:
    """|εr| = A |εa|^B (eq. 8), with strains as fractions."""

    coefficient: float
    exponent: float


def fit_power_law(axial_strain: Floats, radial_strain: Floats) -> PowerLaw | None:
    """The fit to the readings that bulge, or None if there are too few.

    Logarithms are weighted by the strain, so that the first readings' errors do not govern it.

    Args:
        axial_strain, radial_strain: Of each reading, as fractions.

    >>> print(f"{fit_power_law(np.array([0.01, 0.04]), np.array([-0.001, -0.016])).exponent:.1f}")
    2.0
    """
    bulging = axial_strain * radial_strain < 0
    axial, radial = np.abs(axial_strain[bulging]), np.abs(radial_strain[bulging])
    if len(np.unique(axial)) < 2:
        return None
    exponent, offset = np.polyfit(np.log(axial), np.log(radial), 1, w=radial / radial.max())
    return PowerLaw(math.exp(offset), float(exponent)) if abs(offset) < 100 else None


def tangent_poisson_ratio(axial_strain: Floats, radial_strain: Floats) -> Floats:
    """ν = −dεR/dεa, from a least-squares cubic spline with a knot for every eight readings.

    There are at most eight knots, so a long noisy record is smoothed and a cubic is exact.

    Args:
        axial_strain, radial_strain: Of each reading, as fractions.

    >>> tangent_poisson_ratio(np.arange(4) / 100, np.arange(4) / -200).round(2)
    array([0.5, 0.5, 0.5, 0.5])
    """
    from scipy.interpolate import make_lsq_spline

    axial, level, counts = np.unique(axial_strain, return_inverse=True, return_counts=True)
    radial = np.bincount(level, radial_strain) / counts
    degree = min(3, len(axial) - 1)
    inner = np.quantile(axial, np.linspace(0, 1, min(len(axial) // 8, 8) + 2)[1:-1])
    knots = np.concatenate([[axial[0]] * (degree + 1), inner, [axial[-1]] * (degree + 1)])
    return -floats(make_lsq_spline(axial, radial, knots, degree).derivative()(axial_strain))
