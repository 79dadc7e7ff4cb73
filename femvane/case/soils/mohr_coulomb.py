"""The [soil] table of the Mohr–Coulomb soil."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Annotated, Literal

from femvane.case.soils.base import Soil
from femvane.case.soils.elastic import PoissonRatio, YoungsModulus
from femvane.case.soils.parameters import Fitted
from femvane.case.soils.registry import register
from femvane.common.units import Angle, Stress

if TYPE_CHECKING:
    from constitutive.protocol import Material

_DEGREE = math.pi / 180
_ANGLES = (0.0, 89 * _DEGREE)


@register
class MohrCoulomb(Soil):
    """The elastic, perfectly plastic soil of Mohr and Coulomb. With no friction it is Tresca's.

    Args:
        youngs_modulus, poisson_ratio: Drained. The modulus has its unit, as "20 MPa".
        friction_angle: φ′, as "33 deg".
        cohesion: c′, as "0.5 kPa". With a friction angle of "0 deg" it is the shear strength.
        dilatancy_angle: ψ, from 0 to φ′.
        k0: Absent: 1 − sin φ′.
        permeability, horizontal_permeability: As "1e-9 m/s". Absent, the second is the first.

    >>> import femvane as fv
    >>> sand = fv.MohrCoulomb(youngs_modulus="20 MPa", poisson_ratio=0.3, friction_angle="30 deg")
    >>> round(sand.usual_k0(), 3), sand.cohesion
    (0.5, 0.0)
    """

    model: Literal["mohr-coulomb"] = "mohr-coulomb"
    youngs_modulus: YoungsModulus
    poisson_ratio: PoissonRatio
    friction_angle: Annotated[
        Angle, Fitted(30 * _DEGREE, 0.0, 60 * _DEGREE, _ANGLES, logarithmic=False, spread=0.15)
    ]
    cohesion: Annotated[
        Stress, Fitted(5.0, 0.0, 2000.0, (0.0, 1e6), logarithmic=False, spread=20.0)
    ] = 0.0
    dilatancy_angle: Annotated[
        Angle, Fitted(2 * _DEGREE, 0.0, 30 * _DEGREE, _ANGLES, logarithmic=False, spread=0.1)
    ] = 0.0

    def material(self) -> Material:
        from constitutive.mohr_coulomb import model

        return model.MohrCoulomb(
            self.youngs_modulus,
            self.poisson_ratio,
            self.friction_angle,
            self.cohesion,
            self.dilatancy_angle,
        )

    def usual_k0(self) -> float:
        return 1 - math.sin(self.friction_angle)

    def usual_strain(self) -> float:
        return 0.1
