"""Shortcuts that a command may take in its own process, and a library may not in its user's."""

import atexit
import gc
import importlib.util
import os
import sys
from importlib.machinery import PathFinder

_BLAS = "scipy.linalg.cython_blas"


def tune_process() -> None:
    """Call this before numpy is imported."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # cores go to ranks and processes
    os.environ.setdefault("PYDANTIC_DISABLE_PLUGINS", "__all__")  # it would search every package
    # Loading the libraries makes a million objects, and no garbage to look for among them.
    gc.set_threshold(200_000)
    atexit.register(gc.freeze)


def load_blas_alone() -> None:
    """Load the module in which the kernels find BLAS, without the slow rest of `scipy.linalg`."""
    if "scipy.linalg" in sys.modules or not (package := importlib.util.find_spec("scipy.linalg")):
        return
    spec = PathFinder.find_spec(_BLAS, package.submodule_search_locations)
    if spec and spec.loader:
        sys.modules[_BLAS] = importlib.util.module_from_spec(spec)
        spec.loader.exec_module(sys.modules[_BLAS])
