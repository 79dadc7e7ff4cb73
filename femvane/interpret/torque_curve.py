"""What a torque–rotation record shows: peak, residual and remoulded torque, and rod friction."""

import math
from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats

REMOULDING = 5 * 2 * math.pi
"""The rotation after which the clay is counted as remoulded: five turns."""


@dataclass(frozen=True)
class CurveFeatures:
    """Torques as measured, before rod friction is taken off. `peak` is an index."""

    peak: int
    residual: float | None
    remoulded: float | None
    rod_friction: float | None


def curve_features(rotation: Floats, torque: Floats, slip: float | None = None) -> CurveFeatures:
    """The features of one run in intact clay.

    A slip coupling turns the rods alone through the first `slip` radians; their friction is the
    median torque over the second half of that. The residual torque is the median over the last
    twentieth of the readings short of five turns, and the remoulded one that beyond five turns.
    """
    turned = rotation - rotation[0]
    worked = turned >= REMOULDING
    peak = int(np.argmax(np.where(worked, -np.inf, torque)))
    falling = torque[peak + 1 :][~worked[peak + 1 :]]
    residual = _median(falling[-max(1, len(torque) // 20) :])
    rods = None if slip is None else _median(torque[(turned >= slip / 2) & (turned <= slip)])
    return CurveFeatures(peak, residual, _median(torque[worked]), rods)


def since_engaged(rotation: Floats, slip: float | None) -> Floats:
    """The rotation since the blades engaged. A record that opens under load keeps its own zero."""
    opens_late = 0 < rotation[0] <= 3 * (rotation[1] - rotation[0])
    return rotation if opens_late and not slip else rotation - rotation[0] - (slip or 0.0)


def plateau(rotation: Floats, torque: Floats) -> float | None:
    """The rotation at which a level stretch ends before the rise to the peak, if there is one.

    That is how the rods of a vane with a slip coupling show before the blades engage.
    """
    peak = int(np.argmax(torque))
    turned, rising = rotation[:peak] - rotation[0], torque[:peak] / torque[peak]
    low = rising[(rising > 0.02) & (rising < 0.6)]
    if low.size < 5:
        return None
    level = np.flatnonzero(np.abs(rising - np.median(low)) < 0.015)
    if level.size < max(4, 0.4 * low.size):
        return None
    return float(turned[level[-1]])


def _median(values: Floats) -> float | None:
    return float(np.median(values)) if values.size else None
