"""The [test] table of an oedometer test."""

from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from femvane.case.apparatus.base import Apparatus
from femvane.common.settings import Number, SettingError
from femvane.common.units import Length, Stress, Time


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
