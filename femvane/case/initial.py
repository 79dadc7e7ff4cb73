"""The [initial] table of a case: the effective stress in the soil, and its history."""

from pydantic import Field

from femvane.common.settings import Number, Settings
from femvane.common.units import Stress


class InitialState(Settings):
    """A uniform effective stress.

    `k` is horizontal over vertical stress now, and `consolidation_ratio` the same at the past
    maximum. The latter is the soil's `k0`, unless the clay is normally consolidated at `k`.
    """

    vertical_stress: Stress = Field(gt=0, le=1e6)
    ocr: Number = Field(1.0, ge=1, le=1000)
    k: Number | None = Field(None, gt=0, le=100)
    consolidation_ratio: Number | None = Field(None, gt=0, le=100)
