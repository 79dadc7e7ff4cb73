"""Linear systems: GMRES, preconditioned by an LU factorisation for as long as that pays."""

from typing import Any

import numpy as np

from constitutive.arrays import Floats, Ints
from femvane.fem.backend import PETSc
from femvane.fem.unknowns import Unknowns

SMALL = 40_000
"""Below this, a plane problem on one rank that needs no pivoting takes PETSc's own LU.

Its triangular solves are three times as quick as those of MUMPS, which does all the rest.
"""


class LinearSolver:
    """Solves with the matrix of the cells' blocks, plus springs on the equations `sprung`."""

    def __init__(self, unknowns: Unknowns, sprung: Ints, reuse: bool = True) -> None:
        self.comm, self.counts = unknowns.space.comm, unknowns.rows_by_rank
        self.sprung, self.reuse = sprung, reuse
        self.matrix = _preallocated(unknowns)
        self.mine = slice(*self.matrix.getOwnershipRange())
        self.solution, self.load = self.matrix.createVecs()
        self.scales = self.load.duplicate(), self.load.duplicate()
        plane = len(unknowns.space.mesh.axes) == 2
        small = plane and self.comm.size == 1 and not unknowns.scalars and unknowns.count < SMALL
        self.single = reuse and not plane
        self.ksp = _krylov(self.matrix, small, self.single)
        # A factorisation's cost in iterations. It comes from the size and not from a clock, so
        # that a run takes the same path every time, and on any number of ranks.
        self.price = unknowns.count ** (1 / 2) / 4 if small else 12.0
        if not plane:
            self.price = min(8 + unknowns.count ** (2 / 3) / 40, 100.0)
        self._stale = True
        self._spent = self._solves = 0.0

    def close(self) -> None:
        """Free PETSc's memory now. All ranks must call this together."""
        for item in (self.ksp, self.matrix, self.solution, self.load, *self.scales):
            item.destroy()

    def solve(
        self,
        cells: Floats,
        springs: Floats,
        load: Floats,
        scales: tuple[Floats, Floats],
        tolerance: float,
    ) -> Floats | None:
        """The solution to a relative `tolerance` in the scaled rows, or None if there is none."""
        fresh = self._stale or not self.reuse
        if fresh:  # a factorisation serves only the scaling that it was made with
            for vector, scale in zip(self.scales, scales, strict=True):
                vector.array[:] = scale[self.mine]
        self._assemble(cells, springs)
        self.load.array[:] = load[self.mine] * self.scales[0].array_r
        solved = self._iterate(fresh, tolerance) or (not fresh and self._iterate(True, tolerance))
        if not solved and self.single:  # too ill-conditioned for single precision, from here on
            self.ksp.destroy()
            self.ksp, self.single = _krylov(self.matrix, False, False), False
            solved = self._iterate(True, tolerance)
        if not solved:
            return None
        mine = self.solution.array_r * self.scales[1].array_r
        if self.comm.size == 1:
            return np.asarray(mine)
        whole = np.empty(len(load))
        self.comm.Allgatherv(mine, (whole, self.counts))
        return whole

    def _assemble(self, cells: Floats, springs: Floats) -> None:
        self.matrix.setValuesCOO(cells.ravel(), PETSc.InsertMode.INSERT_VALUES)
        if len(self.sprung):
            diagonal = np.bincount(self.sprung + 1, springs, sum(self.counts) + 1)[1:]
            self.load.array[:] = diagonal[self.mine]
            self.matrix.setDiagonal(self.load, PETSc.InsertMode.ADD_VALUES)
        self.matrix.diagonalScale(*self.scales)

    def _iterate(self, fresh: bool, tolerance: float) -> bool:
        self.ksp.pc.setReusePreconditioner(not fresh)
        self.ksp.setTolerances(rtol=tolerance, max_it=10 if fresh else max(int(self.price), 3))
        self.ksp.solve(self.load, self.solution)
        used, solved = self.ksp.getIterationNumber(), self.ksp.getConvergedReason() > 0
        if fresh:
            self._spent, self._solves = self.price, 0
        self._spent, self._solves = self._spent + used, self._solves + 1
        # Factorise anew once a solve costs more than the mean since the last time, that included.
        self._stale = not solved or used > self._spent / self._solves
        return bool(solved)


def _preallocated(unknowns: Unknowns) -> Any:
    """A matrix that takes all cell matrices in one call; PETSc drops the imposed rows, −1."""
    comm = unknowns.space.comm
    sizes = (unknowns.rows_by_rank[comm.rank], unknowns.count)
    matrix = PETSc.Mat().create(comm)
    matrix.setSizes((sizes, sizes))
    matrix.setType("aij")
    by_cell = unknowns.equation.ravel()[unknowns.by_cell].astype(PETSc.IntType)
    width = by_cell.shape[1]
    rows, columns = np.repeat(by_cell, width, axis=1), np.tile(by_cell, width)
    matrix.setPreallocationCOO(rows.ravel(), columns.ravel())
    return matrix


def _krylov(matrix: Any, small: bool, single: bool) -> Any:
    """In 3D, factors in single precision take half the memory, and a third less time."""
    ksp = PETSc.KSP().create(matrix.comm)
    ksp.setOperators(matrix)
    ksp.setType("fgmres")  # it judges the true residual, and needs no last solve
    ksp.setGMRESRestart(100)
    ksp.pc.setType("lu")
    ksp.pc.setFactorSolverType("petsc" if small else "mumps")
    prefix = "femvane_single_" if single else "femvane_"
    ksp.setOptionsPrefix(prefix)
    options = PETSc.Options(prefix)
    options["mat_mumps_icntl_14"] = 60  # per cent of spare workspace, for delayed pivots
    options["mat_mumps_cntl_1"] = 1e-4  # pivot less: GMRES mends what that costs in accuracy
    if single:
        options["pc_precision"] = "single"
    return ksp
