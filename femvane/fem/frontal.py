"""A multifrontal factorisation of the cell matrices, for a plane mesh on one rank.

On meshes of this size a general sparse solver spends most of its time on bookkeeping. This one
takes the cell matrices as they are, and works in dense products. A front [[A, B], [C, D]] stores
A⁻¹, −A⁻¹B and C, and passes on D − C A⁻¹B. It pivots only within A, so where that is not enough the
caller falls back on MUMPS.
"""

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from femvane.fem.dissection import Indices, dissect
from femvane.fem.unknowns import Unknowns


class Frontal:
    """The factors of one pattern of equations."""

    def __init__(self, unknowns: Unknowns) -> None:
        space = unknowns.space
        centres = space.mesh.points[space.vertices].mean(axis=1)
        self.equations = unknowns.cell_equations
        self.levels = dissect(centres, space.vertices, self.equations, unknowns.count)
        sizes = [(np.diff(level.equation_starts), level.eliminated) for level in self.levels]
        self.factors = [np.empty((k * (2 * m - k)).sum()) for m, k in sizes]
        self._remainders = np.empty((2, max(((m - k) ** 2).sum() for m, k in sizes)))
        self._spare = np.empty(max((m * (k + 2)).max() for m, k in sizes))

    def factorise(self, cells: Floats, scales: tuple[Floats, Floats]) -> None:
        """Factorise the assembled matrix. The scale of each row guides the choice of pivots."""
        blocks = cells.reshape(-1)
        for height, (level, factors) in enumerate(zip(self.levels, self.factors, strict=True)):
            remainders = self._remainders[height % 2]
            _eliminate(blocks, scales[0], factors, remainders, self._spare, *vars(level).values())
            blocks = remainders

    def solve(self, load: Floats) -> Floats:
        values = load.copy()
        steps = [
            (factors, level.equations, level.equation_starts, level.eliminated, values, self._spare)
            for level, factors in zip(self.levels, self.factors, strict=True)
        ]
        for step in steps:
            _forward(*step)
        for step in reversed(steps):
            _backward(*step)
        return values

    def close(self) -> None:
        """It holds nothing but arrays."""


@kernel
def _eliminate(
    blocks: Floats,
    row_scales: Floats,
    factors: Floats,
    remainders: Floats,
    spare: Floats,
    equations: Indices,
    equation_starts: Ints,
    eliminated: Ints,
    block_starts: Ints,
    block_places: Ints,
    block_widths: Ints,
    entry_starts: Ints,
    sources: Indices,
    targets: Indices,
) -> None:
    """Factorise the fronts of one level."""
    stored, passed = 0, 0
    for front in range(len(eliminated)):
        k = eliminated[front]
        b = equation_starts[front + 1] - equation_starts[front] - k
        scales, pivots = spare[k * b : k * b + k], np.empty(k, np.int64)
        factors[stored : stored + k * (k + 2 * b)] = 0.0
        inverse = factors[stored : stored + k * k].reshape(k, k)
        upper = factors[stored + k * k : stored + k * (k + b)].reshape(k, b)
        lower = factors[stored + k * (k + b) : stored + k * (k + 2 * b)].reshape(b, k)
        remainder, right = (
            remainders[passed : passed + b * b].reshape(b, b),
            spare[: k * b].reshape(k, b),
        )
        stored, passed = stored + k * (k + 2 * b), passed + b * b
        spare[: k * b] = 0.0
        for part in range(2):  # D is added last, on top of the product, which saves clearing it
            for block in range(block_starts[front], block_starts[front + 1]):
                rows = slice(entry_starts[block], entry_starts[block + 1])
                place, width = block_places[block], block_widths[block]
                entries, source, target = blocks[place:], sources[rows], targets[rows]
                split = 0
                while split < len(target) and target[split] < k:
                    split += 1
                near, far = (source[:split], target[:split], 0), (source[split:], target[split:], k)
                if part == 0:
                    _add(entries, width, near, near, 1.0, inverse)
                    _add(entries, width, near, far, -1.0, right)
                    _add(entries, width, far, near, 1.0, lower)
                else:
                    _add(entries, width, far, far, 1.0, remainder)
            if part == 0:
                for i in range(k):
                    scales[i] = row_scales[equations[equation_starts[front] + i]]
                _invert(inverse, scales, pivots)
                if k and b:
                    np.dot(inverse, right, upper)
                    np.dot(lower, upper, remainder)
                else:
                    remainders[passed - b * b : passed] = 0.0


type _Span = tuple[Indices, Indices, int]  # rows of a block, those of the front, and the first


@inlined
def _add(
    entries: Floats, width: int, rows: _Span, columns: _Span, sign: float, out: Floats
) -> None:
    sources, targets, first = columns[0], columns[1], np.uint64(columns[2])
    for i in range(len(rows[0])):
        start, row = rows[0][i] * np.uint64(width), rows[1][i] - np.uint64(rows[2])
        for j in range(len(sources)):
            out[row, targets[j] - first] += sign * entries[start + sources[j]]


@inlined
def _invert(matrix: Floats, scales: Floats, pivots: Ints) -> None:
    """Gauss–Jordan in place, with scaled partial pivoting. A singular matrix gives no numbers."""
    size = len(matrix)
    for k in range(size):
        best = k
        for i in range(k + 1, size):
            if abs(matrix[i, k]) * scales[i] > abs(matrix[best, k]) * scales[best]:
                best = i
        pivots[k], scales[best], reciprocal = best, scales[k], 1 / matrix[best, k]
        matrix[best, k] = 1.0
        for j in range(size):
            value = matrix[best, j] * reciprocal
            matrix[best, j] = matrix[k, j]
            matrix[k, j] = value
        pivot_row = matrix[k]
        for i in range(size):
            factor, row = matrix[i, k], matrix[i]
            if i != k and factor != 0:
                row[k] = 0.0
                for j in range(size):
                    row[j] -= factor * pivot_row[j]
    for k in range(size - 1, -1, -1):
        for i in range(size):
            matrix[i, k], matrix[i, pivots[k]] = matrix[i, pivots[k]], matrix[i, k]


@inlined
def _times(factors: Floats, start: int, vector: Floats) -> float:
    """One stored row times a vector."""
    row, total = factors[start : start + len(vector)], 0.0
    for j in range(len(vector)):
        total += row[j] * vector[j]
    return total


@kernel
def _forward(
    factors: Floats,
    equations: Indices,
    starts: Ints,
    eliminated: Ints,
    values: Floats,
    spare: Floats,
) -> None:
    """y = A⁻¹ f for what each front eliminates, and C y taken from the rest."""
    stored = 0
    for front in range(len(eliminated)):
        k, rows = eliminated[front], equations[starts[front] : starts[front + 1]]
        b, load, y = len(rows) - k, spare[:k], spare[k : 2 * k]
        for i in range(k):
            load[i] = values[rows[i]]
        for i in range(k):
            values[rows[i]] = y[i] = _times(factors, stored + i * k, load)
        for i in range(b):
            values[rows[k + i]] -= _times(factors, stored + k * (k + b + i), y)
        stored += k * (k + 2 * b)


@kernel
def _backward(
    factors: Floats,
    equations: Indices,
    starts: Ints,
    eliminated: Ints,
    values: Floats,
    spare: Floats,
) -> None:
    """x = y − A⁻¹B x′, where x′ is the solution for the rest of the front."""
    stored = 0
    for front in range(len(eliminated)):
        k, rows = eliminated[front], equations[starts[front] : starts[front + 1]]
        b = len(rows) - k
        known = spare[:b]
        for i in range(b):
            known[i] = values[rows[k + i]]
        for i in range(k):
            values[rows[i]] += _times(factors, stored + k * k + i * b, known)
        stored += k * (k + 2 * b)
