"""Modified Cam-Clay as a user's class, with no tangent. It shares no code with the built-in one."""

from typing import Any

import numpy as np
from scipy.special import exprel

import femvane as fv


class CamClay(fv.SoilModel):
    """Backward Euler, as one equation in the plastic volume strain."""

    M: float = fv.parameter(bounds=(0.3, 2.6))
    lambda_star: float = fv.parameter(bounds=(0.01, 0.6))
    kappa_star: float = fv.parameter(bounds=(0.0002, 0.1))
    poisson_ratio: float = 0.3
    state_variables = ("preconsolidation",)

    def initial_state(self, stress: Any, past_stress: Any) -> dict[str, Any]:
        p, s = _split(past_stress)
        return {"preconsolidation": p + _q_squared(s) / (self.M**2 * p)}

    def update(self, stress: Any, strain: Any, state: dict[str, Any], time_step: float) -> Any:
        (p, s), (third, e) = _split(stress), _split(strain)
        shear = 1.5 * (1 - 2 * self.poisson_ratio) / (1 + self.poisson_ratio) * p / self.kappa_star
        s = s + 2 * shear[:, None, None] * e
        size = state["preconsolidation"]
        is_open = (p < 1e-4) & (third < 0)  # kPa; as behind a blade, it has no more to lose
        p = p * np.exp(3 * third * ~is_open / self.kappa_star)
        p, size, shrink = self._returned(p, size, _q_squared(s) / self.M**2, 6 * shear / self.M**2)
        stress = s / shrink[:, None, None] + p[:, None, None] * np.eye(3)
        return stress, {"preconsolidation": size}

    def _returned(self, trial: Any, old_size: Any, height: Any, rigidity: Any) -> Any:
        """p, pc and q_trial/q. `height` is (q_trial/M)², and `rigidity` is 6G/M²."""
        kappa, plastic = self.kappa_star, self.lambda_star - self.kappa_star
        series, distance = kappa * plastic / self.lambda_star, np.log(2 * trial / old_size)

        def at(share: Any, i: Any) -> Any:
            """Points `i` after this share of the plastic volume strain to the critical state."""
            volume, left = share * distance[i] * series, 1 - share
            p, size = trial[i] * np.exp(-volume / kappa), old_size[i] * np.exp(volume / plastic)
            multiplier = share * series / (size * left * exprel(left * distance[i]))
            return p, size, 1 + rigidity[i] * multiplier

        def excess(share: Any, i: Any) -> Any:
            p, size, shrink = at(share, i)
            return np.log((height[i] / shrink**2 + p**2) / (p * size))

        shares = np.zeros(len(trial))
        yielding = np.flatnonzero(height + trial * (trial - old_size) > 0)
        _find_zeros(excess, yielding, shares)
        return at(shares, slice(None))


def _find_zeros(falling: Any, i: Any, out: Any) -> None:
    """Each point's zero between 0 and 1, by Newton's method within a bracket."""
    low, high, x = np.zeros(len(i)), np.ones(len(i)), np.zeros(len(i))
    for iteration in range(80):
        out[i], value = x, falling(x, i)
        left = (abs(value) > 1e-13) & (high - low > 1e-14)
        if not left.any():
            return
        i, x, value, low, high = (array[left] for array in (i, x, value, low, high))
        low, high = np.where(value > 0, x, low), np.where(value > 0, high, x)
        nudge = 1e-7 * (1 - x)
        newton = x - value * nudge / np.minimum(falling(x + nudge, i) - value, -1e-300)
        safe = (low < newton) & (newton < high) & (iteration < 20)
        x = np.where(safe, newton, (low + high) / 2)
    out[i] = np.nan


def _split(tensor: Any) -> tuple[Any, Any]:
    """The mean of the diagonal, and the deviator."""
    mean = np.einsum("...ii", tensor) / 3
    return mean, tensor - mean[..., None, None] * np.eye(3)


def _q_squared(deviator: Any) -> Any:
    return 1.5 * np.einsum("...ij,...ij", deviator, deviator)
