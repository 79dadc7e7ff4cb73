"""Calls a `SoilModel`, with full tensors in place of the solver's Mandel vectors."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import State
from constitutive.tensors import BASIS, COMPONENTS, MANDEL
from femvane.common.errors import suggest
from femvane.common.settings import SettingError
from femvane.models.interface import SoilModel
from femvane.models.law import Law, ModelError, Points, Response
from femvane.models.loading import blame, own_imports
from femvane.models.names import check_names

_BASIS = BASIS.reshape(6, 9)


class PythonLaw(Law):
    """`State.internal` holds the state variables, and then six components of each state tensor."""

    def __init__(self, model: SoilModel) -> None:
        self.model, self.name = model, type(model).__name__
        self.numbers, self.tensors = _listed(model.state_variables), _listed(model.state_tensors)
        parts = (f"{name}_{component}" for name in self.tensors for component in COMPONENTS)
        self.state_variables = (*self.numbers, *parts)
        check_names([*self.tensors, *self.state_variables], "model")

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        try:
            with own_imports(type(self.model)):
                given = self.model.initial_state(*_full(np.array([stress, past_stress])))
        except (Exception, SystemExit) as error:
            raise SettingError(("soil.model", blame(error, self.name))) from error
        internal = np.zeros((1, len(self.state_variables)))
        try:
            self._store(given, internal, "initial_state")
        except ModelError as error:
            raise SettingError(("soil.model", f"{error}.")) from None
        if not np.isfinite(internal).all():
            reason = f"{self.name}.initial_state returned a value that is not finite."
            raise SettingError(("soil.model", reason))
        return State(stress[None].copy(), np.zeros((1, 6)), internal)

    def respond(self, points: Points, whole: bool = True) -> Response:
        old, count = points.old, len(points.strain)
        stress, strain, state = _full(old.stress), _full(points.strain), self._named(points)
        try:
            with own_imports(type(self.model)):
                answer = self.model.update(stress, strain, state, points.duration)
        except (Exception, SystemExit) as error:
            raise ModelError(blame(error, self.name).removesuffix(".")) from error
        reached, changed, tangent = self._parts(answer)
        reached = self._array(reached, (count, 3, 3), "stress").reshape(-1, 9) @ _BASIS.T
        refused = np.zeros(count, dtype=bool)
        if not whole:
            return Response(State(reached, old.fabric, old.internal), None, refused)
        internal = np.empty_like(old.internal)
        self._store(state, internal, "update")
        self._store(changed, internal, "update")
        if tangent is not None:
            tangent = self._array(tangent, (count, 3, 3, 3, 3), "tangent", spread=True)
            tangent = _BASIS @ tangent.reshape(-1, 9, 9) @ _BASIS.T
        inputs = {"strain": (strain, points.strain)}
        if answer is not stress and not (isinstance(answer, tuple) and answer[0] is stress):
            inputs["stress"] = (stress, old.stress)
        overwritten = [name for name, (now, was) in inputs.items() if (now != _full(was)).any()]
        return Response(State(reached, old.fabric, internal), tangent, refused, overwritten)

    def _named(self, points: Points) -> dict[str, Floats]:
        """Copies of the state, with the tensors turned as the stress has been."""
        internal, turn = points.old.internal, points.rotation
        state = {name: internal[:, column].copy() for column, name in enumerate(self.numbers)}
        for name in self.tensors:
            tensor = _full(internal[:, self._columns(name)] * MANDEL)
            state[name] = tensor if turn is None else turn @ tensor @ turn.swapaxes(1, 2)
        return state

    def _columns(self, tensor: str) -> slice:
        start = len(self.numbers) + 6 * self.tensors.index(tensor)
        return slice(start, start + 6)

    def _store(self, state: Any, internal: Floats, method: str) -> None:
        if not isinstance(state, Mapping):
            raise ModelError(
                f"{self.name}.{method} must give the state as a dict, not {type(state).__name__}"
            )
        count, known = len(internal), [*self.numbers, *self.tensors]
        for name, value in state.items():
            if name in self.numbers:
                column = self.numbers.index(name)
                internal[:, column] = self._array(value, (count,), name, spread=True)
            elif name in self.tensors:
                tensor = self._array(value, (count, 3, 3), name, spread=True)
                internal[:, self._columns(name)] = tensor.reshape(-1, 9) @ _BASIS.T / MANDEL
            else:
                hint = f" {suggest(str(name), known)}" if known else ""
                raise ModelError(
                    f"{self.name}.{method} gave the state {name!r}, which is in neither "
                    f"state_variables nor state_tensors.{hint}".removesuffix(".")
                )

    def _parts(self, answer: Any) -> tuple[Any, Any, Any]:
        parts = answer if isinstance(answer, tuple) else (answer,)
        if not 1 <= len(parts) <= 3 or (len(parts) == 1 and self.state_variables):
            wanted = "(stress, state)" if self.state_variables else "the stress, (stress, state)"
            raise ModelError(f"{self.name}.update must return {wanted} or (stress, state, tangent)")
        return parts[0], parts[1] if len(parts) > 1 else {}, parts[2] if len(parts) > 2 else None

    def _array(self, value: Any, shape: tuple[int, ...], name: str, spread: bool = False) -> Floats:
        """With `spread`, one point's value may stand for all, and trailing axes of 1 are fine."""
        try:
            array = np.asarray(value)
        except ValueError:  # rows of unequal length
            array = np.asarray(None)
        if array.dtype.kind not in "biuf":
            raise ModelError(f"{self.name} gave {name} as {value!r:.40}, not as real numbers")
        if spread and array.shape == (*shape, 1, 1):
            array = array[..., 0, 0]
        if array.shape != shape and not (spread and array.shape == shape[1:]):
            raise ModelError(f"{self.name} gave {name} in the shape {array.shape}, not {shape}")
        return np.broadcast_to(array.astype(float, copy=False), shape)


def _listed(names: Any) -> tuple[str, ...]:
    """`("size")`, without its comma, is one name and not four."""
    return (names,) if isinstance(names, str) else tuple(names)


def _full(vectors: Floats) -> Floats:
    return (vectors @ _BASIS).reshape(-1, 3, 3)
