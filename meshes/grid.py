"""Graded tensor-product grids, from which the vane and specimen meshes are cut."""

import math
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from meshes.mesh import Floats, Ints

# Where the nodes of a cell lie, in half cells, in VTK's order.
_QUAD = ["00", "20", "22", "02", "10", "21", "12", "01", "11"]
_HEXAHEDRON = [
    "000", "200", "220", "020", "002", "202", "222", "022", "100", "210", "120", "010", "102",
    "212", "122", "012", "001", "201", "221", "021", "011", "211", "101", "121", "110", "112",
    "111",
]  # fmt: skip


def graded(start: float, end: float, first: float, growth: float) -> Floats:
    """Cell edges from `start` to `end`: the first cell about `first` long, then growing."""
    length = abs(end - start)
    count = max(2, round(math.log1p(length * (growth - 1) / first) / math.log(growth)))
    low, high = 1.0, 2 * growth
    for _ in range(60):  # bisect for the growth that fits a whole number of cells
        ratio = (low + high) / 2
        low, high = (
            (ratio, high) if first * np.sum(ratio ** np.arange(count)) < length else (low, ratio)
        )
    edges = np.cumsum([0.0, *ratio ** np.arange(count)])
    return np.asarray(np.interp(edges, [0.0, edges[-1]], [start, end]))


def stretched(start: float, end: float, count: int, contrast: float) -> Floats:
    """`count` cells from `start` to `end`, the first about `contrast` times as long as the last."""
    if contrast == 1:
        return np.linspace(start, end, count + 1)
    weights = 1 - contrast ** -np.linspace(0.0, 1.0, count + 1)
    return np.asarray(np.interp(weights / weights[-1], [0.0, 1.0], [start, end]))


def joined(*pieces: Floats) -> Floats:
    """Edges that share their ends, in any direction, as one rising sequence."""
    return np.unique(np.concatenate(pieces))


def grid(
    edges: Sequence[Floats], keep: Callable[[Floats], NDArray[np.bool_]] | None = None
) -> tuple[Floats, Ints]:
    """Points and second-order cells. `keep` chooses cells by their centres."""
    lines = [np.interp(np.arange(2 * len(e) - 1) / 2, np.arange(len(e)), e) for e in edges]
    points = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(edges))
    shape = [len(line) for line in lines]
    offsets = np.array([list(map(int, node)) for node in (_QUAD, _HEXAHEDRON)[len(edges) - 2]])
    corners = 2 * np.indices([len(e) - 1 for e in edges]).reshape(len(edges), -1)
    cells = np.ravel_multi_index(tuple(corners[:, :, None] + offsets.T[:, None, :]), shape)
    if keep is not None:
        cells = cells[keep(points[cells[:, -1]])]
    used, renumbered = np.unique(cells, return_inverse=True)
    return points[used], renumbered.reshape(cells.shape)
