"""Linear isotropic elasticity."""

from dataclasses import dataclass
from typing import ClassVar, Self

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import ELASTIC, FAILED, Increment, ParameterError, State, Update
from constitutive.tensors import DEVIATORIC, IDENTITY


def shear_over_bulk(poisson_ratio: float) -> float:
    """G/K = 3(1−2ν)/(2(1+ν)). Refuses a ratio for which either modulus is not positive."""
    if not -1 < poisson_ratio < 0.5:
        raise ParameterError(
            "poisson_ratio",
            f"{poisson_ratio:g} must lie between -1 and 0.5. Give the drained value, such as 0.3.",
        )
    return 1.5 * (1 - 2 * poisson_ratio) / (1 + poisson_ratio)


@dataclass(frozen=True)
class Elastic:
    """Δσ = K Δεv 1 + 2G Δe, with the drained E in kPa."""

    youngs_modulus: float
    poisson_ratio: float
    state_variables: ClassVar[tuple[str, ...]] = ("plastic_volume_strain",)

    def __post_init__(self) -> None:
        if not self.youngs_modulus > 0:
            raise ParameterError("youngs_modulus", "must be greater than 0.")
        shear_over_bulk(self.poisson_ratio)

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        return State.initial(stress, np.zeros(6))

    def update(self, old: State, increment: Increment) -> Update:
        shear = self.shear_modulus(0.0)
        bulk = shear / shear_over_bulk(self.poisson_ratio)
        stiffness = bulk * np.outer(IDENTITY, IDENTITY) + 2 * shear * DEVIATORIC
        finite = np.isfinite(increment.strain).all(axis=1)
        stress = old.stress + np.where(finite[:, None], increment.strain, 0.0) @ stiffness
        return Update(
            State(stress, old.fabric, old.internal),
            np.tile(stiffness, (len(stress), 1, 1)),
            np.where(finite, ELASTIC, FAILED),
        )

    def shear_modulus(self, pressure: float) -> float:
        return self.youngs_modulus / (2 * (1 + self.poisson_ratio))

    def without_creep(self) -> Self:
        return self

    def restarted(self, state: State) -> State:
        return state
