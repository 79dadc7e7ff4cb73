"""The [mesh] and [solver] tables of a case."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field, field_validator

from femvane.common.settings import Count, Number, Settings
from femvane.common.units import Length

RESOLUTIONS = {"coarse": 2 / 3, "medium": 1.0, "fine": 1.5}


class MeshOptions(Settings):
    """`refinement` divides the size of every cell; `cells` and `file` replace the usual mesh."""

    resolution: Literal["coarse", "medium", "fine"] = "medium"
    refinement: Number = Field(1.0, ge=0.25, le=50)
    cells: tuple[Annotated[Count, Field(ge=1)], Annotated[Count, Field(ge=1)]] | None = None
    file: Path | None = None
    file_unit: Length | None = Field(None, gt=0)

    @field_validator("file")
    @classmethod
    def _absolute(cls, path: Path | None) -> Path | None:
        """So that the stored case reruns from any folder."""
        return path and path.absolute()

    @property
    def density(self) -> float:
        """Cells per length, over that of the medium mesh."""
        return RESOLUTIONS[self.resolution] * self.refinement


class SolverOptions(Settings):
    """`steps` equal steps, or else error control, whose tolerance `accuracy` divides."""

    steps: Count | None = Field(None, ge=1, le=100_000)
    accuracy: Number = Field(1.0, ge=0.01, le=1000)
