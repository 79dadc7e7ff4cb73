"""What the [soil] table of every model has."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field, PrivateAttr, model_validator

from femvane.case.initial import InitialState
from femvane.case.soils.parameters import Fitted, Parameter, declared
from femvane.common.errors import suggest
from femvane.common.settings import Number, SettingError, Settings
from femvane.common.units import Velocity

if TYPE_CHECKING:
    from constitutive.protocol import Material, Sites, State

WATER_UNIT_WEIGHT = 9.81
"""In kN/m³."""
_STRENGTH_KEYS = ("friction_angle", "critical_state_ratio")
"""Two spellings of one parameter."""


@dataclass(frozen=True)
class ModelReport:
    """What a user's model did in a run: how it last failed, in sentences and as JSON."""

    warnings: list[str] = field(default_factory=list)
    failure: str = ""
    failed_point: str = ""


class Soil(Settings):
    """What every soil has. `permeability` is vertical, and horizontal too unless that is given."""

    model: str
    k0: Annotated[Number | None, Fitted(0.55, 0.2, 1.0, (0.05, 10.0), spread=0.25, on="k0")] = (
        Field(None, gt=0)
    )
    permeability: Velocity | None = Field(None, gt=0)
    horizontal_permeability: Velocity | None = Field(None, gt=0)
    _supplied: dict[str, float] = PrivateAttr(default_factory=dict)

    @property
    def supplied(self) -> dict[str, float]:
        """The values that a preset or a correlation gave, and not the user."""
        return self._supplied

    @property
    def has_clock(self) -> bool:
        """Whether the model follows the time since loading began, and not the rate of strain."""
        return False

    def check_for_mesh(self) -> None:
        """Refuse a soil that lacks what only a test on a mesh needs."""

    def parameters(self) -> list[Parameter]:
        """What this soil declares: each parameter's name, unit and bounds, and how it is fitted."""
        return declared(type(self))

    def values(self) -> dict[str, float]:
        """The value of each parameter that has one, in kPa, m, s and radians."""
        values = {parameter.name: getattr(self, parameter.name) for parameter in self.parameters()}
        return {name: value for name, value in values.items() if value is not None}

    def with_values(self, values: Mapping[str, float]) -> Self:
        """This soil with some of its `parameters()` changed, in kPa, m, s and radians.

        The others keep their values, even those that a preset had derived from a changed one.
        """
        table, known = self.to_table(), {one.name: one for one in self.parameters()}
        for name, value in values.items():
            if name not in known:
                raise SettingError((name, f"no such parameter of the soil. {suggest(name, known)}"))
            dimension = known[name].dimension
            self._put(table, name, dimension.spell(float(value)) if dimension else float(value))
        for name, rival in (_STRENGTH_KEYS, _STRENGTH_KEYS[::-1]):
            if name in values and rival not in values:
                table.pop(rival, None)
        return type(self)(**table)

    def _put(self, table: dict[str, object], name: str, value: object) -> None:
        table[name] = value

    def input_files(self) -> list[Path]:
        """The files that hold the model's code. Finding them runs none of it."""
        return []

    @abstractmethod
    def material(self) -> Material:
        """The model at a point."""

    @abstractmethod
    def usual_k0(self) -> float:
        """K0 when neither the soil nor the initial state gives a ratio."""

    def usual_strain(self) -> float:
        """How far an element test goes unless it is told."""
        return 0.01

    def ratio_after_swelling(self, k0: float, ocr: float) -> float:
        return k0

    def stress_ratios(self, initial: InitialState) -> tuple[float, float]:
        """Horizontal over vertical stress at the past maximum, and now."""
        at_rest = self.k0 or initial.k or self.usual_k0()
        past = initial.consolidation_ratio or (initial.k if initial.ocr == 1 else None) or at_rest
        swelled = self.ratio_after_swelling(past, initial.ocr) if past == at_rest != 1 else past
        return past, initial.k or swelled

    def state(self, initial: InitialState) -> State:
        """One point of this soil in the initial state."""
        from constitutive.protocol import ParameterError
        from constitutive.tensors import axisymmetric

        past, now = self.stress_ratios(initial)
        stress = initial.vertical_stress * axisymmetric(1.0, now)
        past_stress = initial.ocr * initial.vertical_stress * axisymmetric(1.0, past)
        try:
            return self.material().initial_state(stress, past_stress)
        except ParameterError as error:
            key = f"initial.{error.key}"
            if error.key == "k0":
                given = {
                    initial.k: "initial.k",
                    initial.consolidation_ratio: "initial.consolidation_ratio",
                }
                key = given.get(past, "soil.k0")
            raise SettingError((key, error.reason)) from None

    def state_for(self, initial: InitialState, shears: Sequence[str], finite_strain: bool) -> State:
        """The same, once the soil is known to suit a test that has these shears, such as "xz"."""
        return self.state(initial)

    def placed(self, states: State, initial: InitialState, sites: Callable[[], Sites]) -> State:
        """Points of a mesh in the initial state, once the model has seen where each lies."""
        return states

    def conductivity(self) -> tuple[float, float, float]:
        """k/γw along r, θ and z."""
        vertical = self.permeability or 0.0
        horizontal = (self.horizontal_permeability or vertical) / WATER_UNIT_WEIGHT
        return horizontal, horizontal, vertical / WATER_UNIT_WEIGHT

    def constrained_modulus(self, initial: InitialState) -> float:
        """dσ′v/dεv in one-dimensional compression from the initial state, in kPa."""
        from constitutive.protocol import Increment
        from constitutive.tensors import axisymmetric

        squeeze = Increment(axisymmetric(1e-7, 0.0)[None])
        update = self.material().without_creep().update(self.state(initial), squeeze)
        return float(update.tangent[0, 2, 2])

    def check_parameters(self) -> None:
        """Refuse values that the model cannot have."""
        from constitutive.protocol import ParameterError

        try:
            self.material()
        except ParameterError as error:
            raise SettingError((error.key, error.reason)) from None

    def check_initial(self, initial: InitialState) -> None:
        """Refuse an initial state that the model cannot have."""
        self.state(initial)

    def cautions(self, initial: InitialState) -> list[str]:
        """The warnings that this soil calls for in this initial state."""
        return []

    def report(self) -> ModelReport:
        """What the model has done since its initial state."""
        return ModelReport()

    @model_validator(mode="after")
    def _possible(self) -> Self:
        self.check_parameters()
        return self
