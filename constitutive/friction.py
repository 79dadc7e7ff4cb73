"""How much friction a stress mobilises, and which stresses at rest a soil can carry."""

import math

import numpy as np

from constitutive.arrays import Floats, kernel
from constitutive.protocol import ParameterError
from constitutive.tensors import ROOT_2


def mobilised_friction_angle(stress: Floats) -> Floats:
    """asin((σ1 − σ3)/(σ1 + σ3)) in degrees. It is 90 where σ3 is a tension."""
    angles = np.empty(stress.shape[:-1])
    _mobilise(np.array(stress, float, order="C").reshape(-1, 6), angles.reshape(-1))
    return angles


@kernel
def _mobilise(stress: Floats, angles: Floats) -> None:
    """The extreme principal stresses come from the Lode angle."""
    for point in range(len(stress)):
        given = stress[point]
        centre = (given[0] + given[1] + given[2]) / 3
        xx, yy, zz = given[0] - centre, given[1] - centre, given[2] - centre
        xy, xz, yz = given[3] / ROOT_2, given[4] / ROOT_2, given[5] / ROOT_2
        radius = math.sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + xz * xz + yz * yz) / 3)
        third = xx * yy * zz + 2 * xy * xz * yz - xx * yz * yz - yy * xz * xz - zz * xy * xy
        lode = math.acos(min(max(third / max(2 * radius**3, 1e-300), -1.0), 1.0)) / 3
        cosine = math.cos(lode + math.pi / 3)
        difference = 2 * radius * math.sqrt(3 - 3 * cosine**2)
        total = 2 * centre + 2 * radius * cosine
        angles[point] = math.degrees(math.asin(difference / total)) if difference < total else 90.0


def check_within_friction(sine: float, stress: Floats, key: str, cohesion: float = 0.0) -> None:
    """Refuse a stress at rest beyond the active or the passive ratio, given sin φ′ and c′.

    At rest two principal stresses are equal, and there Matsuoka–Nakai and Mohr–Coulomb agree.
    """
    minor, _, major = np.sort(stress[:3])
    bond = 2 * cohesion * math.sqrt(1 - sine**2)
    if major - minor <= ((major + minor) * sine + bond) * (1 + 1e-9):
        return
    active = max((1 - sine - bond / stress[2]) / (1 + sine), 0.0)
    passive = (1 + sine + bond / stress[2]) / (1 - sine)
    raise ParameterError(
        key,
        f"σ′h/σ′v = {stress[0] / stress[2]:.4g} lies outside the failure surface. "
        f"Give a ratio from {active:.4g} to {passive:.4g}, or make the soil stronger.",
    )
