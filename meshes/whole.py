"""The whole circle of soil round a vane, from the one sector that is solved."""

import math

import numpy as np

from meshes.mesh import HOOP, VERTICAL, Ints, Mesh
from meshes.topology import Mask


def whole_circle(mesh: Mesh) -> Mesh:
    """A sector's copies in Cartesian coordinates, sharing their nodes except across the blades.

    A mesh that is no sector comes back as it is.
    """
    if not (mesh.cylindrical and HOOP in mesh.axes):
        return mesh
    r, theta, z = mesh.polar().T
    count, sector = len(r), np.arange(mesh.sectors)[:, None]
    angles = theta + sector * 2 * math.pi / mesh.sectors
    points = np.stack(np.broadcast_arrays(r * np.cos(angles), r * np.sin(angles), z), axis=-1)
    following = (sector + 1) % mesh.sectors * count + mesh.periodic_nodes
    copies = np.where(_on_the_seam(mesh), following, sector * count + np.arange(count))
    used, numbers = np.unique(copies, return_inverse=True)
    numbers = numbers.reshape(copies.shape)
    groups = {name: np.unique(numbers[:, nodes]) for name, nodes in mesh.groups.items()}
    return Mesh(
        points.reshape(-1, 3)[used, : len(mesh.axes)] + 0.0,
        numbers[:, mesh.cells].reshape(-1, mesh.cells.shape[1]),
        mesh.axes,
        False,
        groups,
        _axis_periodic_nodes(mesh, numbers),
        1,
        mesh.mirrored,
    )


def _on_the_seam(mesh: Mesh) -> Mask:
    """The nodes of the sector's far face that no blade parts from the next sector."""
    r, theta, z = mesh.polar().T
    vane = mesh.groups["vane"]
    beside = abs(z) < z[vane].max() if VERTICAL in mesh.axes else True
    return np.asarray((theta == theta.max()) & ~((r < r[vane].max()) & beside))


def _axis_periodic_nodes(mesh: Mesh, numbers: Ints) -> Ints:
    """Cells that meet the axis have an edge or a face collapsed on it, whose nodes are tied."""
    periodic_nodes, on_axis = np.arange(numbers.max() + 1), mesh.polar()[:, 0] == 0
    ring = np.isin(mesh.periodic_nodes, mesh.periodic_nodes[on_axis & _on_the_seam(mesh)])
    periodic_nodes[numbers[:, on_axis]] = numbers[:, mesh.periodic_nodes[on_axis]]
    periodic_nodes[numbers[:, ring]] = numbers[0, mesh.periodic_nodes[ring]]
    return periodic_nodes
