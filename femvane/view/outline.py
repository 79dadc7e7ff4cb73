"""The lines that make a surface read as a drawing: its creases and its rims."""

import numpy as np
import pyvista as pv

from constitutive.arrays import Ints

_CREASE = 0.6
"""Faces meet in a crease if the cosine of their angle is smaller than this."""
_WELD = 2e-5


def outline(surface: pv.PolyData, rims: bool) -> Ints:
    """Pairs of points. `rims` adds the edges of a single face, as round a slice.

    Where copies of the mesh meet, four faces share an edge, which is therefore no crease.
    The sense of a normal is ignored, because a mirror reverses it.
    """
    from scipy.spatial import KDTree

    triangles = surface.triangulate().regular_faces
    points = np.asarray(surface.points, dtype=float)
    pairs = KDTree(points).query_pairs(_WELD * surface.length, output_type="ndarray")
    welded = np.arange(len(points))
    np.minimum.at(welded, pairs[:, 1], pairs[:, 0])
    places = welded[triangles]
    triangles = triangles[(places != np.roll(places, 1, axis=1)).all(axis=1)]
    a, b, c = points[triangles].transpose(1, 0, 2)
    normals = np.cross(b - a, c - a)
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-300)
    edges = np.stack([triangles, np.roll(triangles, 1, axis=1)], axis=2).reshape(-1, 2)
    keys = np.sort(welded[edges], axis=1) @ [len(points), 1]
    order = np.argsort(keys)
    _, first, count = np.unique(keys[order], return_index=True, return_counts=True)
    one, other = order[first[count == 2]], order[first[count == 2] + 1]
    creases = one[abs((normals[one // 3] * normals[other // 3]).sum(axis=1)) < _CREASE]
    return np.asarray(edges[np.concatenate([creases, order[first[(count == 1) & rims]]])])


def lines(points: np.ndarray, pairs: Ints) -> pv.PolyData:
    """The pairs as lines between these points."""
    return pv.PolyData(points, lines=np.column_stack([np.full(len(pairs), 2), pairs]).ravel())
