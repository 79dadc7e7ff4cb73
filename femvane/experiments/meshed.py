"""What the tests on a mesh share: a list of stages, taken in turn by the one solver."""

from abc import abstractmethod
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from constitutive.tensors import mean
from femvane.case.case import Case
from femvane.experiments.base import (
    HELD_WARNING,
    SOFTENING_WARNING,
    Checkpoint,
    Experiment,
    Reading,
)
from femvane.fem.output import nodal_fields, pack, unpack
from femvane.fem.problem import Body, Stage
from femvane.fem.solver import Progress, Step, opening_step, solve_stage
from femvane.fem.space import Space
from femvane.output.fields import Fields, Layout
from femvane.output.history import Row
from meshes.mesh import Mesh

SOFTENED_SHARE = 0.02
"""The share of Gauss points that may dilate, as at a corner, before a run warns."""


class MeshedExperiment(Experiment):
    mesh: Mesh
    stage_count = 1
    reuse_factorisations = True

    def __init__(self, case: Case) -> None:
        case.soil.check_for_mesh()
        super().__init__(case)

    @abstractmethod
    def stage(self, index: int, rows: list[Row]) -> Stage:
        """A stage, given the history up to it or into it."""

    @abstractmethod
    def measure(self, space: Space, index: int, step: Step, rows: list[Row]) -> Row:
        """The row of the history for this step. All ranks call it together."""

    def layout(self) -> Layout:
        return Layout(geometry="axisymmetric", sectors=1, mirrored=self.mesh.mirrored)

    def stress_level(self, index: int) -> float:
        """The stress against which the stage's errors are judged."""
        return float(mean(self.state.stress[0]))

    def opens_with_a_row(self, index: int) -> bool:
        return index == 0

    def keeps_fields(self, row: Row, step: Step, rows: list[Row]) -> bool:
        return not rows or row["time_s"] > rows[-1]["time_s"]

    def empty_fields(self) -> Fields:
        return Fields(self.mesh.cartesian(), self.mesh.cells, self.mesh.cell_type, self.layout())

    def readings(
        self, comm: Any, rows: list[Row], checkpoint: Checkpoint | None
    ) -> Iterator[Reading]:
        space = Space(self.mesh, comm)
        first, progress = 0, Progress.beginning(Body.at_rest(space, self.state))
        if checkpoint:
            first, progress = int(checkpoint["stage"]), unpack(space, checkpoint)
        for index in range(first, self.stage_count):
            stage, stress = self.stage(index, rows), self.stress_level(index)
            if self.opens_with_a_row(index) and not (checkpoint and index == first):
                opening = opening_step(space, stage, progress, stress)
                yield self._reading(space, index, opening, rows)
            for step in solve_stage(space, stage, progress, stress, self.reuse_factorisations):
                progress = step.progress
                yield self._reading(space, index, step, rows)
            progress = Progress.beginning(progress.body)

    def _reading(self, space: Space, index: int, step: Step, rows: list[Row]) -> Reading:
        row, progress = self.measure(space, index, step, rows), step.progress
        plastic = step.variables.get("plastic_volume_strain", np.zeros(1))
        softened = space.total(float((plastic < -1e-4).sum()))
        warnings = [HELD_WARNING] if step.held_at_critical else []
        if softened > SOFTENED_SHARE * len(self.mesh.cells) * len(space.rule):
            warnings.append(SOFTENING_WARNING)
        return Reading(
            row,
            (index + progress.fraction) / self.stage_count,
            step.unknowns,
            warnings,
            partial(nodal_fields, space, step) if self.keeps_fields(row, step, rows) else None,
            lambda: {"stage": np.array(float(index)), **pack(space, progress)},
        )


def volume_mean(space: Space, step: Step, values: Any) -> Any:
    """The mean over the body of values at this rank's Gauss points."""
    return space.total(step.volume @ values) / space.total(float(step.volume.sum()))
