"""The one place that imports dolfinx, PETSc and MPI, in the order that they need."""

import importlib
import importlib.util
from typing import Any

from femvane.common.errors import InputError

if importlib.util.find_spec("dolfinx_solver"):  # the wheel; conda's dolfinx needs no preparation
    importlib.import_module("dolfinx_solver")
elif not importlib.util.find_spec("dolfinx"):
    raise InputError(
        "dolfinx is not installed, and its wheel is for Linux on x86-64 only. "
        "Elsewhere, make the conda environment in environment.yml."
    )

import basix
from mpi4py import MPI
from petsc4py import PETSc

PETSc.Sys.popSignalHandler()  # an interrupt is ours to handle: the accepted steps are saved
PETSc.Options()["options_left"] = 0  # or PETSc may print on standard output at exit

__all__ = ["MPI", "PETSc", "basix", "dolfinx"]
dolfinx: Any


def __getattr__(name: str) -> Any:
    """Load dolfinx when it is first asked for. A run on one rank never asks."""
    if name != "dolfinx":
        raise AttributeError(name)
    importlib.import_module("basix.ufl")
    return importlib.import_module("dolfinx")
