"""The user's equations as dolfinx assembles them. Vectors hold the rows that this rank owns."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import ufl

from constitutive.arrays import Floats, Ints
from femvane.fem.backend import dolfinx
from femvane.fem.bridge.compiler import compile_form
from femvane.fem.bridge.linear import DirectSolver
from femvane.fem.bridge.soil import QuadratureSoil


class System:
    """A residual, its Jacobian and its Dirichlet conditions."""

    def __init__(
        self, residual: Any, unknown: Any, bcs: Sequence[Any], soils: Sequence[QuadratureSoil]
    ) -> None:
        self.unknown, self.bcs, self.soils = unknown, list(bcs), soils
        dofs = unknown.function_space.dofmap
        self.comm = unknown.function_space.mesh.comm
        self.size = dofs.index_map.size_local * dofs.index_map_bs
        jacobian = soils[0].jacobian(residual, unknown)
        for soil in soils[1:]:
            jacobian += soil.stiffness(residual, unknown)
        self._residual = compile_form(residual)
        self.linear = DirectSolver(compile_form(ufl.algorithms.expand_derivatives(jacobian)))
        self._forces = dolfinx.la.vector(dofs.index_map, dofs.index_map_bs)
        self.free = np.ones(self.size, dtype=bool)
        for bc in self.bcs:
            self.free[self.rows(bc)] = False

    def rows(self, bc: Any) -> Ints:
        dofs, owned = bc.dof_indices()
        return np.asarray(dofs[:owned], dtype=np.int64)

    def dot(self, first: Floats, second: Floats) -> float:
        return float(self.comm.allreduce(float(first @ second)))

    def get(self) -> Floats:
        return np.array(self.unknown.x.array[: self.size])

    def set(self, values: Floats) -> None:
        self.unknown.x.array[: self.size] = values
        self.unknown.x.scatter_forward()

    def constrained(self, values: Floats) -> Floats:
        """`values`, changed to meet the Dirichlet conditions as they stand now."""
        whole = np.zeros_like(self.unknown.x.array)
        whole[: self.size] = values
        for bc in self.bcs:
            bc.set(whole)
        return np.array(whole[: self.size])

    def forces(self) -> Floats:
        """The residual. On the constrained rows it is the reaction."""
        self._forces.array[:] = 0.0
        dolfinx.fem.assemble_vector(self._forces.array, self._residual)
        self._forces.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.array(self._forces.array[: self.size])

    def lifting(self) -> Floats:
        """What meeting the Dirichlet conditions would add to the residual, to first order."""
        self._forces.array[:] = 0.0
        dolfinx.fem.apply_lifting(
            self._forces.array, [self.linear.form], [self.bcs], [self.unknown.x.array], -1.0
        )
        self._forces.scatter_reverse(dolfinx.la.InsertMode.add)
        return np.array(self._forces.array[: self.size])

    def linearise(self, damping: float) -> None:
        """Assemble the Jacobian at the soils' last update."""
        for soil in self.soils:
            soil.update_tangent(damping)
        self.linear.assemble(self.bcs)

    def solve(self, load: Floats) -> Floats | None:
        """The change of the free unknowns that carries a load; None if the Jacobian is singular."""
        return self.linear.solve(load * self.free)
