"""A factorisation by MUMPS, through PETSc: for any mesh, on any number of ranks."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from constitutive.arrays import Floats, Ints
from femvane.fem.backend import MPI, PETSc

# Values of INFOG(1), from the section "Error diagnostics" of MUMPS's manual.
NO_MEMORY = (-5, -7, -13, -19)
SHORT_WORKSPACE = (-8, -9, -11, -12, -14, -15, -17, -20)
SPARE_WORKSPACE = (60, 200, 800)
"""Per cent, for delayed pivots. Each is tried when the one before is too little."""
_PETSC_NO_MEMORY = 55


class Mumps:
    """The factors of one pattern of equations. `single` precision halves their memory."""

    def __init__(self, comm: Any, cell_equations: Ints, counts: list[int], single: bool) -> None:
        """`counts` has the number of rows that each rank owns."""
        self.comm = comm if comm.size > 1 else MPI.COMM_SELF
        self.counts, self.single = counts, single
        with self._memory():
            self.matrix = _preallocated(self.comm, cell_equations, counts)
        self.mine = slice(*self.matrix.getOwnershipRange())
        self.solution, self.load = self.matrix.createVecs()
        self._spare = list(SPARE_WORKSPACE)
        self.factors = self._preconditioner()
        self._threads = threadpool_limits(1)  # PETSc's BLAS may have been loaded only now

    def factorise(self, cells: Floats, scales: tuple[Floats, Floats]) -> None:
        """Factorise the assembled matrix, scaled by row and column. May raise MemoryError."""
        self.scales = scales
        self.load.array[:], self.solution.array[:] = (scale[self.mine] for scale in scales)
        with self._memory():
            self.matrix.setValuesCOO(
                np.asarray(cells, float).ravel(), PETSc.InsertMode.INSERT_VALUES
            )
            self.matrix.diagonalScale(self.load, self.solution)
            while (code := self._set_up()) in SHORT_WORKSPACE and len(self._spare) > 1:
                del self._spare[0]
                self.factors.destroy()
                self.factors = self._preconditioner()
        if code in NO_MEMORY + SHORT_WORKSPACE:
            raise MemoryError(f"MUMPS could not factorise the matrix (its error {code})")
        self._singular = code < 0

    def solve(self, load: Floats) -> Floats:
        if self._singular:
            return np.full_like(load, np.nan)
        self.load.array[:] = (load * self.scales[0])[self.mine]
        with self._memory():
            self.factors.apply(self.load, self.solution)
        if (code := self._code()) in NO_MEMORY:
            raise MemoryError(f"MUMPS could not use its factors (its error {code})")
        whole = np.empty_like(load)
        self.comm.Allgatherv(self.solution.array_r, (whole, self.counts))
        return whole * self.scales[1]

    def close(self) -> None:
        """Free PETSc's memory now. All ranks must call this together."""
        for item in (self.factors, self.matrix, self.solution, self.load):
            item.destroy()
        self._threads.restore_original_limits()

    def _set_up(self) -> int:
        try:
            self.factors.setUp()
        except PETSc.Error as error:
            if error.ierr == _PETSC_NO_MEMORY or self._code() >= 0:
                raise
        return self._code()

    def _code(self) -> int:
        """INFOG(1), which is the same on all ranks."""
        return int(self.factors.getFactorMatrix().getMumpsInfog(1))

    def _preconditioner(self) -> Any:
        factors = PETSc.PC().create(self.matrix.comm)
        factors.setOperators(self.matrix)
        factors.setType("lu")
        factors.setFactorSolverType("mumps")
        prefix = "femvane_single_" if self.single else "femvane_"
        factors.setOptionsPrefix(prefix)
        options = PETSc.Options(prefix)
        options["mat_mumps_icntl_14"] = self._spare[0]
        options["mat_mumps_cntl_1"] = 1e-4  # pivot less: GMRES mends what that costs in accuracy
        if self.single:
            options["pc_precision"] = "single"
        return factors

    @contextmanager
    def _memory(self) -> Iterator[None]:
        try:
            yield
        except PETSc.Error as error:
            if error.ierr == _PETSC_NO_MEMORY:
                raise MemoryError("PETSc could not hold the matrix") from None
            raise


def _preallocated(comm: Any, cell_equations: Ints, counts: list[int]) -> Any:
    """A matrix that takes all cell matrices in one call; PETSc drops the imposed rows, −1."""
    sizes = (counts[comm.rank], sum(counts))
    matrix = PETSc.Mat().create(comm)
    matrix.setSizes((sizes, sizes))
    matrix.setType("aij")
    by_cell = cell_equations.astype(PETSc.IntType)
    width = by_cell.shape[1]
    rows, columns = np.repeat(by_cell, width, axis=1), np.tile(by_cell, width)
    matrix.setPreallocationCOO(rows.ravel(), columns.ravel())
    return matrix
