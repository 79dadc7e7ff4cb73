"""Which cells touch: facets matched by position, and nodes numbered from the corners."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from meshes.mesh import Floats, Ints
from meshes.shapes import Shape

type Mask = NDArray[np.bool_]


def row_labels(rows: Ints) -> Ints:
    """A number for each row: equal for equal rows, and rising as the rows do."""
    order = np.lexsort(rows.T[::-1])
    labels = np.zeros(len(rows), dtype=np.int64)
    labels[order[1:]] = np.diff(rows[order], axis=0).any(axis=1).cumsum()
    return labels


def firsts(labels: Ints) -> Ints:
    """Where each label first occurs."""
    return np.unique(labels, return_index=True)[1]


def components(size: int, links: Ints) -> Ints:
    """A number for each of `size` things, equal for those that the pairs in `links` join."""
    graph = coo_array((np.ones(len(links), dtype=bool), tuple(links.T)), shape=(size, size))
    return np.asarray(connected_components(graph, directed=False)[1], dtype=np.int64)


def sites(points: Floats, tolerance: float) -> Ints:
    """A number for each point, equal for those that coincide."""
    distinct, which = np.unique(points, axis=0, return_inverse=True)
    neighbours = KDTree(distinct).query(distinct, k=8, distance_upper_bound=tolerance)[1]
    near, column = np.nonzero(neighbours < len(distinct))
    links = np.column_stack([near, neighbours[near, column]])
    return components(len(distinct), links)[which.ravel()]


def as_sets(rows: Ints) -> Ints:
    """Rows that are equal if they hold the same numbers: sorted, with −1 for each repeat."""
    ordered = np.sort(rows, axis=-1)
    ordered[..., 1:][np.diff(ordered, axis=-1) == 0] = -1
    return np.sort(ordered, axis=-1)


def node_numbers(shape: Shape, corners: Ints) -> Ints:
    """(cell, node): one number for each vertex, edge, face and cell, the vertices first."""
    spans = as_sets(np.where(shape.supports, corners[:, None, :], -1))
    return row_labels(spans.reshape(-1, shape.corners)).reshape(len(corners), -1)


@dataclass(frozen=True)
class Facets:
    """The facets of all cells, an entry for each cell that has one. A collapsed facet has none.

    The entries of one facet have the same `label`.
    """

    shape: Shape
    cell: Ints
    side: Ints
    label: Ints

    @classmethod
    def of(cls, shape: Shape, corners: Ints) -> Self:
        spans = as_sets(corners[:, shape.facet_corners])
        cell, side = np.nonzero((spans >= 0).sum(axis=2) >= shape.dimension)
        return cls(shape, cell, side, row_labels(spans[cell, side]))

    @property
    def sharing(self) -> Ints:
        """How many cells have each entry's facet."""
        return np.bincount(self.label)[self.label]

    def pairs(self) -> Ints:
        """The two entries of each facet between cells."""
        order = np.argsort(self.label, kind="stable")
        neighbours = np.column_stack([order[:-1], order[1:]])
        return np.asarray(neighbours[np.diff(self.label[order]) == 0])

    def at_corners[T: np.generic](self, by_cell: NDArray[T]) -> NDArray[T]:
        """Values by (cell, node) as values by (entry, corner)."""
        return by_cell[self.cell[:, None], self.shape.facet_corners[self.side]]

    def at_nodes[T: np.generic](self, by_cell: NDArray[T]) -> NDArray[T]:
        """Values by (cell, node) as values by (entry, node), for the nodes that the cells have."""
        nodes = self.shape.facets[:, self.shape.facets[0] < by_cell.shape[1]]
        return by_cell[self.cell[:, None], nodes[self.side]]

    def spread(self, chosen: Mask) -> Mask:
        """The chosen entries, and the other entries of their facets."""
        return np.isin(self.label, self.label[chosen])

    def of_cells(self, kept: Mask) -> Self:
        """The entries of some cells, which are numbered anew."""
        mine = kept[self.cell]
        cell = (kept.cumsum() - 1)[self.cell[mine]]
        return type(self)(self.shape, cell, self.side[mine], self.label[mine])


def joined_corners(corners: Ints, facets: Facets, joints: Ints) -> Ints:
    """(cell, corner): equal where corners coincide within a cell, or across one of `joints`.

    `corners` holds sites, and `joints` pairs of entries. Leaving a blade's facets out of
    `joints` slits the mesh there, up to the blade's rim.
    """
    slots = np.arange(corners.size).reshape(corners.shape)
    order = np.argsort(facets.at_corners(corners), axis=1)
    matched = np.take_along_axis(facets.at_corners(slots), order, axis=1)
    across = matched[joints].transpose(0, 2, 1).reshape(-1, 2)
    cell, one, other = np.nonzero(np.triu(corners[:, :, None] == corners[:, None, :], 1))
    within = np.column_stack([slots[cell, one], slots[cell, other]])
    return components(corners.size, np.vstack([across, within])).reshape(corners.shape)
