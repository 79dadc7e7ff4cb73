"""Symmetric tensors as Mandel vectors: xx, yy, zz, √2 xy, √2 xz, √2 yz. z is vertical.

In this form a double contraction is a dot product, for stress and strain alike.
"""

import math
from typing import cast

import numpy as np

from constitutive.arrays import Floats, inlined

COMPONENTS = ("xx", "yy", "zz", "xy", "xz", "yz")
ROOT_2 = math.sqrt(2)
ROOT_3_2 = math.sqrt(1.5)
HUGE = 1e300
"""Kernels compare with this to find a NaN or an infinity. Reassociation can remove `isfinite`."""
IDENTITY = np.array([1.0, 1.0, 1.0, 0.0, 0.0, 0.0])
MANDEL = np.array([1.0, 1.0, 1.0, ROOT_2, ROOT_2, ROOT_2])
"""A Mandel vector over the tensor's own components."""
DEVIATORIC = np.eye(6) - np.outer(IDENTITY, IDENTITY) / 3


def _basis() -> Floats:
    basis = np.zeros((6, 3, 3))
    for index, name in enumerate(COMPONENTS):
        i, j = ("xyz".index(letter) for letter in name)
        basis[index, i, j] = basis[index, j, i] = 1.0 if i == j else 1 / ROOT_2
    return basis


BASIS = _basis()
"""The 3 × 3 matrix of each Mandel component."""


def axisymmetric(vertical: float, horizontal: float) -> Floats:
    """The tensor with these vertical and horizontal principal values."""
    return np.array([horizontal, horizontal, vertical, 0.0, 0.0, 0.0])


def mean(tensor: Floats) -> Floats:
    """A third of the trace: p, of a stress."""
    return cast(Floats, tensor @ IDENTITY / 3)


def deviator(stress: Floats) -> Floats:
    """q = √(3/2) ‖s‖."""
    return np.asarray(np.sqrt(np.square(stress @ DEVIATORIC) @ np.full(6, 1.5)))


def shear_strain(strain: Floats) -> Floats:
    """εs = √(2/3) ‖e‖, the work conjugate of q."""
    return deviator(strain) * 2 / 3


@inlined
def trial_deviator(
    stress: Floats, scale: float, strain: Floats, shear_modulus: float, out: Floats
) -> None:
    """`scale` s + 2G Δe. With a scale of 1, it is the deviatoric stress after an elastic step."""
    for i in range(6):
        out[i] = scale * stress[i] + 2 * shear_modulus * strain[i]
    centre = (out[0] + out[1] + out[2]) / 3
    for i in range(3):
        out[i] -= centre


@inlined
def dot(first: Floats, second: Floats) -> float:
    total = 0.0
    for i in range(6):
        total += first[i] * second[i]
    return total


@inlined
def set_isotropic(tangent: Floats, bulk_modulus: float, shear_modulus: float) -> None:
    """K 1⊗1 + 2G I_dev."""
    for i in range(6):
        for j in range(6):
            tangent[i, j] = (
                bulk_modulus * IDENTITY[i] * IDENTITY[j] + 2 * shear_modulus * DEVIATORIC[i, j]
            )


@inlined
def set_plastic(
    tangent: Floats,
    tangential: float,
    radial: float,
    normal: Floats,
    volumetric: Floats,
    left: Floats,
    right: Floats,
) -> None:
    """A radial return's tangential (I_dev − n⊗n) + radial n⊗n + volumetric⊗1 + left⊗right."""
    for i in range(6):
        along, by_volume, factor = (tangential - radial) * normal[i], volumetric[i], left[i]
        for j in range(6):
            tangent[i, j] = (
                tangential * DEVIATORIC[i, j]
                - along * normal[j]
                + by_volume * IDENTITY[j]
                + factor * right[j]
            )
