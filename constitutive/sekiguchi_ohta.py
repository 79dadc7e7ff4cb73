"""The clay of Sekiguchi and Ohta (1977), inviscid and viscid.

    f = M D ln(p/p0) + D η*,    η* = √(3/2) ‖s/p − η0‖,    D = (λ* − κ*)/M
    inviscid: f ≤ εvp           viscid: εvp = α ln(1 + (t/tc) exp(f/α))

Flow is associated, and the corner at η* = 0 is treated exactly.
"""

import math
from dataclasses import dataclass, replace
from typing import Self

from constitutive.arrays import Floats
from constitutive.clay import OUTSIDE, Clay
from constitutive.protocol import Increment, ParameterError, State, Update
from constitutive.sekiguchi_ohta_return import Constants, update_points
from constitutive.tensors import deviator, mean


@dataclass(frozen=True)
class SekiguchiOhta(Clay):
    """`creep_index` is α, volume strain per unit of ln t (0: inviscid); `reference_time` is tc."""

    creep_index: float = 0.0
    reference_time: float = 1.0

    def __post_init__(self) -> None:
        super().__post_init__()
        if not 0 <= self.creep_index < self.lambda_star:
            raise ParameterError(
                "creep_index", "must lie between 0 and lambda_star; 0.05 lambda_star is usual."
            )
        if not self.reference_time > 0:
            raise ParameterError("reference_time", "must be greater than 0.")

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        fabric = self._consolidation_ratio(stress, past_stress)
        pressure, past_pressure = float(mean(stress)), float(mean(past_stress))
        room = self.critical_state_ratio * math.log(past_pressure / pressure)
        if deviator(stress / pressure - fabric) > room + 1e-9:
            raise OUTSIDE
        return State.initial(stress, fabric, past_pressure)

    def update(self, old: State, increment: Increment) -> Update:
        constants = Constants(
            float(self.critical_state_ratio),
            float(self.kappa_star),
            (self.lambda_star - self.kappa_star) / self.critical_state_ratio,
            self.shear_modulus(1.0),
            float(self.creep_index),
            math.log(max(increment.time / self.reference_time, 1e-300)),
            float(increment.corner_stiffness),
        )
        new = Update.blank(old)
        update_points(
            tuple(constants), old.stress, old.fabric, increment.strain,
            new.state.stress, new.state.internal, new.tangent, new.status,
        )  # fmt: skip
        return new

    def without_creep(self) -> Self:
        return replace(self, creep_index=0.0)
