"""A multifrontal factorisation of the cell matrices.

On meshes of this size a general sparse solver spends most of its time on bookkeeping. This one
takes the cell matrices as they are, and works in dense products. It pivots only among the equations
that a front eliminates, so where that is not enough the caller falls back on MUMPS.

Threads share the fronts of one level in the factorisation, and the branches of the elimination
tree in the substitution.
"""

from dataclasses import dataclass
from functools import partial
from itertools import pairwise

import numpy as np

from constitutive.arrays import Floats, Ints
from constitutive.threads import READ_COST, spread
from femvane.fem.native.dissection import Indices, Level, dissect
from femvane.fem.native.fronts import eliminate, substitute
from femvane.fem.native.inversion import PANEL
from femvane.fem.native.unknowns import Unknowns

BRANCH_ENTRIES = 1_000_000
"""The tree is split into branches with at least so many entries of the factors each. Their number
does not depend on the threads, so neither does the order of any sum."""


@dataclass(frozen=True)
class _Tier:
    """Branches of the elimination tree that do not depend on one another."""

    branches: list[Ints]
    """The table of each branch's fronts, from the leaves up."""
    cost: float
    boundary: Ints
    """The equations that each branch in turn leaves for the tiers above."""
    slots: slice
    """Where the branches add up their loads on those equations, each apart from the others."""


class Frontal:
    """The factors of one pattern of equations. `single` precision halves their memory."""

    def __init__(self, unknowns: Unknowns, single: bool = False) -> None:
        mesh, vertices = unknowns.space.mesh, unknowns.space.vertices
        self.equations, self.count = unknowns.cell_equations, unknowns.count
        centres = mesh.points[vertices].mean(axis=1)
        self.levels = dissect(centres, mesh.periodic_nodes[vertices], self.equations, self.count)
        self._rows = np.concatenate([level.equations for level in self.levels])
        self._fronts = _tables(self.levels)
        kind = np.float32 if single else np.float64
        table = np.concatenate(self._fronts)
        self.factors: Floats = np.empty(_entries(table), kind)
        self._widest = (table[:, 1] + table[:, 2]).max()
        passed = [(fronts[:, 2] ** 2).sum() for fronts in self._fronts]
        size = max(self.equations.size * self.equations.shape[1], *passed)
        self._complements: tuple[Floats, Floats] = np.empty(size, kind), np.empty(size, kind)
        self._forward_rows = self._rows.copy()
        """The same, with a branch's slots in place of its boundary equations."""
        self._tiers: list[_Tier] = []
        for branches in _split_tree(self.levels, self._fronts, len(self.factors) // BRANCH_ENTRIES):
            self._add_tier(branches)

    def _add_tier(self, branches: list[Ints]) -> None:
        start = stop = self._tiers[-1].slots.stop if self._tiers else self.count
        boundaries = []
        for fronts in branches:
            first, k, b, _ = fronts[-1]
            boundaries.append(self._rows[first + k : first + k + b].astype(np.int64))
            renamed = np.arange(self.count, dtype=np.uint64)
            renamed[boundaries[-1]] = np.arange(stop, stop + b)
            widths = fronts[:, 1] + fronts[:, 2]
            rows = np.repeat(fronts[:, 0] - widths.cumsum() + widths, widths)
            rows += np.arange(len(rows))
            self._forward_rows[rows] = renamed[self._rows[rows]]
            stop += b
        cost = READ_COST * sum(map(_entries, branches)) / 2  # each direction reads about half
        self._tiers.append(_Tier(branches, cost, np.concatenate(boundaries), slice(start, stop)))

    def factorise(self, cells: Floats, scales: tuple[Floats, Floats]) -> None:
        """Factorise the assembled matrix, scaled by row and column."""
        self.scales, (blocks, complements) = scales, self._complements
        scaled = blocks[: cells.size].reshape(cells.shape)
        spread(partial(self._scale, cells, scaled), len(cells), cells.size)
        for level, fronts in zip(self.levels, self._fronts, strict=True):
            work = partial(self._eliminate, level, fronts, blocks, complements)
            spread(work, len(fronts), len(self.factors) / len(self.levels))
            blocks, complements = complements, blocks

    def _scale(self, cells: Floats, out: Floats, start: int, stop: int) -> None:
        equations, part = self.equations[start:stop], out[start:stop]
        rows, columns = (scale[equations].astype(out.dtype) for scale in self.scales)
        np.multiply(cells[start:stop], rows[..., None], out=part)
        part *= columns[:, None]

    def _eliminate(
        self, level: Level, fronts: Ints, blocks: Floats, complements: Floats, start: int, stop: int
    ) -> None:
        k, b = fronts[:, 1], fronts[:, 2]
        scratch = np.empty((k * (b + 2 * PANEL)).max(), self.factors.dtype)
        eliminate(
            blocks, self.factors, complements, fronts, level.block_starts, level.block_places,
            level.block_widths, level.entry_starts, level.sources, level.targets,
            scratch, np.empty(k.max(), np.int64), start, stop,
        )  # fmt: skip

    def solve(self, load: Floats) -> Floats:
        values = np.zeros(self._tiers[-1].slots.stop)
        values[: self.count] = load * self.scales[0]
        for tier in self._tiers:
            work = partial(self._substitute, tier, self._forward_rows, True, values)
            spread(work, len(tier.branches), tier.cost)
            if len(tier.boundary):
                np.add.at(values, tier.boundary, values[tier.slots].copy())
        for tier in reversed(self._tiers):
            work = partial(self._substitute, tier, self._rows, False, values)
            spread(work, len(tier.branches), tier.cost)
        return values[: self.count] * self.scales[1]

    def _substitute(
        self, tier: _Tier, rows: Indices, forward: bool, values: Floats, start: int, stop: int
    ) -> None:
        scratch = np.empty(2 * self._widest, self.factors.dtype)
        for fronts in tier.branches[start:stop]:
            substitute(self.factors, rows, fronts, forward, values, scratch)

    def close(self) -> None:
        """It holds nothing but arrays."""


def _tables(levels: list[Level]) -> list[Ints]:
    """The table of each level's fronts, in the form that `femvane.fem.native.fronts` describes."""
    k = np.concatenate([level.eliminated for level in levels])
    b = np.concatenate([np.diff(level.equation_starts) for level in levels]) - k
    rows, stored = k + b, k * (k + 2 * b)
    table = np.column_stack([rows.cumsum() - rows, k, b, stored.cumsum() - stored])
    return np.split(table, np.cumsum([len(level.eliminated) for level in levels[:-1]], dtype=int))


def _entries(fronts: Ints) -> int:
    """The size of these fronts' factors."""
    _, k, b, _ = fronts.T
    return int((k * (k + 2 * b)).sum())


def _split_tree(levels: list[Level], tables: list[Ints], most: int) -> list[list[Ints]]:
    """Each tier's branches: first at most `most` whole subtrees, then the levels above them."""
    top = next(height for height, table in enumerate(tables) if len(table) <= max(most, 1))
    bounds, by_level = np.arange(len(tables[top]) + 1), []
    for height in range(top, -1, -1):
        by_level.append([tables[height][start:stop] for start, stop in pairwise(bounds)])
        bounds = levels[height].block_starts[bounds]
    subtrees = [np.concatenate(parts) for parts in zip(*reversed(by_level), strict=True)]
    return [subtrees, *(list(table[:, None]) for table in tables[top + 1 :])]
