"""The initial state of a soil at many points."""

from collections.abc import Callable

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import State
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.common.errors import InputError, OptionError

type Initial = InitialState | Callable[[Floats], InitialState]


def initial_states(soil: Soil, initial: Initial, positions: Floats) -> State:
    """The state at each position (n, 3). Each distinct InitialState is worked out once."""
    if isinstance(initial, InitialState):
        return soil.state(initial).repeated(len(positions))
    if not callable(initial):
        raise OptionError("initial", "give an InitialState, or a function that returns one.")
    known: dict[InitialState, State] = {}
    states = [_state_at(soil, initial, position, known) for position in positions]
    if not states:
        return State(np.empty((0, 6)), np.empty((0, 6)), np.empty((0, 0)))
    typical = sorted(known, key=lambda given: given.vertical_stress)[len(known) // 2]
    soil.state(typical)  # a user's model measures its stiffness at the last state that it gave
    return State(
        np.concatenate([state.stress for state in states]),
        np.concatenate([state.fabric for state in states]),
        np.concatenate([state.internal for state in states]),
    )


def _state_at(
    soil: Soil,
    initial: Callable[[Floats], InitialState],
    position: Floats,
    known: dict[InitialState, State],
) -> State:
    try:
        given = initial(position)
        if not isinstance(given, InitialState):
            raise InputError(f"the function must return an InitialState, and not {given!r}.")
        if given not in known:
            known[given] = soil.state(given)
    except InputError as error:
        place = ", ".join(f"{coordinate:.4g}" for coordinate in position)
        raise OptionError("initial", f"at ({place}) m: {error}") from None
    return known[given]
