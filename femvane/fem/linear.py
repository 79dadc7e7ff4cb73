"""Linear systems: GMRES, preconditioned by a MUMPS factorisation for as long as that pays."""

import numpy as np

from constitutive.arrays import Floats, Ints
from femvane.fem.backend import PETSc
from femvane.fem.unknowns import Unknowns


class LinearSolver:
    """Solves with the matrix of the cells' blocks, plus springs on the equations `sprung`."""

    def __init__(self, unknowns: Unknowns, sprung: Ints, reuse: bool = True) -> None:
        self.comm, self.reuse = unknowns.space.comm, reuse
        self.counts = unknowns.rows_by_rank
        sizes = (self.counts[self.comm.rank], unknowns.count)
        self.matrix = PETSc.Mat().create(self.comm)
        self.matrix.setSizes((sizes, sizes))
        self.matrix.setType("aij")
        by_cell = unknowns.equation.ravel()[unknowns.by_cell].astype(PETSc.IntType)
        width = by_cell.shape[1]
        self.sprung = sprung.astype(PETSc.IntType)
        self.matrix.setPreallocationCOO(
            np.repeat(by_cell, width, axis=1).ravel(), np.tile(by_cell, width).ravel()
        )
        self.mine = slice(*self.matrix.getOwnershipRange())
        self.solution, self.load = self.matrix.createVecs()
        self.row_scale, self.column_scale = self.load.duplicate(), self.load.duplicate()
        self.ksp = self._krylov()
        self.factorisations = self.iterations = 0
        self._stale = True
        self._price = self._spent = self._solves = 0.0

    def close(self) -> None:
        """Free PETSc's memory now. All ranks must call this together."""
        for item in (
            self.ksp,
            self.matrix,
            self.solution,
            self.load,
            self.row_scale,
            self.column_scale,
        ):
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
            self.row_scale.array[:], self.column_scale.array[:] = (s[self.mine] for s in scales)
        self._assemble(cells, springs)
        self.load.array[:] = load[self.mine] * self.row_scale.array_r
        solved = self._iterate(fresh, tolerance) or (not fresh and self._iterate(True, tolerance))
        if not solved:
            return None
        mine = self.solution.array_r * self.column_scale.array_r
        if self.comm.size == 1:
            return np.asarray(mine)
        whole = np.empty(len(load))
        self.comm.Allgatherv(mine, (whole, self.counts))
        return whole

    def _krylov(self) -> PETSc.KSP:
        ksp = PETSc.KSP().create(self.comm)
        ksp.setOperators(self.matrix)
        ksp.setType("fgmres")
        ksp.setGMRESRestart(60)
        ksp.pc.setType("lu")
        ksp.pc.setFactorSolverType("mumps")
        ksp.pc.setFactorSetUpSolverType()
        factor = ksp.pc.getFactorMatrix()
        factor.setMumpsIcntl(14, 60)
        import os

        for kv in os.environ.get("IC", "").split():
            k, v = kv.split("=")
            factor.setMumpsCntl(int(k[1:]), float(v)) if k[0] == "c" else factor.setMumpsIcntl(
                int(k), int(v)
            )
        return ksp

    def _assemble(self, cells: Floats, springs: Floats) -> None:
        self.matrix.setValuesCOO(cells.ravel(), PETSc.InsertMode.INSERT_VALUES)
        if len(self.sprung):
            diagonal = np.bincount(self.sprung + 1, springs, sum(self.counts) + 1)[1:]
            self.load.array[:] = diagonal[self.mine]
            self.matrix.setDiagonal(self.load, PETSc.InsertMode.ADD_VALUES)
        self.matrix.diagonalScale(self.row_scale, self.column_scale)

    def _iterate(self, fresh: bool, tolerance: float) -> bool:
        self.ksp.pc.setReusePreconditioner(not fresh)
        self.ksp.setTolerances(rtol=tolerance, max_it=10 if fresh else int(self._price))
        self.ksp.solve(self.load, self.solution)
        used, solved = self.ksp.getIterationNumber(), self.ksp.getConvergedReason() > 0
        self.iterations += used
        if fresh:
            self.factorisations += 1
            self._price = self._spent = self._factorisation_price()
            self._solves = 0
        self._spent, self._solves = self._spent + used, self._solves + 1
        # Renew the factorisation once a solve costs more than the mean since the last, it included.
        self._stale = not solved or used > self._spent / self._solves
        return bool(solved)

    def _factorisation_price(self) -> float:
        """In iterations, from MUMPS's own counts and not a clock, so that runs repeat exactly."""
        factor = self.ksp.pc.getFactorMatrix()
        flops, entries = factor.getMumpsRinfog(3), factor.getMumpsInfog(29)
        entries = -1e6 * entries if entries < 0 else entries
        return float(min(7 + flops / (60 * max(entries, 1)), 59))
