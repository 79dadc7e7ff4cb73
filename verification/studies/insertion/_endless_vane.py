"""An endless vane, in r alone: cavity expansion, consolidation, and shear on the side.

It shares only the soil's model with the simulation. Insertion needs no solver, because undrained
flow fixes the strain: the soil moves out by a R²/(2r), for an area ratio a. The wait is by finite
volumes, in rings that each have one stress. The far boundary drains, and keeps its total stress.
"""

from dataclasses import dataclass, replace
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Increment, Material, State

INSIDE, OUTSIDE, EXTENT = 20, 70, 30.0
EDGES = np.concatenate(
    [
        1 - np.linspace(1, 0, INSIDE, endpoint=False) ** 2,
        EXTENT ** np.linspace(0, 1, OUTSIDE + 1) ** 2,
    ]
)
"""Of the rings, over the vane's radius."""
RADII, AREAS = (EDGES[1:] + EDGES[:-1]) / 2, np.diff(EDGES**2) / 2


def _strain_matrix() -> Floats:
    """(ring, εr and εθ, edge): compression for a unit movement of each ring's outer edge."""
    outer, inner = np.eye(len(RADII)), np.eye(len(RADII), k=-1)
    radial = (inner - outer) / np.diff(EDGES)[:, None]
    hoop = -(inner + outer) / (2 * RADII[:, None])
    return np.stack([radial, hoop], axis=1)


def _in_plane(strain: Floats) -> Increment:
    return Increment(np.pad(strain, ((0, 0), (0, 4))), corner_stiffness=0.01)


@dataclass(frozen=True)
class EndlessVane:
    """The soil and the excess pore pressure in each ring, under a horizontal stress `far`."""

    material: Material
    far: float
    soil: State
    water: Floats

    @classmethod
    def inserted(cls, material: Material, point: State, area_ratio: float) -> Self:
        """The total radial stress is the integral of (σr − σθ)/r, from far away."""
        soil, far = point.repeated(len(RADII)), float(point.stress[0, 0])
        strain = np.outer((RADII > 1) * area_ratio / (2 * RADII**2), [1, -1])
        for _ in range(200):
            soil = material.update(soil, _in_plane(strain / 200)).state
        gains = (soil.stress[:, 0] - soil.stress[:, 1]) * np.diff(EDGES) / RADII
        total = far + np.cumsum(gains[::-1])[::-1] - gains / 2
        return cls(material, far, soil, total - soil.stress[:, 0])

    def after(self, flow: float) -> Self:
        """One backward Euler step, in which k Δt/(γw R²) is `flow`."""
        strains, count = _strain_matrix(), len(RADII)
        coupling = AREAS[:, None] * strains.sum(axis=1)
        drop = np.eye(count) - np.eye(count, k=1)
        reach = np.diff(RADII, append=EXTENT)
        darcy = flow * drop.T @ (drop * (EDGES[1:] / reach)[:, None])
        moved, water = np.zeros(count), self.water
        for _ in range(50):
            update = self.material.update(self.soil, _in_plane(strains @ moved))
            total = update.state.stress[:, :2] + water[:, None] - self.far
            force = np.einsum("c,ci,cie->e", AREAS, total, strains)
            residual = np.concatenate([force, coupling @ moved - darcy @ water])
            if abs(force).max() < 1e-6 * self.far and moved.any():
                return replace(self, soil=update.state, water=water)
            stresses = AREAS[:, None, None] * update.tangent[:, :2, :2] @ strains
            stiffness = strains.reshape(-1, count).T @ stresses.reshape(-1, count)
            step = np.linalg.solve(
                np.block([[stiffness, coupling.T], [coupling, -darcy]]), residual
            )
            moved, water = moved - step[:count], water - step[count:]
        raise ArithmeticError("the endless vane does not converge")

    def side_pore_pressure(self) -> float:
        """The mean of the two sides, between which an undrained pore pressure jumps."""
        return float(self.water[INSIDE - 1 : INSIDE + 1].mean())

    def strength(self) -> float:
        """That of a thin band on the side, which cannot strain in its own plane."""
        soil, shear, peak = self.soil, np.zeros((len(RADII), 6)), 0.0
        shear[:, 3] = 0.005
        for _ in range(300):
            soil = self.material.update(soil, Increment(shear)).state
            peak = max(peak, soil.stress[INSIDE, 3] / np.sqrt(2))
        return float(peak)
