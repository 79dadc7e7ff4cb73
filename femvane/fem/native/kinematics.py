"""From nodal displacements to strains at the Gauss points, and from stresses to nodal forces.

In cylindrical components the displacement gradient is L_ij = ∂u_i/∂x_j with ∂/∂x_θ = (1/r) ∂/∂θ,
plus u_r/r in L_θθ and −u_θ/r in L_rθ. Dropping an axis gives axisymmetry or plane strain, and
dropping the curvature 1/r gives Cartesian components. Strain is −sym L: compression is positive.

Values and derivatives along the reference cell's axes come from one matrix product over all cells.
The kernels then work point by point.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from constitutive.arrays import Floats, inlined, kernel
from constitutive.tensors import BASIS, ROOT_2
from femvane.fem.geometry import CURVATURE, Geometry, in_reference
from femvane.fem.space import Space
from meshes.mesh import HOOP, RADIAL

STRAIN = -BASIS.reshape(6, 9)
"""The Mandel strain, from the nine components of L."""
_HOOP_STRETCH, _HOOP_TURN = 3 * HOOP + HOOP, 3 * RADIAL + HOOP


@dataclass(frozen=True)
class Deformation:
    """The parts of a displacement gradient."""

    distortion: Floats
    """(all points, 6): the deviatoric strain."""
    compression: Floats
    """(cell, point): the volume strain."""
    spin: Floats
    """(all points, 3): the axial vector of its skew part."""


def deformation_of(geometry: Geometry, nodal: Floats, components: tuple[int, ...]) -> Deformation:
    """That of a displacement which has these components in its first columns."""
    count = geometry.volume.size
    found = Deformation(np.empty((count, 6)), np.empty(geometry.volume.shape), np.empty((count, 3)))
    _to_strain(
        in_reference(geometry.space, nodal[:, : len(components)]), geometry.metric.reshape(-1, 10),
        _slots(components), found.distortion, found.compression.reshape(-1), found.spin,
    )  # fmt: skip
    return found


def nodal_forces(
    geometry: Geometry,
    stress: Floats,
    pressure: Floats,
    ambient: Floats,
    components: tuple[int, ...],
) -> Floats:
    """∫ ε(v) : (`stress` + `pressure` 1 − `ambient`), as (cell, node, component)."""
    table = geometry.space.side_by_side
    fluxes = np.empty((len(components), geometry.volume.size, len(geometry.space.quadratic)))
    _to_fluxes(
        stress, pressure.reshape(-1), ambient, geometry.volume.reshape(-1),
        geometry.metric.reshape(-1, 10), _slots(components), fluxes,
    )  # fmt: skip
    forces = fluxes.reshape(-1, table.shape[1]) @ table.T
    return np.asarray(forces.reshape(len(components), -1, len(table)).transpose(1, 2, 0))


def operator_of(geometry: Geometry, factors: Floats) -> Floats:
    """(cell, point, row, unknown), from what `operator_factors` gave."""
    points, _, rows, width = factors.shape
    out = np.empty((*geometry.volume.shape, rows * width))
    np.matmul(
        geometry.metric.swapaxes(0, 1), factors.reshape(points, 10, -1), out=out.swapaxes(0, 1)
    )
    return out.reshape(*geometry.volume.shape, rows, width)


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
    factors[:, CURVATURE] = np.einsum("pn,ri->prni", table[0], bend[:, components])
    return np.pad(factors.reshape(points, 10, len(rows), -1), [(0, 0)] * 3 + [(0, spare)])


@cache
def _slots(components: tuple[int, ...]) -> tuple[int, ...]:
    """Where each of the three components lies among these, or −1."""
    return tuple(components.index(i) if i in components else -1 for i in range(3))


@kernel
def _to_strain(
    derivatives: Floats,
    metric: Floats,
    slots: tuple[int, ...],
    distortion: Floats,
    compression: Floats,
    spin: Floats,
) -> None:
    for point in range(len(metric)):
        u_r, rr, rt, rz = _slopes(derivatives, slots[0], point, metric[point])
        u_t, tr, tt, tz = _slopes(derivatives, slots[1], point, metric[point])
        _, zr, zt, zz = _slopes(derivatives, slots[2], point, metric[point])
        tt, rt = tt + u_r * metric[point, CURVATURE], rt - u_t * metric[point, CURVATURE]
        compression[point], third = -(rr + tt + zz), (rr + tt + zz) / 3
        out, axis = distortion[point], spin[point]
        out[0], out[1], out[2] = third - rr, third - tt, third - zz
        out[3], out[4], out[5] = -(rt + tr) / ROOT_2, -(rz + zr) / ROOT_2, -(tz + zt) / ROOT_2
        axis[0], axis[1], axis[2] = (zt - tz) / 2, (rz - zr) / 2, (tr - rt) / 2


@inlined
def _slopes(
    derivatives: Floats, slot: int, point: int, metric: Floats
) -> tuple[float, float, float, float]:
    """A component's value, and its slope along each axis."""
    if slot < 0:
        return 0.0, 0.0, 0.0, 0.0
    given = derivatives[slot, point]
    a, b, c = given[1], given[2], given[3] if len(given) > 3 else 0.0
    return (
        given[0],
        a * metric[0] + b * metric[3] + c * metric[6],
        a * metric[1] + b * metric[4] + c * metric[7],
        a * metric[2] + b * metric[5] + c * metric[8],
    )


@kernel
def _to_fluxes(
    stress: Floats,
    pressure: Floats,
    ambient: Floats,
    volume: Floats,
    metric: Floats,
    slots: tuple[int, ...],
    out: Floats,
) -> None:
    """What each value and reference derivative works against: the transpose of `_to_strain`."""
    for point in range(len(metric)):
        given, added, size = stress[point], pressure[point], -volume[point]
        rr = size * (given[0] + added - ambient[0])
        tt = size * (given[1] + added - ambient[1])
        zz = size * (given[2] + added - ambient[2])
        rt = size * (given[3] - ambient[3]) / ROOT_2
        rz = size * (given[4] - ambient[4]) / ROOT_2
        tz = size * (given[5] - ambient[5]) / ROOT_2
        bend = metric[point, CURVATURE]
        _set_fluxes((bend * tt, rr, rt, rz), slots[0], point, metric[point], out)
        _set_fluxes((-bend * rt, rt, tt, tz), slots[1], point, metric[point], out)
        _set_fluxes((0.0, rz, tz, zz), slots[2], point, metric[point], out)


@inlined
def _set_fluxes(
    work: tuple[float, float, float, float], slot: int, point: int, metric: Floats, out: Floats
) -> None:
    """The transpose of `_slopes`."""
    if slot >= 0:
        fluxes = out[slot, point]
        fluxes[0] = work[0]
        fluxes[1] = work[1] * metric[0] + work[2] * metric[1] + work[3] * metric[2]
        fluxes[2] = work[1] * metric[3] + work[2] * metric[4] + work[3] * metric[5]
        if len(fluxes) > 3:
            fluxes[3] = work[1] * metric[6] + work[2] * metric[7] + work[3] * metric[8]
