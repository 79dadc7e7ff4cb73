"""The unknowns of a stage: where each lies in an array, and which are imposed or tied together."""

from collections.abc import Sequence
from itertools import pairwise, starmap

import numpy as np

from constitutive.arrays import Flags, Floats, Ints
from femvane.fem.problem import Motion, Platen
from femvane.fem.space import Space


class Layout:
    """A nodal array has a row for each node: the displacement's `components`, then the `scalars`.

    A flat array is a nodal one, followed by any `cell_fields`, each with `modes` values a cell.
    """

    def __init__(
        self,
        space: Space,
        components: tuple[int, ...],
        scalars: tuple[str, ...] = (),
        motions: Sequence[Motion] = (),
        platens: Sequence[Platen] = (),
        cell_fields: tuple[str, ...] = (),
    ) -> None:
        self.space, self.components, self.scalars = space, components, scalars
        self.cell_fields = cell_fields
        self.modes = len(space.cell_basis)
        self.shape = (len(space.points), len(components) + len(scalars))
        self.column = {name: len(components) + index for index, name in enumerate(scalars)}
        """Where each scalar lies in a nodal array."""
        slots = np.arange(self.shape[0] * self.shape[1]).reshape(self.shape)
        moving = slots[space.cells, : len(components)].reshape(len(space.cells), -1)
        self.at_vertices: dict[str, Ints] = {
            name: slots[space.vertices, self.column[name]] for name in scalars
        }
        """(cell, vertex): where each scalar lies in a flat array."""
        self.by_cell: Ints = np.hstack([moving, *self.at_vertices.values()])
        """For each cell, where its nodal unknowns lie in a flat array."""
        self.displacements = slice(moving.shape[1])
        starts = moving.shape[1] + space.vertices.shape[1] * np.arange(len(scalars) + 1)
        self.block = dict(zip(scalars, starmap(slice, pairwise(starts.tolist())), strict=True))
        """Where each scalar lies among a cell's unknowns."""
        self.imposed = np.zeros(self.shape)
        """The change over the whole stage of each unknown that is not `free`."""
        self._sharing = self.assemble(np.ones(self.by_cell.shape))
        self.free: Flags = self._sharing > 0
        self._impose(motions)
        self.leaders = self._leaders(platens)
        """For each nodal unknown, the node of the input mesh whose equation it shares."""

    def nodal(self, flat: Floats) -> Floats:
        """The nodal part of a flat array."""
        return flat[: self.imposed.size].reshape(self.shape)

    def flat(self, nodal: Floats, in_cells: Floats | float = 0.0) -> Floats:
        """A flat array. `in_cells` broadcasts to (cell field, cell, mode)."""
        if not self.cell_fields:
            return nodal.ravel()
        shape = (len(self.cell_fields), len(self.space.cells), self.modes)
        return np.concatenate([nodal.ravel(), np.broadcast_to(in_cells, shape).ravel()])

    def assemble(self, cell_values: Floats) -> Floats:
        """The nodal array that sums these values of all cells."""
        sums = np.bincount(self.by_cell.ravel(), cell_values.ravel(), self.imposed.size)
        return self.space.summed(sums.reshape(self.shape).astype(float, copy=False))

    def shared_out(self, nodal: Floats) -> Floats:
        """Values for each cell that `assemble` sums to this nodal array."""
        return np.asarray(nodal.ravel()[self.by_cell] / self._sharing.ravel()[self.by_cell])

    def _impose(self, motions: Sequence[Motion]) -> None:
        for motion in motions:
            if motion.component in self.components:
                column, rows = (
                    self.components.index(motion.component),
                    self.space.find(motion.nodes),
                )
                amounts, here = np.broadcast_to(motion.amount, rows.shape), rows >= 0
                self.free[rows[here], column] = False
                self.imposed[rows[here], column] = amounts[here]

    def _leaders(self, platens: Sequence[Platen]) -> Ints:
        space, periodic = self.space, self.space.mesh.periodic_nodes
        leaders = np.repeat(periodic[space.node_ids, None], self.shape[1], axis=1)
        for platen in platens:
            column = self.components.index(platen.component)
            leaders[space.marked(platen.nodes), column] = periodic[platen.nodes[0]]
        return leaders
