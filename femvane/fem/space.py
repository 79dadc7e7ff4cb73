"""The Taylor–Hood element on a mesh that dolfinx has shared out among the ranks.

Each rank holds its own cells, their Gauss points and its rows of the matrix. Nodal arrays are
small beside those, so every rank holds them whole, in the numbering of the input mesh.
"""

from functools import cached_property
from typing import Any

import numpy as np

from constitutive.arrays import Floats, Ints, kernel
from femvane.common.parallel import Alone
from femvane.fem import backend
from femvane.fem.backend import basix
from meshes.mesh import HOOP, Mesh, distinct
from meshes.shapes import SHAPES

_SHAPES = {
    "quad9": "quadrilateral",
    "hexahedron27": "hexahedron",
    "triangle6": "triangle",
    "tetra10": "tetrahedron",
}


def dolfinx_mesh(mesh: Mesh, comm: Any) -> Any:
    """The mesh in dolfinx, partitioned over `comm`."""
    dolfinx = backend.dolfinx  # it also loads basix.ufl
    shape, dimension = _SHAPES[mesh.cell_type], mesh.points.shape[1]
    element = basix.ufl.element("Lagrange", shape, 2, shape=(dimension,))
    mine = slice(None) if comm.rank == 0 else slice(0)
    return dolfinx.mesh.create_mesh(comm, _in_basix_order(mesh)[mine], element, mesh.points[mine])


def _in_basix_order(mesh: Mesh) -> Ints:
    """The cells, each with its nodes in the order of basix's element and not of VTK's."""
    cell, variant = basix.CellType[_SHAPES[mesh.cell_type]], basix.LagrangeVariant.equispaced
    places = basix.create_element(basix.ElementFamily.P, cell, 2, variant).points
    order = abs(places[:, None] - SHAPES[mesh.cell_type].nodes).sum(axis=2).argmin(axis=1)
    return np.ascontiguousarray(mesh.cells[:, order], dtype=np.int64)


def _partition(mesh: Mesh, comm: Any) -> tuple[Ints, Ints, Ints]:
    """This rank's cells, by number and by their nodes, and the nodes that it owns."""
    if comm.size == 1:  # there is nothing to share out, so dolfinx need not be loaded
        return np.arange(len(mesh.cells)), _in_basix_order(mesh), distinct(mesh.cells)
    domain = dolfinx_mesh(mesh, comm)
    owned = domain.topology.index_map(domain.topology.dim).size_local
    inputs = np.asarray(domain.geometry.input_global_indices, dtype=np.int64)
    return (
        np.array(domain.topology.original_cell_index[:owned]),
        inputs[domain.geometry.dofmaps[0][:owned]],
        inputs[: domain.geometry.index_map().size_local],
    )


class Space:
    """Quadratic displacement and geometry, and linear scalars on the vertices."""

    def __init__(self, mesh: Mesh, comm: Any) -> None:
        comm = comm if len(mesh.cells) >= comm.size else Alone()  # ParMETIS fails on one cell
        self.cell_ids, self.cells, mine = _partition(mesh, comm)
        if not all(comm.allgather(len(self.cells))):  # too few to share: each rank takes them all
            comm = Alone()
            self.cell_ids, self.cells, mine = _partition(mesh, comm)
        self.mesh, self.comm = mesh, comm
        # The nodes that each rank owns, in the order of the matrix's rows.
        self.owned_nodes: list[Ints] = comm.allgather(mine)
        self._tabulate(basix.CellType[_SHAPES[mesh.cell_type]])

    def _tabulate(self, cell: Any) -> None:
        points, self.rule = basix.make_quadrature(cell, 4)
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
        self.reference_points: Floats = points
        distances = np.linalg.norm(quadratic.points[:, None] - points, axis=2)
        nearest = np.isclose(distances, distances.min(axis=1, keepdims=True))
        self._to_nodes = nearest / nearest.sum(axis=1, keepdims=True)
        self._linear_at_nodes = linear.tabulate(0, quadratic.points)[0, :, :, 0]
        self._leaders = self.mesh.periodic_nodes[self.cells].ravel()
        sharing = self.scatter(self._leaders, np.ones(self.cells.size))
        self._shares = 1 / sharing[self._leaders]

    @property
    def point_shape(self) -> tuple[int, int]:
        """(cells on this rank, Gauss points in each)."""
        return len(self.cells), len(self.rule)

    @cached_property
    def to_cartesian(self) -> Floats:
        """(node, 3, 3): the turn about z that makes cylindrical components Cartesian."""
        angles = self.mesh.polar()[:, HOOP]
        turn = np.zeros((len(angles), 3, 3))
        turn[:, 0, 0] = turn[:, 1, 1] = np.cos(angles)
        turn[:, 1, 0], turn[:, 0, 1], turn[:, 2, 2] = np.sin(angles), -np.sin(angles), 1.0
        return turn

    def total[T](self, value: T) -> T:
        """The sum over ranks."""
        if self.comm.size == 1:
            return value
        summed = np.array(value, dtype=float)
        self.comm.Allreduce(backend.MPI.IN_PLACE, summed)
        return summed[()]  # type: ignore[return-value]

    def scatter(self, indices: Ints, values: Floats, size: int | None = None) -> Floats:
        """Add every rank's values into one array, nodal unless `size` says otherwise."""
        size = len(self.mesh.points) if size is None else size
        return self.total(
            np.bincount(indices.ravel(), values.ravel(), size).astype(float, copy=False)
        )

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
        """(node, column), from (cell, its node, column)."""
        nodes = self.mesh.periodic_nodes
        sums = np.zeros((len(nodes), by_cell.shape[2]))
        _add_rows(self._leaders, self._shares, by_cell.reshape(-1, sums.shape[1]), sums)
        return np.asarray(self.total(sums).take(nodes, axis=0))

    def collect(self, values: Floats) -> Floats:
        """Every rank's Gauss-point values, in the order of the input cells, on rank 0."""
        pieces = self.comm.gather((self.cell_ids, values)) if self.comm.size > 1 else None
        whole = np.zeros((len(self.mesh.cells), len(self.rule), *values.shape[1:]))
        for cell_ids, piece in pieces or [(self.cell_ids, values)]:
            whole[cell_ids] = piece.reshape(-1, *whole.shape[1:])
        return whole

    def share(self, whole: Floats) -> Floats:
        """This rank's part of what `collect` gave."""
        return whole[self.cell_ids].reshape(-1, *whole.shape[2:])


@kernel
def _add_rows(indices: Ints, shares: Floats, rows: Floats, out: Floats) -> None:
    for row in range(len(rows)):
        for column in range(rows.shape[1]):
            out[indices[row], column] += shares[row] * rows[row, column]
