"""What the [soil] tables of users' own models share.

Validating such a table never reads, builds or runs the model, so that a stored result opens
without it. That waits for `material()`.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, Literal

from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.case.soils.parameters import Fitted
from femvane.common.settings import SettingError

if TYPE_CHECKING:
    from constitutive.protocol import State
    from femvane.models.adapter import Adapter
    from femvane.models.law import Law

MAX_MATERIALS = 64
_materials: dict[object, Adapter] = {}


class OwnSoil(Soil):
    """`tangent` says whether the solver takes the model's tangent or finite differences."""

    tangent: Literal["auto", "model", "differences"] = "auto"

    @abstractmethod
    def law(self) -> Law:
        """The model, loaded or built."""

    def material(self) -> Adapter:
        """Equal soils share one, which knows the stiffness at the state that `state` last gave."""
        from femvane.models.adapter import Adapter

        key = self._identity()
        with in_soil_table():
            material = _materials.pop(key, None) or Adapter(self.law(), self.tangent)
        _materials[key] = material
        if len(_materials) > MAX_MATERIALS:
            del _materials[next(iter(_materials))]
        return material

    def _identity(self) -> object:
        from femvane.models.sources import stamp

        return self.model_dump_json(), *map(stamp, self.input_files())

    def usual_k0(self) -> float:
        return 1.0

    def usual_strain(self) -> float:
        return 0.2

    def state(self, initial: InitialState) -> State:
        """A model that cannot take one small step from it is refused here, before any solving."""
        from femvane.models.law import ModelError

        state = super().state(initial)
        try:
            self.material().shear_modulus(initial.vertical_stress)
        except ModelError as error:
            advice = "Check the number and the values of its parameters and state variables."
            raise SettingError(("soil", f"at the initial state, {error}. {advice}")) from error
        return state

    def check_parameters(self) -> None:
        """Left to `material`."""

    def check_initial(self, initial: InitialState) -> None:
        """Left to `state`."""

    def last_failure(self) -> str:
        """Its files may have changed during the run, and are not read again."""
        material = _materials.get(self._identity())
        if material is None or material.refusal is None:
            return ""
        printed = material.law.printed().replace("\n", " | ")
        output = f' Its last output was "{printed}".' if printed else ""
        return f"In the last step that it failed, the model {material.refusal}.{output}"


@contextmanager
def in_soil_table() -> Iterator[None]:
    """Name the table in an error that comes after the case has been validated."""
    try:
        yield
    except SettingError as error:
        problems = ((f"soil.{key}".rstrip("."), text) for key, text in error.problems)
        raise SettingError(*problems) from error.__cause__


def fitted_between(value: Any, bounds: tuple[float, float] | None) -> Fitted | None:
    """How to fit a parameter for which the user has declared bounds."""
    if bounds is None:
        return None
    low, high = bounds
    usual = (low + high) / 2 if value is None else value
    return Fitted(usual, low, high, bounds, low > 0, 1.0 if low > 0 else (high - low) / 2)
