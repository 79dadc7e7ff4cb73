"""The [test] table of an oedometer test."""

from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, field_validator, model_validator

from femvane.case.apparatus.base import LABORATORY_RATE, Apparatus
from femvane.case.apparatus.stages import MAX_STAGES, LoadingStage, Move, check_repeat, check_travel
from femvane.common.settings import Count, Number, SettingError
from femvane.common.units import Length, Strain, StrainRate, Stress, Time


class OedometerStage(LoadingStage):
    """A stage of an oedometer test: a constant rate of strain or of loading, creep, or relaxation.

    Args:
        axial_strain: the change, as 0.1 or "10 %". A negative one lets the specimen swell.
        strain_rate: as "1 %/h". Absent: 0.05 %/min.
        vertical_stress: the change of the total stress, as "100 kPa". "0 kPa" is creep.
        duration: as "1 h". It is needed with `vertical_stress`; alone, it holds the height.
        drainage: "coupled" or "drained". Absent: the test's own.

    >>> import femvane as fv
    >>> fv.OedometerStage(axial_strain="10 %", strain_rate="1 %/h").axial_strain
    0.1
    """

    axial_strain: Strain | None = None
    strain_rate: StrainRate | None = Field(None, gt=0)
    vertical_stress: Stress | None = Field(None, ge=-1e6, le=1e6)
    drainage: Literal["coupled", "drained"] | None = None
    load_key: ClassVar[str] = "vertical_stress"


class OedometerTest(Apparatus):
    """One-dimensional compression in a smooth ring.

    Args:
        height: Of the specimen, as "20 mm".
        loads: Total vertical stresses, as ["200 kPa", "400 kPa"]. Each is put on at once.
        duration: How long each is held, as "1 day": one for all loads, or a list.
        drainage: "coupled" for flow in time, or "drained".
        drains: "both" or "top". Absent: "both" for loads, and "top" for stages.
        void_ratio: e0, so that the figure shows e and not strain.
        stages: A list of OedometerStage, in place of `loads`.
        repeat: How many times the list of stages runs.

    >>> import femvane as fv
    >>> fv.OedometerTest(height="20 mm", loads=["200 kPa", "0.4 MPa"]).loads  # in kPa
    [200.0, 400.0]
    """

    type: Literal["oedometer"] = "oedometer"
    drainage: Literal["coupled", "drained"] = "coupled"
    height: Length = Field(gt=0)
    loads: list[Annotated[Stress, Field(gt=0, le=1e6)]] = Field(
        default_factory=list, max_length=100
    )
    duration: list[Annotated[Time, Field(gt=0)]] = Field([86400.0])
    drains: Literal["top", "both"] = "both"
    void_ratio: Number | None = Field(None, gt=0)
    stages: list[OedometerStage] | None = Field(None, min_length=1, max_length=MAX_STAGES)
    repeat: Count = Field(1, ge=1)
    replaced_by_stages: ClassVar[tuple[str, ...]] = ("loads", "duration")

    def moves(self) -> list[Move]:
        """Every stage in turn. A test of `loads` has none."""
        listed = [stage.move(LABORATORY_RATE, self.drainage) for stage in self.stages or []]
        return listed * self.repeat

    @model_validator(mode="before")
    @classmethod
    def _sealed_base(cls, values: Any) -> Any:
        """A test at a constant rate of strain measures the pore pressure at an undrained base."""
        staged = isinstance(values, dict) and values.get("stages")
        return {"drains": "top"} | values if staged else values

    @field_validator("loads", "duration", mode="before")
    @classmethod
    def _listed(cls, value: Any) -> Any:
        return value if isinstance(value, list | tuple) else [value]

    @model_validator(mode="after")
    def _one_duration_a_load(self) -> Self:
        if not (self.loads or self.stages):
            raise SettingError(("loads", 'this key is missing. Add, say, ["100 kPa"], or stages.'))
        check_repeat(self.stages, self.repeat)
        reason = 'more than ±0.5. Write ten per cent as 0.1 or "10 %".'
        check_travel(self.moves(), "axial_strain", 0.5, reason)
        if self.loads and len(self.duration) not in (1, len(self.loads)):
            raise SettingError(
                ("duration", f"give one, or one for each of {len(self.loads)} loads.")
            )
        return self
