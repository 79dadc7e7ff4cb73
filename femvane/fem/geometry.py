"""One configuration of the cells, with gradients and nodal forces at its Gauss points.

In cylindrical components the displacement gradient is L_ij = ∂u_i/∂x_j with ∂/∂x_θ = (1/r) ∂/∂θ,
plus u_r/r in L_θθ and −u_θ/r in L_rθ. Dropping an axis gives axisymmetry or plane strain, and
dropping the curvature 1/r gives Cartesian components. Strain is −sym L: compression is positive.

Values and derivatives along the reference cell's axes come from one matrix product over all cells.
The kernels then work point by point.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from constitutive.arrays import Floats, inlined, kernel
from constitutive.tensors import BASIS
from femvane.fem.space import Space
from meshes.mesh import HOOP, RADIAL

STRAIN = -BASIS.reshape(6, 9)
"""The Mandel strain, from the nine components of L."""
_CURVATURE, _HOOP_STRETCH, _HOOP_TURN = 9, 3 * HOOP + HOOP, 3 * RADIAL + HOOP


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
            _in_reference(space, points), mesh.axes, mesh.cylindrical,
            volume.reshape(-1), metric.reshape(-1, 10),
        )  # fmt: skip
        return cls(space, volume * space.rule, metric)

    def gradients(self, table: Floats) -> Floats:
        """(cell, point, node, axis) for the space's `quadratic` or `linear` table."""
        inverse = self.metric[..., :9].reshape(*self.volume.shape, 3, 3)
        return np.asarray(table[1:].transpose(1, 2, 0) @ inverse[:, :, : len(table) - 1])

    def gradient(self, nodal: Floats, components: tuple[int, ...]) -> Floats:
        """L (all points, 9) of a displacement that has these components in its first columns."""
        out = np.zeros((self.volume.size, 9))
        derivatives = _in_reference(self.space, nodal[:, : len(components)])
        _to_gradient(derivatives, self.metric.reshape(-1, 10), components, out)
        return out

    def forces(self, stress: Floats, components: tuple[int, ...]) -> Floats:
        """∫ ε(v) : σ, as (cell, node, component)."""
        table = _side_by_side(self.space.quadratic)
        fluxes = np.empty((len(components), self.volume.size, len(self.space.quadratic)))
        work = (stress @ STRAIN) * self.volume.reshape(-1, 1)
        _to_fluxes(work, self.metric.reshape(-1, 10), components, fluxes)
        forces = fluxes.reshape(-1, table.shape[1]) @ table.T
        return np.asarray(forces.reshape(len(components), -1, len(table)).transpose(1, 2, 0))

    def operator(self, factors: Floats) -> Floats:
        """(cell, point, row, unknown), from what `operator_factors` gave."""
        points, _, rows, width = factors.shape
        out = np.empty((*self.volume.shape, rows * width))
        np.matmul(
            self.metric.swapaxes(0, 1), factors.reshape(points, 10, -1), out=out.swapaxes(0, 1)
        )
        return out.reshape(*self.volume.shape, rows, width)

    @cached_property
    def modes(self) -> Floats:
        """(cell, mode, point): orthonormal linear functions; in a simplex, a constant."""
        modes = np.ones((1, len(self.space.rule)))
        if not self.space.is_simplex:
            modes = np.vstack([modes, self.space.reference_points.T - 0.5])
        by_cell = np.repeat(modes[None], len(self.volume), axis=0)
        _orthonormalise(by_cell, self.volume)
        return by_cell

    @cached_property
    def thickness(self) -> Floats:
        """The least width of each cell."""
        slopes = self.metric[..., :9].mean(axis=1).reshape(-1, 3, 3)
        return np.asarray(1 / np.linalg.norm(slopes, axis=2).max(axis=1))

    def project(self, values: Floats) -> Floats:
        """Values (cell, point) projected on `modes`."""
        sizes = np.einsum("cmp,cp->cm", self.modes, self.volume * values)
        return np.asarray(np.einsum("cmp,cm->cp", self.modes, sizes))


def operator_factors(
    space: Space, rows: Floats, components: tuple[int, ...], spare: int = 0
) -> Floats:
    """`rows` · L per nodal displacement, and then `spare` zeros, per entry of the metric."""
    table, by_axis = space.quadratic, rows.reshape(-1, 3, 3)[:, components]
    points, nodes = table.shape[1:]
    factors = np.zeros((points, 10, len(rows), nodes, len(components)))
    slopes = np.einsum("kpn,rij->pkjrni", table[1:], by_axis)
    factors[:, : 3 * (len(table) - 1)] = slopes.reshape(points, -1, *factors.shape[2:])
    bend = np.column_stack([rows[:, _HOOP_STRETCH], -rows[:, _HOOP_TURN], np.zeros(len(rows))])
    factors[:, _CURVATURE] = np.einsum("pn,ri->prni", table[0], bend[:, components])
    return np.pad(factors.reshape(points, 10, len(rows), -1), [(0, 0)] * 3 + [(0, spare)])


def _side_by_side(table: Floats) -> Floats:
    """(node, the value and each derivative at each point)."""
    return table.transpose(2, 1, 0).reshape(table.shape[2], -1)


def _in_reference(space: Space, nodal: Floats) -> Floats:
    """(column, all points, the value and each reference derivative)."""
    by_cell = nodal.T.take(space.cells, axis=1).reshape(-1, space.cells.shape[1])
    values = by_cell @ _side_by_side(space.quadratic)
    return np.asarray(values.reshape(nodal.shape[1], -1, len(space.quadratic)))


@kernel
def _map_points(
    places: Floats, axes: tuple[int, ...], cylindrical: bool, volume: Floats, metric: Floats
) -> None:
    jacobian, dimension = np.eye(3), len(axes)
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
        metric[point, _CURVATURE] = 1 / radius if cylindrical else 0.0


@inlined
def _cofactor(matrix: Floats, i: int, j: int) -> float:
    a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    return float(matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c])


@kernel
def _to_gradient(
    derivatives: Floats, metric: Floats, components: tuple[int, ...], out: Floats
) -> None:
    for slot in range(len(components)):
        i = components[slot]
        for point in range(len(out)):
            for k in range(derivatives.shape[2] - 1):
                for j in range(3):
                    out[point, 3 * i + j] += (
                        derivatives[slot, point, k + 1] * metric[point, 3 * k + j]
                    )
            bend = derivatives[slot, point, 0] * metric[point, _CURVATURE]
            if i == RADIAL:
                out[point, _HOOP_STRETCH] += bend
            elif i == HOOP:
                out[point, _HOOP_TURN] -= bend


@kernel
def _to_fluxes(work: Floats, metric: Floats, components: tuple[int, ...], out: Floats) -> None:
    """The transpose of `_to_gradient`."""
    for slot in range(len(components)):
        i = components[slot]
        for point in range(len(work)):
            for k in range(out.shape[2] - 1):
                total = 0.0
                for j in range(3):
                    total += work[point, 3 * i + j] * metric[point, 3 * k + j]
                out[slot, point, k + 1] = total
            bend = 0.0
            if i == RADIAL:
                bend = work[point, _HOOP_STRETCH]
            elif i == HOOP:
                bend = -work[point, _HOOP_TURN]
            out[slot, point, 0] = bend * metric[point, _CURVATURE]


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
