"""The dolfinx engine: it sets the coefficients of a stage's forms, and assembles them."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from constitutive.tensors import BASIS, DEVIATORIC
from femvane.fem.backend import dolfinx
from femvane.fem.forms.averaging import Averaging
from femvane.fem.forms.compiler import assembled
from femvane.fem.forms.condensation import CellPressure
from femvane.fem.forms.equations import CELL_FIELDS
from femvane.fem.forms.numbering import Numbering
from femvane.fem.forms.partition import Partition
from femvane.fem.forms.stage import FormCache, StageForms
from femvane.fem.layout import Layout
from femvane.fem.petsc import Options, linear_solver
from femvane.fem.problem import NODAL_SCALARS, Body, Friction, Interval, Ram, Stage
from femvane.fem.weak_form import Trial, WeakForm


@dataclass(frozen=True)
class DolfinxTrial(Trial):
    condensed: CellPressure | None
    """The mean stress of a drained stage."""


def _vector(form: Any, function: Any, condensed: CellPressure | None) -> Floats:
    return condensed.assembled(form, function) if condensed else assembled(form)


class Jacobian:
    """The `Operator` for the moduli that the forms hold. In 3D a product costs 1/60 of a matrix."""

    def __init__(self, forms: StageForms, numbering: Numbering) -> None:
        self.forms, self.numbering = forms, numbering
        self.condensed: CellPressure | None = None
        self._matrix: Any = None

    def along(self, change: Floats) -> Floats:
        """The change of the residual for one of all the degrees of freedom."""
        forms = self.forms
        forms.direction.x.array[:] = change
        return self.numbering.reduce(_vector(forms.action, forms.direction, self.condensed))

    def times(self, vector: Floats) -> Floats:
        return self.along(self.numbering.expand(vector))

    def assembled(self) -> Any:
        self._matrix = self._matrix or self.numbering.matrix()
        return self.numbering.assemble(self._matrix, self.forms.jacobian)

    def close(self) -> None:
        if self._matrix:
            self._matrix.destroy()


class DolfinxForm(WeakForm[DolfinxTrial]):
    """`old` has the body's displacement and pore pressure. Other fields start each step at 0."""

    space: Partition

    def __init__(
        self, cache: FormCache, stage: Stage, body: Body, stress: float, options: Options
    ) -> None:
        super().__init__(space := cache.space, stage, body, stress)
        self.rule, self.forms = cache.rule, cache.forms(stage)
        self.equations = equations = self.forms.equations
        self.layout = Layout(
            space, stage.components, NODAL_SCALARS[stage.drainage], stage.motions, stage.platens,
            CELL_FIELDS[stage.drainage],
        )  # fmt: skip
        self._slots = space.slots(equations.space, self.layout)
        self._numbering = space.numbering(equations.space, self.layout)
        in_cells = np.count_nonzero(self._slots >= self.layout.imposed.size)
        self.count = self._numbering.count - int(space.total(in_cells))
        self.linear = linear_solver(space.comm, self.count, len(space.mesh.axes), options=options)
        self._jacobian = Jacobian(self.forms, self._numbering)
        self._held: Floats | None = None
        """The change that the functions hold."""
        self._cell_rate: Floats | float = 0.0
        self._set_constants()

    def _set_constants(self) -> None:
        equations, stage, space = self.equations, self.stage, self.space
        equations.stress_level.value = self.stress
        equations.shear_modulus.x.array[:] = self.shear_modulus
        equations.conductivity.x.array.reshape(-1, 3)[:] = stage.conductivity
        self._vertices = space.nodes_of(equations.drains.function_space)
        equations.drains.x.array[:] = space.marked(stage.drains)[self._vertices]
        self._is_lumped = False

    def begin(self, interval: Interval) -> None:
        super().begin(interval)
        equations, stage, body, self._held = self.equations, self.stage, self.body, None
        old = np.zeros(self.layout.shape)
        old[:, : len(stage.components)] = body.displacement[:, stage.components]
        if stage.drainage == "coupled":
            old[:, self.layout.column["pore_pressure"]] = body.pore_pressure
            equations.remembered.x.array[:] = self.remembered()[self._vertices]
        equations.old.x.array[:] = self.layout.flat(old)[self._slots]
        equations.time_step.value = self.flow_time
        equations.ambient.value = -np.tensordot(self.ambient, BASIS, 1)
        equations.inclusion.x.array[equations.inclusion.function_space.dofmap.list[:, 0]] = (
            self.inserted()
        )
        self._base = body.total_pressure
        if stage.drainage == "drained":
            self._set_drained_pressures()
        self.rule.write(equations.base_pressure, self._base)
        if stage.finite_strain or not self._is_lumped:
            equations.begin_step()
            self._is_lumped = True
        if stage.friction:
            self._set_friction(stage.friction)

    def _set_drained_pressures(self) -> None:
        """P is linear in each cell, apart from what is left of an earlier pore pressure."""
        shape, effective = self.space.point_shape, self.body.soil.stress[:, :3].mean(axis=1)
        water = np.broadcast_to(self.undissipated(), shape)
        self._base = np.ravel(self.geometry.project(effective.reshape(shape)) + water)
        self.rule.write(self.equations.known_pore_pressure, water)

    def _set_friction(self, friction: Friction) -> None:
        form, area = self.forms.friction, assembled(self.forms.friction_area)
        nodes = self.space.nodes_of(form.space)
        force, traction = self.body.friction_force[nodes], np.zeros_like(area)
        form.old_traction.x.array[:] = np.divide(force, area, traction, where=area > 0)
        form.limit.x.array[:] = self.friction_limit(friction)[nodes]
        form.stiffness.value = self.friction_stiffness

    def predicted(self, nodal: Floats) -> Floats:
        return self.layout.flat(nodal, self._cell_rate * self.interval.size)

    def attempt(self, flat: Floats, corner_stiffness: float) -> DolfinxTrial | None:
        self._held = None
        self._set_unknown(flat)
        values = self.forms.at_points()
        strain, pressure, spin, volume = np.split(values, [6, 7, 10], axis=1)
        upright = bool(np.isfinite(values.sum()) and (volume > 0).all())
        response = self.respond(strain.copy(), spin.copy(), corner_stiffness, upright)
        if response is None:
            return None
        (update, total_strain), change = response, self.layout.nodal(flat)
        self.rule.write(self.forms.stress, update.state.stress)
        unknown, condensed = self.equations.unknown, self._condensed(volume)
        loaded = _vector(self.forms.internal, unknown, condensed)
        if condensed:
            flat = np.append(change, self._flat(unknown.x.array)[change.size :])
            pressure = condensed.at_points(unknown)
        forces, ram_error = self.layout.nodal(self._flat(loaded)), 0.0
        if self.stage.ram:
            ram_error = self._set_ram(self.stage.ram, change, forces)
            loaded = loaded + assembled(self.forms.ram_force)
        residual = self._numbering.reduce(loaded)
        if not np.isfinite(self.space.total(residual.sum())):
            return None
        self._held, total = flat, self._base + pressure.ravel()
        return DolfinxTrial(
            flat, change, update, total_strain, total, forces, residual, ram_error, condensed
        )

    def _condensed(self, swelling: Floats) -> CellPressure | None:
        """In finite strain, `swelling` is J at each point."""
        if self.stage.drainage != "drained":
            return None
        volume = self.undeformed_volume
        if self.stage.finite_strain:
            volume = volume * swelling.reshape(volume.shape)
        return CellPressure(self.equations, volume)

    def _set_ram(self, ram: Ram, change: Floats, forces: Floats) -> float:
        """Set its load for the present volume, and give its error."""
        forms, scalar = self.forms, dolfinx.fem.assemble_scalar
        volume, face = self.space.total(np.array([scalar(forms.volume), scalar(forms.ram_area)]))
        load, height = self.ram_load(ram, change, volume)
        forms.ram.load.value = load * height / face
        return self.ram_error(ram, forces, load, volume / height)

    def tangent(self, trial: DolfinxTrial, damping: float) -> Jacobian:
        self._hold(trial)
        added = 2 * damping * self.shear_modulus * DEVIATORIC
        self.rule.write(self.forms.moduli, trial.update.tangent + added)
        self._jacobian.condensed = trial.condensed
        return self._jacobian

    def lifting(
        self, trial: DolfinxTrial, damping: float, imposed: Floats
    ) -> tuple[Jacobian, Floats]:
        jacobian = self.tangent(trial, damping)
        return jacobian, jacobian.along(self.layout.flat(imposed)[self._slots])

    def reduce(self, flat: Floats) -> Floats:
        return self._numbering.reduce(flat[self._slots])

    def expand(self, solution: Floats) -> Floats:
        return self._flat(self._numbering.expand(solution))

    def cell_forces(self, trial: Trial) -> Floats:
        self._hold(trial)
        by_dof = assembled(self.forms.cell_forces).reshape(-1, len(self.stage.components))
        return np.asarray(by_dof[self.forms.broken.dofmap.list])

    def friction_force(self, trial: Trial) -> Floats:
        self._hold(trial)
        force = np.zeros(len(trial.change))
        force[self.space.nodes_of(self.forms.friction.space)] = assembled(self.forms.friction_force)
        return force

    def averaging(self, length: float) -> Averaging:
        space, hidden, scalar = self.space, self.stage.hidden_soil, Layout(self.space, (0,))
        return Averaging(
            self.equations.coordinates, self.rule, length,
            lambda functions: space.numbering(functions, scalar),
            space.face(hidden) if len(hidden) else None,
        )  # fmt: skip

    def commit(self, trial: DolfinxTrial) -> None:
        in_cells = trial.flat[trial.change.size :].reshape(
            -1, len(self.space.cells), self.layout.modes
        )
        self._cell_rate = in_cells / self.interval.size
        super().commit(trial)

    def close(self) -> None:
        super().close()
        self._jacobian.close()

    def _set_unknown(self, flat: Floats) -> None:
        self.equations.unknown.x.array[:] = self.equations.old.x.array + flat[self._slots]

    def _hold(self, trial: Trial) -> None:
        """Put a trial back in the functions, if a line search has tried another since."""
        if self._held is not trial.flat:
            self._set_unknown(trial.flat)
            self.rule.write(self.forms.stress, trial.update.state.stress)
            self._held = trial.flat

    def _flat(self, by_dof: Floats) -> Floats:
        flat = self.layout.flat(np.zeros(self.layout.shape))
        flat[self._slots] = by_dof
        return flat
