"""The [soil] table of a case: parameters with their units, and what presets supply."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import asdict
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PrivateAttr, SerializeAsAny, model_validator

from constitutive import correlations
from constitutive.strengths import Strengths
from femvane.errors import suggest
from femvane.io.initial import InitialState
from femvane.io.settings import Number, SettingError, Settings, choose
from femvane.io.units import ANGLE, Angle, Stress, Time, Velocity

if TYPE_CHECKING:
    from constitutive.protocol import Material, State

WATER_UNIT_WEIGHT = 9.81
"""In kN/m³."""
INDEX_RANGE = (5.0, 150.0)
"""The plasticity indices over which the correlations are used."""


class Soil(Settings):
    """What every soil has. `permeability` is vertical, and horizontal too unless that is given."""

    model: str
    poisson_ratio: Number
    k0: Number | None = Field(None, gt=0)
    permeability: Velocity | None = Field(None, gt=0)
    horizontal_permeability: Velocity | None = Field(None, gt=0)
    _supplied: dict[str, float] = PrivateAttr(default_factory=dict)

    @abstractmethod
    def _material(self) -> Material:
        """The model at a point."""

    @abstractmethod
    def _usual_k0(self) -> float:
        """K0 when neither the soil nor the initial state gives a ratio."""

    def _swelled_ratio(self, k0: float, ocr: float) -> float:
        return k0

    def _ratios(self, initial: InitialState) -> tuple[float, float]:
        """Horizontal over vertical stress at the past maximum, and now."""
        at_rest = self.k0 or initial.k or self._usual_k0()
        past = initial.consolidation_ratio or (initial.k if initial.ocr == 1 else None) or at_rest
        swelled = self._swelled_ratio(past, initial.ocr) if past == at_rest != 1 else past
        return past, initial.k or swelled

    def _state(self, initial: InitialState) -> State:
        """One point of this soil in the initial state."""
        from constitutive.protocol import ParameterError
        from constitutive.tensors import axisymmetric

        past, now = self._ratios(initial)
        stress = initial.vertical_stress * axisymmetric(1.0, now)
        past_stress = initial.ocr * initial.vertical_stress * axisymmetric(1.0, past)
        try:
            return self._material().initial_state(stress, past_stress)
        except ParameterError as error:
            key = f"initial.{error.key}"
            if error.key == "k0":
                given = {
                    initial.k: "initial.k",
                    initial.consolidation_ratio: "initial.consolidation_ratio",
                }
                key = given.get(past, "soil.k0")
            raise SettingError((key, error.reason)) from None

    def _conductivity(self) -> tuple[float, float, float]:
        """k/γw along r, θ and z."""
        vertical = self.permeability or 0.0
        horizontal = (self.horizontal_permeability or vertical) / WATER_UNIT_WEIGHT
        return horizontal, horizontal, vertical / WATER_UNIT_WEIGHT

    def _constrained_modulus(self, initial: InitialState) -> float:
        """dσ′v/dεv in one-dimensional compression from the initial state, in kPa."""
        from constitutive.protocol import Increment
        from constitutive.tensors import axisymmetric

        squeeze = Increment(axisymmetric(1e-7, 0.0)[None])
        update = self._material().without_creep().update(self._state(initial), squeeze)
        return float(update.tangent[0, 2, 2])

    @model_validator(mode="after")
    def _possible(self) -> Self:
        from constitutive.protocol import ParameterError

        try:
            self._material()
        except ParameterError as error:
            raise SettingError((error.key, error.reason)) from None
        return self


class Elastic(Soil):
    """Linear elasticity, with the drained Young's modulus and Poisson's ratio."""

    model: Literal["elastic"] = "elastic"
    youngs_modulus: Stress

    def _material(self) -> Material:
        from constitutive import elastic

        return elastic.Elastic(self.youngs_modulus, self.poisson_ratio)

    def _usual_k0(self) -> float:
        return max(self.poisson_ratio / (1 - self.poisson_ratio), 0.1)


class Clay(Soil):
    """A critical-state clay. A preset or a plasticity index supplies what is left out."""

    preset_name: str | None = Field(None, alias="preset")
    plasticity_index: Number | None = None
    friction_angle: Angle | None = None
    critical_state_ratio: Number
    lambda_star: Number
    kappa_star: Number

    def __init__(self, /, **values: Any) -> None:
        given = _with_critical_state_ratio({k: v for k, v in values.items() if v is not None})
        supplied = _supply(given)
        super().__init__(**given | supplied)
        self._supplied = supplied

    @classmethod
    def preset(cls, name: str, **changes: Any) -> Self:
        """A named clay, such as "boston-blue-clay", with any parameter changed."""
        return cls(preset=name, **changes)

    @classmethod
    def from_plasticity_index(cls, plasticity_index: float, **changes: Any) -> Self:
        """The clay that correlates with a plasticity index in per cent."""
        return cls(plasticity_index=plasticity_index, **changes)

    def _usual_k0(self) -> float:
        return 1 - math.sin(correlations.friction_angle(self.critical_state_ratio))

    def _swelled_ratio(self, k0: float, ocr: float) -> float:
        ratio = self.critical_state_ratio
        index = self.plasticity_index or correlations.equivalent_plasticity_index(ratio)
        return swelled_ratio(k0, ocr, index, ratio)

    def _parameters(self) -> tuple[float, float, float, float]:
        return self.critical_state_ratio, self.lambda_star, self.kappa_star, self.poisson_ratio


class ModifiedCamClay(Clay):
    """Modified Cam-Clay."""

    model: Literal["modified-cam-clay"] = "modified-cam-clay"

    def _material(self) -> Material:
        from constitutive import cam_clay

        return cam_clay.ModifiedCamClay(*self._parameters())


class SekiguchiOhta(Clay):
    """The Sekiguchi–Ohta clay: inviscid, or viscid with `creep_index` and `reference_time`."""

    model: Literal["sekiguchi-ohta"] = "sekiguchi-ohta"
    creep_index: Number | None = None
    reference_time: Time | None = None

    def strengths(self, initial: InitialState | None = None) -> Strengths:
        """The closed-form undrained strengths over σ′v, normally consolidated unless `initial`."""
        initial = initial or InitialState(vertical_stress="100 kPa")
        self._state(initial)
        past, now = self._ratios(initial)
        irreversibility = 1 - self.kappa_star / self.lambda_star
        return Strengths(self.critical_state_ratio, irreversibility, past, initial.ocr, now)

    def _material(self) -> Material:
        from constitutive import sekiguchi_ohta

        if self.creep_index and self.reference_time is None:
            raise SettingError(("reference_time", 'is needed with creep_index. Add, say, "1 day".'))
        reference_time = 1.0 if self.reference_time is None else self.reference_time
        creep_index = self.creep_index or 0.0
        return sekiguchi_ohta.SekiguchiOhta(*self._parameters(), creep_index, reference_time)


MODELS: dict[str, type[Soil]] = {
    "sekiguchi-ohta": SekiguchiOhta,
    "modified-cam-clay": ModifiedCamClay,
    "elastic": Elastic,
}
AnySoil = Annotated[SerializeAsAny[Soil], BeforeValidator(choose("model", MODELS, SekiguchiOhta))]
"""The type of a field that holds a [soil] table of any model."""


def swelled_ratio(k0: float, ocr: float, plasticity_index: float, critical_ratio: float) -> float:
    """K = K0 OCR^m after swelling, up to the passive ratio (3 + 2M)/(3 − M)."""
    passive = (3 + 2 * critical_ratio) / (3 - critical_ratio)
    swelled = k0 * math.pow(ocr, correlations.swelling_exponent(plasticity_index))
    return min(swelled, max(passive, k0))


def _with_critical_state_ratio(values: dict[str, Any]) -> dict[str, Any]:
    if "friction_angle" not in values:
        return values
    try:
        angle = ANGLE.parse(values["friction_angle"])
    except ValueError as error:
        raise SettingError(("friction_angle", str(error))) from None
    if not 0 < angle < math.pi / 2:
        raise SettingError(("friction_angle", "must lie between 0 and 90 deg."))
    ratio = correlations.critical_state_ratio(angle)
    stated = values.get("critical_state_ratio", ratio)
    if not (isinstance(stated, int | float) and math.isclose(stated, ratio, rel_tol=1e-9)):
        raise SettingError(("critical_state_ratio", "differs from friction_angle. Give only one."))
    return values | {"critical_state_ratio": ratio}


def _supply(values: Mapping[str, Any]) -> dict[str, float]:
    """What the preset or the plasticity index adds. κ* and α keep their ratio to λ*."""
    source = _source(values)
    offered = asdict(source) if source else {}
    compression = _number(values.get("lambda_star", offered.get("lambda_star")))
    if source and compression:
        offered["kappa_star"] *= compression / source.lambda_star
    supplied = {key: value for key, value in offered.items() if key not in values}
    if values.get("creep_index") == "auto":
        supplied["creep_index"] = correlations.CREEP_RATIO * (compression or 0.0)
    return supplied


def _source(values: Mapping[str, Any]) -> correlations.ClayParameters | None:
    if "preset" in values and "plasticity_index" in values:
        raise SettingError(("plasticity_index", "cannot be used with preset. Give only one."))
    if "preset" in values:
        name = str(values["preset"])
        if name not in correlations.PRESETS:
            raise SettingError(("preset", f"no such clay. {suggest(name, correlations.PRESETS)}"))
        return correlations.PRESETS[name]
    if "plasticity_index" in values:
        index, (low, high) = _number(values["plasticity_index"]), INDEX_RANGE
        if index is None or not low <= index <= high:
            reason = f"must be a number from {low:g} to {high:g}, in per cent"
            raise SettingError(("plasticity_index", f"{reason}; beyond, give the parameters."))
        return correlations.from_plasticity_index(index)
    return None


def _number(value: Any) -> float | None:
    try:
        return float(value)
    except (TypeError, ValueError):
        return None
