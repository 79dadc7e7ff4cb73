"""Modified Cam-Clay (Roscoe and Burland 1968): q²/M² + p (p − pc) ≤ 0, pc = pc0 exp(εvp/(λ*−κ*)).

With G frozen over the step, the return is one equation in the final stress ratio η = q/p:

    Δεvp = (κ*(λ*−κ*)/λ*) ln((1 + η²/M²) p_trial/pc_old)      Δγ = (q_trial − p η)/(3G)
    R(η) = 2η Δεvp − Δγ (M² − η²) = 0

Its root lies between M and the η at which Δεvp = 0.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from constitutive.clay import (
    MAX_ITERATIONS,
    MAX_LOG_PRESSURE,
    OUTSIDE,
    Clay,
    bracketed,
    is_finite,
    log_growth,
    restore,
    set_elastic,
)
from constitutive.protocol import ELASTIC, FAILED, PLASTIC, Increment, State, Update
from constitutive.tensors import (
    IDENTITY,
    ROOT_3_2,
    deviator,
    dot,
    mean,
    set_plastic,
    trial_deviator,
)


@dataclass(frozen=True)
class ModifiedCamClay(Clay):
    """The isotropic clay against which the Sekiguchi–Ohta one is compared."""

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        self._consolidation_ratio(stress, past_stress)
        size = self._size_through(past_stress)
        if self._size_through(stress) > size * (1 + 1e-9):
            raise OUTSIDE
        return State.initial(stress, np.zeros(6), size)

    def update(self, old: State, increment: Increment) -> Update:
        constants = (self.critical_state_ratio, self.lambda_star, self.kappa_star)
        new = Update.blank(old)
        _update_points(
            (*map(float, constants), self.shear_modulus(1.0)), old.stress, increment.strain,
            new.state.stress, new.state.internal, new.tangent, new.status,
        )  # fmt: skip
        return new

    def without_creep(self) -> Self:
        return self

    def _size_through(self, stress: Floats) -> float:
        pressure = mean(stress)
        return float(pressure + (deviator(stress) / self.critical_state_ratio) ** 2 / pressure)


class _Constants(NamedTuple):
    m: float
    compression: float  # λ*
    kappa: float
    rigidity: float  # G/p


class _Trial(NamedTuple):
    pressure: float
    deviator: float
    filling: float  # p_trial/pc_old
    shear: float  # G


class _Candidate(NamedTuple):
    eta: float
    gain: float  # Δεvp
    gain_by_eta: float
    pressure: float
    residual: float
    slope: float  # dR/dη


@inlined
def _candidate(c: _Constants, trial: _Trial, eta: float) -> _Candidate:
    share = 1 - c.kappa / c.compression
    fall = share * math.log((1 + (eta / c.m) ** 2) * trial.filling)
    gain, gain_by_eta = c.kappa * fall, 2 * c.kappa * share * eta / (c.m**2 + eta**2)
    pressure, flow = trial.pressure * math.exp(-fall), c.m**2 - eta**2
    slip = (trial.deviator - pressure * eta) / (3 * trial.shear)
    slip_by_eta = -pressure * (1 - eta * gain_by_eta / c.kappa) / (3 * trial.shear)
    slope = 2 * gain + 2 * eta * (gain_by_eta + slip) - flow * slip_by_eta
    return _Candidate(eta, gain, gain_by_eta, pressure, 2 * eta * gain - slip * flow, slope)


@inlined
def _solve(c: _Constants, trial: _Trial, old_eta: float) -> tuple[bool, _Candidate]:
    neutral = c.m * math.sqrt(max(1 / trial.filling - 1, 0.0))
    low, high = min(neutral, c.m), max(neutral, c.m)
    end = _candidate(c, trial, min(max(old_eta, low), high))
    for iteration in range(MAX_ITERATIONS):
        change = end.residual / end.slope
        if abs(change) < 1e-12:
            return True, end
        low, high = (end.eta, high) if end.residual < 0 else (low, end.eta)
        stalling = iteration > 10 and iteration % 2 == 0
        eta = (low + high) / 2 if stalling else bracketed(end.eta - change, low, high)
        end = _candidate(c, trial, eta)
    return False, end


@inlined
def _set_surface(
    c: _Constants, trial: _Trial, end: _Candidate, work: Floats, stress: Floats, tangent: Floats
) -> None:
    """Stress, and tangent by implicit differentiation of R. `work[0]` holds s_trial."""
    normal, by_volume, by_eta, eta_by_strain = work[0], work[1], work[2], work[3]
    flow = c.m**2 - end.eta**2
    if end.eta > c.m / 2:
        shrink = end.pressure * end.eta / trial.deviator
    else:  # the same ratio q/q_trial, in a form that holds on the isotropic axis
        shrink = 1 / (1 + 6 * trial.shear * end.gain / (end.pressure * flow))
    residual_by_volume = 2 * end.eta * (1 - c.kappa / c.compression)
    residual_by_volume += flow * end.pressure * end.eta / (3 * trial.shear * c.compression)
    to_unit = ROOT_3_2 / max(trial.deviator, 1e-100)
    for i in range(6):
        stress[i] = shrink * normal[i] + end.pressure * IDENTITY[i]
        normal[i] *= to_unit
        by_volume[i] = stress[i] / c.compression
        by_eta[i] = end.pressure * normal[i] / ROOT_3_2 - stress[i] * end.gain_by_eta / c.kappa
        eta_by_strain[i] = flow * normal[i] / ROOT_3_2 - residual_by_volume * IDENTITY[i]
        eta_by_strain[i] /= end.slope
    set_plastic(tangent, 2 * trial.shear * shrink, normal, by_volume, by_eta, eta_by_strain)


@inlined
def _update_point(
    c: _Constants,
    old: Floats,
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
    size = internal[1] * math.exp(internal[0] / (c.compression - c.kappa))
    trial = _Trial(pressure, ROOT_3_2 * math.sqrt(dot(work[0], work[0])), pressure / size, shear)
    if (1 + (trial.deviator / (c.m * pressure)) ** 2) * trial.filling <= 1 + 1e-12:
        set_elastic(work[0], pressure, c.kappa, shear, stress, tangent)
        return ELASTIC
    old_eta = math.sqrt(max(1.5 * (dot(old, old) / old_pressure**2 - 3), 0.0))
    converged, end = _solve(c, trial, old_eta)
    _set_surface(c, trial, end, work, stress, tangent)
    if not (converged and is_finite(stress, tangent) and end.pressure > 1e-9 * internal[1]):
        return FAILED
    internal[0] += end.gain
    return PLASTIC


@kernel
def _update_points(
    constants: tuple[float, ...],
    old: Floats,
    strain: Floats,
    stress: Floats,
    internal: Floats,
    tangent: Floats,
    status: Ints,
) -> None:
    c, work = _Constants(*constants), np.empty((4, 6))
    for i in range(len(old)):
        status[i] = _update_point(c, old[i], strain[i], work, stress[i], internal[i], tangent[i])
        if status[i] == FAILED:
            restore(old[i], c.kappa, c.rigidity, stress[i], tangent[i])
