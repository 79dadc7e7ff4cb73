"""Linear algebra by PETSc, on any number of ranks. MUMPS factorises, unless the user says not."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from typing import Any, Protocol

import numpy as np
from threadpoolctl import ThreadpoolController

from constitutive.arrays import Floats, Ints
from femvane.common.errors import ConvergenceError, InputError
from femvane.fem.backend import MPI, PETSc
from femvane.fem.linear import LinearSolver, Scales, factorisation_cost, starts_single

# Values of INFOG(1), from the section "Error diagnostics" of MUMPS's manual.
NO_MEMORY = (-5, -7, -13, -19)
SHORT_WORKSPACE = (-8, -9, -11, -12, -14, -15, -17, -20)
SPARE_WORKSPACE = (60, 200, 800)
"""Per cent, for delayed pivots. Each is tried when the one before is too little."""
_PETSC_NO_MEMORY = 55
_BLAS = ThreadpoolController()
"""It knows PETSc's own BLAS, which a run's earlier limit on threads may have missed."""
_REASONS = {code: name for name, code in vars(PETSc.KSP.ConvergedReason).items() if name.isupper()}
_PREFIX = "femvane_"
_DIRECT: dict[str, Any] = {
    "ksp_type": "preonly",
    "pc_type": "lu",
    "pc_factor_mat_solver_type": "mumps",
}
_ITERATIVE: dict[str, Any] = {"ksp_type": "fgmres", "ksp_rtol": 1e-3, "ksp_max_it": 1000}


@dataclass
class Options:
    """The user's options for PETSc, and those of them that it has `read`, once it has solved."""

    given: Mapping[str, Any] = field(default_factory=dict)
    read: set[str] = field(default_factory=set)
    solved: bool = False

    @property
    def direct(self) -> bool:
        """Whether they keep a factorisation."""
        chosen = {**_DIRECT, **self.given}
        return all(chosen[key] == _DIRECT[key] for key in ("ksp_type", "pc_type"))

    def cautions(self) -> list[str]:
        if not (self.solved and (unread := ", ".join(sorted(set(self.given) - self.read)))):
            return []
        return [f"solver.petsc_options: PETSc did not use {unread}. Check the spelling."]


class Operator(Protocol):
    """A matrix that is assembled only to be factorised, since that costs many products."""

    def times(self, vector: Floats, /) -> Floats: ...

    def assembled(self) -> Any: ...


@dataclass(frozen=True)
class Assembled:
    """The `Operator` of a PETSc matrix that is at hand."""

    matrix: Any

    def times(self, vector: Floats) -> Floats:
        with as_vectors(self.matrix, vector, out := np.empty_like(vector)) as vectors:
            self.matrix.mult(*vectors)
        return out

    def assembled(self) -> Any:
        return self.matrix


def linear_solver(
    comm: Any, count: int, dimension: int, options: Options | None = None
) -> LinearSolver:
    """A solver for an `Operator` of `count` equations in all."""
    options = options or Options()
    single = starts_single(count, dimension) and not options.given
    return LinearSolver(
        lambda operator, vector: operator.times(vector),
        (PetscFactors(each, options) for each in [True] * single + [False]),
        factorisation_cost(count, dimension),
        reuse=options.direct,
        total=partial(summed, comm),
    )


def summed[T](comm: Any, value: T) -> T:
    """The sum over ranks of a number or an array."""
    if comm.size == 1:
        return value
    total = np.array(value, dtype=float)
    comm.Allreduce(MPI.IN_PLACE, total)
    return total[()]  # type: ignore[return-value]


@contextmanager
def as_vectors(matrix: Any, *arrays: Floats) -> Iterator[list[Any]]:
    """PETSc vectors that share the memory of these arrays, each with this rank's rows."""
    sizes = matrix.sizes[0]
    vectors = [PETSc.Vec().createWithArray(array, sizes, comm=matrix.comm) for array in arrays]
    yield vectors
    for vector in vectors:
        vector.destroy()


def summing_matrix(cell_equations: Ints) -> Any:
    """A matrix on one rank that takes all cell matrices in one call, and drops the rows −1."""
    matrix = PETSc.Mat().create(MPI.COMM_SELF)
    matrix.setSizes(int(cell_equations.max()) + 1)
    matrix.setType("aij")
    by_cell, width = cell_equations.astype(PETSc.IntType), cell_equations.shape[1]
    with memory_errors():
        rows, columns = np.repeat(by_cell, width, axis=1), np.tile(by_cell, width)
        matrix.setPreallocationCOO(rows.ravel(), columns.ravel())
    return matrix


@contextmanager
def memory_errors() -> Iterator[None]:
    try:
        yield
    except PETSc.Error as error:
        if error.ierr == _PETSC_NO_MEMORY:
            raise MemoryError("PETSc could not hold the matrix") from None
        raise


class PetscFactors:
    """The factors of one matrix as it changes. `single` precision halves their memory."""

    def __init__(self, single: bool = False, options: Options | None = None) -> None:
        self.single, self.options = single, options or Options()
        self._spare = list(SPARE_WORKSPACE)
        self._solver: Any = None

    def factorise(self, operator: Operator, scales: Scales) -> None:
        """Factorise the matrix, scaled by row and column. May raise MemoryError."""
        self.matrix, self.scales = operator.assembled(), scales
        with self._scaled(), _BLAS.limit(limits=1):
            while (code := self._set_up()) in SHORT_WORKSPACE and len(self._spare) > 1:
                del self._spare[0]
                self.close()
        if code in NO_MEMORY + SHORT_WORKSPACE:
            raise MemoryError(f"MUMPS could not factorise the matrix (its error {code})")
        self._singular = code < 0

    def solve(self, load: Floats) -> Floats:
        solution = np.full_like(load, np.nan)
        if self._singular:
            return solution
        with memory_errors(), as_vectors(self.matrix, load * self.scales[0], solution) as vectors:
            if self.options.given:
                self._solve_as_told(vectors)
            else:
                self._solver.pc.apply(*vectors)
        if (code := self._code()) in NO_MEMORY:
            raise MemoryError(f"MUMPS could not use its factors (its error {code})")
        return solution * self.scales[1]

    def close(self) -> None:
        """Free PETSc's memory now. All ranks must call this together."""
        if self._solver:
            self._solver.destroy()
        self._solver = None

    def _set_up(self) -> int:
        with self._database(), memory_errors():
            if not self._solver:
                self._solver = PETSc.KSP().create(self.matrix.comm)
                self._solver.setOptionsPrefix(_PREFIX)
                self._solver.setOperators(self.matrix)
                self._solver.setFromOptions()
            self._solver.setOperators(self.matrix)  # or the next call would find nothing to do
            self._solver.pc.setReusePreconditioner(False)
            try:
                self._solver.setUp()
            except PETSc.Error as error:
                if error.ierr == _PETSC_NO_MEMORY or self.options.given or self._code() >= 0:
                    raise
            self._solver.pc.setReusePreconditioner(True)
        return self._code()

    def _solve_as_told(self, vectors: list[Any]) -> None:
        """The user's solver may iterate on the matrix, and may read options only as it begins."""
        with self._scaled(), self._database():
            self._solver.solve(*vectors)
        self.options.solved = True
        reason = self._solver.getConvergedReason()
        if reason < 0 and not self.options.direct:
            raise ConvergenceError(
                f"the linear solver of solver.petsc_options did not converge ({_REASONS[reason]}). "
                "Choose a stronger preconditioner, or remove that key to use MUMPS"
            )

    def _code(self) -> int:
        """MUMPS's INFOG(1), which is the same on all ranks; 0 for any other solver."""
        factors = self._solver.pc
        if factors.getType() != "lu" or factors.getFactorSolverType() != "mumps":
            return 0
        return int(factors.getFactorMatrix().getMumpsInfog(1))

    @contextmanager
    def _scaled(self) -> Iterator[None]:
        """Scale the matrix for a while, which takes less memory than a copy."""
        rows, columns = self.scales
        with as_vectors(self.matrix, rows, columns, 1 / rows, 1 / columns) as vectors:
            self.matrix.diagonalScale(*vectors[:2])
            yield
            self.matrix.diagonalScale(*vectors[2:])

    @contextmanager
    def _database(self) -> Iterator[None]:
        """Put our options in PETSc's database, and leave that as it was."""
        settings = dict(_DIRECT if self.options.direct else _ITERATIVE)
        settings["mat_mumps_icntl_14"] = self._spare[0]
        settings["mat_mumps_cntl_1"] = 1e-4  # pivot less: GMRES mends what that costs in accuracy
        settings |= {"pc_precision": "single"} if self.single else self.options.given
        database = PETSc.Options(_PREFIX)
        for key, value in settings.items():
            database[key] = value
        try:
            yield
        except PETSc.Error as error:
            if not self.options.given:
                raise
            reason = str(error).strip().splitlines()[-1].partition("] ")[2]
            raise InputError(f"solver.petsc_options: PETSc refuses them. {reason}") from None
        finally:
            used = PETSc.Options().used
            self.options.read |= {key for key in self.options.given if used(_PREFIX + key)}
            for key in settings:
                del database[key]
