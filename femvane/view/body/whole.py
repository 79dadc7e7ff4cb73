"""The whole body from the stored part of it: revolved or repeated about z, and mirrored in z = 0.

A grid here has two arrays, with a column for each frame shown, so that a movie is cut only once.
VALUE is what is painted. MOTION holds (ur, uθ/r, uz), which is the same in every sector.
A third array, CELL, tells which of the solver's cells each piece came from.
"""

import math
from collections.abc import Sequence

import numpy as np
import pyvista as pv

from constitutive.arrays import Floats
from femvane.output.fields import Fields
from femvane.view.body.cells import linearise
from femvane.view.body.quantities import cylindrical

VALUE, MOTION, CELL = "value", "motion", "cell"
_FACET = math.radians(5)
_PRISMS = {pv.CellType.TRIANGLE: pv.CellType.WEDGE, pv.CellType.QUAD: pv.CellType.HEXAHEDRON}


def part(
    fields: Fields, values: Sequence[Floats], displacements: Sequence[Floats]
) -> pv.UnstructuredGrid:
    """The stored mesh in linear cells, with a value and a displacement for each frame."""
    grid, interpolation = linearise(fields)
    motions = [_polar_motion(fields.points, displacement) for displacement in displacements]
    if fields.layout.geometry == "axisymmetric":  # turning leaves a solid of revolution as it was
        motions = [motion * [1, 0, 1] for motion in motions]
    for name, columns in ((VALUE, values), (MOTION, motions)):
        grid.point_data[name] = (interpolation @ np.column_stack(columns)).astype(np.float32)
    grid.cell_data[CELL] = np.arange(grid.n_cells) // (grid.n_cells // len(fields.cells))
    return grid


def moved(grid: pv.DataSet, frame: int) -> Floats:
    """The points in a frame. Moving them along arcs keeps a turned vane from seeming to swell."""
    x, y, z = np.asarray(grid.points, dtype=float).T
    outward, turn, rise = np.asarray(grid.point_data[MOTION]).reshape(len(x), -1, 3)[:, frame].T
    radius, angle = np.hypot(x, y) + outward, np.arctan2(y, x) + turn
    return np.column_stack([radius * np.cos(angle), radius * np.sin(angle), z + rise])


def crop(grid: pv.DataSet, radius: float, half_height: float) -> pv.UnstructuredGrid:
    """What lies within a cylinder about the origin."""
    grid = below(grid, np.hypot(*grid.points.T[:2]), radius)
    return below(grid, abs(grid.points[:, 2]), half_height)


def below(grid: pv.DataSet, measure: Floats, limit: float) -> pv.UnstructuredGrid:
    """Where a measure, given at the points, is under the limit."""
    if not grid.n_cells or measure.max() <= limit:
        return grid
    marked = grid.copy(deep=False)
    marked.point_data["measure"] = np.asarray(measure, dtype=float)
    clipped = marked.clip_scalar(scalars="measure", value=limit)
    clipped.point_data.pop("measure", None)
    return clipped


def mirror(grid: pv.DataSet, odd: bool) -> pv.UnstructuredGrid:
    """The grid and its image in z = 0, where uz changes sign, as does an `odd` value."""
    image = grid.copy()
    image.points = grid.points * [1, 1, -1]
    image.point_data[MOTION][:, 2::3] *= -1
    image.point_data[VALUE][:] *= -1 if odd else 1
    image.cell_data[CELL] += grid.cell_data[CELL].max() + 1
    return join([grid, image])


def repeat(grid: pv.DataSet, sectors: int) -> pv.UnstructuredGrid:
    """Copies of a sector all round the axis."""
    copies, cells = [grid.copy() for _ in range(sectors)], np.asarray(grid.cell_data[CELL])
    for index, copy in enumerate(copies):
        copy.cell_data[CELL] = cells + index * (cells.max() + 1)
        copy.SetPoints(pv.vtk_points(_turned(grid.points, 2 * math.pi * index / sectors)))
    return join(copies)


def revolve(section: pv.DataSet, start: float, sweep: float) -> pv.UnstructuredGrid:
    """A section in y = 0, turned about z from one angle through another, in radians."""
    angles = start + np.linspace(0, sweep, round(sweep / _FACET) + 1)
    return _swept(section, [_turned(section.points, angle) for angle in angles])


def extrude(section: pv.DataSet, half_height: float) -> pv.UnstructuredGrid:
    """A section in z = 0, as a prism."""
    return _swept(
        section, [section.points + np.array([0, 0, z]) for z in (-half_height, half_height)]
    )


def join(grids: Sequence[pv.DataSet]) -> pv.UnstructuredGrid:
    """One grid of several. Points stay apart: a field differs on the two faces of a blade."""
    return pv.merge(
        [grid.cast_to_unstructured_grid() for grid in grids if grid.n_cells], merge_points=False
    )


def _swept(section: pv.DataSet, layers: list[Floats]) -> pv.UnstructuredGrid:
    offsets = section.n_points * np.arange(len(layers))[:, None, None]
    cells, parents = {}, []
    for cell_type, faces in section.cells_dict.items():
        own = np.asarray(section.cell_data[CELL])[section.celltypes == cell_type]
        parents.append(np.tile(own, len(layers) - 1))
        stacked = faces + offsets
        prisms = np.concatenate([stacked[:-1], stacked[1:]], axis=2)
        cells[_PRISMS[cell_type]] = prisms.reshape(-1, prisms.shape[2])
    solid = pv.UnstructuredGrid(cells, np.concatenate(layers))
    for name in (VALUE, MOTION):
        solid.point_data[name] = np.concatenate([section.point_data[name]] * len(layers))
    solid.cell_data[CELL] = np.concatenate(parents)
    return solid


def _turned(points: Floats, angle: float) -> Floats:
    cos, sin = math.cos(angle), math.sin(angle)
    return np.asarray(points @ np.array([[cos, sin, 0], [-sin, cos, 0], [0, 0, 1]]))


def _polar_motion(points: Floats, displacement: Floats) -> Floats:
    radius, (outward, hoop, rise) = np.hypot(*points.T[:2]), cylindrical(displacement, points).T
    turn = np.divide(hoop, radius, out=np.zeros_like(radius), where=radius > 1e-9 * radius.max())
    return np.column_stack([outward, turn, rise])
