"""Solves the stages that an experiment describes, on either engine."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import HELD_AT_CRITICAL, Material, named_variables
from constitutive.stepping import Stepper
from constitutive.tensors import mean
from femvane.common.errors import ConvergenceError
from femvane.fem.engines import Engine
from femvane.fem.geometry import Geometry
from femvane.fem.newton import Newton
from femvane.fem.problem import Body, Drainage, Interval, Stage
from femvane.fem.space import Space
from femvane.fem.step_control import accepted_trials
from femvane.fem.system import Progress, StageSystem
from femvane.fem.weak_form import Trial, WeakForm


@dataclass(frozen=True)
class Step:
    """An accepted step, on this rank's nodes and cells. `Space.at` reads a node on any rank.

    Forces are those that hold the body beyond the ambient stress, along the stage's components:
    `forces` by node, and `cell_forces` by cell and node of the cell.
    """

    progress: Progress
    before: Body
    forces: Floats
    cell_forces: Floats
    geometry: Geometry
    held_at_critical: bool
    unknowns: int
    drainage: Drainage
    ambient: Floats
    material: Material

    @property
    def volume(self) -> Floats:
        return self.geometry.volume.ravel()

    @property
    def variables(self) -> dict[str, Floats]:
        """The model's state variables at this rank's Gauss points."""
        return named_variables(self.material, self.progress.body.soil)


def solve_stage(engine: Engine, stage: Stage, progress: Progress, stress: float) -> Iterator[Step]:
    """Each accepted step. `stress` sets the tolerances.

    Raises ConvergenceError, on all ranks together, when no step converges.
    """
    form = engine.weak_form(stage, _starting_body(stage, progress), stress)
    system = StageSystem(form, progress)
    steady_tangent = form.linear.reuse and stage.drainage != "coupled"  # flow changes with Δt
    stepper = Stepper(
        stage.schedule, progress.fraction, progress.next_size, progress.last_size,
        progress.failed_steps,
    )  # fmt: skip
    try:
        for trial in accepted_trials(Newton(system, steady_tangent), stepper):
            before, cell_forces = form.body, form.cell_forces(trial)
            system.commit(trial, stepper)
            yield _step(form, trial, cell_forces, before, system.progress)
    except ConvergenceError:  # not `finally`: closing needs all ranks, and other errors may not
        form.close()
        raise
    form.close()


def next_stage(space: Space, stage: Stage, progress: Progress) -> Progress:
    """The start of a stage. If water may now flow, it starts from the undrained pore pressure."""
    body = progress.body
    if stage.keeps_water and stage.drainage == "coupled" and not body.has_pore_pressure(space):
        excess = space.recover(body.total_pressure - mean(body.soil.stress))
        body = replace(body, pore_pressure=excess)
    return Progress.beginning(body, progress.origin if stage.clock else None)


def opening_step(engine: Engine, stage: Stage, progress: Progress, stress: float) -> Step:
    """The body as the stage finds it, with the forces that hold it there."""
    form = engine.weak_form(stage, _starting_body(stage, progress), stress)
    form.begin(Interval(0.0, 0.0))
    trial = form.attempt(form.layout.flat(np.zeros(form.layout.shape)), 0.0)
    if trial is None:
        raise ConvergenceError("the soil refuses its initial state")
    return _step(form, trial, form.cell_forces(trial), form.body, progress)


def _starting_body(stage: Stage, progress: Progress) -> Body:
    """With its soil restarted, if the clock starts now."""
    body = progress.body
    if progress.fraction == 0 and stage.clock == 0:
        return replace(body, soil=stage.material.restarted(body.soil))
    return body


def _step(
    form: WeakForm[Any], trial: Trial, cell_forces: Floats, before: Body, progress: Progress
) -> Step:
    stage = form.stage
    held = form.space.total(float((trial.update.status == HELD_AT_CRITICAL).any()))
    return Step(
        progress,
        before,
        trial.forces[:, : len(stage.components)],
        cell_forces,
        form.geometry,
        bool(held),
        form.count,
        "undrained" if stage.undissipated(progress.fraction) else stage.drainage,
        form.ambient,
        stage.material,
    )
