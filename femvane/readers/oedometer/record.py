"""What is read of an oedometer test, from a table or from an AGS file."""

from dataclasses import dataclass

from constitutive.arrays import Floats
from femvane.readers.usage import ColumnUse


@dataclass(frozen=True)
class LoadStep:
    """A vertical effective stress in kPa, and the strains under it at seconds since it was applied.

    Strain is a fraction of the height at the start of the test. If the stress was not held, as at
    a constant rate of strain, `stress` is its median and `moving` has it at each reading.
    """

    stress: float
    strain: Floats
    time: Floats | None = None
    moving: Floats | None = None


@dataclass(frozen=True)
class OedometerRecord:
    """The steps in the order in which they were applied. An AGS file also gives the height in m."""

    name: str
    steps: tuple[LoadStep, ...]
    warnings: tuple[str, ...] = ()
    height: float | None = None
    specimen: str | None = None
    notes: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
