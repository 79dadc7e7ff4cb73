"""Linear systems: GMRES, preconditioned by a factorisation that is kept while that pays.

Vectors hold the rows that this rank owns. An engine supplies the matrix's product and its factors.
"""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from typing import Any, Protocol

import numpy as np

from constitutive.arrays import Floats

FRESH_ITERATIONS = 10
CLEAN_ITERATIONS = 2
"""If fresh factors need more, rounding to single precision changes the matrix too much."""
CACHED_UNKNOWNS = 3000
"""The factors of a larger plane mesh outgrow the processor's cache, so single precision pays."""

type Scales = tuple[Floats, Floats]
"""What each equation is multiplied by, and the size of each unknown."""
type Total = Callable[[Any], Any]
"""The sum over ranks."""


class Factors(Protocol):
    def factorise(self, matrix: Any, scales: Scales, /) -> None: ...

    def solve(self, load: Floats) -> Floats:
        """Not finite if the matrix is singular."""

    def close(self) -> None: ...


def factorisation_cost(count: int, dimension: int) -> float:
    """In iterations. It comes from the size, and not from a clock, so that runs repeat exactly."""
    return float(3 + count**0.5 / 7 if dimension == 2 else min(8 + count ** (2 / 3) / 40, 100.0))


def starts_single(count: int, dimension: int) -> bool:
    """Whether the first factors to try are in single precision."""
    return count > CACHED_UNKNOWNS or dimension == 3


class LinearSolver:
    """Solves by the first of its `factorisations`, and by the next whenever that one fails.

    Without `reuse` it factorises every time. `single` says that the first is in single precision.
    """

    def __init__(
        self,
        product: Callable[[Any, Floats], Floats],
        factorisations: Iterator[Factors],
        cost: float,
        *,
        reuse: bool = True,
        single: bool = False,
        total: Total = lambda value: value,
    ) -> None:
        self.product, self.cost, self.reuse, self.total = product, cost, reuse, total
        self._factorisations = factorisations
        self.takes_single = single
        """Whether the matrix may come in single precision."""
        self._stale = True
        self._spent = self._solves = 0.0

    @cached_property
    def factors(self) -> Factors:
        """They are set up only for a solve, which the opening of a stage does without."""
        return next(self._factorisations)

    def close(self) -> None:
        """All ranks must call this together."""
        self.factors.close()

    def solve(self, matrix: Any, load: Floats, scales: Scales, tolerance: float) -> Floats | None:
        """The solution to a relative `tolerance` in the scaled rows, or None if there is none."""
        problem, solution = (matrix, load, scales, tolerance), None
        if self.reuse and not self._stale:
            solution = self._iterate(*problem, fresh=False)
        if solution is None:
            solution = self._iterate(*problem, fresh=True)
        while solution is None and (careful := next(self._factorisations, None)):
            self.factors.close()
            self.factors, self.takes_single = careful, False
            solution = self._iterate(*problem, fresh=True)
        return solution

    def _iterate(
        self, matrix: Any, load: Floats, scales: Scales, tolerance: float, fresh: bool
    ) -> Floats | None:
        factors, weights = self.factors, scales[0]
        if fresh:
            factors.factorise(matrix, scales)
            self._spent, self._solves = self.cost, 0
        solution, used = gmres(
            lambda vector: weights * self.product(matrix, vector),
            lambda vector: factors.solve(vector / weights),
            weights * load,
            tolerance,
            FRESH_ITERATIONS if fresh else max(int(self.cost), 3),
            self.total,
        )
        if fresh and used > CLEAN_ITERATIONS:
            self.takes_single = False
        self._spent, self._solves = self._spent + used, self._solves + 1
        # Factorise anew once a solve costs more than the mean since the last time, that included.
        self._stale = solution is None or used > self._spent / self._solves
        return solution


def gmres(
    product: Callable[[Floats], Floats],
    precondition: Callable[[Floats], Floats],
    load: Floats,
    tolerance: float,
    limit: int,
    total: Total = lambda value: value,
) -> tuple[Floats | None, int]:
    """The solution and its cost, by the simpler GMRES of Walker and Zhou (1994).

    It keeps the preconditioned directions, and so judges the true residual. Each comes from the
    residual unless that stagnates, which keeps them independent (Jiránek and Rozložník 2010).
    """
    solution, first = np.zeros(len(load)), total(load @ load)
    if first == 0:
        return solution, 0
    basis: list[Floats] = []
    images: list[Floats] = []
    residual, seed, left = load, load, first
    for used in range(1, limit + 1):
        direction = precondition(seed)
        if total(float(not np.isfinite(direction).all())):
            break
        image = product(direction)
        for earlier, its_image in zip(basis, images, strict=True):
            overlap = total(image @ its_image)
            direction, image = direction - overlap * earlier, image - overlap * its_image
        length = math.sqrt(total(image @ image))
        if not length > 0:
            break
        basis.append(direction := direction / length)
        images.append(image := image / length)
        share = total(residual @ image)
        solution, residual = solution + share * direction, residual - share * image
        before, left = left, total(residual @ residual)
        if left <= tolerance**2 * first:
            return solution, used
        seed = residual if left < 0.8 * before else image
    return None, limit
