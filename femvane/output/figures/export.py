"""A matplotlib figure as a PNG picture for the report, or as a vector file for a paper."""

import io
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import combinations
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox, BboxBase
from PIL import Image

from femvane.output.figures.fonts import legible
from femvane.output.figures.report import LEGEND, Picture, Tile

DPI = 150
_PAGE_DPI = 78
"""CSS pixels to an inch of a figure, at which three panels fit across the report."""
_EDITABLE_TEXT: Any = {"svg.fonttype": "none", "pdf.fonttype": 42, "svg.hashsalt": "femvane"}
_UNDATED = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}


def picture(figure: Figure) -> Picture:
    """Draw the figure once, for its file and for its tiles."""
    image = rendered(figure)
    titles, boxes = zip(*_parts(figure), strict=True)
    crops = [_cropped(image, box) for box in boxes] if len(boxes) > 1 else []
    with ThreadPoolExecutor() as threads:
        whole, *parts = threads.map(png, [image, *crops])
    widths = [round(crop.width * _PAGE_DPI / DPI) for crop in crops or [image]]
    return Picture(whole, list(map(Tile, parts or [whole], titles, widths)))


def rendered(figure: Figure) -> Image.Image:
    """The figure's pixels."""
    figure.set_dpi(DPI)
    canvas: Any = FigureCanvasAgg(figure)
    # Hinting takes a quarter of the time spent on text, and at this resolution changes little.
    with matplotlib.rc_context({"text.hinting": "no_hinting"}), legible(figure):
        canvas.draw()
    pixels = canvas.buffer_rgba()
    return Image.frombytes("RGB", pixels.shape[1::-1], bytes(pixels), "raw", "RGBX")


def png(image: Image.Image) -> bytes:
    """A PNG file. For line drawings, quick compression is nearly as good as the best."""
    buffer = io.BytesIO()
    image.save(buffer, "png", dpi=(DPI, DPI), compress_level=2)
    return buffer.getvalue()


def _cropped(image: Image.Image, box: BboxBase) -> Image.Image:
    (left, bottom), (right, top) = box.get_points().round().clip(0, image.size)
    return image.crop((left, image.height - top, right, image.height - bottom))


def vector(figure: Figure, suffix: str) -> bytes:
    """An SVG or PDF file whose text stays text, and which is the same at every run."""
    buffer = io.BytesIO()
    with matplotlib.rc_context(_EDITABLE_TEXT), legible(figure):
        figure.savefig(buffer, format=suffix, metadata=_UNDATED[suffix])
    return buffer.getvalue()


def _parts(figure: Figure) -> list[tuple[str, BboxBase]]:
    """The panels and the legend of a drawn figure, or all of it if they cannot be cut apart."""
    whole = [("; ".join(map(_title, figure.axes)), figure.bbox)]
    if len(figure.axes) < 2:
        return whole
    parts = list(_measured(figure) if figure.get_layout_engine() else _cells(figure))
    boxes = (box.padded(-1) for _, box in parts)
    return whole if any(a.overlaps(b) for a, b in combinations(boxes, 2)) else parts


def _cells(figure: Figure) -> Iterator[tuple[str, BboxBase]]:
    for axes in figure.axes:
        place = axes.get_subplotspec()
        assert place is not None
        rows, columns, index, _ = place.get_geometry()
        row, column = divmod(index, columns)
        cell = Bbox.from_bounds(column / columns, 1 - (row + 1) / rows, 1 / columns, 1 / rows)
        yield _title(axes), cell.transformed(figure.transFigure)


def _measured(figure: Figure) -> Iterator[tuple[str, BboxBase]]:
    for axes in figure.axes:
        yield _title(axes), (axes.get_tightbbox() or figure.bbox).padded(5)
    for legend in figure.legends:
        yield LEGEND, legend.get_window_extent()


def _title(axes: Axes) -> str:
    return f"{axes.get_title('left')} ({axes.get_ylabel()} against {axes.get_xlabel()})".strip()
