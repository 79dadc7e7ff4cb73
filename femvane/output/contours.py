"""A report's pictures of the fields: filled contours on a section, with a key and a scale.

An axisymmetric mesh is seen from the side. Any other is cut at the middle of the vane's height,
and seen from above.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Self

import numpy as np

from constitutive.arrays import Floats, Ints
from femvane.output.fields import Fields, Layout
from femvane.output.figures.report import Drawing
from femvane.output.figures.sketch import STEEL, Point, Sketch, millimetres, polar
from femvane.output.storage.vtu import VTK_TYPES

_PIXELS, _WIDTH, _BANDS = 600, 300, 10
_TRIANGLES = {
    "triangle6": [[0, 3, 5], [3, 1, 4], [5, 4, 2], [3, 4, 5]],
    "quad9": [
        [a, b, 8] for a, b in zip((0, 4, 1, 5, 2, 6, 3, 7), (4, 1, 5, 2, 6, 3, 7, 0), strict=True)
    ],
}
"""The linear triangles between the nodes of a quadratic cell."""


@dataclass(frozen=True)
class Contours:
    """What a kind of test shows of its fields."""

    values: Mapping[str, Floats]
    """The values at the nodes, by their label with its unit."""
    where: str
    """The section and the moment, to follow the label in the caption."""
    displacement: Floats | None = None
    reach: tuple[float, float] | None = None
    """How far the picture goes from the centre, across and up, in m. By default, to the edge."""


@dataclass(frozen=True)
class _Section:
    """Triangles on the part that was solved, and what makes the whole body of it."""

    points: Floats
    triangles: Ints
    copies: Floats
    """(copy, 2, 2): the reflections or rotations of the part. The first leaves it alone."""
    frame: Floats
    """The lower left and the upper right corner of the picture."""

    @classmethod
    def within(cls, reach: Floats, points: Floats, triangles: Ints, copies: Floats) -> Self:
        whole = points @ copies
        corners = whole[:, triangles]
        seen = (corners < reach).any(axis=2) & (corners > -reach).any(axis=2)
        frame = np.array([whole.min(axis=(0, 1)), whole.max(axis=(0, 1))]).clip(-reach, reach)
        return cls(points, triangles[seen.all(axis=2).any(axis=0)], copies, frame)

    def weights(self) -> Floats:
        """(triangle, corner): the area that each stands for in the picture."""
        whole = self.points @ self.copies
        shown = (whole == whole.clip(*self.frame)).all(axis=2).sum(axis=0)
        return np.asarray(abs(_areas(self.points, self.triangles))[:, None] * shown[self.triangles])


def draw_contours(fields: Fields, wanted: Contours) -> list[Drawing]:
    """A picture of each of the values."""
    (table, triangles), reach = _triangles(fields, wanted), wanted.reach or (np.inf, np.inf)
    section = _Section.within(np.array(reach), table[:, :2], triangles, _copies(fields.layout))
    sketches = {
        label: _picture(section, table[:, column], fields.layout, label)
        for column, label in enumerate(wanted.values, 2)
    }
    return [sketch.drawing(f"{label}, {wanted.where}.") for label, sketch in sketches.items()]


def _triangles(fields: Fields, wanted: Contours) -> tuple[Floats, Ints]:
    """The section's points, each with two coordinates and then the values, and its triangles."""
    upright = fields.layout.geometry == "axisymmetric"
    points = fields.points + (0 if wanted.displacement is None else wanted.displacement)
    table = np.column_stack([points[:, [0, 2 if upright else 1]], *wanted.values.values()])
    if fields.cell_type not in _TRIANGLES:
        corners = _slice(fields, points, table).reshape(-1, table.shape[1])
        return corners, np.arange(len(corners)).reshape(-1, 3)
    triangles = fields.cells[:, _TRIANGLES[fields.cell_type]].reshape(-1, 3)
    areas = _areas(table[:, :2], triangles)
    return table, triangles[areas * areas.sum() > 0]  # a fold would confuse the contours


def _areas(points: Floats, triangles: Ints) -> Floats:
    (a, b), (c, d) = np.diff(points[triangles], axis=1).transpose(1, 2, 0)
    return np.asarray(a * d - b * c) / 2


def _copies(layout: Layout) -> Floats:
    if layout.geometry == "axisymmetric":
        return np.array(
            [np.diag([x, y]) for x in (1.0, -1) for y in (1, -1)[: 1 + layout.mirrored]]
        )
    turns = np.exp(1j * math.tau * np.arange(layout.sectors) / layout.sectors)
    return np.array([[[turn.real, turn.imag], [-turn.imag, turn.real]] for turn in turns])


def _slice(fields: Fields, points: Floats, table: Floats) -> Floats:
    """The table at the corners of triangles just above z = 0, where a mirrored mesh ends."""
    import pyvista

    solid = pyvista.UnstructuredGrid({VTK_TYPES[fields.cell_type]: fields.cells}, points)
    solid.point_data["table"] = table
    cut = solid.slice("z", origin=(0, 0, 1e-6 * abs(points[:, 2]).max()), generate_triangles=True)
    return np.asarray(cut.point_data["table"][cut.regular_faces])


def _levels(values: Floats, weights: Floats) -> Floats:
    """Round edges for the bands. The last 0.5 % at each end, often a singular rim, is left out."""
    low, high = np.percentile(values, [0.5, 99.5], weights=weights, method="inverted_cdf").tolist()
    if high - low <= 1e-3 * max(abs(low), abs(high)) + 1e-6:
        return np.full(2, round((low + high) / 2, 6) + 0.0)
    step = _round_up((high - low) / _BANDS)
    return step * np.arange(math.floor(low / step + 0.01), math.ceil(high / step - 0.01) + 1)


def _round_up(size: float) -> float:
    power = 10.0 ** math.floor(math.log10(size))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor >= size)


def _picture(section: _Section, values: Floats, layout: Layout, label: str) -> Sketch:
    edges = _levels(values[section.triangles], section.weights())
    extent = section.frame[1] - section.frame[0]
    per_metre = _WIDTH / extent.max()
    width, height = per_metre * extent
    sketch = Sketch(400, max(height, 170) + 62)
    top = (sketch.height - height - 10) / 2
    image, palette = _filled(section, values, edges)
    sketch.image(((_WIDTH - width) / 2, top), (width, height), image)
    if layout.vane:
        _vane(sketch, layout, (_WIDTH / 2, top + height / 2), per_metre, top)
    length = _round_up(0.15 * _WIDTH / per_metre)
    left, right = (_WIDTH / 2 + side * length * per_metre / 2 for side in (-1, 1))
    sketch.line((left, top + height + 9), (right, top + height + 9), width=2)
    sketch.text((_WIDTH / 2, top + height + 22), millimetres(length))
    sketch.text((0, 9), label, "start")
    _key(sketch, edges, palette)
    return sketch


def _filled(section: _Section, values: Floats, edges: Floats) -> tuple[bytes, list[str]]:
    """A PNG file in which what is not soil is white, and the colour of each band."""
    from matplotlib import collections, colormaps, colors, transforms, tri
    from matplotlib.figure import Figure

    from femvane.output.figures.export import DPI, png, rendered

    shades = (np.arange(len(edges) - 1) + 0.5) / (len(edges) - 1)
    palette = [colors.to_hex(colour) for colour in colormaps["viridis"](shades)]
    frame, extent = section.frame, section.frame[1] - section.frame[0]
    figure = Figure((_PIXELS * extent / extent.max()).clip(2) / DPI, facecolor="white")
    axes = figure.add_axes((0, 0, 1, 1), xlim=frame[:, 0], ylim=frame[:, 1], xticks=[], yticks=[])
    axes.set_axis_off()
    levels = [min(values.min(), edges[0]) - 1, *edges[1:-1], max(values.max(), edges[-1]) + 1]
    mesh = tri.Triangulation(section.points[:, 0], section.points[:, 1], section.triangles)
    bands = axes.tricontourf(mesh, values, levels, colors=palette)
    for copy in section.copies[1:]:
        again = collections.PathCollection(bands.get_paths())
        again.update_from(bands)
        (a, b), (c, d) = copy
        again.set_transform(transforms.Affine2D.from_values(a, b, c, d, 0, 0) + axes.transData)
        axes.add_collection(again, autolim=False)
    return png(rendered(figure)), palette


def _key(sketch: Sketch, edges: Floats, palette: list[str]) -> None:
    left, top, bottom = _WIDTH + 12, 32.0, sketch.height - 42
    places = np.linspace(bottom, top, len(edges))
    for colour, low, high in zip(palette, places, places[1:], strict=False):
        sketch.box((left, low), (left + 16, high), colour, "none")
    if edges[0] == edges[-1]:
        sketch.text((left + 21, (top + bottom) / 2), f"{edges[0]:.4g}\nuniform", "start")
        return
    for edge, y in zip(edges, places, strict=True):
        sketch.text((left + 21, y), f"{edge:.5g}".replace("-", "−"), "start")


def _vane(sketch: Sketch, layout: Layout, centre: Point, per_metre: float, top: float) -> None:
    assert layout.vane
    shape, (x, y) = layout.vane, centre
    radius, rod = per_metre * shape.diameter_m / 2, per_metre * shape.rod_diameter_m / 2
    if layout.geometry == "axisymmetric":
        half = per_metre * shape.height_m / 2
        if rod:
            sketch.box((x - rod, top), (x + rod, y), STEEL)
        sketch.box((x - radius, y - half), (x + radius, y + half), "#e4e8ee", "none")
        sketch.text(centre, "Vane", upright=radius > 18)
        return
    for blade in range(shape.blades):
        sketch.line(centre, polar(centre, radius, math.tau * blade / shape.blades), width=2.5)
