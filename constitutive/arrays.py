"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from typing import cast

import numba
import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.int64]
type Flags = NDArray[np.bool_]

# No "nnan" or "ninf" among the fast-math flags: kernels must still be able to see a NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}


def kernel[F: Callable[..., object]](function: F) -> F:
    """Compile with numba, cached on disk. Division by zero gives inf, which callers test for."""
    return cast(F, numba.njit(cache=True, **_OPTIONS)(function))


def inlined[F: Callable[..., object]](function: F) -> F:
    """Compile a part of a kernel. It may not allocate, so its arrays need no reference counts."""
    return cast(F, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))
