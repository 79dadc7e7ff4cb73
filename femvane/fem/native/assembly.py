"""The residual of `forms.equations`, over all cells at once. Here compression is positive.

The fields that `forms` holds in each cell are eliminated: they are projections on `Geometry.modes`.
"""

import numpy as np

from constitutive.arrays import Floats
from constitutive.tensors import DEVIATORIC, IDENTITY, axisymmetric, mean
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
_DILATION = IDENTITY[None] / 3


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
        if self.stage.drainage == "coupled":
            at_nodes = self.body.pore_pressure, self.remembered()
            self._water, self._remembered = (each.take(self.space.vertices) for each in at_nodes)
        if self.stage.friction:
            self.sliders = Sliders(self.stage.friction, self)
        if self.stage.finite_strain:
            self.barrier = Barrier.of(self.undeformed_volume, self.start.volume, self.stress)

    def attempt(self, flat: Floats, corner_stiffness: float) -> NativeTrial | None:
        change = self.layout.nodal(flat)
        middle, end = self._moved(change)
        strain, unmet, spin = self._strained(change, middle, end)
        response = self.respond(strain, spin, corner_stiffness, upright=bool(end.volume.min() > 0))
        if response is None:
            return None
        update, total_strain = response
        pressure, by_cell = self._cell_forces(change, update.state.stress, unmet, end)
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

    def _strained(
        self, change: Floats, middle: Geometry, end: Operators
    ) -> tuple[Floats, Floats, Floats]:
        """The soil's strain, the part Δεv − Δθ of the volume strain that it lacks, and the spin."""
        stage, deformation = self.stage, deformation_of(middle, change, self.stage.components)
        strain, compression = deformation.distortion, deformation.compression
        if stage.inclusion:
            inserted = np.broadcast_to(self._inserted, compression.shape)
            strain += np.outer(inserted, _INCLUSION_SHAPE)
            compression += inserted
        volume_strain: Floats | float = 0.0
        if stage.drainage == "drained":
            volume_strain = middle.project(compression)
        elif stage.drainage == "coupled":
            volume_strain = self._at_vertices(change, "volume_strain") @ end.linear.T
        if isinstance(volume_strain, np.ndarray):
            strain += volume_strain.reshape(-1, 1) @ _DILATION
        if not stage.finite_strain:
            return strain, compression - volume_strain, deformation.spin
        with np.errstate(all="ignore"):  # a wild trial is refused later
            kept = self.start.volume * np.exp(self._inserted - volume_strain) / end.volume
        return strain, kept - 1, deformation.spin

    def _at_vertices(self, change: Floats, scalar: str) -> Floats:
        """(cell, vertex): the change of a linear field."""
        return change.take(self.layout.at_vertices[scalar])

    def _cell_forces(
        self, change: Floats, stress: Floats, unmet: Floats, end: Operators
    ) -> tuple[Floats, Floats]:
        """P at the Gauss points, and each cell's part of the residual."""
        layout, shape = self.layout, end.volume.shape
        forces, effective = np.empty(layout.by_cell.shape), mean(stress).reshape(shape)
        if self.stage.drainage == "drained":
            total = end.geometry.project(effective) + self.undissipated()
        else:
            forces[:, layout.block["total_pressure"]] = (end.volume * unmet) @ end.linear
            rise = self._at_vertices(change, "total_pressure") @ end.linear.T
            rise += self.penalty * end.geometry.project(unmet)
            total = self.body.total_pressure.reshape(shape) + rise
        excess = total - effective
        added = excess + self.barrier.pressure(end.volume) if self.barrier else excess
        nodal = nodal_forces(end.geometry, stress, added, self.ambient, self.stage.components)
        forces[:, layout.displacements] = nodal.reshape(len(forces), -1)
        if self.stage.drainage == "coupled":
            self._add_flow(change, excess, end, forces)
        return total, forces

    def _add_flow(self, change: Floats, excess: Floats, end: Operators, forces: Floats) -> None:
        """The equations of Terzaghi and Darcy."""
        water, block = self._water + self._at_vertices(change, "pore_pressure"), self.layout.block
        imbalance = (water @ end.linear.T - excess) * end.volume
        forces[:, block["volume_strain"]] = imbalance @ end.linear
        expelled = self._at_vertices(change, "volume_strain") - self._remembered
        outflow = self.flow_time * np.einsum("cij,cj->ci", self.start.flow, water)
        forces[:, block["pore_pressure"]] = self.geometry.storage * expelled - outflow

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
