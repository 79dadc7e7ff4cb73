"""The return mapping of the Sekiguchi–Ohta clay, and its consistent tangent.

With G frozen over the step, everything follows from h, the value of f at its end:

    εvp = h, or α ln(1 + (t/tc) exp(h/α))       ln(p/p_old) = (Δεv − Δεvp)/κ*
    η* = h/D − M ln(p/p0)                       ξ = s_trial − p η0,  n = ξ/‖ξ‖
    Δγ = (√(3/2) ‖ξ‖ − p η*)/(3G)               d = M − η* − √(3/2) n:η0
    R(h) = Δεvp − Δγ d = 0                      s = p (η0 + √(2/3) η* n)

h is the unknown, and not εvp, because well inside the surface the viscid εvp underflows.
The point returns to the corner if R ≥ 0 where η* = 0.
"""

import math
from typing import NamedTuple

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from constitutive.clay import (
    MAX_ITERATIONS,
    MAX_LOG_PRESSURE,
    bracketed,
    is_finite,
    log_growth,
    restore,
    set_elastic,
)
from constitutive.protocol import CORNER, ELASTIC, FAILED, HELD_AT_CRITICAL, PLASTIC
from constitutive.tensors import DEVIATORIC, IDENTITY, ROOT_3_2, dot, set_plastic, trial_deviator


class Constants(NamedTuple):
    m: float
    kappa: float
    dilatancy: float  # D
    rigidity: float  # G/p
    creep: float  # α
    log_time: float  # ln(t/tc)
    corner_stiffness: float


class Trial(NamedTuple):
    """The elastic trial of one point. Its deviator is split along η0 and across it."""

    pressure: float
    log_pressure: float  # ln(p/p0)
    plastic: float  # εvp before the step
    shear: float  # G
    fabric: float  # ‖η0‖
    along: float
    across_squared: float


class Candidate(NamedTuple):
    """The end of the step, for one value of h."""

    plastic: float
    hardening: float  # dεvp/dh
    pressure: float
    eta: float  # η*
    distance: float  # ‖ξ‖
    slip: float  # Δγ
    flow: float  # d
    residual: float
    by_log_pressure: float  # ∂R/∂ln p
    slope: float  # dR/dh


@inlined
def _plastic_strain(c: Constants, level: float) -> tuple[float, float]:
    """εvp and dεvp/dh."""
    if c.creep == 0:
        return level, 1.0
    exponent = level / c.creep + c.log_time
    small = math.exp(-abs(exponent))
    strain = c.creep * (max(exponent, 0.0) + math.log1p(small))
    return strain, (1.0 if exponent > 0 else small) / (1 + small)


@inlined
def _elastic_limit(c: Constants, plastic: float) -> float:
    """The h at which εvp stays as it is."""
    if c.creep == 0:
        return plastic
    if plastic <= 0:
        return -math.inf
    return plastic + c.creep * (math.log(-math.expm1(-plastic / c.creep)) - c.log_time)


@inlined
def _corner_level(c: Constants, trial: Trial) -> float:
    """The h at which η* = 0. η* is convex in h, so Newton's method cannot miss it."""
    level = trial.plastic
    for _ in range(MAX_ITERATIONS):
        plastic, hardening = _plastic_strain(c, level)
        eta = level / c.dilatancy - c.m * (trial.log_pressure - (plastic - trial.plastic) / c.kappa)
        change = eta / (1 / c.dilatancy + c.m * hardening / c.kappa)
        level -= change
        if c.creep == 0 or abs(change) < 1e-13 * c.kappa:
            break
    return level


@inlined
def _candidate(c: Constants, trial: Trial, level: float) -> Candidate:
    plastic, hardening = _plastic_strain(c, level)
    gain = plastic - trial.plastic
    pressure = trial.pressure * math.exp(-gain / c.kappa)
    eta = level / c.dilatancy - c.m * (trial.log_pressure - gain / c.kappa)
    along = trial.along - pressure * trial.fabric
    distance = max(math.sqrt(along**2 + trial.across_squared), 1e-100)
    compliance = 1 / (3 * trial.shear)
    slip = (ROOT_3_2 * distance - pressure * eta) * compliance
    flow = c.m - eta - ROOT_3_2 * trial.fabric * along / distance
    # Where Δγ < 0, R takes the sign of Δεvp, so that it has no root there.
    signed = flow if slip > -1e-12 else math.copysign(max(abs(flow), 0.1 * c.m), gain)
    turning = ROOT_3_2 * pressure * trial.fabric**2 * (trial.across_squared / distance**2)
    work = signed * pressure * compliance
    by_log_pressure = -work * flow - max(slip, 0.0) * (c.m + turning / distance)
    by_level = hardening + (work + max(slip, 0.0)) / c.dilatancy
    slope = by_level - by_log_pressure * hardening / c.kappa
    residual = gain - slip * signed
    return Candidate(
        plastic, hardening, pressure, eta, distance, slip, flow, residual, by_log_pressure, slope
    )


@inlined
def _solve(c: Constants, trial: Trial, limit: float) -> tuple[int, Candidate]:
    """The root of R, by Newton's method kept inside a bracket."""
    low = _corner_level(c, trial)
    level = max(low, limit)
    end = _candidate(c, trial, level)
    if low >= limit and end.residual >= 0:
        return CORNER, end
    high = level + c.dilatancy * (c.m + ROOT_3_2 * trial.fabric)
    for iteration in range(MAX_ITERATIONS):
        change = end.residual / end.slope
        if abs(change) < 1e-13 * c.kappa:
            return PLASTIC, end
        low, high = (level, high) if end.residual < 0 else (low, level)
        stalling = iteration > 10 and iteration % 2 == 0
        level = (low + high) / 2 if stalling else bracketed(level - change, low, high)
        end = _candidate(c, trial, level)
    return FAILED, end


@inlined
def _set_corner(
    c: Constants, shear: float, end: Candidate, fabric: Floats, stress: Floats, tangent: Floats
) -> None:
    compressibility = c.kappa + end.hardening * c.m * c.dilatancy
    for i in range(6):
        stress[i] = end.pressure * (fabric[i] + IDENTITY[i])
        for j in range(6):
            exact = stress[i] * IDENTITY[j] / compressibility
            tangent[i, j] = exact + 2 * shear * c.corner_stiffness * DEVIATORIC[i, j]


@inlined
def _set_surface(
    c: Constants,
    shear: float,
    end: Candidate,
    fabric: Floats,
    work: Floats,
    stress: Floats,
    tangent: Floats,
) -> None:
    """Stress, and tangent by implicit differentiation of R. `work[0]` holds s_trial."""
    normal, by_volume, by_level, level_by_strain = work[0], work[1], work[2], work[3]
    for i in range(6):
        normal[i] = (normal[i] - end.pressure * fabric[i]) / end.distance
    radius, aligned = end.pressure / ROOT_3_2, dot(normal, fabric)
    shrink = radius * end.eta / end.distance
    for i in range(6):
        across = fabric[i] - aligned * normal[i]
        stress[i] = end.pressure * (fabric[i] + IDENTITY[i]) + radius * end.eta * normal[i]
        by_log_pressure = stress[i] - radius * c.m * normal[i] - shrink * end.pressure * across
        by_volume[i] = by_log_pressure / c.kappa
        by_level[i] = radius * normal[i] / c.dilatancy - by_volume[i] * end.hardening
        residual_by_strain = (
            end.by_log_pressure * IDENTITY[i] / c.kappa
            - end.flow * normal[i] / ROOT_3_2
            + 2 * shear * ROOT_3_2 * end.slip * across / end.distance
        )
        level_by_strain[i] = -residual_by_strain / end.slope
    set_plastic(tangent, 2 * shear * shrink, normal, by_volume, by_level, level_by_strain)


@inlined
def _split(deviator: Floats, fabric: Floats) -> tuple[float, float, float]:
    """‖η0‖, the deviator's part along η0, and the square of the rest, free of cancellation."""
    size = math.sqrt(dot(fabric, fabric))
    share = dot(deviator, fabric) / size**2 if size > 1e-100 else 0.0
    across_squared = 0.0
    for i in range(6):
        across_squared += (deviator[i] - share * fabric[i]) ** 2
    return size, share * size, across_squared


@inlined
def _update_point(
    c: Constants,
    old: Floats,
    fabric: Floats,
    strain: Floats,
    work: Floats,
    stress: Floats,
    internal: Floats,
    tangent: Floats,
) -> int:
    old_pressure = (old[0] + old[1] + old[2]) / 3
    growth = log_growth(strain, c.kappa, old_pressure, internal[1])
    if not abs(growth) < MAX_LOG_PRESSURE:
        return FAILED
    shear, pressure = c.rigidity * old_pressure, old_pressure * math.exp(growth)
    trial_deviator(old, strain, shear, work[0])
    size, along, across = _split(work[0], fabric)
    log_pressure = math.log(pressure / internal[1])
    eta = ROOT_3_2 * math.sqrt((along - pressure * size) ** 2 + across) / pressure
    limit = _elastic_limit(c, internal[0])
    if c.m * log_pressure + eta <= limit / c.dilatancy + 1e-12:
        set_elastic(work[0], pressure, c.kappa, shear, stress, tangent)
        return ELASTIC
    trial = Trial(pressure, log_pressure, internal[0], shear, size, along, across)
    status, end = _solve(c, trial, limit)
    if status == CORNER:
        _set_corner(c, shear, end, fabric, stress, tangent)
    else:
        _set_surface(c, shear, end, fabric, work, stress, tangent)
    if status == FAILED or not (is_finite(stress, tangent) and end.pressure > 1e-9 * internal[1]):
        return FAILED
    internal[0] = end.plastic
    held = status == PLASTIC and end.hardening < 0.01 and end.slip > 1e-8 and end.flow < 1e-3
    return HELD_AT_CRITICAL if held else status


@kernel
def update_points(
    constants: tuple[float, ...],
    old: Floats,
    fabric: Floats,
    strain: Floats,
    stress: Floats,
    internal: Floats,
    tangent: Floats,
    status: Ints,
) -> None:
    """Fill `stress`, `tangent` and `status`, and advance `internal`, at every point."""
    c, work = Constants(*constants), np.empty((4, 6))
    for i in range(len(old)):
        status[i] = _update_point(
            c, old[i], fabric[i], strain[i], work, stress[i], internal[i], tangent[i]
        )
        if status[i] == FAILED:
            restore(old[i], c.kappa, c.rigidity, stress[i], tangent[i])
