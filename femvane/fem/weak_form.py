"""The residual and tangent of one step. Compression is positive.

With P the total mean stress, θ the soil's volume strain, u the excess pore pressure and Σ the
ambient stress, for all test functions v and q:

    equilibrium     ∫ ε(v) : (dev σ′ + P 1 − Σ) = 0
    volume          ∫ q (Δεv − Δθ) = 0                      undrained (θ = 0) and coupled
    Terzaghi        ∫ q (p′ + u − P) = 0                    coupled
    Darcy           ∫ q Δθ − Δt ∫ ∇q · (k/γw) ∇u = 0        coupled

Drained, P is p′. In finite strain the integrals are over the body at the end of the step, strain
is measured at its middle, and the volume equation uses the exact change of volume.
"""

from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Increment, State, Update
from constitutive.tensors import DEVIATORIC, IDENTITY, mean
from femvane.fem.friction import Sliders
from femvane.fem.kinematics import Geometry, geometric_moduli, rotate, rotation
from femvane.fem.operators import Operators, add_products, add_stiffness, apply, integrate
from femvane.fem.problem import Body, Stage
from femvane.fem.space import Space
from femvane.fem.unknowns import Unknowns
from meshes.mesh import RADIAL

SEAL = 10.0
"""The bulk modulus, over G, with which P resists each cell's linear part of Δεv − Δθ.

The volume equation holds only in the mean round each vertex. At the critical state the leak that
it allows costs nothing, and in finite strain it would wrinkle the side of a specimen.
"""


@dataclass(frozen=True)
class Trial:
    """The body after a nodal `change`, and how far from balance that leaves it."""

    change: Floats
    update: Update
    strain: Floats
    total_pressure: Floats
    cell_forces: Floats
    forces: Floats
    residual: Floats
    middle: Operators
    end: Operators


class WeakForm:
    """The equations of a stage. Call `begin` for each step, and then try changes."""

    def __init__(self, space: Space, stage: Stage, body: Body, stress: float) -> None:
        self.space, self.stage, self.stress = space, stage, stress
        self.unknowns = Unknowns(space, stage)
        self.body = body
        self.shear_modulus = stage.material.shear_modulus(stress)
        self.seal = SEAL * self.shear_modulus
        self.start = self._operators(body.displacement)
        self.sliders: Sliders | None = None
        width = self.unknowns.by_cell.shape[1]
        self._matrices = np.empty((len(space.cells), width, width))

    def begin(self, start: float, end: float) -> None:
        """Set up the step between two fractions of the stage."""
        self.time, self.duration = end * self.stage.duration, (end - start) * self.stage.duration
        self.ambient = self.stage.ambient_at(end)
        if self.stage.friction:
            self.sliders = Sliders(self.stage.friction, self.start.geometry, self.body, self.stress)

    def attempt(self, change: Floats, corner_stiffness: float) -> Trial | None:
        """None, on all ranks, if any point refuses its strain or any cell turns inside out."""
        by_cell = change.ravel()[self.unknowns.by_cell]
        middle, end, soil, strain = self._moved(change, by_cell)
        gain = apply(middle.strain, by_cell)
        increment = Increment(gain, self.time, self.duration, corner_stiffness)
        update = self.stage.material.update(soil, increment)
        if self.space.total(float(update.failed or not (end.volume > 0).all())):
            return None
        cell_forces, total_pressure = self._cell_forces(by_cell, update.state.stress, end)
        forces = self.unknowns.assemble(cell_forces)
        if self.sliders:
            forces[self.sliders.nodes, RADIAL] += self.sliders.respond(change[:, RADIAL])[0]
        residual = self.unknowns.reduce(forces)
        if not np.isfinite(residual).all():
            return None
        return Trial(
            change,
            update,
            strain + gain,
            total_pressure,
            cell_forces,
            forces,
            residual,
            middle,
            end,
        )

    def commit(self, trial: Trial) -> None:
        """Make the trial the start of the next step."""
        old, friction = self.body, np.zeros(len(trial.change))
        if self.sliders:
            friction[self.sliders.nodes] = self.sliders.respond(trial.change[:, RADIAL])[0]
        pore_pressure = np.zeros(len(trial.change))
        if self.stage.drainage == "coupled":
            pore_pressure = (
                old.pore_pressure + trial.change[:, self.unknowns.column("pore_pressure")]
            )
        displacement, self.start = self._displaced(trial.change), trial.end
        self.body = Body(
            trial.update.state, trial.strain, trial.total_pressure,
            displacement, pore_pressure, friction,
        )  # fmt: skip

    def tangent(self, trial: Trial, damping: float = 0.0) -> tuple[Floats, Floats]:
        """The cell matrices, valid until the next call, and the stiffness of any sliders."""
        end, matrices = trial.end, self._matrices
        matrices.fill(0.0)
        moduli = trial.update.tangent
        if damping:
            moduli = moduli + 2 * damping * self.shear_modulus * DEVIATORIC
        add_stiffness(end.strain, end.volume, moduli, trial.middle.strain, matrices)
        if self.stage.drainage != "drained":
            self._add_constraints(end, matrices)
        if self.stage.finite_strain:
            stress = trial.update.state.stress
            total = stress @ DEVIATORIC + trial.total_pressure[:, None] * IDENTITY
            moduli = geometric_moduli(total - self.ambient, stress)
            add_stiffness(end.gradient, end.volume, moduli, end.gradient, matrices)
        springs = self.sliders.respond(trial.change[:, RADIAL])[1] if self.sliders else np.empty(0)
        return matrices, springs

    def _displaced(self, change: Floats) -> Floats:
        displacement = self.body.displacement.copy()
        displacement[:, self.stage.components] += change[:, : len(self.stage.components)]
        return displacement

    def _operators(self, displacement: Floats) -> Operators:
        points = self.space.mesh.points
        if self.stage.finite_strain:
            points = points + displacement[:, self.space.mesh.axes]
        return Operators(Geometry.of(self.space, points), self.unknowns, self.stage)

    def _moved(self, change: Floats, by_cell: Floats) -> tuple[Operators, Operators, State, Floats]:
        """Operators at the step's middle and end, and the old soil and strain, turned with it."""
        soil, strain = self.body.soil, self.body.strain
        if not self.stage.finite_strain:
            return self.start, self.start, soil, strain
        middle, end = (self._operators(self._displaced(share * change)) for share in (0.5, 1.0))
        turn = rotation(apply(middle.gradient, by_cell).reshape(-1, 3, 3))
        turned = State(rotate(soil.stress, turn), rotate(soil.fabric, turn), soil.internal)
        return middle, end, turned, rotate(strain, turn)

    def _cell_forces(
        self, by_cell: Floats, stress: Floats, end: Operators
    ) -> tuple[Floats, Floats]:
        forces = np.zeros_like(by_cell)
        forces[:, : end.strain.shape[3]] = integrate(end.strain, end.volume, stress - self.ambient)
        if self.stage.drainage == "drained":
            return forces, end.project(mean(stress).reshape(end.volume.shape)).ravel()
        moving, pressure = self.unknowns.displacements, self.unknowns.block("total_pressure")
        leak = self._leak(by_cell, end)
        forces[:, pressure] = (end.volume * leak) @ end.linear
        rise = by_cell[:, pressure] @ end.linear.T + self.seal * end.project(leak)
        total = self.body.total_pressure + rise.ravel()
        net = (total - mean(self.ambient)).reshape(end.volume.shape) * end.volume
        forces[:, moving] += (net[:, None] @ end.compression)[:, 0]
        if self.stage.drainage == "coupled":
            self._add_flow(by_cell, net, end, forces)
        return forces, total

    def _leak(self, by_cell: Floats, end: Operators) -> Floats:
        """Δεv − Δθ at the Gauss points."""
        squeezed = np.zeros_like(end.volume)
        if self.stage.drainage == "coupled":
            squeezed = by_cell[:, self.unknowns.block("volume_strain")] @ end.linear.T
        if self.stage.finite_strain:
            return np.asarray(self.start.volume * np.exp(-squeezed) / end.volume - 1)
        moved = end.compression @ by_cell[:, self.unknowns.displacements, None]
        return np.asarray(moved[..., 0] - squeezed)

    def _add_flow(self, by_cell: Floats, net: Floats, end: Operators, forces: Floats) -> None:
        """The equations of Terzaghi and Darcy."""
        volume, water = map(self.unknowns.block, ("volume_strain", "pore_pressure"))
        pore_pressure = self.body.pore_pressure[self.space.vertices] + by_cell[:, water]
        forces[:, volume] += (end.mass @ pore_pressure[..., None])[..., 0] - net @ end.linear
        outflow = self.duration * (self.start.flow @ pore_pressure[..., None])[..., 0]
        forces[:, water] = self.start.storage * by_cell[:, volume] - outflow

    def _add_constraints(self, end: Operators, matrices: Floats) -> None:
        moving, pressure = self.unknowns.displacements, self.unknowns.block("total_pressure")
        add_products(end.leak, self.seal, matrices)
        matrices[:, pressure, moving] = end.coupling
        matrices[:, moving, pressure] = end.coupling.swapaxes(1, 2)
        if self.stage.drainage == "coupled":
            volume, water = map(self.unknowns.block, ("volume_strain", "pore_pressure"))
            matrices[:, volume, pressure] = matrices[:, pressure, volume] = -end.mass
            matrices[:, volume, water] = end.mass
            np.einsum("cii->ci", matrices[:, water, volume])[:] = self.start.storage
            matrices[:, water, water] = -self.duration * self.start.flow
