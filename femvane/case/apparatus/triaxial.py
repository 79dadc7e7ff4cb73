"""The [test] table of a triaxial test."""

from typing import Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from femvane.case.apparatus.base import (
    LABORATORY_RATE,
    Apparatus,
    check_proportions,
    word_or_number,
)
from femvane.common.settings import Number, SettingError, Settings
from femvane.common.units import Length, Strain, StrainRate, Stress


class Consolidation(Settings):
    """Drained loading to `vertical_stress`, and then swelling to `ocr`.

    `path` is "k0" (no lateral strain), "isotropic", or a ratio of horizontal to vertical stress.
    """

    path: Literal["k0", "isotropic"] | float = "k0"
    vertical_stress: Stress = Field(gt=0, le=1e6)
    ocr: Number = Field(1.0, ge=1, le=1000)

    @field_validator("path", mode="before")
    @classmethod
    def _path(cls, value: Any) -> Any:
        return word_or_number(value, ("k0", "isotropic"), "a stress ratio", 0.01)

    @property
    def ratio(self) -> float | None:
        """The stress ratio held, or None for K0."""
        return (
            {"k0": None, "isotropic": 1.0}[self.path] if isinstance(self.path, str) else self.path
        )


class TriaxialTest(Apparatus):
    """A cylinder under cell pressure, between rigid platens. A negative strain is extension."""

    type: Literal["triaxial"] = "triaxial"
    diameter: Length = Field(gt=0)
    height: Length = Field(gt=0)
    ends: Literal["smooth", "rough"] | float = "rough"
    axial_strain: Strain = 0.1
    strain_rate: StrainRate = Field(LABORATORY_RATE, gt=0)
    drains: Literal["ends", "side", "all", "none"] = "ends"
    finite_strain: bool = True
    consolidation: Consolidation | None = None

    @field_validator("ends", mode="before")
    @classmethod
    def _ends(cls, value: Any) -> Any:
        return word_or_number(value, ("smooth", "rough"), "a friction coefficient", 0.0)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        check_proportions(self.diameter, self.height)
        if not 0 < abs(self.axial_strain) <= 0.5:
            reason = 'must not be 0, nor beyond ±0.5. Write ten per cent as 0.1 or "10 %".'
            raise SettingError(("axial_strain", reason))
        return self
