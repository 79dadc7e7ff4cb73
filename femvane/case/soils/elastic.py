"""The [soil] table of linear elasticity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated, Literal

from femvane.case.soils.base import Soil
from femvane.case.soils.parameters import Fitted
from femvane.case.soils.registry import register
from femvane.common.settings import Number
from femvane.common.units import Stress

if TYPE_CHECKING:
    from constitutive.protocol import Material

PoissonRatio = Annotated[
    Number, Fitted(0.3, 0.0, 0.49, (-0.99, 0.4999), logarithmic=False, spread=0.15)
]
YoungsModulus = Annotated[Stress, Fitted(1e4, 10.0, 1e8, (1e-6, 1e12), spread=3.0)]


@register
class Elastic(Soil):
    """Linear isotropic elasticity.

    `youngs_modulus` is the drained modulus, with its unit, and `poisson_ratio` the drained ratio.
    `k0` is ν/(1 − ν) unless given. A coupled test needs `permeability`, and may have another
    `horizontal_permeability`, each as "1e-9 m/s".

    >>> import femvane as fv
    >>> fv.Elastic(youngs_modulus="5 MPa", poisson_ratio=0.3).youngs_modulus  # in kPa
    5000.0
    """

    model: Literal["elastic"] = "elastic"
    poisson_ratio: PoissonRatio
    youngs_modulus: YoungsModulus

    def material(self) -> Material:
        from constitutive import elastic

        return elastic.Elastic(self.youngs_modulus, self.poisson_ratio)

    def usual_k0(self) -> float:
        return max(self.poisson_ratio / (1 - self.poisson_ratio), 0.1)
