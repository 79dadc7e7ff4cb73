"""One look for every matplotlib figure, without touching the user's own settings."""

import io
import math
import zlib
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#6b7480"
_CELL = (4.6, 3.7)  # inches for a panel of a sheet, with its margins


def panels(*labels: tuple[str, str], columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure with one panel for each pair of x and y labels."""
    columns = min(columns, len(labels))
    rows = -(-len(labels) // columns)
    width = 6.4 if columns == 1 else 4.8 * columns
    figure = Figure(figsize=(width, 3.8 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(len(labels))]
    for panel, (x_label, y_label) in zip(axes, labels, strict=True):
        _dress(panel, x_label, y_label)
    return figure, axes


def sheet(*labels: tuple[str, str], columns: int = 2) -> tuple[Figure, list[Axes]]:
    """Lettered panels like those of `panels`, in fixed places, so that no text is measured twice.

    The margins suit one-line labels and numbers of up to six characters.
    """
    columns = min(columns, len(labels))
    rows = -(-len(labels) // columns)
    figure = Figure(figsize=(_CELL[0] * columns, _CELL[1] * rows))
    axes = []
    for index, (x_label, y_label) in enumerate(labels):
        row, column = divmod(index, columns)
        left, bottom = (column + 0.175) / columns, (rows - 1 - row + 0.145) / rows
        panel = figure.add_axes((left, bottom, 0.79 / columns, 0.765 / rows))
        _dress(panel, x_label, y_label)
        panel.xaxis.set_label_coords(0.5, -0.1)
        panel.ticklabel_format(useOffset=False)
        for axis in (panel.xaxis, panel.yaxis):
            axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
        axes.append(panel)
    return figure, axes


def heading(panel: Axes, text: str) -> None:
    """Title a panel of a `sheet`, after its letter."""
    letter = chr(ord("a") + panel.figure.axes.index(panel))
    panel.set_title(f"({letter}) {text}", loc="left", y=1.0, fontsize="medium")  # y: no search


def log_x(panel: Axes) -> None:
    """A logarithmic x axis with plain numbers, which cost far less than typeset powers."""
    panel.set_xscale("log")
    panel.xaxis.set_major_formatter(FuncFormatter(_plain))
    panel.xaxis.set_minor_locator(NullLocator())


def _plain(value: float, _: int | None = None) -> str:
    """A tick's label. Far from 1, a power of ten is written in superscript."""
    exponent = round(math.log10(abs(value))) if value else 0
    if abs(exponent) > 3 and math.isclose(value, 10.0**exponent):
        return "10" + str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
    return f"{value:g}".replace("-", "−")


def _dress(panel: Axes, x_label: str, y_label: str) -> None:
    panel.set_xlabel(x_label)
    panel.set_ylabel(y_label)
    panel.set_prop_cycle(color=COLOURS)
    panel.spines[["top", "right"]].set_visible(False)
    panel.grid(color="#e4e8ee", linewidth=0.7)
    panel.set_axisbelow(True)


def legends(axes: Iterable[Axes]) -> None:
    """Give a legend to each panel that has labelled curves."""
    for panel in axes:
        if panel.get_legend_handles_labels()[0]:
            panel.legend(frameon=False, fontsize="small")


def literal(text: str) -> str:
    """Users' text as a label that matplotlib neither reads as mathematics nor hides."""
    return text.replace("$", r"\$").lstrip("_")


def png(figure: Figure) -> bytes:
    """The figure as the bytes of a PNG file."""
    buffer = io.BytesIO()
    # Run-length coding suits line drawings, and is several times as quick as the usual search.
    figure.savefig(buffer, format="png", dpi=150, pil_kwargs={"compress_type": zlib.Z_RLE})
    return buffer.getvalue()


def show_figures(figures: Iterable[Figure]) -> None:
    """Hand figures to pyplot, which shows them in windows or in the notebook."""
    from matplotlib import pyplot

    for figure in figures:
        pyplot.figure(figure)
    pyplot.show()
