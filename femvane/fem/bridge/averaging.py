"""Averages a remoulding clay's plastic shear strain over its band: ξ̄ − ℓ² ∇²ξ̄ = ξ.

The equation holds on the undeformed cells of that clay, and nothing passes through their boundary.
"""

import numpy as np
import ufl

from constitutive.arrays import Floats
from femvane.common.errors import ConvergenceError
from femvane.fem.backend import dolfinx
from femvane.fem.bridge.compiler import compile_form
from femvane.fem.bridge.linear import DirectSolver
from femvane.fem.bridge.quadrature import Quadrature

ELSEWHERE = 1e-12
"""The weight of the equation in other soils' cells. It only keeps the matrix regular."""


class Averaging:
    """The equation for one averaging `length` ℓ, factorised once."""

    def __init__(self, rule: Quadrature, length: float, axisymmetric: bool) -> None:
        mesh, self.rule = rule.mesh, rule
        space = dolfinx.fem.functionspace(mesh, ("Lagrange", 2 if rule.degree > 1 else 1))
        self._local, self._average = rule.function(()), dolfinx.fem.Function(space)
        trial, test = ufl.TrialFunction(space), ufl.TestFunction(space)
        radius = ufl.SpatialCoordinate(mesh)[0] if axisymmetric else 1.0
        inside = rule.cell_means(np.ones(len(rule.rows)), "inside") + ELSEWHERE
        spread = dolfinx.fem.Constant(mesh, length**2) * ufl.dot(ufl.grad(trial), ufl.grad(test))
        self._solver = DirectSolver(
            compile_form(inside * (trial * test + spread) * radius * ufl.dx)
        )
        self._solver.assemble([])
        self._load = compile_form(self._local * test * radius * rule.dx)
        self._at_points = rule.evaluator(self._average)

    def __call__(self, strain: Floats) -> Floats:
        """ξ̄ at the points, from ξ there."""
        self.rule.write(self._local, strain)
        load = dolfinx.fem.assemble_vector(self._load)
        load.scatter_reverse(dolfinx.la.InsertMode.add)
        average = self._solver.solve(load.array[: self._solver.size])
        if average is None:
            raise ConvergenceError("The plastic strain could not be averaged over the shear band.")
        self._average.x.array[: self._solver.size] = average
        self._average.x.scatter_forward()
        return self._at_points()
