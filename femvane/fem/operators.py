"""The cell matrices that depend on geometry alone.

The soil is given only the volume strain that the element constrains. Q2/Q1 holds volume in the
mean, not at each point, and a clay weakens exponentially with what leaks. So the soil's strain is
dev ε + θ/3, where θ is 0 if undrained, a linear field if coupled, and if drained the projection of
the volume strain on each cell's linear functions (the B-bar method of Hughes 1980).
"""

from functools import cached_property

import numpy as np
import scipy.linalg  # noqa: F401  (numba calls its BLAS, which must be loaded to be held to one thread)

from constitutive.arrays import Floats, kernel
from constitutive.tensors import DEVIATORIC, IDENTITY
from femvane.fem.kinematics import GRADIENT, STRAIN, Geometry
from femvane.fem.problem import Stage
from femvane.fem.unknowns import Unknowns

DRAIN_CONDUCTANCE = 100.0
"""A drain conducts this many times better than the cell beside it.

Fixing its pore pressure at 0 would instead drain half of that cell at once, however tight the clay.
"""


class Operators:
    """Each is built when first needed. Arrays begin with the cell."""

    def __init__(self, geometry: Geometry, unknowns: Unknowns, stage: Stage) -> None:
        self.geometry, self.unknowns, self.stage = geometry, unknowns, stage
        self.volume = geometry.volume
        self.linear = geometry.space.linear[0]

    @cached_property
    def compression(self) -> Floats:
        """(cell, point, displacement): the volume strain, −div u."""
        return self.geometry.operator((IDENTITY @ STRAIN)[None], self.stage.components)[:, :, 0]

    @cached_property
    def gradient(self) -> Floats:
        """(cell, point, 9, displacement): L."""
        return self.geometry.operator(GRADIENT, self.stage.components)

    @cached_property
    def strain(self) -> Floats:
        """(cell, point, 6, unknown): the soil's strain, from the displacements and any θ."""
        coupled = self.stage.drainage == "coupled"
        spare = self.linear.shape[1] if coupled else 0
        strain = self.geometry.operator(DEVIATORIC @ STRAIN, self.stage.components, spare)
        if coupled:
            strain[:, :, :3, -spare:] = self.linear[:, None] / 3
        elif self.stage.drainage == "drained":
            strain[:, :, :3] += self.project(self.compression)[:, :, None] / 3
        return strain

    @cached_property
    def modes(self) -> Floats:
        """(cell, mode, point): orthonormal linear functions; in a simplex, a constant."""
        space = self.geometry.space
        modes = np.ones((1, len(space.rule)))
        if not space.is_simplex:
            modes = np.vstack([modes, space.reference_points.T - 0.5])
        gram = (modes * np.abs(self.volume)[:, None, :]) @ modes.T
        return np.asarray(np.linalg.inv(np.linalg.cholesky(gram)) @ modes)

    def project(self, values: Floats) -> Floats:
        """Values (cell, point, …) projected on `modes`."""
        columns = values.reshape(*self.volume.shape, -1)
        projected = self.modes.swapaxes(1, 2) @ (self._moments @ columns)
        return np.asarray(projected.reshape(values.shape))

    @cached_property
    def leak(self) -> Floats:
        """(cell, mode, unknown): the size of each mode in εv − θ."""
        blocks = [self._moments @ self.compression]
        if self.stage.drainage == "coupled":
            blocks.append(-self._moments @ self.linear)
        return np.concatenate(blocks, axis=2)

    @cached_property
    def _moments(self) -> Floats:
        return self.modes * self.volume[:, None, :]

    @cached_property
    def coupling(self) -> Floats:
        """(cell, vertex, displacement): ∫ q (−div u)."""
        return np.asarray((self.linear.T * self.volume[:, None, :]) @ self.compression)

    @cached_property
    def mass(self) -> Floats:
        return np.asarray((self.linear.T * self.volume[:, None, :]) @ self.linear)

    @cached_property
    def storage(self) -> Floats:
        """(cell, vertex): the mass, lumped, so that short steps bring no oscillation."""
        return np.asarray(self.volume @ self.linear)

    @cached_property
    def flow(self) -> Floats:
        """(cell, vertex, vertex): ∫ ∇q · (k/γw) ∇u, and the drains."""
        space = self.geometry.space
        slopes = self.geometry.gradients(space.linear)
        weighted = slopes * (self.volume[:, :, None, None] * self.stage.conductivity)
        flow: Floats = (weighted @ slopes.swapaxes(2, 3)).sum(axis=1)
        draining = np.isin(space.vertices, self.stage.drains) * 1.0
        across = np.einsum("ci,cij,cj->c", draining, flow, draining)  # toward the drain
        share = draining * self.storage
        share /= np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
        np.einsum("cii->ci", flow)[:] += DRAIN_CONDUCTANCE * across[:, None] * share
        return flow


def apply(operator: Floats, cell_values: Floats) -> Floats:
    """B x: (all points, row)."""
    cells, points, rows, width = operator.shape
    product = operator.reshape(cells, points * rows, width) @ cell_values[:, :width, None]
    return np.asarray(product.reshape(-1, rows))


def integrate(operator: Floats, volume: Floats, stress: Floats) -> Floats:
    """∫ Bᵀ σ: (cell, unknown)."""
    cells, points, rows, width = operator.shape
    weighted = (stress * volume.reshape(-1, 1)).reshape(cells, 1, points * rows)
    return np.asarray((weighted @ operator.reshape(cells, points * rows, width))[:, 0])


@kernel
def add_stiffness(left: Floats, volume: Floats, moduli: Floats, right: Floats, out: Floats) -> None:
    """Add ∫ Bᵀ D B to the leading rows and columns of each cell's matrix."""
    cells, points, rows, width = right.shape
    stressed = np.empty((points, rows, width))
    block = np.empty((width, width))
    for cell in range(cells):
        for point in range(points):
            weight, modulus = volume[cell, point], moduli[cell * points + point]
            for i in range(rows):
                for column in range(width):
                    stressed[point, i, column] = 0.0
                for j in range(rows):
                    factor = weight * modulus[i, j]
                    for column in range(width):
                        stressed[point, i, column] += factor * right[cell, point, j, column]
        np.dot(left[cell].reshape(-1, width).T, stressed.reshape(-1, width), block)
        for i in range(width):
            for column in range(width):
                out[cell, i, column] += block[i, column]


@kernel
def add_products(rows: Floats, factor: float, out: Floats) -> None:
    """Add factor · CᵀC to the leading rows and columns of each cell's matrix."""
    cells, count, width = rows.shape
    for cell in range(cells):
        for i in range(width):
            for row in range(count):
                weight = factor * rows[cell, row, i]
                for column in range(width):
                    out[cell, i, column] += weight * rows[cell, row, column]
