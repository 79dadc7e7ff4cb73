"""The matrix of a compiled form, and its factors. Vectors hold the rows that this rank owns."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.fem.backend import PETSc
from femvane.fem.mumps import NO_MEMORY, SHORT_WORKSPACE, SPARE_WORKSPACE
from meshes.hdf5 import load_h5py

_SPARE = 14
"""The index of MUMPS's control for its spare workspace."""


class DirectSolver:
    """LU by MUMPS, whose pivoting the zero blocks of mixed forms need."""

    def __init__(self, form: Any) -> None:
        load_h5py()  # or the next import would spoil it for the user's script
        from dolfinx.fem.petsc import create_matrix

        self.form, self.matrix = form, create_matrix(form)
        self.size: int = self.matrix.getLocalSize()[0]
        self._solution, self._load = self.matrix.createVecs()
        self._solver = PETSc.KSP().create(self.matrix.comm)
        self._solver.setOperators(self.matrix)
        self._solver.setType("preonly")
        self._solver.pc.setType("lu")
        self._solver.pc.setFactorSolverType("mumps")
        self._solver.pc.setFactorSetUpSolverType()
        self._factors = self._solver.pc.getFactorMatrix()
        self._factors.setMumpsIcntl(_SPARE, SPARE_WORKSPACE[1])

    def assemble(self, bcs: Sequence[Any]) -> None:
        from dolfinx.fem.petsc import assemble_matrix

        self.matrix.zeroEntries()
        assemble_matrix(self.matrix, self.form, bcs)
        self.matrix.assemble()

    def solve(self, load: Floats) -> Floats | None:
        """None if the matrix is singular, or nearly so."""
        self._load.array[:] = load
        self._solver.solve(self._load, self._solution)
        if (code := self._factors.getMumpsInfog(1)) in NO_MEMORY:
            raise MemoryError(f"MUMPS could not factorise the matrix (its error {code})")
        if code in SHORT_WORKSPACE:  # many pivots were delayed; the next matrix gets more room
            self._factors.setMumpsIcntl(_SPARE, SPARE_WORKSPACE[-1])
        solved = self._solver.getConvergedReason() > 0 and np.isfinite(self._solution.norm())
        return np.array(self._solution.array_r) if solved else None

    def norms(self, factors: Floats, of_columns: bool = False) -> Floats:
        """The norm of each row with the columns scaled by `factors`, or the other way round."""
        starts, columns, values = self.matrix.getValuesCSR()
        squares = PETSc.Mat().createAIJ(
            self.matrix.sizes, csr=(starts, columns, values**2), comm=self.matrix.comm
        )
        self._load.array[:] = factors**2
        (squares.multTranspose if of_columns else squares.mult)(self._load, self._solution)
        squares.destroy()
        return np.asarray(np.sqrt(self._solution.array_r))
