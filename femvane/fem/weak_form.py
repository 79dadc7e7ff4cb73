"""What the two engines share in a step: its loads, the soil's response, and the state after it.

`forms.equations` states the equations. An engine assembles them, and solves its linear systems.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Increment, Nonlocal, Sites, Update
from constitutive.tensors import mean
from femvane.common.errors import ConvergenceError, InputError
from femvane.fem.geometry import Geometry, sites_of
from femvane.fem.layout import Layout
from femvane.fem.linear import LinearSolver
from femvane.fem.parameters import ELASTIC_SLIP, PENALTY
from femvane.fem.problem import Body, Friction, Interval, Ram, Stage
from femvane.fem.rotation import rotate, rotated, rotation
from femvane.fem.space import Space
from meshes.mesh import RADIAL, VERTICAL


@dataclass(frozen=True)
class Trial:
    """The body after a change of the unknowns, and how far from balance that leaves it.

    `flat` is that change, and `change` its nodal part. The nodal `forces` leave out a ram's load,
    which `residual`, with a row for each of this rank's equations, includes.
    """

    flat: Floats
    change: Floats
    update: Update
    strain: Floats
    total_pressure: Floats
    forces: Floats
    residual: Floats
    ram_error: float
    """The stress that a ram has out of balance."""


class Averaging(Protocol):
    """Solves ξ̄ − ℓ² ∇²ξ̄ = ξ on the undeformed mesh, from Gauss points to Gauss points."""

    linear: LinearSolver

    def __call__(self, strain: Floats) -> Floats: ...


class WeakForm[T: Trial](ABC):
    """The equations of a stage. Call `begin` for each step, then try changes, and commit one."""

    layout: Layout
    linear: LinearSolver
    count: int
    """The nodal equations of all ranks."""

    def __init__(self, space: Space, stage: Stage, body: Body, stress: float) -> None:
        self.space, self.stage, self.body, self.stress = space, stage, body, stress
        self.shear_modulus = stage.material.shear_modulus(stress)
        self.penalty = PENALTY * self.shear_modulus
        self.friction_stiffness = stress / (ELASTIC_SLIP * space.mesh.points[:, RADIAL].max())
        self.geometry = Geometry.of(space, self.places(body.displacement))
        """The cells at the start of the step."""
        self._nonlocal = stage.material if isinstance(stage.material, Nonlocal) else None
        self._averaging: Averaging | None = None
        self._sites: Sites | None = None

    @abstractmethod
    def attempt(self, flat: Floats, corner_stiffness: float) -> T | None:
        """None, on all ranks, if any point refuses its strain or any cell turns inside out."""

    @abstractmethod
    def tangent(self, trial: T, damping: float) -> Any:
        """The matrix for `linear`, with this share of the elastic shear stiffness added."""

    @abstractmethod
    def lifting(self, trial: T, damping: float, imposed: Floats) -> tuple[Any, Floats]:
        """That matrix, and what a nodal change of the imposed unknowns adds to the residual."""

    @abstractmethod
    def reduce(self, flat: Floats) -> Floats:
        """A flat array summed into the equations."""

    @abstractmethod
    def expand(self, solution: Floats) -> Floats:
        """A solution of the equations as a flat array, with zero for what is imposed."""

    @abstractmethod
    def cell_forces(self, trial: T) -> Floats:
        """(cell, node, component): each cell's part of the forces."""

    @abstractmethod
    def friction_force(self, trial: T) -> Floats:
        """The radial force of friction at each node."""

    @abstractmethod
    def averaging(self, length: float) -> Averaging:
        """The equation that averages plastic strain over this length."""

    def begin(self, interval: Interval) -> None:
        """Set up a step."""
        self.interval, self.duration = interval, interval.size * self.stage.duration
        self.flow_time = (1 - interval.memory) * self.duration
        self.ambient = self.stage.ambient_at(interval.end)

    def predicted(self, nodal: Floats) -> Floats:
        """The flat change that goes with a predicted nodal one."""
        return self.layout.flat(nodal)

    def commit(self, trial: T) -> None:
        """Make the trial the start of the next step."""
        old, stage, nothing = self.body, self.stage, np.zeros(len(trial.change))
        friction = self.friction_force(trial) if stage.friction else nothing
        water = nothing
        if stage.drainage == "coupled":
            water = old.pore_pressure + trial.change[:, self.layout.column["pore_pressure"]]
        self.body = Body(
            trial.update.state, trial.strain, trial.total_pressure,
            self.displaced(trial.change), water, friction,
        )  # fmt: skip
        if (clay := self._nonlocal) and clay.averaging_length:
            self._averaging = self._averaging or self.averaging(clay.averaging_length)
            average = self._averaging(clay.plastic_shear_strain(self.body.soil))
            average = average + self._blade_strain * (self.interval.end if stage.inclusion else 1.0)
            self.body = replace(self.body, soil=clay.averaged(old.soil, self.body.soil, average))
        if stage.finite_strain:
            self.geometry, self._sites = self.geometry_after(trial), None

    def geometry_after(self, trial: T) -> Geometry:
        """The cells of the committed body."""
        return Geometry.of(self.space, self.places(self.body.displacement))

    def close(self) -> None:
        """Free the factors now. All ranks must call this together."""
        self.linear.close()
        if self._averaging:
            self._averaging.linear.close()

    def displaced(self, change: Floats) -> Floats:
        """The displacement after a nodal change."""
        displacement = self.body.displacement.copy()
        for column, component in enumerate(self.stage.components):
            displacement[:, component] += change[:, column]
        return displacement

    def places(self, displacement: Floats) -> Floats:
        """Where the equations take the nodes to lie."""
        if self.stage.finite_strain:
            return self.space.points + displacement.take(self.space.mesh.axes, axis=1)
        return self.space.points

    @cached_property
    def undeformed_volume(self) -> Floats:
        """(cell, point)."""
        return Geometry.of(self.space, self.space.points).volume

    def sites(self) -> Sites:
        """The Gauss points at the start of the step. Only a user's model asks for them."""
        self._sites = self._sites or sites_of(self.space, self.places(self.body.displacement))
        return self._sites

    def respond(
        self, strain: Floats, spin: Floats, corner_stiffness: float, upright: bool
    ) -> tuple[Update, Floats] | None:
        """The soil's update for an increment of strain and spin, and its total strain.

        None, on all ranks, if a point refuses or the cells are not all `upright`.
        """
        stage, soil, before, turn = self.stage, self.body.soil, self.body.strain, None
        if stage.finite_strain:
            turn = rotation(spin)
            soil, before = rotated(soil, turn), rotate(before, turn)
        time = self.interval.end * stage.duration
        increment = Increment(
            strain, stage.clock + time, self.duration, corner_stiffness, self.interval.ratio,
            stage.start_time + time, before, turn, self.sites,
        )  # fmt: skip
        update = stop = None
        try:
            update = stage.material.update(soil, increment) if upright else None
        except (ConvergenceError, InputError) as error:
            if self.space.comm.size == 1:
                raise
            stop = str(error)  # a user's model may stop on one rank, and then all must stop
        if not self.space.total(float(update is None or update.failed)):
            assert update is not None
            return update, before + strain
        for reason in filter(None, self.space.comm.allgather(stop)):
            raise ConvergenceError(reason)
        return None

    def inserted(self) -> Floats:
        """The share of each cell's volume that an inclusion takes in this step."""
        if not (inclusion := self.stage.inclusion):
            return np.zeros(len(self.space.cells))
        return np.isin(self.space.cell_ids, inclusion.cells) * inclusion.volume * self.interval.size

    @cached_property
    def _blade_strain(self) -> Floats | float:
        if not self.stage.blade_strain:
            return 0.0
        points = self.space.quadratic[0] @ self.space.points[self.space.cells]
        return self.stage.blade_strain(points.reshape(-1, points.shape[2]))

    def remembered(self) -> Floats:
        """The part of the nodal Δθ that the second-order rule for flow takes from the last step."""
        if not self.interval.memory or self.interval.guess is None:
            return np.zeros(self.layout.shape[0])
        return self.interval.memory * self.interval.guess[:, self.layout.column["volume_strain"]]

    def undissipated(self) -> Floats | float:
        """(cell, point): what is left of the pore pressure with which a drained stage began."""
        left = self.stage.undissipated(self.interval.end)
        if not left:
            return 0.0
        shape, before = self.space.point_shape, self.stage.undissipated(self.interval.start)
        effective = self.geometry.project(mean(self.body.soil.stress).reshape(shape))
        return (self.body.total_pressure.reshape(shape) - effective) * (left / before)

    def friction_limit(self, friction: Friction) -> Floats:
        """The shear stress at which each node slips, from the effective stress before the step."""
        normal = self.space.recover(self.body.soil.stress[:, VERTICAL])
        return friction.coefficient * np.maximum(normal, 0.0)

    def ram_load(self, ram: Ram, change: Floats, volume: float) -> tuple[float, float]:
        """The ram's force on a body of this volume, and the body's height."""
        node, column = ram.nodes[:1], self.stage.components.index(VERTICAL)
        moved = self.space.at(node, self.body.displacement[:, VERTICAL] + change[:, column])[0]
        height = float(self.space.mesh.points[node[0], -1] + self.stage.finite_strain * moved)
        return ram.stress_at(self.interval.end) * volume / height, height

    def ram_error(self, ram: Ram, forces: Floats, load: float, area: float) -> float:
        """The stress by which the ram's load differs from what holds the platen."""
        held = self.space.at(ram.nodes, forces[:, self.stage.components.index(VERTICAL)]).sum()
        return float(abs(held + load) / area)
