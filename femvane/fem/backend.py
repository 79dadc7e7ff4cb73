"""The one place that imports dolfinx, PETSc and MPI, in the order that they need.

A two-dimensional run on one rank needs only basix, so the others are loaded when first asked for.
"""

import importlib
import importlib.util
import sys
from functools import cache
from typing import Any

from femvane.common.errors import InputError
from femvane.common.parallel import is_launched

_IS_WHEEL = bool(importlib.util.find_spec("dolfinx_solver"))
if not (_IS_WHEEL or importlib.util.find_spec("dolfinx")):
    raise InputError(
        "dolfinx is not installed, and its wheel is for Linux on x86-64 only. "
        "Elsewhere, make the conda environment in environment.yml."
    )

import basix  # noqa: E402

__all__ = ["MPI", "PETSc", "basix", "dolfinx"]
MPI: Any
PETSc: Any
dolfinx: Any


@cache
def _petsc() -> Any:
    importlib.import_module("mpi4py.MPI")
    if _IS_WHEEL:  # conda's dolfinx needs no preparation
        importlib.import_module("dolfinx_solver")
    from petsc4py import PETSc

    PETSc.Sys.popSignalHandler()  # an interrupt is ours to handle: the accepted steps are saved
    PETSc.Options()["options_left"] = 0  # or PETSc may print on standard output at exit
    return PETSc


def __getattr__(name: str) -> Any:
    if name == "MPI":
        return importlib.import_module("mpi4py.MPI")
    if name not in ("PETSc", "dolfinx"):
        raise AttributeError(name)
    petsc = _petsc()
    if name == "PETSc":
        return petsc
    importlib.import_module("basix.ufl")
    return importlib.import_module("dolfinx")


if (is_launched() or "mpi4py.MPI" in sys.modules) and __getattr__("MPI").COMM_WORLD.size > 1:
    _petsc()  # it must start on all ranks together
