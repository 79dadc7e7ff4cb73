"""Loading h5py so that it keeps to its own HDF5 library."""

import importlib
import os
import sys


def load_h5py() -> None:
    """Call this before anything imports h5py.

    `dolfinx.fem.petsc` makes PETSc's HDF5 visible to the whole process. An h5py that is loaded
    afterwards would bind to that version, and fail.
    """
    flags = sys.getdlopenflags()
    sys.setdlopenflags(flags | getattr(os, "RTLD_DEEPBIND", 0))
    try:
        importlib.import_module("h5py")
    finally:
        sys.setdlopenflags(flags)
