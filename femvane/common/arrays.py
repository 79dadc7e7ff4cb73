"""Small helpers for arrays."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from constitutive.arrays import Floats


def floats(values: ArrayLike) -> Floats:
    """Numbers or lists as an array."""
    return np.asarray(values, dtype=np.float64)


def evenly[T](items: Sequence[T], most: int) -> list[T]:
    """At most so many, evenly spaced from the first to the last."""
    chosen = np.linspace(0, len(items) - 1, min(len(items), most)).round()
    return [items[int(index)] for index in chosen]


def known(value: float) -> float | None:
    """A number as a summary holds it: None if it is not finite."""
    return float(value) if np.isfinite(value) else None
