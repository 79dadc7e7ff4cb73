"""What a fit needs to know of a logged curve: its scatter, its trend, and where it softens."""

from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats

MAX_READINGS = 2000
LEAST_READINGS = 5
SOFTENING = 0.03
"""The fall after the peak, as a share of it, that counts as softening."""
MAX_DRIFT = 0.12
"""A fall of more than this share of the peak is softening, however the readings drift."""


@dataclass(frozen=True)
class Trace:
    """A measured quantity beside the fitted one. The first `used` readings were fitted."""

    record: str
    x_name: str
    y_name: str
    x: Floats
    measured: Floats
    fitted: Floats
    used: int


def thinned(values: Floats) -> Floats:
    """The first reading, and the rest as means of neighbours if there are too many."""
    size = -(-len(values) // MAX_READINGS)
    starts = np.append(0, np.arange(1, len(values), size))
    return np.asarray(np.add.reduceat(values, starts) / np.diff(starts, append=len(values)))


def scatter(values: Floats) -> float:
    """The standard deviation of the noise, from the median third difference."""
    if len(values) < LEAST_READINGS:
        return 0.0
    return float(np.median(np.abs(np.diff(values, 3))) / (0.6745 * np.sqrt(20)))


def drift(values: Floats) -> float:
    """The standard deviation of each step of a random walk in the noise, or 0 if it shows none.

    Neighbouring differences have a correlation of −1/2 under independent errors, and 0 in a walk.
    """
    steps = np.diff(values[len(values) // 5 :])
    if len(steps) < 4 * LEAST_READINGS:
        return 0.0
    index = np.arange(len(steps))
    steps = steps - np.polynomial.Polynomial.fit(index, steps, 4)(index)
    share = 1 + 2 * float(steps[1:] @ steps[:-1]) / max(float(steps @ steps), 1e-300)
    if share < 3 / np.sqrt(len(steps)):
        return 0.0
    return scatter(values[len(values) // 5 :]) * float(np.sqrt(min(share, 1.0) * 20 / 6))


def trend(values: Floats, size: float) -> Floats:
    """Moving parabolas, just wide enough to bring the noise down to 0.3 % of `size`."""
    from scipy.signal import savgol_filter

    window = int(min(2.25 * (scatter(values) / (0.003 * size)) ** 2, len(values) / 3)) | 1
    return values if window < 5 else np.asarray(savgol_filter(values, window, 2))


def softening(load: Floats) -> tuple[int, float] | None:
    """The index of the peak and the share of it that is lost after, if that is beyond the noise.

    Drifting noise can fall as far as a random walk would, which is much more than its scatter.
    """
    smooth = trend(load, float(np.abs(load).max()))
    peak = int(np.argmax(smooth))
    fall = float(smooth[peak] - np.median(load[-max(len(load) // 20, 1) :]))
    noise = scatter(load[len(load) // 2 :]) * (3 if len(load) >= 100 else 5)
    walk = min(3 * drift(load) * np.sqrt(len(load) - peak), MAX_DRIFT * smooth[peak])
    if smooth[peak] <= 0 or fall <= max(SOFTENING * smooth[peak], noise, walk):
        return None
    return peak, fall / float(smooth[peak])


def late_gain(strain: Floats, load: Floats) -> float:
    """The share of its greatest value that the load gains over the last fifth of the strain."""
    smooth = trend(load, float(np.abs(load).max()))
    before = np.interp(0.8 * strain.max(), np.maximum.accumulate(strain), smooth)
    return float((smooth[-1] - before) / np.abs(smooth).max())


def softening_remark(name: str, load: Floats, fitted: Floats, quantity: str) -> list[str]:
    """A sentence on a record that softens, or none."""
    if (peak := softening(load)) is None:
        return []
    followed = abs(1 - fitted[-1] / max(fitted.max(), 1e-9))
    verdict = ": the model cannot follow the softening" if followed < peak[1] / 2 else ""
    losses = f"{name} loses {peak[1]:.0%} of its peak {quantity}, and the model {followed:.0%}"
    return [f"{losses}{verdict}."]
