"""Newton's method for one step of the user's equations.

The line search and the damping are those of the built-in solver. Neither the damping nor the
corner's stiffness enters the residual.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from constitutive.arrays import Floats
from constitutive.stepping import Damping, line_search
from femvane.fem.bridge.scales import Scales
from femvane.fem.bridge.system import System

MAX_ITERATIONS = 30
CORNER_STIFFNESS = 1e-2
DIVERGED = 1e3


@dataclass(frozen=True)
class Trial:
    """Values of the unknowns, their residual, and its root mean square over the stress."""

    values: Floats
    forces: Floats
    error: float


class Newton:
    """Solves steps from the soils' committed state. It leaves them at its last trial."""

    def __init__(self, system: System, tolerance: float) -> None:
        self.system, self.tolerance, self.damping = system, tolerance, Damping()
        self._scales: Scales | None = None
        self._weights = np.zeros(system.size)
        self._duration = self._ratio = 0.0
        self._last: Trial | None = None
        self._count = max(system.comm.allreduce(int(system.free.sum())), 1)

    def stress_level(self) -> float:
        """The size of the soils' present stress, in kPa."""
        sizes = (
            soil.quadrature.root_mean_square(soil.values("effective_stress"))
            for soil in self.system.soils
        )
        return max(sizes) / 3**0.5

    def solve(self, guess: Floats, duration: float, ratio: float) -> Trial | None:
        """Balance a step; None if it does not converge.

        `ratio` is its length over that of the last step, or 0 if there was none to predict from.
        """
        self._ratio, predicted = ratio, ratio > 0
        trial = self._begin(guess, duration, CORNER_STIFFNESS if predicted else 1.0)
        if trial is None:
            return None
        held = self.system.constrained(guess)
        gap = held - guess
        fresh = self.system.dot(gap, gap) <= 1e-20 * self.system.dot(held, held)
        if not (fresh and predicted):  # spread the boundary's motion by the present tangent
            step = self.system.solve(-trial.forces - self.system.lifting())
            trial, fresh = None if step is None else self._attempt(held + step), False
        for iteration in range(MAX_ITERATIONS):
            if trial is None or trial.error > DIVERGED:
                return None
            # A guess must be far better than the tolerance, or errors would add up over steps.
            if trial.error <= self.tolerance * (1 if iteration else 1e-3):
                return trial
            if iteration or not fresh:
                self.system.linearise(self.damping.share)
            trial = self._improved(trial)
        return None

    def _begin(self, values: Floats, duration: float, corner_stiffness: float) -> Trial | None:
        """The first trial of a step, with its Jacobian and the weights that follow from that."""
        self._duration, level = duration, self.stress_level()
        trial = self._attempt(values, corner_stiffness)
        if trial is None:
            return None
        if self._scales is None:
            self.system.linearise(1.0)
            self._scales = Scales(self.system)
        self.system.linearise(self.damping.share)
        self._weights = self._scales.weights() / level
        return Trial(values, trial.forces, self._error(trial.forces))

    def _improved(self, trial: Trial) -> Trial | None:
        step = self.system.solve(-trial.forces)
        if step is None:
            self.damping.increase()
            return None
        found = line_search(partial(self._along, trial, step), self._slope(step, trial))
        length, better = found or (0.0, None)
        self.damping.adapt(length, better is None or better.error > trial.error)
        if better is not None and better is not self._last:  # the soils must hold this trial
            return self._attempt(better.values)
        return better

    def _along(
        self, start: Trial, step: Floats, length: float
    ) -> tuple[float, tuple[float, Trial]] | None:
        trial = self._attempt(start.values + length * step)
        if trial is None:
            return None
        return 0.0 if trial.error < 0.5 * start.error else self._slope(step, trial), (length, trial)

    def _slope(self, step: Floats, trial: Trial) -> float:
        """The work of the forces out of balance. The user chose the other equations' signs."""
        assert self._scales is not None
        return self.system.dot(step * self._scales.equilibrium, trial.forces)

    def _attempt(self, values: Floats, corner_stiffness: float = CORNER_STIFFNESS) -> Trial | None:
        self._last = None
        self.system.set(values)
        for soil in self.system.soils:
            if not soil.update(
                self._duration, corner_stiffness=corner_stiffness, step_ratio=self._ratio
            ):
                return None
        forces = self.system.forces()
        if np.isfinite(error := self._error(forces)):
            self._last = Trial(values, forces, error)
        return self._last

    def _error(self, forces: Floats) -> float:
        weighted = forces * self._weights
        return float(np.sqrt(self.system.dot(weighted, weighted) / self._count))
