"""The native engine's matrix: one dense block for each cell, never summed unless a library must."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from constitutive.arrays import Floats, Ints, kernel
from constitutive.threads import READ_COST, spread
from femvane.fem.linear import Factors, LinearSolver, Scales, factorisation_cost, starts_single
from femvane.fem.native.frontal import Frontal
from femvane.fem.native.unknowns import Unknowns


def linear_solver(unknowns: Unknowns) -> LinearSolver:
    """A solver for the sum of the cells' matrices."""
    dimension = len(unknowns.space.mesh.axes)
    single = starts_single(unknowns.count, dimension)
    return LinearSolver(
        partial(product, unknowns.cell_equations),
        factorisations(unknowns, single),
        factorisation_cost(unknowns.count, dimension),
        single=single,
    )


def factorisations(unknowns: Unknowns, single: bool) -> Iterator[Factors]:
    """From the quickest to the most careful. Only those of a 3D mesh may need PETSc."""
    if len(unknowns.space.mesh.axes) == 2:
        yield from (Frontal(unknowns, each) for each in [True] * single + [False])
        yield SuperLu(unknowns)
        return
    if not unknowns.space.is_simplex:  # MUMPS orders tetrahedra better
        yield Frontal(unknowns, single)
    elif single:
        yield Mumps(unknowns, single=True)
    yield Mumps(unknowns, single=False)


def _summed(equations: Ints, cells: Floats) -> Any:
    """The sparse matrix. The imposed unknowns go to a last row and column, which are dropped."""
    from scipy.sparse import coo_array

    size = int(equations.max()) + 1
    indices = np.where(equations < 0, size, equations).astype(np.int32)
    rows, columns = np.broadcast_arrays(indices[:, :, None], indices[:, None, :])
    entries = np.asarray(cells, float).ravel(), (rows.ravel(), columns.ravel())
    return coo_array(entries, (size + 1, size + 1)).tocsc()[:size, :size]


class SuperLu:
    """scipy's factors, which pivot among all the equations."""

    def __init__(self, unknowns: Unknowns) -> None:
        self.equations = unknowns.cell_equations

    def factorise(self, cells: Floats, scales: Scales) -> None:
        from scipy.sparse.linalg import splu

        self.scales, (rows, columns) = scales, (scale[self.equations] for scale in scales)
        matrix = _summed(self.equations, cells * rows[..., None] * columns[:, None])
        try:
            self.factors = splu(matrix, "MMD_AT_PLUS_A", diag_pivot_thresh=1e-4)
        except RuntimeError:  # it is singular
            self.factors = None

    def solve(self, load: Floats) -> Floats:
        if self.factors is None:
            return np.full_like(load, np.nan)
        return np.asarray(self.factors.solve(load * self.scales[0]) * self.scales[1])

    def close(self) -> None:
        self.factors = None


class Mumps:
    """The factors of MUMPS, through PETSc."""

    def __init__(self, unknowns: Unknowns, single: bool) -> None:
        from femvane.fem.petsc import Assembled, PetscFactors, summing_matrix

        self.operator = Assembled(summing_matrix(unknowns.cell_equations))
        self.factors = PetscFactors(single)

    def factorise(self, cells: Floats, scales: Scales) -> None:
        self.operator.matrix.setValuesCOO(np.asarray(cells, float).ravel())
        self.factors.factorise(self.operator, scales)

    def solve(self, load: Floats) -> Floats:
        return self.factors.solve(load)

    def close(self) -> None:
        self.factors.close()
        self.operator.matrix.destroy()


def product(equations: Ints, cells: Floats, vector: Floats) -> Floats:
    """The sum of the cells' matrices, times a vector."""
    padded, products = np.concatenate([vector, [0.0]]), np.empty(equations.shape)

    def work(start: int, stop: int) -> None:
        part, spare = slice(start, stop), np.empty(equations.shape[1])
        _multiply_cells(cells[part], equations[part], padded, spare, products[part])

    spread(work, len(cells), READ_COST * cells.size)
    _add_up(products, equations, total := np.zeros(len(padded)))
    return total[:-1]


@kernel
def _multiply_cells(
    cells: Floats, equations: Ints, vector: Floats, part: Floats, out: Floats
) -> None:
    """Each cell's matrix times its part of the vector, whose last entry serves the equation −1."""
    width = equations.shape[1]
    for cell in range(len(cells)):
        for j in range(width):
            part[j] = vector[equations[cell, j]]
        for i in range(width):
            total = 0.0
            for j in range(width):
                total += cells[cell, i, j] * part[j]
            out[cell, i] = total


@kernel
def _add_up(products: Floats, equations: Ints, total: Floats) -> None:
    """One thread does this, so that the order of the sums is always the same."""
    for cell in range(len(equations)):
        for i in range(equations.shape[1]):
            total[equations[cell, i]] += products[cell, i]
