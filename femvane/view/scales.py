"""The scale of colours that suits a set of values."""

import math
from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats

_DECADES = 4
_BANDS = 20
_SPARED = 1.0
"""The percentage of points that may lie beyond each end of a scale: edges and rims are singular."""


@dataclass(frozen=True)
class Scale:
    """Bands of colour between two limits. Both are exponents of ten if it is `logarithmic`."""

    low: float
    high: float
    bands: int
    ticks: dict[float, str]
    colours: str
    logarithmic: bool = False


def logarithm(values: Floats) -> Floats:
    """log10, with a floor under zero and under what nodal recovery leaves below it."""
    return np.log10(np.maximum(values, 1e-12))


def log_scale(exponents: Floats) -> Scale:
    """Whole decades, up from the quiet soil. Strain within the band itself depends on the mesh."""
    quiet, band = np.percentile(exponents, [3, 100 - _SPARED])
    low = max(math.floor(quiet + 0.3), math.floor(band) - _DECADES, -9)
    high = int(np.clip(round(band), low + 2, low + _DECADES))
    ticks = {float(power): f"{10.0**power:g}" for power in range(low, high + 1)}
    return Scale(low, high, 6 * (high - low), ticks, "YlOrRd", logarithmic=True)


def linear_scale(values: Floats, at_least: float = 0.0) -> Scale:
    """Round limits for values by (point, frame). With both signs, the colours part at zero."""
    from matplotlib.ticker import MaxNLocator

    lows, highs = np.percentile(values, [_SPARED, 100 - _SPARED], axis=0)
    low, high = lows.min(), highs.max()
    size = max(abs(low), abs(high))
    uniform = high - low <= max(1e-3 * size, at_least)
    if uniform:  # rounding error must not show as a pattern
        margin = max(0.05 * size, at_least) or 1.0
        low, high = (0.0, margin) if size <= at_least else (low - margin, high + margin)
    diverging = min(-low, high) > 0.1 * size > 0
    if diverging:
        low, high = -size, size
    elif low * high < 0:
        low, high = (0.0, high) if high > -low else (low, 0.0)
    slack = 0.01 * (high - low)  # 50.001 does not call for a scale to 60
    ticks = np.asarray(
        MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low + slack, high - slack)
    )
    bands = (len(ticks) - 1) * round(_BANDS / (len(ticks) - 1))
    bands += bool(
        diverging or uniform
    )  # the resting value then lies within a band, not between two
    labels = {float(tick): f"{tick + 0.0:.6g}".replace("-", "−") for tick in ticks}
    return Scale(ticks[0], ticks[-1], bands, labels, "RdBu_r" if diverging else "YlOrRd")
