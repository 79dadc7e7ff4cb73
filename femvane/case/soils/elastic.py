"""The [soil] table of linear elasticity."""

from __future__ import annotations

from typing import TYPE_CHECKING, Literal

from femvane.common.settings import Number
from femvane.common.units import Stress

if TYPE_CHECKING:
    from constitutive.protocol import Material

from femvane.case.soils.base import Soil
from femvane.case.soils.registry import register


@register
class Elastic(Soil):
    """Linear elasticity, with the drained Young's modulus and Poisson's ratio."""

    model: Literal["elastic"] = "elastic"
    poisson_ratio: Number
    youngs_modulus: Stress

    def material(self) -> Material:
        from constitutive import elastic

        return elastic.Elastic(self.youngs_modulus, self.poisson_ratio)

    def usual_k0(self) -> float:
        return max(self.poisson_ratio / (1 - self.poisson_ratio), 0.1)
