"""What a user writes: a subclass of `SoilModel`, whose annotated attributes are its parameters."""

from __future__ import annotations

import dataclasses
from collections.abc import Mapping
from typing import Any, ClassVar, dataclass_transform

from femvane.common.errors import InputError, suggest
from femvane.common.settings import SettingError
from femvane.common.units import Dimension

COMMON_KEYS = ("k0", "permeability", "horizontal_permeability", "tangent")
"""The keys of the [soil] table that femvane reads itself."""


def parameter(
    default: float | None = None,
    *,
    unit: str | None = None,
    bounds: tuple[float, float] | None = None,
) -> Any:
    """Declare a parameter of a `SoilModel` with a unit, or with bounds.

    With `unit`, a value may be text in any unit of that kind, and the model gets a number in
    `unit`. A value outside `bounds` is refused, and a calibration searches between them.
    `default` is in `unit`; a parameter without one must be given.

    >>> import femvane as fv
    >>> class Rubber(fv.SoilModel):
    ...     modulus: float = fv.parameter(unit="kPa", bounds=(10, 1e6))
    >>> Rubber(modulus="2 MPa").modulus
    2000.0
    """
    if bounds is not None and not (len(bounds) == 2 and bounds[0] < bounds[1]):
        raise InputError(f"bounds: write them as (low, high), not {bounds!r}.")
    metadata = {"dimension": Dimension(unit, unit) if unit else None, "bounds": bounds}
    if default is None:
        return dataclasses.field(metadata=metadata)
    return dataclasses.field(default=default, metadata=metadata)


@dataclass_transform(kw_only_default=True, field_specifiers=(parameter,))
@dataclasses.dataclass(kw_only=True)
class SoilModel:
    """The base of a soil model of your own. An instance serves wherever a built-in soil does.

    Annotate each parameter, and write `update`. Stress is effective and in kPa, time is in
    seconds, compression is positive, and the third axis is vertical. Every model also takes `k0`,
    `permeability`, `horizontal_permeability` and `tangent`, as in a [soil] table.

    >>> import femvane as fv
    >>> class Linear(fv.SoilModel):
    ...     modulus: float
    ...     def update(self, stress, strain, state, time_step):
    ...         return stress + self.modulus * strain
    >>> test = fv.ElementTest(path="K0UC", strain=0.01)
    >>> initial = fv.InitialState(vertical_stress="100 kPa")
    >>> result = fv.simulate(test, Linear(modulus=2000, k0=1), initial)
    >>> round(result.summary.strength_kPa, 6)
    15.0
    """

    state_variables: ClassVar[tuple[str, ...]] = ()
    """The names of the numbers that the model keeps at each point."""
    state_tensors: ClassVar[tuple[str, ...]] = ()
    """The names of the symmetric tensors that it keeps. They turn with the soil."""

    k0: float | None = dataclasses.field(default=None, repr=False)
    permeability: str | None = dataclasses.field(default=None, repr=False)
    horizontal_permeability: str | None = dataclasses.field(default=None, repr=False)
    tangent: str | None = dataclasses.field(default=None, repr=False)

    def __init_subclass__(cls) -> None:
        if "__init__" in vars(cls):
            raise InputError(
                f"{cls.__name__} has an __init__. Declare each parameter as an annotated "
                "attribute, as in `modulus: float`, and do any further work in __post_init__."
            )
        annotated = getattr(cls, "__annotations__", {})
        for name in ("state_variables", "state_tensors"):
            if name in annotated:
                annotated[name] = ClassVar[tuple[str, ...]]
        dataclasses.dataclass(cls, kw_only=True)

    def __setattr__(self, name: str, value: Any) -> None:
        declared = self.__dataclass_fields__.get(name)
        if declared and name not in COMMON_KEYS and is_number(declared) and value is not None:
            value = _checked(declared, value)
        super().__setattr__(name, value)

    def initial_state(self, stress: Any, past_stress: Any) -> Mapping[str, Any]:
        """The state variables of one point, by name. Those that are left out start at zero.

        `stress` is the initial stress and `past_stress` the greatest before it, both (3, 3).
        """
        return {}

    def update(self, stress: Any, strain: Any, state: dict[str, Any], time_step: float) -> Any:
        """The stress at n points after an increment of `strain`. Both are (n, 3, 3).

        `state` holds each state variable as (n,) and each state tensor as (n, 3, 3). Return the
        stress, or (stress, state), or (stress, state, tangent) with dσij/dεkl as (n, 3, 3, 3, 3).
        Return NaN at a point that needs a shorter step.
        """
        raise NotImplementedError("write update(self, stress, strain, state, time_step)")


def own_fields(kind: type[SoilModel]) -> list[dataclasses.Field[Any]]:
    """The parameters that the user declared."""
    return [one for one in dataclasses.fields(kind) if one.init and one.name not in COMMON_KEYS]


def is_number(declared: dataclasses.Field[Any]) -> bool:
    """Whether a parameter is a real number, which a calibration can vary."""
    spellings = (float, float | None, "float", "float | None")
    return declared.type in spellings or "bounds" in declared.metadata


def instantiate(kind: type[SoilModel], values: Mapping[str, Any]) -> SoilModel:
    """The model with the values of a table. Raises SettingError for a wrong or a missing key."""
    declared = {one.name: one for one in own_fields(kind)}
    known = [*declared, *COMMON_KEYS]
    problems = [(key, f"unknown key. {suggest(key, known)}") for key in values if key not in known]
    problems += [
        (name, f"this key is missing, and {kind.__name__} needs it. Add it.")
        for name, one in declared.items()
        if name not in values and one.default is one.default_factory is dataclasses.MISSING
    ]
    if problems:
        raise SettingError(*problems)
    return kind(**values)


def _checked(declared: dataclasses.Field[Any], value: Any) -> float:
    dimension, bounds = declared.metadata.get("dimension"), declared.metadata.get("bounds")
    try:
        if dimension and (isinstance(value, str) or hasattr(value, "units")):
            value = dimension.parse(value)
    except ValueError as error:
        raise SettingError((declared.name, str(error))) from None
    if isinstance(value, str | bool | list | dict) or not abs(value) < float("inf"):
        hint = " To write a unit, declare it with fv.parameter(unit=…)." * isinstance(value, str)
        raise SettingError((declared.name, f"must be a number, not {value!r:.60}.{hint}"))
    if bounds and not bounds[0] <= value <= bounds[1]:
        reason = f"{value:g} must lie between {bounds[0]:g} and {bounds[1]:g}."
        raise SettingError((declared.name, reason))
    return float(value)
