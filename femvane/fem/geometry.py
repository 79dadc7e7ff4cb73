"""One configuration of the cells: volumes and gradients at their Gauss points.

The native engine assembles with it. Both engines size their tolerances and measurements by it.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from constitutive.protocol import Sites
from femvane.fem.parameters import DRAIN_CONDUCTANCE
from femvane.fem.space import Space
from meshes.mesh import HOOP

CURVATURE = 9
"""Where 1/r lies in the metric."""


@dataclass(frozen=True)
class Geometry:
    """This rank's cells. Arrays begin with (cell, Gauss point)."""

    space: Space
    volume: Floats
    metric: Floats
    """d(reference coordinate k)/d(length along axis j) at 3k + j, and then the curvature."""

    @classmethod
    def of(cls, space: Space, points: Floats) -> "Geometry":
        mesh, shape = space.mesh, space.point_shape
        volume, metric = np.empty(shape), np.zeros((*shape, 10))
        _map_points(
            in_reference(space, points), mesh.axes, mesh.cylindrical, np.eye(3),
            volume.reshape(-1), metric.reshape(-1, 10),
        )  # fmt: skip
        return cls(space, volume * space.rule, metric)

    def gradients(self, table: Floats) -> Floats:
        """(cell, point, node, axis) for the space's `quadratic` or `linear` table."""
        inverse = self.metric[..., :9].reshape(*self.volume.shape, 3, 3)
        return np.asarray(table[1:].transpose(1, 2, 0) @ inverse[:, :, : len(table) - 1])

    @cached_property
    def modes(self) -> Floats:
        """(cell, mode, point): orthonormal linear functions; in a simplex, a constant."""
        by_cell = np.repeat(self.space.cell_basis[None], len(self.volume), axis=0)
        _orthonormalise(by_cell, self.volume)
        return by_cell

    @cached_property
    def thickness(self) -> Floats:
        """The least width of each cell."""
        slopes = self.metric[..., :9].mean(axis=1).reshape(-1, 3, 3)
        return np.asarray(1 / np.linalg.norm(slopes, axis=2).max(axis=1))

    @cached_property
    def storage(self) -> Floats:
        """(cell, vertex): ∫ q, the mass matrix lumped, so that short steps bring no oscillation."""
        return np.asarray(self.volume @ self.space.linear[0])

    def conductance(self, conductivity: tuple[float, ...], drains: Ints) -> Floats:
        """(cell, vertex, vertex): ∫ ∇q · (k/γw) ∇u, and the drains at these nodes of the mesh."""
        slopes = self.gradients(self.space.linear)
        weighted = slopes * (self.volume[:, :, None, None] * conductivity)
        flow: Floats = (weighted @ slopes.swapaxes(2, 3)).sum(axis=1)
        draining = self.space.marked(drains)[self.space.vertices] * 1.0
        across = np.einsum("ci,cij,cj->c", draining, flow, draining)  # toward the drain
        share = draining * self.storage
        share /= np.maximum(share.sum(axis=1, keepdims=True), 1e-300)
        np.einsum("cii->ci", flow)[:] += DRAIN_CONDUCTANCE * across[:, None] * share
        return flow

    def project(self, values: Floats) -> Floats:
        """Values (cell, point) projected on `modes`."""
        out = np.zeros(values.shape)
        _project(self.modes, self.volume, values, out)
        return out


def sites_of(space: Space, points: Floats) -> Sites:
    """Where the Gauss points lie when the nodes are at `points`, and the sizes of their cells."""
    mesh, position = space.mesh, np.zeros((*space.point_shape, 3))
    position[..., mesh.axes] = space.quadratic[0] @ points[space.cells]
    size = Geometry.of(space, points).volume
    if mesh.cylindrical:
        radius, angle = position[..., 0].copy(), position[..., 1].copy()
        position[..., 0], position[..., 1] = radius * np.cos(angle), radius * np.sin(angle)
        size = size if HOOP in mesh.axes else size / (2 * math.pi * radius)
    return Sites.of_cells(position, size.sum(axis=1) ** (1 / len(mesh.axes)) / 2, space.cell_ids)


def in_reference(space: Space, nodal: Floats) -> Floats:
    """(column, all points, the value and each reference derivative)."""
    by_cell = nodal.T.take(space.cells, axis=1).reshape(-1, space.cells.shape[1])
    values = by_cell @ space.side_by_side
    return np.asarray(values.reshape(nodal.shape[1], -1, len(space.quadratic)))


@kernel
def _map_points(
    places: Floats,
    axes: tuple[int, ...],
    cylindrical: bool,
    jacobian: Floats,
    volume: Floats,
    metric: Floats,
) -> None:
    dimension = len(axes)
    for point in range(len(volume)):
        radius = places[0, point, 0] if cylindrical else 1.0
        for i in range(dimension):
            for j in range(dimension):
                jacobian[i, j] = places[i, point, j + 1] * (radius if axes[i] == HOOP else 1.0)
        determinant = 0.0
        for j in range(3):
            determinant += jacobian[0, j] * _cofactor(jacobian, 0, j)
        for i in range(dimension):
            for j in range(dimension):
                metric[point, 3 * j + axes[i]] = _cofactor(jacobian, i, j) / determinant
        ring = 2 * math.pi * radius if cylindrical and axes[1] != HOOP else 1.0
        volume[point] = determinant * ring
        metric[point, CURVATURE] = 1 / radius if cylindrical else 0.0


@inlined
def _cofactor(matrix: Floats, i: int, j: int) -> float:
    a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    return float(matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c])


@kernel
def _project(modes: Floats, volume: Floats, values: Floats, out: Floats) -> None:
    cells, count, points = modes.shape
    for cell in range(cells):
        for mode in range(count):
            size = 0.0
            for p in range(points):
                size += modes[cell, mode, p] * volume[cell, p] * values[cell, p]
            for p in range(points):
                out[cell, p] += size * modes[cell, mode, p]


@kernel
def _orthonormalise(modes: Floats, volume: Floats) -> None:
    """Gram–Schmidt in each cell, with the points' volumes as weights."""
    cells, count, points = modes.shape
    for cell in range(cells):
        for mode in range(count):
            for other in range(mode + 1):
                product = 0.0
                for p in range(points):
                    product += modes[cell, mode, p] * modes[cell, other, p] * abs(volume[cell, p])
                share = product if other < mode else 1 - 1 / math.sqrt(product)
                for p in range(points):
                    modes[cell, mode, p] -= share * modes[cell, other, p]
