"""Steps through a stage: each starts from the last one's rate, and is cut if it fails or errs."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import HELD_AT_CRITICAL, Material, named_variables
from constitutive.stepping import Stepper
from femvane.common.errors import ConvergenceError
from femvane.fem.newton import Newton
from femvane.fem.problem import Body, Drainage, Stage
from femvane.fem.space import Space
from femvane.fem.weak_form import Trial, WeakForm


@dataclass(frozen=True)
class Progress:
    """All that is needed to go on with a stage. Rates are per unit of its `fraction`."""

    body: Body
    origin: Floats
    """The displacement when the stage began."""
    nodal_rate: Floats
    stress_rate: Floats
    fraction: float = 0.0
    next_size: float = 0.0
    last_size: float = 0.0

    @classmethod
    def beginning(cls, body: Body) -> Self:
        return cls(body, body.displacement, np.empty(0), np.zeros_like(body.soil.stress))


@dataclass(frozen=True)
class Step:
    """An accepted step.

    Forces are those that hold the body beyond the ambient stress, along the stage's components:
    `forces` by node, and `cell_forces` by cell of this rank and node of the cell.
    """

    progress: Progress
    forces: Floats
    cell_forces: Floats
    volume: Floats
    held_at_critical: bool
    unknowns: int
    drainage: Drainage
    ambient: Floats
    material: Material

    @property
    def variables(self) -> dict[str, Floats]:
        """The model's state variables at this rank's Gauss points."""
        return named_variables(self.material, self.progress.body.soil)


def solve_stage(
    space: Space, stage: Stage, progress: Progress, stress: float, reuse: bool = True
) -> Iterator[Step]:
    """Each accepted step. `stress` sets the tolerances; `reuse` keeps factorisations.

    Raises ConvergenceError, on all ranks together, when no step converges.
    """
    body = progress.body
    if progress.fraction == 0:
        body = replace(body, soil=stage.material.restarted(body.soil))
    form = WeakForm(space, stage, body, stress)
    newton = Newton(form, reuse)
    stepper = Stepper(stage.schedule, progress.fraction, progress.next_size, progress.last_size)
    failures = 0.0  # recent ones: they fade as steps succeed
    while not stepper.finished:
        start, end = stepper.position, stepper.target()
        guess = progress.nodal_rate * (end - start) if progress.nodal_rate.size else None
        trial = newton.solve(start, end, guess, patient=2 <= failures <= 4)
        failures = failures + 1 if trial is None else max(min(failures, 3) - 0.25, 0)
        if trial is None:
            if not stepper.cut():
                newton.linear.close()
                raise ConvergenceError("no step converged, however short")
            continue
        stress_rate = (trial.update.state.stress - form.body.soil.stress) / (end - start)
        predictor_error = _root_mean_square(space, stress_rate - progress.stress_rate) * (
            end - start
        )
        if stepper.accept(predictor_error / stress):
            form.commit(trial)
            progress = Progress(
                form.body, progress.origin, trial.change / (end - start), stress_rate,
                end, stepper.size, stepper.last_size,
            )  # fmt: skip
            yield _step(form, trial, progress)
    newton.linear.close()


def opening_step(space: Space, stage: Stage, progress: Progress, stress: float) -> Step:
    """The body as the stage finds it, with the forces that hold it there."""
    form = WeakForm(space, stage, progress.body, stress)
    form.begin(0.0, 0.0)
    trial = form.attempt(np.zeros(form.unknowns.shape), 0.0)
    if trial is None:
        raise ConvergenceError("the soil refuses its initial state")
    return _step(form, trial, progress)


def _root_mean_square(space: Space, tensors: Floats) -> float:
    """Over Gauss points, not volume: a graded mesh then weighs most where it is finest."""
    squares, count = space.total(np.array([np.vdot(tensors, tensors), len(tensors)]))
    return float(np.sqrt(squares / count))


def _step(form: WeakForm, trial: Trial, progress: Progress) -> Step:
    space, count = form.space, len(form.stage.components)
    cell_forces = trial.cell_forces[:, form.unknowns.displacements].reshape(
        *space.cells.shape, count
    )
    held = space.total(float((trial.update.status == HELD_AT_CRITICAL).any()))
    forces, volume = trial.forces[:, :count], trial.end.volume.ravel()
    return Step(
        progress,
        forces,
        cell_forces,
        volume,
        bool(held),
        form.unknowns.count,
        form.stage.drainage,
        form.ambient,
        form.stage.material,
    )
