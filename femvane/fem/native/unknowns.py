"""The equations of the native engine: one for each unknown that is neither imposed nor tied."""

from functools import cached_property
from typing import Self

import numpy as np

from constitutive.arrays import Floats, Ints
from femvane.fem.layout import Layout
from femvane.fem.problem import NODAL_SCALARS, Stage
from femvane.fem.space import Space


class Unknowns(Layout):
    """Numbers the equations, node by node."""

    @classmethod
    def of(cls, space: Space, stage: Stage) -> Self:
        scalars = NODAL_SCALARS[stage.drainage]
        return cls(space, stage.components, scalars, stage.motions, stage.platens)

    @cached_property
    def equation(self) -> Ints:
        """The equation of each entry of a flat array; −1 for one that is imposed."""
        solved = self.free & (self.leaders == self.space.node_ids[:, None])
        numbers = np.where(solved, solved.cumsum().reshape(self.shape) - 1, -1)
        return np.where(self.free, np.take_along_axis(numbers, self.leaders, axis=0), -1).ravel()

    @cached_property
    def count(self) -> int:
        return int(self.equation.max()) + 1

    @cached_property
    def cell_equations(self) -> Ints:
        """For each cell, the equations of its unknowns."""
        return self.equation[self.by_cell]

    @cached_property
    def _bins(self) -> Ints:
        return self.equation + 1

    def reduce(self, flat: Floats) -> Floats:
        """A flat array summed into the equations."""
        return np.bincount(self._bins, flat.ravel(), self.count + 1)[1:]

    def expand(self, solution: Floats) -> Floats:
        """A solution as a flat array, with zero for what is imposed."""
        return np.concatenate([solution, [0.0]]).take(self.equation)
