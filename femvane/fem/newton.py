"""Newton's method with a line search, for one step."""

from functools import partial

import numpy as np

from constitutive.arrays import Floats
from constitutive.stepping import line_search
from femvane.fem.linear import LinearSolver
from femvane.fem.weak_form import Trial, WeakForm
from meshes.mesh import RADIAL
import os

TOLERANCE = float(os.environ.get("TOL", 1e-5))
"""The root mean square of the stress out of balance, over the stress of the test."""
MAX_ITERATIONS = 30
CORNER_STIFFNESS = float(os.environ.get("CS", 1e-3))
V = os.environ.get("V")


class Newton:
    """Solves the steps of one weak form."""

    def __init__(self, form: WeakForm, reuse: bool = True) -> None:
        self.form, unknowns = form, form.unknowns
        friction = form.stage.friction
        sprung = unknowns.equation[friction.nodes, RADIAL] if friction else np.empty(0, dtype=int)
        self.linear = LinearSolver(unknowns, sprung, reuse)
        self.iterations = 0
        self._set_sizes()

    def solve(self, start: float, end: float, guess: Floats | None) -> Trial | None:
        """Balance the step from `start` to `end`; None if it does not converge."""
        self.form.begin(start, end)
        self.scales = (1 / (self._force + self.form.duration * self._flow), self._size)
        if guess is None:
            guess = self._linearised((end - start) * self.form.unknowns.imposed)
        trial = None if guess is None else self.form.attempt(guess, CORNER_STIFFNESS)
        for iteration in range(MAX_ITERATIONS):
            if trial is None:
                return None
            error = self._error(trial)
            if V:
                print(
                    "   it",
                    iteration,
                    f"{error:.2e}",
                    self.linear.iterations,
                    self.linear.factorisations,
                    np.bincount(trial.update.status),
                )
            if error <= TOLERANCE and (iteration or error <= TOLERANCE / 100):
                return trial
            if error > 1e3:
                return None
            self.iterations += 1
            accuracy = min(max(0.3 * TOLERANCE / error, float(os.environ.get("ETA", 1e-2))), 0.1)
            step = self.linear.solve(
                *self.form.tangent(trial), -trial.residual, self.scales, accuracy
            )
            if step is None:
                return None
            trial = line_search(partial(self._along, trial, step), float(step @ trial.residual))
        return None

    def _error(self, trial: Trial) -> float:
        return float(np.sqrt(np.mean((trial.residual * self.scales[0]) ** 2)))

    def _along(self, start: Trial, step: Floats, length: float) -> tuple[float, Trial] | None:
        change = start.change + self.form.unknowns.expand(length * step)
        trial = self.form.attempt(change, CORNER_STIFFNESS)
        if trial is None:
            return None
        if V and length < 1:
            print("      ls", length)
        improved = self._error(trial) < 0.5 * self._error(start)
        return 0.0 if improved else float(step @ trial.residual), trial

    def _linearised(self, imposed: Floats) -> Floats | None:
        """A first guess where there is no earlier rate: the body's response on its present tangent."""
        unknowns = self.form.unknowns
        trial = self.form.attempt(np.zeros_like(imposed), 1.0)
        if trial is None:
            return None
        cells, springs = self.form.tangent(trial)
        pushed = unknowns.assemble(cells @ imposed.ravel()[unknowns.by_cell][..., None])
        load = -trial.residual - unknowns.reduce(pushed)
        step = self.linear.solve(cells, springs, load, self.scales, 1e-6)
        return None if step is None else imposed + unknowns.expand(step)

    def _set_sizes(self) -> None:
        """Each equation's size under the test's stress, and each unknown's.

        Dividing by these judges a thin cell as strictly as a thick one.
        """
        form, unknowns, start = self.form, self.form.unknowns, self.form.start
        strain = form.stress / form.stage.material.shear_modulus(form.stress)
        slopes = np.linalg.norm(start.geometry.gradients(form.space.quadratic), axis=3)
        area = np.repeat((start.volume[:, None] @ slopes)[:, 0], len(unknowns.components), axis=1)
        force, work, flow = np.zeros((3, *unknowns.by_cell.shape))
        force[:, unknowns.displacements] = area * form.stress
        work[:, unknowns.displacements] = start.volume.sum(axis=1, keepdims=True) / slopes.shape[2]
        for name in unknowns.scalars:
            block = unknowns.block(name)
            work[:, block] = start.storage
            force[:, block] = start.storage * (form.stress if name == "volume_strain" else strain)
            if name == "pore_pressure":
                flow[:, block] = np.einsum("cii->ci", start.flow) * form.stress
        self._force, work, self._flow = (
            unknowns.reduce(unknowns.assemble(values)) for values in (force, work, flow)
        )
        self._size = work * form.stress * strain / self._force
