"""The stored mesh as pyvista grids: as it is, or split into linear cells that can be cut."""

import numpy as np
import pyvista as pv
from scipy.sparse import csr_array, eye_array

from constitutive.arrays import Floats
from femvane.output.fields import Fields, Values
from femvane.output.storage.vtu import VTK_TYPES
from meshes.grid import grid
from meshes.shapes import SHAPES

_SIMPLICES = {
    "triangle6": (pv.CellType.TRIANGLE, [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]]),
    "tetra10": (pv.CellType.TETRA, [
        [0, 4, 6, 7], [4, 1, 5, 8], [6, 5, 2, 9], [7, 8, 9, 3],
        [4, 5, 6, 8], [4, 6, 7, 8], [6, 7, 8, 9], [5, 6, 8, 9],
    ]),
}  # fmt: skip
_BOXES = {"quad9": pv.CellType.QUAD, "hexahedron27": pv.CellType.HEXAHEDRON}
_MOST_CELLS_ROUNDED = 4000


def stored_grid(fields: Fields, values: Values) -> pv.UnstructuredGrid:
    """The second-order mesh with copies of these nodal values."""
    stored = pv.UnstructuredGrid({VTK_TYPES[fields.cell_type]: fields.cells}, fields.points.copy())
    for name, array in values.items():
        stored.point_data[name] = np.array(array)
    return stored


def linearise(fields: Fields) -> tuple[pv.UnstructuredGrid, csr_array]:
    """First-order cells, and the matrix that takes values from the stored nodes to their points.

    Each cell is split at its nodes, and a curved box again, so that circles look round.
    """
    if fields.cell_type in _BOXES:
        return _split_boxes(fields)
    cell_type, parts = _SIMPLICES[fields.cell_type]
    cells = fields.cells[:, parts].reshape(-1, len(parts[0]))
    same = eye_array(len(fields.points), format="csr")
    return pv.UnstructuredGrid({cell_type: cells}, fields.points), same


def _split_boxes(fields: Fields) -> tuple[pv.UnstructuredGrid, csr_array]:
    """Places follow the quadratic shape. Values stay linear between nodes, and cannot overshoot."""
    shape = SHAPES[fields.cell_type]
    counts = [_divisions(fields, shape.nodes, axis) for axis in range(shape.dimension)]
    fine, parts = grid([np.linspace(0, 1, count + 1) for count in counts])
    corners, parts = np.unique(parts[:, : shape.corners], return_inverse=True)
    curved = shape.interpolation(len(shape.nodes), fine[corners]).round(12)
    hats = np.maximum(1 - 2 * abs(fine[corners, None] - shape.nodes), 0.0).prod(axis=2)
    # The weights are exact in binary, so neighbours give a shared point exactly the same tag.
    tags = np.random.default_rng(0).integers(2**44, size=len(fields.points)).astype(float)
    _, first, merged = np.unique(
        tags[fields.cells] @ hats.T, return_index=True, return_inverse=True
    )
    cell, place = np.divmod(first, len(corners))
    points = np.einsum("pn,pnx->px", curved[place], fields.points[fields.cells[cell]])
    row, node = np.nonzero(hats[place])
    entries = (hats[place[row], node], (row, fields.cells[cell[row], node]))
    cells = merged.reshape(len(fields.cells), -1)[:, parts.ravel()].reshape(-1, shape.corners)
    split = pv.UnstructuredGrid({_BOXES[fields.cell_type]: cells}, points)
    return split, csr_array(entries, (len(points), len(tags)))


def _divisions(fields: Fields, nodes: Floats, axis: int) -> int:
    """Two along an axis of the reference cell, or four if some cell bends along it."""
    middle = (np.delete(nodes, axis, axis=1) == 0.5).all(axis=1)
    start, centre, end = (
        fields.points[fields.cells[:, np.argmax(middle & (nodes[:, axis] == at))]]
        for at in (0, 0.5, 1)
    )
    bend, chord = (np.linalg.norm(v, axis=1) for v in (start + end - 2 * centre, end - start))
    return 4 if (bend > 0.02 * chord).any() and len(chord) <= _MOST_CELLS_ROUNDED else 2
