"""The Taylor–Hood element on a mesh: its cells, nodes and Gauss points.

`Space` holds a whole mesh. On several ranks, `forms.partition` gives each rank a space with only
its own cells and their nodes. A nodal array has a row for each node that the space holds.
"""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np

from constitutive.arrays import Flags, Floats, Ints, kernel
from femvane.common.parallel import Alone
from femvane.fem.backend import basix
from meshes.mesh import HOOP, Mesh
from meshes.shapes import SHAPES

CELL_NAMES = {
    "quad9": "quadrilateral",
    "hexahedron27": "hexahedron",
    "triangle6": "triangle",
    "tetra10": "tetrahedron",
}
QUADRATURE_DEGREE = 4

type Exchange = Callable[[Floats], Floats]
"""Adds up the rows that stand for one thing on several ranks, and gives each rank the sums."""


def in_basix_order(mesh: Mesh) -> Ints:
    """The cells, each with its nodes in the order of basix's element and not of VTK's."""
    cell, variant = basix.CellType[CELL_NAMES[mesh.cell_type]], basix.LagrangeVariant.equispaced
    places = basix.create_element(basix.ElementFamily.P, cell, 2, variant).points
    order = abs(places[:, None] - SHAPES[mesh.cell_type].nodes).sum(axis=2).argmin(axis=1)
    return np.ascontiguousarray(mesh.cells[:, order], dtype=np.int64)


class Space:
    """Quadratic displacement and geometry, and linear scalars on the vertices.

    `cell_ids` and `node_ids` are the numbers in the input mesh of what this space holds. `cells`
    lists rows of the nodal arrays. A node that several ranks hold is `owned` by one of them.
    """

    comm: Any = Alone()

    def __init__(self, mesh: Mesh) -> None:
        nodes = np.arange(len(mesh.points))
        self._hold(mesh, np.arange(len(mesh.cells)), in_basix_order(mesh), nodes, nodes >= 0)

    def _hold(self, mesh: Mesh, cell_ids: Ints, cells: Ints, node_ids: Ints, owned: Flags) -> None:
        self.mesh, self.cell_ids, self.cells = mesh, cell_ids, cells
        self.node_ids, self.owned = node_ids, owned
        self.points: Floats = mesh.points[node_ids]
        self._tabulate(basix.CellType[CELL_NAMES[mesh.cell_type]])
        self._by_node = self.exchange(node_ids, len(mesh.points))
        leaders, self._ties = np.unique(mesh.periodic_nodes[node_ids], return_inverse=True)
        self._by_tie, self._cell_ties = self.exchange(leaders, len(mesh.points)), self._ties[cells]
        sharing = self._by_tie(
            np.bincount(self._cell_ties.ravel(), None, len(leaders)).astype(float)
        )
        self._shares, self._tie_count = 1 / sharing[self._cell_ties.ravel()], len(leaders)

    def _tabulate(self, cell: Any) -> None:
        points, self.rule = basix.make_quadrature(cell, QUADRATURE_DEGREE)
        family, variant = basix.ElementFamily.P, basix.LagrangeVariant.equispaced
        quadratic = basix.create_element(family, cell, 2, variant)
        self.quadratic: Floats = quadratic.tabulate(1, points)[..., 0]
        """(value and each reference derivative, Gauss point, node)."""
        self.side_by_side = self.quadratic.T.reshape(len(quadratic.points), -1)
        """The same, as (node, the value and each derivative at each point)."""
        linear = basix.create_element(family, cell, 1)
        self.linear: Floats = linear.tabulate(1, points)[..., 0]
        self.vertices: Ints = self.cells[:, : self.linear.shape[2]]
        self.is_simplex = self.linear.shape[2] == points.shape[1] + 1
        constant_and_linear = np.vstack([np.ones(len(points)), points.T - 0.5])
        self.cell_basis: Floats = constant_and_linear[: 1 if self.is_simplex else None]
        """(mode, Gauss point): the functions of a field that jumps between cells."""
        distances = np.linalg.norm(quadratic.points[:, None] - points, axis=2)
        nearest = np.isclose(distances, distances.min(axis=1, keepdims=True))
        self._to_nodes = nearest / nearest.sum(axis=1, keepdims=True)
        self._linear_at_nodes = linear.tabulate(0, quadratic.points)[0, :, :, 0]

    # What differs on several ranks, where all must make each call together.

    def total[T](self, value: T) -> T:
        """The sum over ranks."""
        return value

    def exchange(self, keys: Ints, count: int) -> Exchange:
        """The sum over ranks of rows that have equal keys, which are below `count`."""
        return lambda rows: rows

    def find(self, node_ids: Ints) -> Ints:
        """The row of each of these nodes of the input mesh, or −1 if the space lacks it."""
        return node_ids

    def at(self, node_ids: Ints, nodal: Floats) -> Floats:
        """The values at a few nodes of the input mesh, on every rank."""
        return nodal[node_ids]

    def gather(self, values: Floats, ids: Ints, count: int) -> Floats:
        """On rank 0, every rank's rows in the order of their `ids`. Elsewhere, no rows."""
        return values

    # What follows from that.

    @property
    def point_shape(self) -> tuple[int, int]:
        """(cells, Gauss points in each)."""
        return len(self.cells), len(self.rule)

    @cached_property
    def to_cartesian(self) -> Floats:
        """(node, 3, 3): the rotation about z that makes cylindrical components Cartesian."""
        angles = self.mesh.polar()[self.node_ids, HOOP]
        turn = np.zeros((len(angles), 3, 3))
        turn[:, 0, 0] = turn[:, 1, 1] = np.cos(angles)
        turn[:, 1, 0], turn[:, 0, 1], turn[:, 2, 2] = np.sin(angles), -np.sin(angles), 1.0
        return turn

    def marked(self, node_ids: Ints) -> Flags:
        """Which of the space's nodes are among these nodes of the input mesh."""
        return np.isin(self.node_ids, node_ids)

    def summed(self, nodal: Floats) -> Floats:
        """A nodal array with what the cells of other ranks add to it."""
        return self._by_node(nodal)

    def recover(self, values: Floats) -> Floats:
        """Gauss-point values at the nodes: the mean of the nearest point in each adjoining cell.

        Unlike an extrapolation this stays within the values' range, also on the axis.
        """
        if values.ndim == 1:
            by_cell = values.reshape(self.point_shape) @ self._to_nodes.T
            return self._average(by_cell[..., None])[:, 0]
        return self._average(self._to_nodes @ values.reshape(*self.point_shape, -1))

    def interpolate(self, vertex_values: Floats) -> Floats:
        """A linear field at all nodes."""
        by_cell = vertex_values[self.vertices] @ self._linear_at_nodes.T
        return self._average(by_cell[..., None])[:, 0]

    def _average(self, by_cell: Floats) -> Floats:
        """(node, column), from (cell, its node, column). Tied nodes get one value."""
        sums = np.zeros((self._tie_count, by_cell.shape[2]))
        _add_rows(self._cell_ties.ravel(), self._shares, by_cell.reshape(-1, sums.shape[1]), sums)
        return np.asarray(self._by_tie(sums).take(self._ties, axis=0))

    def whole_nodal(self, nodal: Floats) -> Floats:
        """A nodal array for the whole input mesh, on rank 0."""
        return self.gather(nodal, self.node_ids, len(self.mesh.points))

    def whole_points(self, values: Floats) -> Floats:
        """Gauss-point values as (cell of the input mesh, point, ...), on rank 0."""
        by_cell = values.reshape(*self.point_shape, *values.shape[1:])
        return self.gather(by_cell, self.cell_ids, len(self.mesh.cells))

    def own_points(self, whole: Floats) -> Floats:
        """This rank's part of what `whole_points` gave."""
        return whole[self.cell_ids].reshape(self.point_shape[0] * len(self.rule), *whole.shape[2:])


@kernel
def _add_rows(indices: Ints, shares: Floats, rows: Floats, out: Floats) -> None:
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            out[indices[row], column] += shares[row] * rows[row, column]
