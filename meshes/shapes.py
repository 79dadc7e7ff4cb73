"""The four second-order cells: their nodes and facets in VTK's order, and their geometry."""

import itertools
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from meshes.grid import _HEXAHEDRON, _QUAD
from meshes.mesh import HOOP, Floats, Ints, Mesh


@dataclass(frozen=True)
class Shape:
    """`places` are the nodes in half cells. Each of `sides` lists corners, turning outward.

    The nodes of a first-order or serendipity cell are the first few of these.
    """

    name: str
    facet_name: str
    places: tuple[str, ...]
    sides: tuple[str, ...]

    @cached_property
    def nodes(self) -> Floats:
        return np.array([[int(half) / 2 for half in place] for place in self.places])

    @property
    def dimension(self) -> int:
        return len(self.places[0])

    @property
    def corners(self) -> int:
        return sum("1" not in place for place in self.places)

    @property
    def is_simplex(self) -> bool:
        return self.corners == self.dimension + 1

    @cached_property
    def facet_corners(self) -> Ints:
        return np.array([list(map(int, side)) for side in self.sides])

    @cached_property
    def facets(self) -> Ints:
        """The nodes of each facet, as a cell of type `facet_name`."""
        corners = self.nodes[self.facet_corners]
        edges, centre = (corners + np.roll(corners, -1, 1)) / 2, corners.mean(1, keepdims=True)
        inner = {"line3": [centre], "triangle6": [edges], "quad9": [edges, centre]}
        return self._find(np.concatenate([corners, *inner[self.facet_name]], axis=1))

    @cached_property
    def mirror(self) -> Ints:
        """The order of nodes that turns a cell inside out."""
        return self._find(self.nodes[:, [1, 0, *range(2, self.dimension)]])

    @cached_property
    def supports(self) -> NDArray[np.bool_]:
        """(node, corner): the corners of the vertex, edge, face or cell that holds each node."""
        return self.interpolation(self.corners, self.nodes) > 1e-9

    def interpolation(self, count: int, at: Floats, along: int | None = None) -> Floats:
        """(place, node): the shape functions of the first `count` nodes, or their slopes."""
        degree = 1 if count == self.corners else 2
        powers = np.array(list(itertools.product(range(degree + 1), repeat=self.dimension)))
        if self.is_simplex:
            powers = powers[powers.sum(axis=1) <= degree]
        elif count < len(self.nodes):  # a serendipity cell lacks the products of squares
            powers = powers[(powers == 2).sum(axis=1) <= 1]
        inverse = np.linalg.inv((self.nodes[:count, None] ** powers).prod(axis=2))
        factors = 1 if along is None else powers[:, along]
        lowered = np.maximum(powers - (np.arange(self.dimension) == along), 0)
        return np.asarray(factors * (at[:, None] ** lowered).prod(axis=2) @ inverse)

    @cached_property
    def quadrature(self) -> tuple[Floats, Floats]:
        """Three Gauss points each way, folded onto a simplex: exact for a curved cell's volume."""
        line, weights = np.polynomial.legendre.leggauss(3)
        picks = np.array(list(itertools.product(range(3), repeat=self.dimension)))
        points, rule = (line[picks] + 1) / 2, (weights[picks] / 2).prod(axis=1)
        if self.is_simplex:
            for axis in range(1, self.dimension):
                room = 1 - points[:, :axis].sum(axis=1)
                points[:, axis], rule = points[:, axis] * room, rule * room
        return points, rule

    def jacobians(self, coordinates: Floats) -> Floats:
        """(cell, Gauss point): the determinants, from coordinates by (cell, node, axis)."""
        points, count = self.quadrature[0], len(self.nodes)
        slopes = np.stack([self.interpolation(count, points, i) for i in range(self.dimension)], 1)
        return np.column_stack([np.linalg.det(slope @ coordinates) for slope in slopes])

    def _find(self, places: Floats) -> Ints:
        return np.asarray(abs(places[..., None, :] - self.nodes).sum(axis=-1).argmin(axis=-1))


_TRIANGLE = ("00", "20", "02", "10", "11", "01")
_TETRAHEDRON = ("000", "200", "020", "002", "100", "110", "010", "001", "101", "011")
_HEXAHEDRON_SIDES = ("0321", "4567", "0154", "1265", "2376", "3047")
_FAMILIES = {
    ("triangle",): Shape("triangle6", "line3", _TRIANGLE, ("01", "12", "20")),
    ("quad", "quad8"): Shape("quad9", "line3", tuple(_QUAD), ("01", "12", "23", "30")),
    ("tetra",): Shape("tetra10", "triangle6", _TETRAHEDRON, ("021", "013", "123", "203")),
    ("hexahedron", "hexahedron20"): Shape(
        "hexahedron27", "quad9", tuple(_HEXAHEDRON), _HEXAHEDRON_SIDES
    ),
}
SHAPES = {name: shape for lower, shape in _FAMILIES.items() for name in (*lower, shape.name)}
"""The second-order cell that each of meshio's types becomes."""


def volume(mesh: Mesh) -> float:
    """The volume of the whole body in m³, or in plane strain its area in m²."""
    shape, coordinates = SHAPES[mesh.cell_type], mesh.points[mesh.cells]
    points, rule = shape.quadrature
    measure = shape.jacobians(coordinates) * rule
    if mesh.cylindrical:
        radii = coordinates[..., 0] @ shape.interpolation(len(shape.nodes), points).T
        measure *= radii * (1.0 if HOOP in mesh.axes else 2 * np.pi)
    return mesh.copies * float(measure.sum())
