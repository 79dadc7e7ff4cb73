"""Tells the curves of a sweep apart: one key sets the colour, the next the dashes, and so on."""

from collections.abc import Sequence
from itertools import cycle
from typing import Any

import numpy as np
from matplotlib import colormaps

from femvane.common.arrays import evenly
from femvane.output.figures.style import COLOURS, GREY, literal
from femvane.sweeps.axes import Axis

DASHES = ("-", (0, (5, 2)), (0, (1, 1.5)), "-.", (0, (9, 2)), (0, (5, 1.5, 1, 1.5, 1, 1.5)))
MARKERS = "os^Dv<>ph*"
MAX_KEYS = 8
"""Of a key with more values than this, the legend shows an even sample."""

type Look = dict[str, Any]
"""Keywords of matplotlib's `plot`."""


def looks_of(
    axes: Sequence[Axis], properties: Sequence[str], count: int
) -> tuple[list[Look], list[Look]]:
    """The look of each of `count` cases, and the legend's entry for each value of each key.

    The key with the most values takes the first property. The last takes all that are left.
    """
    ordered, last = sorted(axes, key=lambda axis: -len(set(axis.labels))), len(properties) - 1
    shares = [*([axis] for axis in ordered[:last]), ordered[last:]]
    looks: list[Look] = [{} for _ in range(count)]
    entries = []
    for prop, share in zip(properties, filter(None, shares), strict=False):
        columns = ([f"{axis.key} = {label}" for label in axis.short_labels] for axis in share)
        names = [", ".join(parts) for parts in zip(*columns, strict=True)]
        settings = _settings(prop, list(dict.fromkeys(names)))
        for look, name in zip(looks, names, strict=True):
            look[prop] = settings[name]
        for name, setting in evenly(list(settings.items()), MAX_KEYS):
            entries.append({"label": literal(name), "color": GREY, "markersize": 4, prop: setting})
    return looks, entries


def _settings(prop: str, names: list[str]) -> dict[str, Any]:
    choices: Sequence[Any] = {"color": COLOURS, "linestyle": DASHES, "marker": MARKERS}[prop]
    if prop == "color" and len(names) > len(COLOURS):
        choices = list(colormaps["viridis"](np.linspace(0, 0.9, len(names))))
    return dict(zip(names, cycle(choices)))
