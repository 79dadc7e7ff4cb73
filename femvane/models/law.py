"""What the adapter asks of a user's model: stresses for strains, and a tangent if it has one."""

from dataclasses import dataclass, field
from typing import Protocol

from constitutive.arrays import Flags, Floats, Ints
from constitutive.protocol import State
from femvane.common.errors import ConvergenceError


class ModelError(ConvergenceError):
    """A user's model stopped, crashed, hung or answered in the wrong form. No step can mend it."""


@dataclass(frozen=True)
class Points:
    """Points before an increment of `strain`. `number` is each one's place among a rank's."""

    old: State
    strain: Floats
    rotation: Floats | None
    number: Ints

    def strained(self, rows: Ints, strain: Floats) -> "Points":
        """Some of these points, perhaps repeated, with other increments."""
        old = State(self.old.stress[rows], self.old.fabric[rows], self.old.internal[rows])
        rotation = None if self.rotation is None else self.rotation[rows]
        return Points(old, strain, rotation, self.number[rows])


@dataclass(frozen=True)
class Response:
    """What a model returned, as Mandel vectors in kPa with compression positive.

    It may hold NaN. `refused` marks the points that asked for a shorter step, and `overwritten`
    names the inputs that the model changed in its own copies.
    """

    state: State
    tangent: Floats | None
    refused: Flags
    overwritten: list[str] = field(default_factory=list)


class Law(Protocol):
    """A user's model with its parameters."""

    state_variables: tuple[str, ...]
    """The name of each column of `State.internal`; "" for one that is not the user's."""

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        """One point at `stress`, once consolidated to `past_stress`."""

    def respond(self, points: Points, duration: float, whole: bool = True) -> Response:
        """Call the model. Unless `whole`, only the stress is wanted. May raise ModelError."""

    def restarted(self, state: State) -> State:
        """The state where the loading begins anew."""

    def printed(self) -> str:
        """The last lines of what the model has printed and the user has not seen."""
