"""Modified Cam-Clay as a user's class, with no tangent. It shares no code with the built-in one."""

from typing import Any

import numpy as np

import femvane as fv


class CamClay(fv.SoilModel):
    """Backward Euler, by Newton's method on the plastic volume strain and the multiplier."""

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
        is_open = (p < 1e-6 * size) & (third < 0)  # as behind a blade: it has no more to lose
        p = p * np.exp(3 * third * ~is_open / self.kappa_star)
        p, size, shrink = self._returned(p, size, _q_squared(s) / self.M**2, 6 * shear / self.M**2)
        stress = s / shrink[:, None, None] + p[:, None, None] * np.eye(3)
        return stress, {"preconsolidation": size}

    def _returned(self, trial: Any, old_size: Any, height: Any, rigidity: Any) -> Any:
        """p, pc and q_trial/q. `height` is (q_trial/M)², and `rigidity` is 6G/M²."""
        kappa, plastic = self.kappa_star, self.lambda_star - self.kappa_star
        yields = height + trial * (trial - old_size) > 0
        volume, multiplier = np.zeros((2, len(trial)))
        for _ in range(30):
            p, size = trial * np.exp(-volume / kappa), old_size * np.exp(volume / plastic)
            shrink = 1 + rigidity * multiplier
            total = height / shrink**2 + p**2
            flow, excess = volume - multiplier * (2 * p - size), yields * np.log(total / (p * size))
            done = abs(flow) / kappa + abs(excess) < 1e-12
            if done.all():
                break
            a, b = 1 + multiplier * (2 * p / kappa + size / plastic), size - 2 * p
            c = (1 - 2 * p**2 / total) / kappa - 1 / plastic
            d = -2 * height * rigidity / (total * shrink**3)
            determinant = np.where(yields, a * d - b * c, 1.0)
            volume = volume - (d * flow - b * excess) / determinant
            multiplier = multiplier - (a * excess - c * flow) / determinant
        return np.where(done & (shrink > 1 - 1e-9), p, np.nan), size, shrink


def _split(tensor: Any) -> tuple[Any, Any]:
    """The mean of the diagonal, and the deviator."""
    mean = np.einsum("...ii", tensor) / 3
    return mean, tensor - mean[..., None, None] * np.eye(3)


def _q_squared(deviator: Any) -> Any:
    return 1.5 * np.einsum("...ij,...ij", deviator, deviator)
