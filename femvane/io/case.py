"""A case: soil, initial state, test, mesh and solver, from a file or a built-in example."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import Field, field_validator, model_validator

from femvane.catalogue import locate
from femvane.io.apparatus import AnyTest
from femvane.io.initial import InitialState
from femvane.io.settings import Count, Number, SettingError, Settings, read_toml, with_overrides
from femvane.io.soil import AnySoil
from femvane.io.units import Length

RESOLUTIONS = {"coarse": 2 / 3, "medium": 1.0, "fine": 1.5}

# Setting one key of a pair replaces the other.
_RIVALS = [
    ("soil.preset", "soil.plasticity_index"),
    ("soil.friction_angle", "soil.critical_state_ratio"),
]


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


class Case(Settings):
    """Everything that a simulation needs."""

    soil: AnySoil
    initial: InitialState
    test: AnyTest
    mesh: MeshOptions = Field(default_factory=MeshOptions)
    solver: SolverOptions = Field(default_factory=SolverOptions)

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.soil._state(self.initial)
        if self.test.drainage == "coupled" and self.soil.permeability is None:
            reason = 'is needed when drainage is "coupled". Add, say, "1e-9 m/s".'
            raise SettingError(("soil.permeability", reason))
        if self.mesh.cells and self.test.type == "vane":
            raise SettingError(("mesh.cells", "is for specimens. A vane takes mesh.refinement."))
        if self.mesh.file and self.test.type != "vane":
            raise SettingError(("mesh.file", "is for the vane. A specimen takes mesh.cells."))
        return self


def read_case_table(
    source: str | Path, overrides: Mapping[str, Any] | None = None
) -> dict[str, Any]:
    """The table of a case file or an example, with dotted keys changed, but not yet validated."""
    path, overrides = locate(source), overrides or {}
    table = read_toml(path)
    mesh = table.get("mesh")
    if isinstance(mesh, dict) and isinstance(mesh.get("file"), str):
        mesh["file"] = str(path.parent.absolute() / mesh["file"])
    for pair in _RIVALS:
        for key, rival in (pair, pair[::-1]):
            if key in overrides and isinstance(table.get("soil"), dict):
                table["soil"].pop(rival.removeprefix("soil."), None)
    return with_overrides(table, overrides)


def load_case(source: str | Path, overrides: Mapping[str, Any] | None = None) -> Case:
    """Read a case file, or an example by name. `overrides` is like {"test.diameter": "65 mm"}."""
    return Case.from_table(read_case_table(source, overrides), source)
