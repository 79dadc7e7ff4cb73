"""The residual of `forms.equations`, over all cells at once. Here compression is positive.

The fields that `forms` holds in each cell are eliminated: they are projections on `Geometry.modes`.
"""

import numpy as np

from constitutive.arrays import Floats
from constitutive.tensors import DEVIATORIC, axisymmetric, mean
from femvane.fem.geometry import Geometry
from femvane.fem.native.averaging import Averaging
from femvane.fem.native.crushing import Barrier
from femvane.fem.native.friction import Sliders
from femvane.fem.native.kinematics import deformation_of, nodal_forces
from femvane.fem.native.matrix import linear_solver
from femvane.fem.native.operators import Operators, StrainRows
from femvane.fem.native.tangent import NativeTrial, Tangent
from femvane.fem.native.unknowns import Unknowns
from femvane.fem.problem import Body, Interval, Stage
from femvane.fem.space import Space
from femvane.fem.weak_form import WeakForm
from meshes.mesh import RADIAL, VERTICAL

_INCLUSION_SHAPE = DEVIATORIC @ axisymmetric(0.0, 0.5)


class NativeForm(WeakForm[NativeTrial]):
    """The native engine's equations."""

    layout: Unknowns

    def __init__(self, space: Space, stage: Stage, body: Body, stress: float) -> None:
        super().__init__(space, stage, body, stress)
        self.layout = Unknowns.of(space, stage)
        self.count, self.linear = self.layout.count, linear_solver(self.layout)
        self.start = Operators(self.geometry, StrainRows.of(self.geometry, stage), stage)
        self.sliders: Sliders | None = None
        self.barrier: Barrier | None = None
        self._tangent = Tangent(self)

    def begin(self, interval: Interval) -> None:
        super().begin(interval)
        self._inserted = self.inserted()[:, None] if self.stage.inclusion else 0.0
        if self.stage.friction:
            self.sliders = Sliders(self.stage.friction, self)
        if self.stage.finite_strain:
            self.barrier = Barrier.of(self.undeformed_volume, self.start.volume, self.stress)

    def attempt(self, flat: Floats, corner_stiffness: float) -> NativeTrial | None:
        change = self.layout.nodal(flat)
        middle, end = self._moved(change)
        strain, compression, spin = self._strained(change, middle)
        response = self.respond(strain, spin, corner_stiffness, upright=bool(end.volume.min() > 0))
        if response is None:
            return None
        update, total_strain = response
        pressure, by_cell = self._cell_forces(change, update.state.stress, compression, end)
        forces = self.layout.assemble(by_cell)
        loaded, springs, ram_error = self._add_platen(change, forces, end)
        residual = self.layout.reduce(loaded)
        if not np.isfinite(residual).all():
            return None
        return NativeTrial(
            flat, change, update, total_strain, pressure.ravel(), forces, residual, ram_error,
            by_cell, self.start, end, springs, self.barrier,
        )  # fmt: skip

    def tangent(self, trial: NativeTrial, damping: float) -> Floats:
        return self._tangent(trial, damping, self.linear.takes_single)

    def lifting(self, trial: NativeTrial, damping: float, imposed: Floats) -> tuple[Floats, Floats]:
        cells, layout = self._tangent(trial, damping), self.layout
        pushed = layout.assemble(cells @ imposed.ravel()[layout.by_cell][..., None])
        return cells, layout.reduce(pushed)

    def reduce(self, flat: Floats) -> Floats:
        return self.layout.reduce(flat)

    def expand(self, solution: Floats) -> Floats:
        return self.layout.expand(solution)

    def cell_forces(self, trial: NativeTrial) -> Floats:
        return trial.by_cell[:, self.layout.displacements].reshape(*self.space.cells.shape, -1)

    def friction_force(self, trial: NativeTrial) -> Floats:
        assert self.sliders is not None
        force = np.zeros(len(trial.change))
        force[self.sliders.nodes] = self.sliders.respond(trial.change[:, RADIAL])[0]
        return force

    def averaging(self, length: float) -> Averaging:
        return Averaging(self.space, length, self.stage.hidden_soil)

    def geometry_after(self, trial: NativeTrial) -> Geometry:
        self.start = trial.end
        return trial.end.geometry

    def _moved(self, change: Floats) -> tuple[Geometry, Operators]:
        """The body at the step's middle and at its end."""
        if not self.stage.finite_strain:
            return self.geometry, self.start
        middle, end = (
            Geometry.of(self.space, self.places(self.displaced(share * change)))
            for share in (0.5, 1.0)
        )
        return middle, Operators(end, self.start.rows, self.stage)

    def _strained(self, change: Floats, middle: Geometry) -> tuple[Floats, Floats, Floats]:
        """The soil's strain, the volume strain Δεv that the nodes give it, and the spin."""
        deformation = deformation_of(middle, change, self.stage.components)
        strain, compression = deformation.distortion, deformation.compression
        if self.stage.inclusion:
            inserted = np.broadcast_to(self._inserted, compression.shape)
            strain += np.outer(inserted, _INCLUSION_SHAPE)
            compression += inserted
        volume_strain = self._at_points(change, "volume_strain")
        if self.stage.drainage == "drained":
            volume_strain = middle.project(compression)
        if self.stage.drainage != "undrained":
            strain[:, :3] += np.reshape(volume_strain, (-1, 1)) / 3
        return strain, compression, deformation.spin

    def _at_points(self, change: Floats, scalar: str) -> Floats | float:
        """The change of a linear field at the Gauss points: 0 if the stage has no such field."""
        if scalar not in self.layout.scalars:
            return 0.0
        nodal = change[:, self.layout.column(scalar)][self.space.vertices]
        return np.asarray(nodal @ self.start.linear.T)

    def _cell_forces(
        self, change: Floats, stress: Floats, compression: Floats, end: Operators
    ) -> tuple[Floats, Floats]:
        """P at the Gauss points, and each cell's part of the residual."""
        layout, shape = self.layout, end.volume.shape
        forces, effective = np.empty(layout.by_cell.shape), mean(stress).reshape(shape)
        if self.stage.drainage == "drained":
            total = end.geometry.project(effective) + self.undissipated()
        else:
            residual = self._constraint_residual(change, compression, end)
            forces[:, layout.block("total_pressure")] = (end.volume * residual) @ end.linear
            penalty = self.penalty * end.geometry.project(residual)
            rise = self._at_points(change, "total_pressure") + penalty
            total = self.body.total_pressure.reshape(shape) + rise
        excess = total - effective
        added = excess + self.barrier.pressure(end.volume) if self.barrier else excess
        nodal = nodal_forces(end.geometry, stress, added, self.ambient, self.stage.components)
        forces[:, layout.displacements] = nodal.reshape(len(forces), -1)
        if self.stage.drainage == "coupled":
            self._add_flow(change, excess, end, forces)
        return total, forces

    def _constraint_residual(self, change: Floats, compression: Floats, end: Operators) -> Floats:
        """Δεv − Δθ at the Gauss points."""
        volume_strain = self._at_points(change, "volume_strain")
        if self.stage.finite_strain:
            swelling = np.exp(self._inserted - volume_strain)
            return np.asarray(self.start.volume * swelling / end.volume - 1)
        return compression - volume_strain

    def _add_flow(self, change: Floats, excess: Floats, end: Operators, forces: Floats) -> None:
        """The equations of Terzaghi and Darcy."""
        column, block, vertices = self.layout.column, self.layout.block, self.space.vertices
        water = (self.body.pore_pressure + change[:, column("pore_pressure")])[vertices]
        imbalance = (water @ end.linear.T - excess) * end.volume
        forces[:, block("volume_strain")] = imbalance @ end.linear
        expelled = change[:, column("volume_strain")] - self.remembered()
        outflow = self.flow_time * np.einsum("cij,cj->ci", self.start.flow, water)
        forces[:, block("pore_pressure")] = self.geometry.storage * expelled[vertices] - outflow

    def _add_platen(
        self, change: Floats, forces: Floats, end: Operators
    ) -> tuple[Floats, Floats | None, float]:
        """Add friction to `forces`. Give them with the ram, both stiffnesses, and its error."""
        ram, loaded, error = self.stage.ram, forces, 0.0
        springs = np.zeros(self.layout.shape) if self.sliders or ram else None
        if self.sliders and springs is not None:
            friction, stiffness = self.sliders.respond(change[:, RADIAL])
            forces[self.sliders.nodes, RADIAL] += friction
            springs[self.sliders.nodes, RADIAL] = stiffness
        if ram and springs is not None:
            place, volume = (ram.nodes[0], self.stage.components.index(VERTICAL)), end.volume.sum()
            load, height = self.ram_load(ram, change, volume)
            loaded, error = forces.copy(), self.ram_error(ram, forces, load, volume / height)
            loaded[place] += load
            springs[place] = -load / height * self.stage.finite_strain
        return loaded, springs, error
