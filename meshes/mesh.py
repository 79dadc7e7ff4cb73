"""A second-order mesh with named groups of nodes."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.int64]

RADIAL, HOOP, VERTICAL = 0, 1, 2
_TYPES_BY_NODES = {6: "triangle6", 9: "quad9", 10: "tetra10", 27: "hexahedron27"}


def distinct(indices: Ints) -> Ints:
    """What `np.unique` gives, in a fraction of its time."""
    ordered = np.sort(indices, axis=None)
    return np.concatenate([ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]])


class MeshError(ValueError):
    """A mesh that cannot be used. The message names the group or cell, and the mend."""


@dataclass(frozen=True)
class Mesh:
    """Cells of one second-order type, named and ordered as in meshio and VTK. Lengths are in m.

    The columns of `points` are the `axes` chosen from (r, θ, z) if `cylindrical`, and otherwise
    from (x, y, z). A missing θ means axisymmetry, and a missing z plane strain.
    `periodic_nodes` gives each node the one that carries its unknowns: itself, except on a
    periodic face or on the axis.
    The whole body is `sectors` copies about z, `mirrored` or not in z = 0.
    """

    points: Floats
    cells: Ints
    axes: tuple[int, ...]
    cylindrical: bool
    groups: Mapping[str, Ints]
    periodic_nodes: Ints
    sectors: int = 1
    mirrored: bool = False

    @property
    def cell_type(self) -> str:
        return _TYPES_BY_NODES[self.cells.shape[1]]

    @property
    def copies(self) -> int:
        """How many of this mesh make the whole body."""
        return self.sectors * (2 if self.mirrored else 1)

    def group(self, *names: str) -> Ints:
        """The nodes of any of these groups. A group that the mesh lacks is empty."""
        if names not in self._groups:  # a test asks for the same ones at every step
            found = [self.groups[name] for name in names if name in self.groups]
            self._groups[names] = distinct(np.concatenate([np.empty(0, dtype=np.int64), *found]))
        return self._groups[names].copy()

    @cached_property
    def _groups(self) -> dict[tuple[str, ...], Ints]:
        return {}

    def polar(self) -> Floats:
        """(r, θ, z) of each node."""
        padded = self._padded()
        if self.cylindrical:
            return padded
        x, y, z = padded.T
        return np.column_stack([np.hypot(x, y), np.arctan2(y, x), z])

    def cartesian(self) -> Floats:
        """(x, y, z) of each node. An axisymmetric section lies in the plane y = 0."""
        padded = self._padded()
        if not self.cylindrical:
            return padded
        r, theta, z = padded.T
        return np.column_stack([r * np.cos(theta), r * np.sin(theta), z])

    def _padded(self) -> Floats:
        padded = np.zeros((len(self.points), 3))
        padded[:, self.axes] = self.points
        return padded
