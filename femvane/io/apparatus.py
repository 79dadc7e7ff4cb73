"""The [test] table of a case: one class for each kind of test."""

import math
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, SerializeAsAny, field_validator, model_validator

from femvane.errors import suggest
from femvane.io.settings import Count, Number, SettingError, Settings, choose
from femvane.io.units import Angle, Length, RotationRate, Strain, StrainRate, Stress, Time

type Component = Literal["xx", "yy", "zz", "xy", "xz", "yz"]
type Drainage = Literal["undrained", "drained", "coupled"]

LABORATORY_RATE = 0.05e-2 / 60
MAX_SLENDERNESS = 20


class Apparatus(Settings):
    """What every test has."""

    type: str
    drainage: Drainage = "undrained"


class ElementStage(Settings):
    """A straight piece of a user's path: changes of strain and of total stress, by component.

    Compression is positive, and shear strains are γ. A component named in neither does not
    strain, so an empty stage is relaxation, and stress changes of zero are creep.
    """

    strain: dict[Component, Annotated[Strain, Field(ge=-10, le=10)]] = Field(default_factory=dict)
    stress: dict[Component, Stress] = Field(default_factory=dict)
    duration: Time = Field(3600.0, gt=0)
    drainage: Literal["undrained", "drained"] | None = None

    @model_validator(mode="after")
    def _controlled_once(self) -> Self:
        for name in self.strain.keys() & self.stress.keys():
            raise SettingError((f"stress.{name}", "is under strain too. Control only one."))
        return self


class ElementTest(Apparatus):
    """One point of soil on a named `path`, or on `stages` of the user's."""

    type: Literal["element"] = "element"
    drainage: Literal["undrained", "drained"] = "undrained"
    path: str | None = None
    strain: Strain | None = Field(None, ge=-10, le=10)
    strain_rate: StrainRate = Field(LABORATORY_RATE, gt=0)
    stages: list[ElementStage] | None = Field(None, min_length=1, max_length=1000)

    @model_validator(mode="after")
    def _one_path(self) -> Self:
        from constitutive.paths import PATHS

        if (self.path is None) == (self.stages is None):
            raise SettingError(("path", f"give stages or else a path: {', '.join(PATHS)}."))
        if self.path is not None and self.path not in PATHS:
            raise SettingError(("path", f"no such path. {suggest(self.path, PATHS)}"))
        if self.strain == 0:
            raise SettingError(("strain", "must not be 0. Leave it out to reach failure."))
        for number, stage in enumerate(self.stages or [], 1):
            volume = sum(size for name, size in stage.strain.items() if name[0] == name[1])
            rigid = not any(name[0] == name[1] for name in stage.stress)
            if (stage.drainage or self.drainage) == "undrained" and rigid and abs(volume) > 1e-12:
                reason = "changes the volume of undrained soil. Drain it, or control a stress."
                raise SettingError((f"stages[{number}].strain", reason))
        return self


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
        _check_proportions(self.diameter, self.height)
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
        return _word_or_number(value, ("k0", "isotropic"), "a stress ratio", 0.01)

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
        return _word_or_number(value, ("smooth", "rough"), "a friction coefficient", 0.0)

    @model_validator(mode="after")
    def _possible(self) -> Self:
        _check_proportions(self.diameter, self.height)
        if not 0 < abs(self.axial_strain) <= 0.5:
            reason = 'must not be 0, nor beyond ±0.5. Write ten per cent as 0.1 or "10 %".'
            raise SettingError(("axial_strain", reason))
        return self


class OedometerTest(Apparatus):
    """Total vertical stresses, each put on at once and held for its `duration`."""

    type: Literal["oedometer"] = "oedometer"
    drainage: Literal["coupled", "drained"] = "coupled"
    height: Length = Field(gt=0)
    loads: list[Annotated[Stress, Field(gt=0, le=1e6)]] = Field(min_length=1, max_length=100)
    duration: list[Annotated[Time, Field(gt=0)]] = Field([86400.0])
    drains: Literal["top", "both"] = "both"
    void_ratio: Number | None = Field(None, gt=0)

    @field_validator("loads", "duration", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _one_duration_a_load(self) -> Self:
        if len(self.duration) not in (1, len(self.loads)):
            raise SettingError(
                ("duration", f"give one, or one for each of {len(self.loads)} loads.")
            )
        return self


TESTS: dict[str, type[Apparatus]] = {
    "element": ElementTest,
    "vane": VaneTest,
    "triaxial": TriaxialTest,
    "oedometer": OedometerTest,
}
AnyTest = Annotated[SerializeAsAny[Apparatus], BeforeValidator(choose("type", TESTS))]


def _check_proportions(diameter: float, height: float) -> None:
    if not 1 / MAX_SLENDERNESS <= height / diameter <= MAX_SLENDERNESS:
        reason = f"is {height / diameter:.3g} times the diameter; the limit is {MAX_SLENDERNESS}"
        raise SettingError(("height", f"{reason} either way. Check both units."))


def _word_or_number(value: Any, words: tuple[str, ...], number: str, least: float) -> Any:
    if isinstance(value, str) and value.lower() in words:
        return value.lower()
    if isinstance(value, int | float) and not isinstance(value, bool) and value >= least:
        return value
    listed = ", ".join(f'"{word}"' for word in words)
    raise ValueError(f"must be {listed} or {number} of at least {least:g}, not {value!r}.")
