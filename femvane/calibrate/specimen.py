"""What the soil fit asks of a laboratory record."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence

from constitutive.arrays import Floats
from femvane.calibrate.fitting import Parameter, Series, Values
from femvane.calibrate.outcome import Curve, Trace
from femvane.case.case import Case
from femvane.case.soils.clay import Clay


class Specimen(ABC):
    """A record, as a test on one element. Its own unknowns are named `name`.`key`."""

    name: str
    warnings: list[str]

    @abstractmethod
    def parameters(self) -> list[Parameter]:
        """The unknowns of this specimen alone, such as its stress history."""

    @abstractmethod
    def series(self) -> list[Series]:
        """The readings to fit."""

    @abstractmethod
    def predict(self, soil: Clay, own: Values) -> list[Floats]:
        """The model's value of each of them. `own` is keyed without the specimen's name."""

    @abstractmethod
    def compare(self, soil: Clay, own: Values) -> tuple[Curve, Sequence[Trace], list[str]]:
        """The whole record beside the model, and what is to be said of the two."""

    @abstractmethod
    def case(self, soil: Clay, own: Values) -> Case:
        """The test, as `simulate` runs it."""

    def own(self, values: Mapping[str, float]) -> dict[str, float]:
        """This specimen's share of all the values."""
        parts = ((name.rpartition("."), value) for name, value in values.items())
        return {key: value for (owner, _, key), value in parts if owner == self.name}
