"""Values in the units in which they are shown."""

from collections.abc import Sequence

import numpy as np

from constitutive.arrays import Floats

AXIAL, DEVIATOR = "Axial strain (%)", "Deviator q (kPa)"


def column_of(records: Sequence[object], key: str) -> Floats:
    """One field of each record, with NaN where it is unknown."""
    return np.array([getattr(record, key) for record in records], dtype=float)


def scaled(value: float | None, factor: float | None) -> float | None:
    """A value in another unit, if both are known."""
    return None if value is None or factor is None else value * factor


def ratio(value: float | None, stress: float | None) -> float | None:
    """A value over a stress, if both are known."""
    return scaled(value, 1 / stress) if stress else None
