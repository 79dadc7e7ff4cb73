"""From the tensors of a form to the increments of a soil model, and back.

Forms hold 3 × 3 tensors along the mesh's axes, with tension positive. Models hold Mandel vectors
with z vertical, and compression positive.
"""

from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
import ufl

from constitutive.arrays import Floats
from constitutive.tensors import BASIS

type Geometry = Literal["plane-strain", "axisymmetric", "3d"]

DIMENSIONS = {"plane-strain": 2, "axisymmetric": 2, "3d": 3}
_UNIT = np.eye(3)


def gradient(vector: Any, geometry: Geometry, mesh: Any) -> Any:
    """The 3 × 3 gradient. In two dimensions its third axis is out of the plane."""
    plane = ufl.grad(vector)
    if geometry == "3d":
        return plane
    hoop = vector[0] / ufl.SpatialCoordinate(mesh)[0] if geometry == "axisymmetric" else 0
    return ufl.as_tensor(
        [[plane[0, 0], plane[0, 1], 0], [plane[1, 0], plane[1, 1], 0], [0, 0, hoop]]
    )


class Frame:
    """Converts between the two conventions, given the mesh's `vertical` axis."""

    def __init__(self, vertical: int) -> None:
        self._order = [*(axis for axis in range(3) if axis != vertical), vertical]
        back = np.argsort(self._order)
        self._basis = BASIS[:, back][:, :, back].reshape(6, 9)

    def vectors(self, tensors: Floats) -> Floats:
        """The model's form of the symmetric part of tensors (n, 3, 3)."""
        return -tensors.reshape(-1, 9) @ self._basis.T

    def tensors(self, vectors: Floats) -> Floats:
        return (-vectors @ self._basis).reshape(-1, 3, 3)

    def moduli(self, tangent: Floats) -> Floats:
        """(n, 3, 3, 3, 3), from the model's (n, 6, 6)."""
        return (tangent.reshape(-1, 36) @ np.kron(self._basis, self._basis)).reshape(-1, 3, 3, 3, 3)

    def rotations(self, rotations: Floats) -> Floats:
        """Rotations (n, 3, 3), along the model's axes."""
        return np.ascontiguousarray(rotations[:, self._order][:, :, self._order])

    def rotated(self, vectors: Floats, rotations: Floats) -> Floats:
        """R T Rᵀ of the model's tensors, for rotations along the mesh's axes."""
        return self.vectors(rotations @ self.tensors(vectors) @ rotations.swapaxes(1, 2))


@dataclass(frozen=True)
class FiniteStep:
    """A step between two deformation gradients, by the rule of Hughes and Winget (1980).

    L = (F − F₀) F½⁻¹ is the gradient of the step's displacement on the body at mid-step. Its
    symmetric part is the strain increment, and its skew part W gives R = (1 − W/2)⁻¹ (1 + W/2).
    """

    gradient: Floats
    inverse: Floats
    """F½⁻¹."""

    @classmethod
    def between(cls, before: Floats, after: Floats) -> "FiniteStep | None":
        """None if the step turns the soil inside out."""
        middle = (before + after) / 2
        if not ((np.linalg.det(after) > 0).all() and (np.linalg.det(middle) > 0).all()):
            return None
        inverse = np.linalg.inv(middle)
        return cls((after - before) @ inverse, inverse)

    def rotations(self) -> Floats:
        half_spin = (self.gradient - self.gradient.swapaxes(1, 2)) / 4
        return np.asarray(np.linalg.solve(_UNIT - half_spin, _UNIT + half_spin))

    def moduli(self, by_strain: Floats, stress: Floats) -> Floats:
        """dσ/dF, from dσ = C : dL + dW σ − σ dW and dL = (1 − L/2) dF F½⁻¹.

        The terms in dW are exact only to first order in the step.
        """
        turning = np.einsum("ik,nlj->nijkl", _UNIT, stress)
        turning = turning + turning.swapaxes(1, 2)
        by_gradient = by_strain + (turning - turning.swapaxes(3, 4)) / 2
        left, right = (_UNIT - self.gradient / 2).swapaxes(1, 2), self.inverse.swapaxes(1, 2)
        return np.asarray(left[:, None, None] @ by_gradient @ right[:, None, None])
