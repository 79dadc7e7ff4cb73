"""The axisymmetric section of a cylindrical specimen."""

import numpy as np

from meshes.grid import grid
from meshes.mesh import RADIAL, VERTICAL, Floats, Mesh


def specimen_mesh(radii: Floats, heights: Floats, mirrored: bool) -> Mesh:
    """Groups: axis, side, top, and bottom, which is mid-height if the mesh is `mirrored`."""
    points, cells = grid([radii, heights])
    r, z = points.T
    faces = {
        "axis": r == radii[0],
        "side": r == radii[-1],
        "bottom": z == heights[0],
        "top": z == heights[-1],
    }
    groups = {name: np.flatnonzero(face) for name, face in faces.items()}
    periodic_nodes = np.arange(len(points))
    return Mesh(points, cells, (RADIAL, VERTICAL), True, groups, periodic_nodes, 1, mirrored)
