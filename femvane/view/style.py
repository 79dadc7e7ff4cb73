"""One look for every matplotlib figure, without touching the user's own settings."""

import io
from collections.abc import Iterable

from matplotlib.axes import Axes
from matplotlib.figure import Figure

# The palette of Okabe and Ito, which colour-blind readers can tell apart.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000")
GREY = "#6b7480"


def panels(*labels: tuple[str, str], columns: int = 2) -> tuple[Figure, list[Axes]]:
    """A figure with one panel for each pair of x and y labels."""
    columns = min(columns, len(labels))
    rows = -(-len(labels) // columns)
    width = 6.4 if columns == 1 else 4.8 * columns
    figure = Figure(figsize=(width, 3.8 * rows), layout="constrained")
    axes = [figure.add_subplot(rows, columns, index + 1) for index in range(len(labels))]
    for panel, (x_label, y_label) in zip(axes, labels, strict=True):
        panel.set(xlabel=x_label, ylabel=y_label)
        panel.set_prop_cycle(color=COLOURS)
        panel.spines[["top", "right"]].set_visible(False)
        panel.grid(color="#e4e8ee", linewidth=0.7)
        panel.set_axisbelow(True)
    return figure, axes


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
    figure.savefig(buffer, format="png", dpi=150)
    return buffer.getvalue()


def show_figures(figures: Iterable[Figure]) -> None:
    """Hand figures to pyplot, which shows them in windows or in the notebook."""
    from matplotlib import pyplot

    for figure in figures:
        pyplot.figure(figure)
    pyplot.show()
