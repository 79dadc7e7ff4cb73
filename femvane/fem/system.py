"""A stage of a laboratory test as the `System` that Newton's method and the step control solve."""

import math
from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from constitutive.arrays import Floats
from constitutive.stepping import MAX_PREDICTOR_ERROR, Stepper
from femvane.fem.newton import TOLERANCES
from femvane.fem.parameters import CORNER_STIFFNESS
from femvane.fem.problem import Body, Interval
from femvane.fem.scales import Scales
from femvane.fem.weak_form import Trial, WeakForm
from meshes.mesh import VERTICAL

WORK_TOLERANCE = 1e-3
"""The work of the forces out of balance over that of the reactions, which bounds their error."""
SHORTEST = 2e-3
"""Slow convergence shortens a step to no less than this share of the way gone."""
STEADY = 0.6
"""The unsteadiness beyond which BDF2 would overshoot, as it does if a rate falls 40 % a step."""


@dataclass(frozen=True)
class Progress:
    """All that is needed to go on with a stage. Rates are per unit of its `fraction`."""

    body: Body
    origin: Floats
    """The displacement from which the stage measures its strains."""
    nodal_rate: Floats
    stress_rate: Floats
    stress_curvature: Floats
    fraction: float = 0.0
    next_size: float = 0.0
    last_size: float = 0.0
    failed_steps: float = 0.0
    unsteadiness: float = math.inf
    """How much the rate of flow changed in the last step, over that rate."""

    @classmethod
    def beginning(cls, body: Body, origin: Floats | None = None) -> Self:
        still = np.zeros_like(body.soil.stress)
        return cls(body, body.displacement if origin is None else origin, np.empty(0), still, still)


class StageSystem:
    """Each step starts from the last one's rate, and is judged against the test's stress."""

    def __init__(self, form: WeakForm[Any], progress: Progress) -> None:
        self.form, self.progress, self.space = form, progress, form.space
        self.scales = Scales.of(form)
        self._matrix: Any = None

    def predict(self, stepper: Stepper, damping: float) -> Trial | None:
        form, interval = self.form, self._interval(stepper)
        form.begin(interval)
        self._iterations = 0
        self._weights = self.scales.weights(form.duration)
        if interval.guess is None:
            guess = self._linear_response(interval.size * form.layout.imposed, damping)
        else:
            guess = form.predicted(interval.guess)
        return None if guess is None else self._attempt(guess)

    def moved(self, trial: Trial, step: Floats) -> Trial | None:
        return self._attempt(trial.flat + self.form.expand(step))

    def error(self, trial: Trial) -> float:
        weighted = trial.residual * self._weights
        return math.sqrt(self.space.total(float(weighted @ weighted)) / self.form.count)

    def balances_loads(self, trial: Trial) -> bool:
        return (
            trial.ram_error <= TOLERANCES[1] * self.form.stress
            and self.scales.lost_work(trial) <= WORK_TOLERANCE
        )

    def linearise(self, trial: Trial, damping: float) -> None:
        self._matrix = self.form.tangent(trial, damping)
        self._iterations += 1

    def correction(self, trial: Trial, accuracy: float) -> Floats | None:
        return self._solve(self._matrix, -trial.residual, accuracy)

    def slope(self, step: Floats, trial: Trial) -> float:
        return self.space.total(float(step @ trial.residual))

    def leaps(self, trial: Trial) -> bool:
        """Only a loaded ram can."""
        form, ram, guess = self.form, self.form.stage.ram, self.form.interval.guess
        if not ram:
            return False
        node, column = ram.nodes[:1], form.stage.components.index(VERTICAL)
        missed = self.space.at(node, trial.change - (0.0 if guess is None else guess))[0, column]
        return bool(abs(missed) > MAX_PREDICTOR_ERROR * self.space.mesh.points[node[0], -1])

    def predictor_error(self, trial: Trial) -> float:
        """It is a mean over Gauss points, so a graded mesh weighs most where it is finest."""
        form, last, stage = self.form, self.progress, self.form.stage
        size, gain = form.interval.size, trial.update.state.stress - form.body.soil.stress
        if stage.creeps:
            gain = gain + form.shear_modulus * (trial.strain - form.body.strain)
        rate, span = gain / size, (size + last.last_size) / 2
        error = rate - last.stress_rate
        self._rates = rate, error * (1 / span if last.last_size else 0.0)
        if stage.schedule.order == 2 and (form.interval.memory or stage.drainage != "coupled"):
            error = (error - span * last.stress_curvature) / 2
        squares, count = self.space.total(np.array([np.vdot(error, error), len(error)]))
        return math.sqrt(squares / count) * size / form.stress

    def commit(self, trial: Trial, stepper: Stepper) -> None:
        """Go on from the trial that was judged last."""
        interval, unsteadiness = self.form.interval, self._unsteadiness(trial)
        self.form.commit(trial)
        if aim := self.form.stage.aimed_iterations:
            factor = max(math.sqrt(aim / max(self._iterations, 1)), 0.5)
            stepper.size = min(stepper.size, max(factor * interval.size, SHORTEST * interval.end))
        self.progress = Progress(
            self.form.body, self.progress.origin, trial.change / interval.size, *self._rates,
            interval.end, stepper.size, interval.size, stepper.failed_steps, unsteadiness,
        )  # fmt: skip

    def _attempt(self, flat: Floats, corner_stiffness: float = CORNER_STIFFNESS) -> Trial | None:
        trial: Trial | None = self.form.attempt(flat, corner_stiffness)
        return trial

    def _solve(self, matrix: Any, load: Floats, accuracy: float) -> Floats | None:
        return self.form.linear.solve(matrix, load, (self._weights, self.scales.unknown), accuracy)

    def _interval(self, stepper: Stepper) -> Interval:
        """The next step. The flow is of second order only while that cannot make it oscillate."""
        start, end, ratio, last = stepper.position, stepper.target(), stepper.ratio, self.progress
        if not last.nodal_rate.size:
            return Interval(start, end)
        smooth = last.unsteadiness * max(ratio, 1.0) < STEADY
        memory = ratio / (1 + 2 * ratio) if smooth else 0.0
        return Interval(start, end, ratio, last.nodal_rate * (end - start), memory)

    def _linear_response(self, imposed: Floats, damping: float) -> Floats | None:
        """A first guess where there is no earlier rate: the response on the present tangent."""
        form = self.form
        trial = self._attempt(form.layout.flat(np.zeros_like(imposed)), corner_stiffness=1.0)
        if trial is None:
            return None
        matrix, pushed = form.lifting(trial, damping, imposed)
        step = self._solve(matrix, -trial.residual - pushed, 1e-6)
        return None if step is None else form.layout.flat(imposed) + form.expand(step)

    def _unsteadiness(self, trial: Trial) -> float:
        form, guess = self.form, self.form.interval.guess
        if guess is None or form.stage.drainage != "coupled":
            return math.inf
        places, storage = form.layout.at_vertices["volume_strain"], form.geometry.storage
        now = trial.change.take(places)
        sizes = [np.vdot(storage, np.abs(values)) for values in (now - guess.take(places), now)]
        changed, whole = self.space.total(np.array(sizes))
        return float(changed / whole) if whole else math.inf
