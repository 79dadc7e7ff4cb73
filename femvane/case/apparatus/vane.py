"""The [test] table of a vane test."""

import math
from typing import Literal, Self

from pydantic import Field, model_validator

from femvane.case.apparatus.base import (
    Apparatus,
    check_proportions,
)
from femvane.case.options import MeshOptions
from femvane.common.settings import Count, SettingError
from femvane.common.units import Angle, Length, RotationRate


class VaneTest(Apparatus):
    """A vane turned at a steady rate, in the ground or in a specimen under cell pressure."""

    type: Literal["vane"] = "vane"
    geometry: Literal["axisymmetric", "cross-section", "3d"] = "axisymmetric"
    diameter: Length = Field(gt=0)
    height: Length = Field(gt=0)
    rotation: Angle = Field(math.radians(8), gt=0)
    rate: RotationRate = Field(math.radians(0.1), gt=0)
    blades: Count = Field(4, ge=2, le=8)
    rod_diameter: Length | None = Field(None, gt=0)
    specimen_diameter: Length | None = Field(None, gt=0)
    specimen_height: Length | None = Field(None, gt=0)

    @model_validator(mode="after")
    def _fits(self) -> Self:
        check_proportions(self.diameter, self.height)
        if self.rotation > math.pi / 2:
            raise SettingError(("rotation", "must be at most 90 deg: strains are taken as small."))
        if (self.rod_diameter or 0) > 0.8 * self.diameter:
            raise SettingError(("rod_diameter", "must be at most 0.8 of the vane's diameter."))
        if self.specimen_diameter or self.specimen_height:
            for key in ("diameter", "height"):
                if (getattr(self, f"specimen_{key}") or 0) < 1.2 * getattr(self, key):
                    reason = f"must be given, and be at least 1.2 times the vane's {key}."
                    raise SettingError((f"specimen_{key}", reason))
        return self

    def check_mesh(self, mesh: MeshOptions) -> None:
        """A vane's mesh is graded, so it has no counts of cells."""
        if mesh.cells:
            raise SettingError(("mesh.cells", "is for specimens. A vane takes mesh.refinement."))
