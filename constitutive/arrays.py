"""Array types, and the one way in which kernels are compiled.

numba is slow to import, so only a module that defines a kernel loads it.
"""

from collections.abc import Callable
from types import FunctionType
from typing import cast

import numpy as np
from numpy.typing import NDArray

type Floats = NDArray[np.float64]
type Ints = NDArray[np.int64]
type Flags = NDArray[np.bool_]

_OPTIONS = {
    "error_model": "numpy",  # division by zero gives inf, which callers test for
    "fastmath": {"contract", "reassoc", "arcp", "nsz"},  # not "nnan": a NaN must still be seen
}


def kernel[F: Callable[..., object]](function: F) -> F:
    """Compile with numba, cached on disk. It may call only what is `inlined`.

    It may not allocate, so its caller passes any scratch arrays, and it needs no reference counts.
    It releases Python's global lock, so threads can run it at once.
    """
    from constitutive.kernel_cache import Kernel

    return cast(F, Kernel(cast(FunctionType, function), _OPTIONS | {"nogil": True}))


def inlined[F: Callable[..., object]](function: F) -> F:
    """Compile a part of a kernel."""
    import numba

    from constitutive.kernel_cache import note_source

    note_source(cast(FunctionType, function))
    return cast(F, numba.njit(forceinline=True, **_OPTIONS)(function))
