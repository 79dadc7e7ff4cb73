"""Array types, and the one way in which kernels are compiled."""

from collections.abc import Callable
from types import FunctionType
from typing import cast

import numba
import numpy as np
from numpy.typing import NDArray

from constitutive.kernel_cache import KernelCache

type Floats = NDArray[np.float64]
type Ints = NDArray[np.int64]
type Flags = NDArray[np.bool_]

# No "nnan" or "ninf" among the fast-math flags: kernels must still be able to see a NaN.
_OPTIONS = {"error_model": "numpy", "fastmath": {"contract", "reassoc", "arcp", "nsz"}}


def kernel[F: Callable[..., object]](function: F) -> F:
    """Compile with numba, cached on disk. Division by zero gives inf, which callers test for."""
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    compiled._cache = KernelCache(cast(FunctionType, function))  # noqa: SLF001
    return cast(F, compiled)


def inlined[F: Callable[..., object]](function: F) -> F:
    """Compile a part of a kernel. It may not allocate, so its arrays need no reference counts."""
    return cast(F, numba.njit(forceinline=True, _nrt=False, **_OPTIONS)(function))
