"""Static condensation of the mean stress P in a drained stage.

P lives in one cell, and Terzaghi's equation there is linear in it. Once that is solved, Newton's
method and GMRES see the residuals that they see in the native engine. So both engines take the same
path, which matters where the soil is unstable.
"""

from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.fem.forms.compiler import assembled
from femvane.fem.forms.equations import Equations


class CellPressure:
    """P in cells whose Gauss points have these volumes (cell, point)."""

    def __init__(self, equations: Equations, volume: Floats) -> None:
        rows, pressure = (
            equations.space.sub(equations.names.index(name))
            for name in ("volume_strain", "total_pressure")
        )
        self._rows, self._dofs = rows.dofmap.list, pressure.dofmap.list
        self._basis = pressure.ufl_element().tabulate(0, equations.rule.reference)[0]
        self._inverse_mass = np.linalg.inv((self._basis.T * volume[:, None]) @ self._basis)

    def assembled(self, form: Any, function: Any) -> Floats:
        """The vector of a form, after P in its `function` has been set to meet Terzaghi's rows."""
        imbalance = assembled(form)[self._rows]
        function.x.array[self._dofs] += np.einsum("cij,cj->ci", self._inverse_mass, imbalance)
        vector = assembled(form)
        vector[self._rows] = 0.0  # GMRES could not remove the round-off that is left there
        return vector

    def at_points(self, function: Any) -> Floats:
        return np.ravel(function.x.array[self._dofs] @ self._basis.T)
