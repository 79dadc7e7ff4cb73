"""The one place that imports dolfinx, PETSc and MPI, in the order that they need.

A two-dimensional run on one rank needs only basix, so the others are loaded when first asked for.
"""

import importlib
import importlib.util
from functools import cache
from typing import Any

from mpi4py import MPI

from femvane.common.errors import InputError

_IS_WHEEL = bool(importlib.util.find_spec("dolfinx_solver"))
if not (_IS_WHEEL or importlib.util.find_spec("dolfinx")):
    raise InputError(
        "dolfinx is not installed, and its wheel is for Linux on x86-64 only. "
        "Elsewhere, make the conda environment in environment.yml."
    )

import basix  # noqa: E402

__all__ = ["MPI", "PETSc", "basix", "dolfinx"]
PETSc: Any
dolfinx: Any


@cache
def _petsc() -> Any:
    if _IS_WHEEL:  # conda's dolfinx needs no preparation
        importlib.import_module("dolfinx_solver")
    from petsc4py import PETSc

    PETSc.Sys.popSignalHandler()  # an interrupt is ours to handle: the accepted steps are saved
    PETSc.Options()["options_left"] = 0  # or PETSc may print on standard output at exit
    return PETSc


def __getattr__(name: str) -> Any:
    if name not in ("PETSc", "dolfinx"):
        raise AttributeError(name)
    petsc = _petsc()
    if name == "PETSc":
        return petsc
    importlib.import_module("basix.ufl")
    return importlib.import_module("dolfinx")


if MPI.COMM_WORLD.size > 1:  # PETSc must start on all ranks together
    _petsc()
