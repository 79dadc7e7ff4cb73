"""What the tests on a mesh share: a list of stages, taken in turn by the one solver."""

import math
from abc import abstractmethod
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from constitutive.friction import mobilised_friction_angle
from constitutive.remoulding import Remoulding
from constitutive.tensors import DEVIATORIC, mean
from femvane.case.case import Case
from femvane.case.soils.clay import Clay
from femvane.common.errors import ConvergenceError, InputError
from femvane.experiments.base import (
    HELD_WARNING,
    SOFTENING_WARNING,
    Checkpoint,
    Experiment,
    Reading,
)
from femvane.experiments.friction import MOBILISED
from femvane.experiments.programme import Programme
from femvane.experiments.summary import EngineName
from femvane.fem.engines import Engine, dolfinx_engine, native_engine
from femvane.fem.geometry import sites_of
from femvane.fem.output import nodal_fields, pack, unpack
from femvane.fem.problem import Body, Stage
from femvane.fem.solver import Step, next_stage, opening_step, solve_stage
from femvane.fem.space import Space
from femvane.fem.step_control import NoBalanceError
from femvane.fem.system import Progress
from femvane.fem.toolchain import missing_compiler
from femvane.output.fields import Fields, Layout
from femvane.output.storage.history import Row
from meshes.mesh import Mesh

SOFTENED_SHARE = 0.02
"""The share of Gauss points that may dilate, as at a corner, before a run warns."""
LEAST_DROP = 1e-3
"""A step's fall of stress, over the test's, that is too large to be the solver's error."""
FALLING_WARNING = (
    "The soil's stress falls as it strains. Unless that is its viscosity, the soil is unstable, "
    "and the result from there on depends on the mesh."
)
THICKEST_CELL = 1.05
"""The thickness of a cell that still resolves a shear band, over that of the band."""
BAND_WARNING = (
    "The cells in the shear band are thicker than soil.shear_band_thickness, so the softening "
    "depends on the mesh. Refine the mesh there."
)


class MeshedExperiment(Experiment):
    mesh: Mesh
    programme: Programme
    stage_count = 1

    def __init__(self, case: Case) -> None:
        case.soil.check_for_mesh()
        if case.solver.engine == "dolfinx" and (reason := missing_compiler()):
            raise InputError(f'solver.engine: {reason} The engine "native" needs neither.')
        super().__init__(case)

    @abstractmethod
    def stage(self, index: int, rows: list[Row]) -> Stage:
        """A stage, given the history up to it or into it."""

    @abstractmethod
    def measure(self, space: Space, index: int, step: Step, rows: list[Row]) -> Row:
        """The row of the history for this step. All ranks call it together."""

    def layout(self) -> Layout:
        return Layout(geometry="axisymmetric", sectors=1, mirrored=self.mesh.mirrored)

    @property
    def band_thickness(self) -> float:
        """That of the shear band which the mesh should resolve, or infinity."""
        material = self.material
        return 2 * material.averaging_length if isinstance(material, Remoulding) else math.inf

    def stress_level(self, index: int) -> float:
        """The stress against which the stage's errors are judged."""
        return float(mean(self.state.stress[0]))

    def opens_with_a_row(self, index: int) -> bool:
        return index == 0

    def keeps_fields(self, row: Row, step: Step, rows: list[Row]) -> bool:
        end, size = step.progress.fraction, step.progress.last_size
        later = not rows or row["time_s"] > rows[-1]["time_s"]
        return later and (not rows or self.programme.keeps_fields(end - size, end))

    def rates(self) -> list[float]:
        return [move.rate for move in self.programme.moves]

    def collapse(self, index: int) -> str | None:
        """What it means if the soil gives way in this stage, where a load is set."""
        return None

    def has_collapsed(self, index: int, rows: list[Row]) -> bool:
        """Whether the last row shows that it has."""
        return False

    def empty_fields(self) -> Fields:
        return Fields(self.mesh.cartesian(), self.mesh.cells, self.mesh.cell_type, self.layout())

    def engine_name(self, ranks: int) -> EngineName:
        solver = self.case.solver
        if solver.engine == "dolfinx":
            return "dolfinx"
        wanted = ranks > 1 or (solver.engine == "auto" and solver.petsc_options)
        return "dolfinx" if wanted and not missing_compiler() else "native"

    def engine(self, comm: Any) -> Engine:
        if self.engine_name(comm.size) == "native":
            return native_engine(self.mesh)
        return dolfinx_engine(self.mesh, comm, self.case.solver.petsc_options)

    def readings(
        self, comm: Any, rows: list[Row], checkpoint: Checkpoint | None
    ) -> Iterator[Reading]:
        engine = self.engine(comm)
        # BLAS threads only spin on matrices this small; the kernels have threads of their own.
        with threadpool_limits(1):
            yield from self._readings(engine, rows, checkpoint)

    def _readings(
        self, engine: Engine, rows: list[Row], checkpoint: Checkpoint | None
    ) -> Iterator[Reading]:
        space = engine.space
        body, sites = Body.at_rest(space, self.state), partial(sites_of, space, space.points)
        soil = self.case.soil.placed(body.soil, self.case.initial, sites)
        first, progress = 0, Progress.beginning(replace(body, soil=soil))
        if checkpoint:
            first, progress = int(checkpoint["stage"]), unpack(space, checkpoint)
        for index in range(first, self.stage_count):
            stage, stress = self.stage(index, rows), self.stress_level(index)
            if not (checkpoint and index == first):
                progress = next_stage(space, stage, progress)
                if self.opens_with_a_row(index):
                    opening = opening_step(engine, stage, progress, stress)
                    yield self._reading(engine, index, opening, rows)
            try:
                for step in solve_stage(engine, stage, progress, stress):
                    progress = step.progress
                    yield self._reading(engine, index, step, rows)
                    if self.has_collapsed(index, rows):
                        raise NoBalanceError
            except NoBalanceError as error:
                raise ConvergenceError(self.collapse(index) or str(error)) from None

    def _reading(self, engine: Engine, index: int, step: Step, rows: list[Row]) -> Reading:
        space = engine.space
        row, progress = self.measure(space, index, step, rows), step.progress
        if isinstance(self.case.soil, Clay):
            row[MOBILISED] = mobilised_friction(space, step)
        if rows:  # a resumed history keeps the columns that it began with
            row = {name: value for name, value in row.items() if name in rows[0]}
        return Reading(
            row,
            (index + progress.fraction) / self.stage_count,
            step.unknowns,
            self._warnings(space, index, step) + engine.cautions() if rows else self.cautions(),
            partial(nodal_fields, space, step) if self.keeps_fields(row, step, rows) else None,
            lambda: {"stage": np.array(float(index)), **pack(space, progress)},
        )

    def _warnings(self, space: Space, index: int, step: Step) -> list[str]:
        soil, warnings = self.case.soil, [HELD_WARNING] * step.held_at_critical
        if not isinstance(soil, Clay):
            falls = stress_gain(space, step) < -LEAST_DROP * self.stress_level(index)
            return warnings + [FALLING_WARNING] * falls
        if self._dilates_and_softens(space, step, soil):
            warnings.append(SOFTENING_WARNING)
        if isinstance(step.material, Remoulding) and self._misses_band(space, step, step.material):
            warnings.append(BAND_WARNING)
        return warnings

    def _dilates_and_softens(self, space: Space, step: Step, clay: Clay) -> bool:
        """Normally consolidated isotache clay dilates, but does not soften."""
        if clay.viscosity == "isotache" and clay.creep_index and self.case.initial.ocr == 1:
            return False
        dilated = int(np.count_nonzero(step.variables["plastic_volume_strain"] < -1e-4))
        return space.total(dilated) > SOFTENED_SHARE * len(self.mesh.cells) * len(space.rule)

    def _misses_band(self, space: Space, step: Step, material: Remoulding) -> bool:
        """Whether most of the remoulding that differs from point to point lies in thick cells."""
        degree = material.degree(step.progress.body.soil).reshape(space.point_shape)
        contrast = np.ptp(degree, axis=1)
        thick = step.geometry.thickness > 2 * material.averaging_length * THICKEST_CELL
        sheared = material.plastic_shear_strain(step.progress.body.soil).reshape(degree.shape)
        weights = (contrast > 0.02) * sheared.max(axis=1)
        return bool(space.total(float(weights @ thick)) > 0.5 * space.total(float(weights.sum())))


def mobilised_friction(space: Space, step: Step) -> float:
    """The mean angle by the weight εs² dV, in which a slip surface outweighs all the rest."""
    body = step.progress.body
    weights = step.volume * (np.square(body.strain @ DEVIATORIC) @ np.ones(6) + 1e-30)
    angles = mobilised_friction_angle(body.soil.stress)
    angle, weight = space.total(np.array([weights @ angles, weights.sum()]))
    return float(angle / weight)


def stress_gain(space: Space, step: Step) -> float:
    """The step's second-order work ∫ Δσ′ : Δε, over ∫ |Δε|. A stable body's is not negative."""
    body, before = step.progress.body, step.before
    stress, strain = body.soil.stress - before.soil.stress, body.strain - before.strain
    at_points = [np.einsum("pi,pi->p", stress, strain), np.linalg.norm(strain, axis=1)]
    work, size = space.total(at_points @ step.volume)
    return float(work / size) if size else 0.0


def volume_mean(space: Space, step: Step, values: Any) -> Any:
    """The mean over the body of values at this rank's Gauss points."""
    return space.total(step.volume @ values) / space.total(float(step.volume.sum()))
