"""A plane section of a stored mesh as pixels, with neither OpenGL nor matplotlib.

An axisymmetric mesh is seen from the side. Any other is cut at the middle of the vane's height,
and seen from above.
"""

import itertools
import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from PIL import Image, ImageDraw

from constitutive.arrays import Floats, Ints
from femvane.output.fields import Fields
from meshes.grid import grid

_EDGES = ((0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3))  # of a simplex, in VTK's order
_CUTS = (
    (1, ((0, 1), (0, 2), (0, 3))),
    (2, ((0, 2), (0, 3), (1, 3))),
    (2, ((0, 2), (1, 3), (1, 2))),
    (3, ((0, 3), (1, 3), (2, 3))),
)
"""For a tetrahedron with so many corners below a plane, the edges that a cut triangle joins."""


@dataclass(frozen=True)
class Raster:
    """`values` is (row, column, field), with NaN outside the soil. The axis is at its centre."""

    values: NDArray[np.float32]
    metres_per_pixel: float


def rasterise(
    fields: Fields, points: Floats, values: Floats, size: int, reach: tuple[float, float] | None
) -> Raster:
    """The whole body, or as far from its centre as `reach`, in at most `size` pixels each way.

    `points` are the nodes, and `values` is (node, field).
    """
    layout, flat = fields.layout, fields.layout.geometry == "axisymmetric"
    table = np.column_stack([points[:, [0, 2, 1] if flat else [0, 1, 2]], values])
    corners = table[fields.cells[:, _simplices(fields.cell_type)]]
    corners = corners.reshape(-1, *corners.shape[2:])
    triangles = np.delete(_cut(corners) if corners.shape[1] == 4 else corners, 2, axis=2)
    if not flat:
        triangles = np.concatenate(
            [_turned(triangles, math.tau * n / layout.sectors) for n in range(layout.sectors)]
        )
    low, high = (bound(triangles[..., :2], axis=(0, 1)) for bound in (np.min, np.max))
    if reach:
        low, high = np.maximum(low, np.negative(reach)), np.minimum(high, reach)
    doubled = np.array([flat, flat and layout.mirrored])
    low[doubled] = 0.0
    pixel = float(((high - low) * (1 + doubled)).max() / size)
    triangles[..., :2] = (triangles[..., :2] - low) / pixel
    width, height = np.maximum(np.round((high - low) / pixel), 1).astype(int)
    image = _filled(triangles, width, height)
    for axis in np.flatnonzero(doubled[::-1]).tolist():
        image = np.concatenate([np.flip(image, axis), image], axis)
    return Raster(image[::-1], pixel)


def _simplices(cell_type: str) -> Ints:
    """The linear triangles or tetrahedra between the nodes of a quadratic cell (Kuhn's split)."""
    dimension = 2 if cell_type in ("quad9", "triangle6") else 3
    if cell_type in ("quad9", "hexahedron27"):
        lattice, cell = grid([np.array([0.0, 2.0])] * dimension)
        nodes = lattice[cell[0]].astype(int)
    else:
        ends = 2 * np.tri(dimension + 1, dimension, -1, dtype=int)
        edges = _EDGES[: 3 * (dimension - 1)]
        nodes = np.vstack([ends, *((ends[a] + ends[b]) // 2 for a, b in edges)])
    numbers, found = {tuple(node): index for index, node in enumerate(nodes.tolist())}, []
    for start in itertools.product((0, 1), repeat=dimension):
        for steps in itertools.permutations(np.eye(dimension, dtype=int)):
            path = [tuple(place) for place in np.cumsum([start, *steps], axis=0).tolist()]
            if all(place in numbers for place in path):
                found.append([numbers[place] for place in path])
    return np.array(found)


def _cut(tetrahedra: Floats) -> Floats:
    """Triangles just above z = 0, where a mirrored mesh ends."""
    level = 1e-7 * abs(tetrahedra[..., 2]).max()
    below = (tetrahedra[..., 2] < level).sum(axis=1)
    pieces = []
    for count, edges in _CUTS:
        met = tetrahedra[below == count]
        met = np.take_along_axis(met, met[..., 2].argsort(axis=1)[..., None], axis=1)
        start, end = (met[:, ends] for ends in np.transpose(edges))
        share = (level - start[..., 2:3]) / (end - start)[..., 2:3]
        pieces.append(start + share * (end - start))
    return np.concatenate(pieces)


def _turned(triangles: Floats, angle: float) -> Floats:
    turned, cos, sin = triangles.copy(), math.cos(angle), math.sin(angle)
    turned[..., :2] = triangles[..., :2] @ [[cos, sin], [-sin, cos]]
    return turned


def _filled(triangles: Floats, width: int, height: int) -> NDArray[np.float32]:
    """Pillow finds the triangle under each pixel, in which the fields are then linear."""
    places = triangles[..., :2]
    sides = places[:, 1:] - places[:, :1]
    area = sides[:, 0, 0] * sides[:, 1, 1] - sides[:, 0, 1] * sides[:, 1, 0]
    seen = (places.max(axis=1) > 0).all(axis=1) & (places.min(axis=1) < (width, height)).all(axis=1)
    kept = seen & (abs(area) > 1e-9)
    places, values = places[kept], triangles[kept][..., 2:]
    owners = Image.new("I", (width, height), len(places))
    polygon = ImageDraw.Draw(owners).polygon
    for index, outline in enumerate(places.reshape(-1, 6).tolist()):
        polygon(outline, index)
    slopes = np.linalg.solve(sides[kept], values[:, 1:] - values[:, :1])
    offsets = values[:, 0] - np.einsum("tx,txf->tf", places[:, 0] - 0.5, slopes)
    planes = np.stack([offsets, *slopes.swapaxes(0, 1), values.min(axis=1), values.max(axis=1)])
    planes = np.pad(planes, ((0, 0), (0, 1), (0, 0)), constant_values=np.nan)
    offset, along_x, along_y, least, most = planes.take(np.asarray(owners), axis=1)
    y, x = np.ogrid[:height, :width]
    linear = offset + along_x * x[..., None] + along_y * y[..., None]
    return np.asarray(linear.clip(least, most), dtype=np.float32)
