"""Gradients, strain operators and rotations at the Gauss points.

In cylindrical components the displacement gradient is L_ij = ∂u_i/∂x_j with ∂/∂x_θ = (1/r) ∂/∂θ,
plus u_r/r in L_θθ and −u_θ/r in L_rθ. Dropping an axis gives axisymmetry or plane strain, and
dropping the curvature 1/r gives Cartesian components. Strain is −sym L: compression is positive.
"""

import math
from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from constitutive.tensors import BASIS
from femvane.fem.space import Space
from meshes.mesh import HOOP, RADIAL

STRAIN = -BASIS.reshape(6, 9)
"""The Mandel strain, from the nine components of L."""
GRADIENT = np.eye(9)


@dataclass(frozen=True)
class Geometry:
    """One configuration of this rank's cells. Arrays begin with (cell, Gauss point)."""

    space: Space
    volume: Floats
    curvature: Floats
    inverse: Floats
    """d(reference coordinate)/d(length along each of the three axes)."""

    @classmethod
    def of(cls, space: Space, points: Floats) -> "Geometry":
        mesh, shape = space.mesh, space.point_shape
        volume, curvature, inverse = np.empty(shape), np.empty(shape), np.zeros((*shape, 3, 3))
        _map_cells(
            points[space.cells], space.quadratic, np.array(mesh.axes), mesh.cylindrical,
            volume, curvature, inverse,
        )  # fmt: skip
        return cls(space, volume * space.rule, curvature, inverse)

    def gradients(self, table: Floats) -> Floats:
        """(cell, point, node, axis) for the space's `quadratic` or `linear` table."""
        return np.asarray(table[1:].transpose(1, 2, 0) @ self.inverse[:, :, : len(table) - 1])

    def operator(self, rows: Floats, components: tuple[int, ...], spare: int = 0) -> Floats:
        """(cell, point, row, unknown): `rows` · L per nodal displacement, then `spare` zeros."""
        table = self.space.quadratic
        unknowns = table.shape[2] * len(components) + spare
        out = np.zeros((*self.volume.shape, len(rows), unknowns))
        _fill_operator(table, self.inverse, self.curvature, np.array(components), rows, out)
        return out


@kernel
def _map_cells(
    nodes: Floats,
    table: Floats,
    axes: Ints,
    cylindrical: bool,
    volume: Floats,
    curvature: Floats,
    inverse: Floats,
) -> None:
    jacobian, dimension = np.eye(3), len(axes)
    for cell in range(len(nodes)):
        for point in range(table.shape[1]):
            radius = _weighted(table[0, point], nodes[cell], 0) if cylindrical else 1.0
            for i in range(dimension):
                metric = radius if axes[i] == HOOP else 1.0
                for j in range(dimension):
                    jacobian[i, j] = metric * _weighted(table[j + 1, point], nodes[cell], i)
            determinant = 0.0
            for j in range(3):
                determinant += jacobian[0, j] * _cofactor(jacobian, 0, j)
            for i in range(dimension):
                for j in range(dimension):
                    inverse[cell, point, j, axes[i]] = _cofactor(jacobian, i, j) / determinant
            ring = 2 * math.pi * radius if cylindrical and axes[1] != HOOP else 1.0
            volume[cell, point] = determinant * ring
            curvature[cell, point] = 1 / radius if cylindrical else 0.0


@inlined
def _weighted(weights: Floats, nodes: Floats, column: int) -> float:
    total = 0.0
    for node in range(len(weights)):
        total += weights[node] * nodes[node, column]
    return total


@inlined
def _cofactor(matrix: Floats, i: int, j: int) -> float:
    a, b, c, d = (i + 1) % 3, (i + 2) % 3, (j + 1) % 3, (j + 2) % 3
    return float(matrix[a, c] * matrix[b, d] - matrix[a, d] * matrix[b, c])


@kernel
def _fill_operator(
    table: Floats, inverse: Floats, curvature: Floats, components: Ints, rows: Floats, out: Floats
) -> None:
    slope = np.empty(3)
    for cell in range(len(out)):
        for point in range(table.shape[1]):
            for node in range(table.shape[2]):
                for j in range(3):
                    slope[j] = 0.0
                    for k in range(len(table) - 1):
                        slope[j] += table[k + 1, point, node] * inverse[cell, point, k, j]
                bend = table[0, point, node] * curvature[cell, point]
                for slot, i in enumerate(components):
                    for row in range(len(rows)):
                        value = _component(rows[row], i, slope, bend)
                        out[cell, point, row, node * len(components) + slot] = value


@inlined
def _component(row: Floats, i: int, slope: Floats, bend: float) -> float:
    value: float = row[3 * i] * slope[0] + row[3 * i + 1] * slope[1] + row[3 * i + 2] * slope[2]
    if i == RADIAL:
        value += row[3 * HOOP + HOOP] * bend
    elif i == HOOP:
        value -= row[3 * RADIAL + HOOP] * bend
    return value


def rotation(gradient: Floats) -> Floats:
    """R = (1 − W/2)⁻¹ (1 + W/2) of Hughes and Winget (1980), from L (n, 3, 3) at mid-step.

    It is exact for a rigid rotation of any size, for which the mid-step strain is zero.
    """
    spin = (gradient - gradient.transpose(0, 2, 1)) / 2
    factor = 4 / (4 + np.einsum("nij,nij->n", spin, spin) / 2)
    return np.asarray(np.eye(3) + factor[:, None, None] * (spin + spin @ spin / 2))


def rotate(tensors: Floats, rotations: Floats) -> Floats:
    """R T Rᵀ for Mandel vectors (n, 6)."""
    matrices = (tensors @ BASIS.reshape(6, 9)).reshape(-1, 3, 3)
    turned = rotations @ matrices @ np.ascontiguousarray(rotations.transpose(0, 2, 1))
    return np.asarray(turned.reshape(-1, 9) @ BASIS.reshape(6, 9).T)


def _stress_stiffness() -> tuple[Floats, Floats]:
    unit = np.eye(3)
    shape = np.einsum("sij,kl->sijkl", BASIS, unit) - np.einsum("sil,jk->sijkl", BASIS, unit)
    turning = np.einsum("ik,slj->sijkl", unit, BASIS) - np.einsum("sik,jl->sijkl", BASIS, unit)
    spin = (turning - turning.swapaxes(3, 4)) / 2
    return -shape.reshape(6, 81), -spin.reshape(6, 81)


_SHAPE_CHANGE, _SPIN = _stress_stiffness()


def geometric_moduli(net_stress: Floats, stress: Floats) -> Floats:
    """(n, 9, 9): what reshaping under `net_stress`, and turning `stress`, add to dσ/dL."""
    return (net_stress @ _SHAPE_CHANGE + stress @ _SPIN).reshape(-1, 9, 9)
