"""Array types, and the one way in which kernels are compiled."""

import sys
from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from numba.core import event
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


class _CompileNotice(event.Listener):  # type: ignore[misc]
    """Says once why a first run is slow. Numba tells of a compile only if its cache misses."""

    said = False

    def on_start(self, started: Any) -> None:
        package = started.data["dispatcher"].py_func.__module__.partition(".")[0]
        if package in ("constitutive", "femvane") and not self.said:
            self.said = True
            print("Compiling the kernels; later runs start at once.", file=sys.stderr, flush=True)

    def on_end(self, ended: Any) -> None:
        """Nothing more to say."""


event.register("numba:compile", _CompileNotice())
