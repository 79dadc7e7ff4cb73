"""The tangent dσ/dΔε of a user's model by finite differences, and the test of its own tangent."""

import numpy as np

from constitutive.arrays import Floats, Ints
from constitutive.tensors import DEVIATORIC
from femvane.models.law import Law, Points

SMALLEST_STEP = 1e-8
RELATIVE_STEP = 1e-4
"""Of the increment. A shorter step would magnify the tolerance of the model's own iterations."""
CONSISTENT = 0.005
"""The relative error up to which a model's own tangent is used."""
SAMPLE_STRIDE, MOST_STRAINED = 17, 32
"""The stride is a prime, so that the sample visits every Gauss point of a cell in turn."""
BLOCK = 4096
"""Points differenced in one call, which bounds the memory."""

# It lies along no axis of symmetry, and changes the volume little, since a stiff bulk modulus
# would hide an error in shear.
_DIRECTION = np.array([0.47, -0.58, 0.19, 0.37, -0.29, 0.43])


def by_differences(law: Law, points: Points, stress: Floats, duration: float, rows: Ints) -> Floats:
    """The tangent (n, 6, 6) at some of the points, which reached `stress`. It may hold NaN.

    Differences are forward. At zero strain, where one side loads and the other unloads, and where
    the model refuses the forward strain, they are taken backward too.
    """
    tangent = np.empty((len(rows), 6, 6))
    for start in range(0, len(rows), BLOCK):
        some, block = rows[start : start + BLOCK], tangent[start : start + BLOCK]
        block[:] = _one_sided(law, points, stress, duration, some, 1.0)
        at_rest = magnitude(points.strain[some]) < 10 * SMALLEST_STEP
        again = np.flatnonzero(at_rest | np.isnan(block.sum(axis=(1, 2))))
        if again.size:
            ahead = block[again]
            behind = _one_sided(law, points, stress, duration, some[again], -1.0)
            block[again] = (np.fmin(ahead, behind) + np.fmax(ahead, behind)) / 2  # skips a NaN
    return tangent


def inconsistent(
    law: Law, points: Points, stress: Floats, duration: float, tangent: Floats
) -> Ints:
    """The points at which `tangent` is wrong, or none if it is right at a sample of them.

    The sample has the most strained points, where a model yields first, and a share of the rest.
    """
    if len(stress) > SAMPLE_STRIDE * MOST_STRAINED and np.isfinite(tangent.sum()):
        most = np.argpartition(magnitude(points.strain), -MOST_STRAINED)[-MOST_STRAINED:]
        rows = np.concatenate([most, np.arange(0, len(stress), SAMPLE_STRIDE)])
        sample = points.strained(rows, points.strain[rows])
        if not (wrong := _mispredicted(law, sample, stress[rows], duration, tangent[rows])).size:
            return wrong
    return _mispredicted(law, points, stress, duration, tangent)


def _mispredicted(
    law: Law, points: Points, stress: Floats, duration: float, tangent: Floats
) -> Ints:
    """The points at which `tangent` fails to predict one further call of the model."""
    step = _step(points.strain)
    nudged = Points(points.old, points.strain + step * _DIRECTION, points.rotation, points.number)
    slope = (_stress(law, nudged, duration) - stress) / step
    error = (tangent.reshape(-1, 6) @ _DIRECTION).reshape(-1, 6) - slope
    close = magnitude(error) <= CONSISTENT * magnitude(slope)
    close &= magnitude(error @ DEVIATORIC) <= CONSISTENT * magnitude(slope @ DEVIATORIC)
    return np.flatnonzero(~close)


def _one_sided(
    law: Law, points: Points, stress: Floats, duration: float, rows: Ints, sense: float
) -> Floats:
    strain = points.strain[rows]
    step = sense * _step(strain)[:, :, None]
    nudged = (strain[:, None] + step * np.eye(6)).reshape(-1, 6)
    reached = _stress(law, points.strained(np.repeat(rows, 6), nudged), duration)
    return np.asarray((reached.reshape(-1, 6, 6) - stress[rows, None]) / step).swapaxes(1, 2)


def _stress(law: Law, points: Points, duration: float) -> Floats:
    """NaN where the model gives no answer."""
    response = law.respond(points, duration, whole=False)
    stress = response.state.stress
    stress[response.refused | ~np.isfinite(magnitude(stress))] = np.nan
    return stress


def _step(strain: Floats) -> Floats:
    return np.maximum(RELATIVE_STEP * magnitude(strain), SMALLEST_STEP)[:, None]


def magnitude(vectors: Floats) -> Floats:
    """The norm of each row."""
    return np.asarray(np.sqrt(np.einsum("ni,ni->n", vectors, vectors)))
