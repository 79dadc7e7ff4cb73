"""Makes a user's model a `Material`: finds the points that failed, and a consistent tangent."""

from collections.abc import Callable
from functools import cached_property
from typing import Literal, Self

import numpy as np

from constitutive.arrays import Flags, Floats, Ints
from constitutive.protocol import FAILED, PLASTIC, Increment, State, Update
from constitutive.tensors import IDENTITY
from femvane.models.differences import by_differences, inconsistent, magnitude
from femvane.models.law import Law, ModelError, Points, Response

type TangentSource = Literal["auto", "model", "differences"]

INSTANT = 1e-6
"""The seconds that a step of no duration is said to take, since models divide by the time step."""
LARGEST_STRESS = 1e9
"""In kPa. A model that returns more has diverged."""
PROBE_STRAIN = 1e-7


class _DeferredUpdate(Update):
    """An update whose tangent is found only if a solver reads it, as a line search does not."""

    _find: Callable[[], Floats]

    def __init__(self, state: State, status: Ints, find: Callable[[], Floats]) -> None:
        self.__dict__.update(state=state, status=status, _find=find)

    @cached_property
    def tangent(self) -> Floats:
        return self._find()


class Adapter:
    """The `Material` of a user's model. Its stiffness is measured at the last initial state."""

    def __init__(self, law: Law, tangent: TangentSource = "auto") -> None:
        self.law, self.tangent_source = law, tangent
        self.state_variables = law.state_variables
        self.refusal: str | None = None
        """How the model last failed a step, since the initial state."""
        self._initial: State | None = None
        self._modulus: float | None = None
        self._postponed: ModelError | None = None

    def initial_state(self, stress: Floats, past_stress: Floats) -> State:
        self._initial = self.law.initial_state(stress, past_stress)
        self._modulus = self._postponed = self.refusal = None
        return self._initial

    def update(self, old: State, increment: Increment) -> Update:
        if self._postponed:
            error, self._postponed = self._postponed, None
            raise error
        if not len(old.stress):  # a rank with no cells
            return Update.blank(old)
        finite = np.isfinite(magnitude(increment.strain))
        strain = np.where(finite[:, None], increment.strain, 0.0)
        points = Points(old, strain, increment.rotation, np.arange(len(strain)))
        duration = increment.duration or INSTANT
        try:
            with np.errstate(all="ignore"):
                response = self.law.respond(points, duration)
                failed = self._failed(points, response, duration) | ~finite
        except ModelError:
            self.refusal = None  # the error says all
            raise
        new = response.state
        if failed.any():
            new = State(
                np.where(failed[:, None], old.stress, new.stress),
                np.where(failed[:, None], old.fabric, new.fabric),
                np.where(failed[:, None], old.internal, new.internal),
            )
        status = np.where(failed, FAILED, PLASTIC)
        return _DeferredUpdate(new, status, lambda: self._tangent(points, response, duration))

    def unaided(self, old: State, increment: Increment) -> Response:
        """The model's own answer, with nothing mended."""
        points = Points(old, increment.strain, increment.rotation, np.arange(len(old.stress)))
        return self.law.respond(points, increment.duration or INSTANT)

    def shear_modulus(self, pressure: float) -> float:
        if self._modulus is None:
            isotropic = pressure * IDENTITY
            state = self._initial or self.law.initial_state(isotropic, isotropic)
            self._modulus = self._measure_modulus(state)
        return self._modulus

    def without_creep(self) -> Self:
        """The model itself: nothing can take time out of it."""
        return self

    def restarted(self, state: State) -> State:
        return self.law.restarted(state)

    def _failed(self, points: Points, response: Response, duration: float) -> Flags:
        new = response.state
        size = magnitude(new.stress)
        faults = {
            "returned the old stress for a strain that should change it": self._silent(
                points, new.stress, size, duration
            ),
            "returned a stress or a state variable that is not finite": ~(
                (size < LARGEST_STRESS) & np.isfinite(new.internal.sum(axis=1))
            ),
            "asked for a shorter step": response.refused,
        }
        failed = np.zeros(len(size), dtype=bool)
        for reason, at_fault in faults.items():
            if at_fault.any():
                self.refusal, failed = reason, failed | at_fault
        return failed

    def _silent(self, points: Points, stress: Floats, size: Floats, duration: float) -> Flags:
        """Where the old stress came back though the model did not flow at constant stress.

        Flow at constant stress leaves it unchanged in a far shorter step too.
        """
        silent = magnitude(stress - points.old.stress) <= 1e-13 * size
        silent &= magnitude(points.strain) > 1e-9
        if (rows := np.flatnonzero(silent)).size:
            shorter = points.strained(rows, 1e-3 * points.strain[rows])
            reached = self.law.respond(shorter, 1e-3 * duration, whole=False).state.stress
            silent[rows] = magnitude(reached - shorter.old.stress) > 1e-9 * size[rows]
        return silent

    def _tangent(self, points: Points, response: Response, duration: float) -> Floats:
        """An error waits for the next update, where the solver can tell all ranks of it."""
        stress, tangent, rows = response.state.stress, response.tangent, points.number
        try:
            with np.errstate(all="ignore"):
                if tangent is None or self.tangent_source == "differences":
                    tangent = np.empty((len(rows), 6, 6))
                elif self.tangent_source == "auto":
                    rows = inconsistent(self.law, points, stress, duration, tangent)
                else:
                    rows = np.flatnonzero(~np.isfinite(tangent.sum(axis=(1, 2))))
                found = by_differences(self.law, points, stress, duration, rows)
            if (lost := np.isnan(found.sum(axis=(1, 2)))).any():
                found[lost] = 2 * self.shear_modulus(1.0) * np.eye(6)
        except ModelError as error:
            self._postponed = error
            return np.tile(2 * (self._modulus or 1.0) * np.eye(6), (len(stress), 1, 1))
        tangent[rows] = found
        return tangent

    def _measure_modulus(self, state: State) -> float:
        """The stiffest response to a small shear strain each way, less that to no strain."""
        shears = np.vstack([np.array([-1.0, -1, 2, 0, 0, 0]) / 6**0.5, np.eye(6)[4]])
        strain = PROBE_STRAIN * np.vstack([np.zeros(6), shears, -shears])
        points = Points(state.repeated(len(strain)), strain, None, np.zeros(len(strain), int))
        with np.errstate(all="ignore"):
            stress = self.law.respond(points, INSTANT).state.stress
            start = stress[0] if np.isfinite(stress[0]).all() else state.stress[0]
            moduli = np.einsum("ni,ni->n", stress - start, strain)[1:] / (2 * PROBE_STRAIN**2)
        moduli = moduli[np.isfinite(moduli)]
        if not moduli.size:
            raise ModelError("the model gives no finite stress for a small shear strain")
        if not moduli.max() > 0:
            raise ModelError("the model does not resist a small shear strain")
        return float(moduli.max())
