"""Clay parameters from the plasticity index (after Iizuka and Ohta 1987), and named presets.

The correlations are those in common use; they were not checked against the original paper.
"""

import math
from dataclasses import dataclass

CREEP_RATIO = 0.05
"""The creep index over λ*."""


@dataclass(frozen=True)
class ClayParameters:
    """M, λ* = λ/(1+e0), κ* = κ/(1+e0), ν and K0 of the normally consolidated clay."""

    critical_state_ratio: float
    lambda_star: float
    kappa_star: float
    poisson_ratio: float
    k0: float


def critical_state_ratio(friction_angle: float) -> float:
    """M = 6 sin φ′/(3 − sin φ′), with φ′ in radians."""
    return 6 * math.sin(friction_angle) / (3 - math.sin(friction_angle))


def friction_angle(critical_state_ratio: float) -> float:
    """φ′ in radians, from M in triaxial compression."""
    return math.asin(3 * critical_state_ratio / (6 + critical_state_ratio))


def _karube_clay(angle: float, lambda_star: float, k0: float) -> ClayParameters:
    """Complete a clay with Λ = M/1.75 and ν = K0/(1+K0)."""
    ratio = critical_state_ratio(angle)
    return ClayParameters(ratio, lambda_star, lambda_star * (1 - ratio / 1.75), k0 / (1 + k0), k0)


def from_plasticity_index(plasticity_index: float) -> ClayParameters:
    """sin φ′ = 0.81 − 0.233 log PI, K0 = 0.44 + 0.0042 PI, λ = 0.015 + 0.007 PI; PI in %."""
    compression_index = 0.015 + 0.007 * plasticity_index
    void_ratio = 3.78 * compression_index + 0.156
    return _karube_clay(
        math.asin(0.81 - 0.233 * math.log10(plasticity_index)),
        compression_index / (1 + void_ratio),
        0.44 + 0.0042 * plasticity_index,
    )


def swelling_exponent(plasticity_index: float) -> float:
    """m in K = K0 OCR^m."""
    return 0.54 * math.exp(-plasticity_index / 122)


def equivalent_plasticity_index(critical_state_ratio: float) -> float:
    """The PI that correlates with this M, for a clay whose own is not given."""
    return float(10 ** ((0.81 - math.sin(friction_angle(critical_state_ratio))) / 0.233))


# φ′ and K0 reproduce Table 2 of Nishihara, Ohta and Katayama (1993); λ* is assumed.
PRESETS = {"boston-blue-clay": _karube_clay(math.radians(33), 0.08, 0.5)}
