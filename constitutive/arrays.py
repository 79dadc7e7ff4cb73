"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from typing import cast

import numba
import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.int64]


def kernel[F: Callable[..., object]](function: F) -> F:
    """Compile with numba, cached on disk. Division by zero gives inf, which callers test for."""
    # No "nnan" or "ninf" among the fast-math flags: kernels must still be able to see a NaN.
    flags = {"contract", "reassoc", "arcp", "nsz"}
    return cast(F, numba.njit(cache=True, error_model="numpy", fastmath=flags)(function))
