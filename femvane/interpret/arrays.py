"""The array type of the formulas. It is here so that they need nothing heavier than numpy."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

type Floats = NDArray[np.float64]


def floats(values: ArrayLike) -> Floats:
    """Numbers or lists as an array."""
    return np.asarray(values, dtype=np.float64)
