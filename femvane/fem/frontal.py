"""A multifrontal factorisation of one rank's cell matrices.

On meshes of this size a general sparse solver spends most of its time on bookkeeping. This one
takes the cell matrices as they are, and works in dense products. A front [[A, B], [C, D]] stores
A⁻¹, −A⁻¹B and C, and passes on D − C A⁻¹B. It pivots only within A, so where that is not enough the
caller falls back on MUMPS.
"""

from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel
from constitutive.second_core import in_halves
from femvane.fem.dissection import Indices, dissect
from femvane.fem.inversion import invert
from femvane.fem.unknowns import Unknowns

if TYPE_CHECKING:
    from femvane.fem.mumps import Mumps


class Frontal:
    """Eliminates the equations that only this rank's cells hold. MUMPS takes the shared ones."""

    def __init__(self, unknowns: Unknowns, single: bool = False) -> None:
        self.space = space = unknowns.space
        self.equations = equations = unknowns.cell_equations
        held = np.bincount(equations[equations >= 0], minlength=unknowns.count) > 0
        shared = space.total(held * 1.0) > 1
        self._shared, self._own = np.flatnonzero(shared), held & ~shared
        centres = space.mesh.points[space.vertices].mean(axis=1)
        self.levels = dissect(centres, space.mesh.periodic_nodes[space.vertices], equations, shared)
        sizes = [(np.diff(level.equation_starts), level.eliminated) for level in self.levels]
        kind: Any = np.float32 if single else np.float64
        self.factors = [np.empty((k * (2 * m - k)).sum(), kind) for m, k in sizes]
        passed = max(equations.size * equations.shape[1], *(((m - k) ** 2).sum() for m, k in sizes))
        self._remainders = np.empty(passed, kind), np.empty(passed, kind)
        self._gathered = np.empty(2 * max(m.max() for m, _ in sizes), kind)
        self._interface = self._interface_factors(single) if shared.any() else None

    def _interface_factors(self, single: bool) -> "Mumps":
        """What is left of each rank's last front is one large cell."""
        from femvane.fem.mumps import Mumps

        last, comm = self.levels[-1], self.space.comm
        left = np.searchsorted(self._shared, last.equations[last.eliminated[0] :].astype(np.int64))
        counts = [len(part) for part in np.array_split(self._shared, comm.size)]
        self._left = len(left)
        return Mumps(comm, left[None], counts, single)

    def factorise(self, cells: Floats, scales: tuple[Floats, Floats]) -> None:
        """Factorise the assembled matrix, scaled by row and column."""
        self.scales, (blocks, remainders) = scales, self._remainders
        scaled = blocks[: cells.size].reshape(cells.shape)
        np.multiply(cells, scales[0][self.equations, None], out=scaled)
        scaled *= scales[1][self.equations].astype(scaled.dtype)[:, None]
        for level, factors in zip(self.levels, self.factors, strict=True):
            work = partial(_eliminate, blocks, factors, remainders, *vars(level).values())
            in_halves(work, len(level.eliminated), len(factors))
            blocks, remainders = remainders, blocks
        if self._interface:
            ones = np.ones(len(self._shared))
            self._interface.factorise(blocks[: self._left**2], (ones, ones))

    def solve(self, load: Floats) -> Floats:
        scaled, shared = load * self.scales[0], self._shared
        values = scaled * self._own
        steps = [
            (factors, level.equations, level.equation_starts, level.eliminated)
            for level, factors in zip(self.levels, self.factors, strict=True)
        ]
        for step in steps:
            _forward(*step, values, self._gathered)
        if self._interface:
            joined = self._interface.solve(scaled[shared] + self.space.total(values[shared]))
            values[shared] = joined
        for step in reversed(steps):
            _backward(*step, values, self._gathered)
        if self._interface:
            values = self.space.total(values)
            values[shared] = joined
        return values * self.scales[1]

    def close(self) -> None:
        """All ranks must call this together."""
        if self._interface:
            self._interface.close()


@kernel
def _eliminate(
    blocks: Floats,
    factors: Floats,
    remainders: Floats,
    equations: Indices,
    equation_starts: Ints,
    eliminated: Ints,
    block_starts: Ints,
    block_places: Ints,
    block_widths: Ints,
    entry_starts: Ints,
    sources: Indices,
    targets: Indices,
    start: int,
    stop: int,
) -> None:
    """Factorise these fronts of one level."""
    stored, passed = 0, 0
    for front in range(stop):
        k = eliminated[front]
        b = equation_starts[front + 1] - equation_starts[front] - k
        if front >= start:
            _eliminate_front(
                blocks, factors[stored : stored + k * (k + 2 * b)], k,
                remainders[passed : passed + b * b].reshape(b, b),
                range(block_starts[front], block_starts[front + 1]),
                block_places, block_widths, entry_starts, sources, targets,
            )  # fmt: skip
        stored, passed = stored + k * (k + 2 * b), passed + b * b


@kernel
def _eliminate_front(
    blocks: Floats,
    factors: Floats,
    k: int,
    remainder: Floats,
    members: range,
    block_places: Ints,
    block_widths: Ints,
    entry_starts: Ints,
    sources: Indices,
    targets: Indices,
) -> None:
    b = len(remainder)
    factors[:] = 0.0
    inverse, upper = factors[: k * k].reshape(k, k), factors[k * k : k * (k + b)].reshape(k, b)
    lower, right = factors[k * (k + b) :].reshape(b, k), np.zeros((k, b), factors.dtype)
    for part in range(2):  # D is added last, on top of the product, which saves clearing it
        for block in members:
            rows = slice(entry_starts[block], entry_starts[block + 1])
            place, width = block_places[block], block_widths[block]
            entries, source, target = blocks[place:], sources[rows], targets[rows]
            split = 0
            while split < len(target) and target[split] < k:
                split += 1
            near, far = (source[:split], target[:split], 0), (source[split:], target[split:], k)
            if part == 0:
                _add(entries, width, near, near, inverse)
                _add(entries, width, near, far, right)
                _add(entries, width, far, near, lower)
            else:
                _add(entries, width, far, far, remainder)
        if part == 0:
            _condense(inverse, right, lower, upper, remainder)


@kernel
def _condense(pivot: Floats, right: Floats, lower: Floats, upper: Floats, product: Floats) -> None:
    """Turn A into its inverse, and write −A⁻¹B in `upper` and −C A⁻¹B in `product`."""
    invert(pivot)
    if not right.size:
        product[:] = 0.0
        return
    for row in right:
        for j in range(len(row)):
            row[j] = -row[j]
    np.dot(pivot, right, upper)
    np.dot(lower, upper, product)


type _Span = tuple[Indices, Indices, int]  # rows of a block, those of the front, and the first


@inlined
def _add(entries: Floats, width: int, rows: _Span, columns: _Span, out: Floats) -> None:
    sources, targets, first = columns[0], columns[1], np.uint64(columns[2])
    for i in range(len(rows[0])):
        given, row = entries[rows[0][i] * np.uint64(width) :], out[rows[1][i] - np.uint64(rows[2])]
        for j in range(len(sources)):
            row[targets[j] - first] += given[sources[j]]


@inlined
def _times(factors: Floats, start: int, vector: Floats) -> float:
    """One stored row times a vector."""
    row, total = factors[start : start + len(vector)], factors.dtype.type(0)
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
