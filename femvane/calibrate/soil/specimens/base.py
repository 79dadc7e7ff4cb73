"""What the soil fit asks of a laboratory record."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from constitutive.arrays import Floats
from femvane.calibrate.fitting import Parameter, Series, Values
from femvane.calibrate.outcome import Curve
from femvane.calibrate.readings import Trace
from femvane.case.case import Case
from femvane.case.soils.base import Soil
from femvane.readers.kinds import TestKind
from femvane.readers.usage import ColumnUse


@dataclass(frozen=True)
class Behaviour:
    """What the model can follow, and so how a record is simulated and how much of it is fitted.

    If it `creeps`, its creep is fitted. If it is `viscous` it may depend on time, and if it
    `follows_rate` it responds to a step in rate too. One that `remembers` takes its state from the
    greatest past stress.
    """

    creeps: bool = False
    viscous: bool = False
    follows_rate: bool = False
    softens: bool = False
    remembers: bool = True


class Specimen(ABC):
    """A record, as a test on one element. Its own unknowns are named `name`.`key`."""

    kind: ClassVar[TestKind]
    name: str
    warnings: list[str]
    columns: Sequence[ColumnUse]
    weight = 1.0

    @abstractmethod
    def parameters(self) -> list[Parameter]:
        """The unknowns of this specimen alone, such as its stress history."""

    @abstractmethod
    def series(self) -> list[Series]:
        """The readings to fit."""

    @abstractmethod
    def predict(self, soil: Soil, own: Values) -> list[Floats]:
        """The model's value of each of them. `own` is keyed without the specimen's name."""

    @abstractmethod
    def compare(self, soil: Soil, own: Values) -> tuple[Curve, Sequence[Trace], list[str]]:
        """The whole record beside the model, and what is to be said of the two."""

    @abstractmethod
    def case(self, soil: Soil, own: Values) -> Case:
        """The test, as `simulate` runs it."""

    def own(self, values: Mapping[str, float]) -> dict[str, float]:
        """This specimen's share of all the values."""
        parts = ((name.rpartition("."), value) for name, value in values.items())
        return {key: value for (owner, _, key), value in parts if owner == self.name}
