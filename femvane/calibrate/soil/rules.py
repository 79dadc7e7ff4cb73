"""What a fit knows of a soil model beyond its declaration. Of most models, it knows nothing."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import ClassVar

from femvane.calibrate.combinations import Combination
from femvane.calibrate.fitting import Fit, Parameter, Values
from femvane.calibrate.outcome import Estimate
from femvane.calibrate.soil.constraints import Constraints
from femvane.calibrate.soil.specimens.base import Specimen
from femvane.calibrate.soil.specimens.shear import ShearSpecimen
from femvane.case.soils.base import Soil

SAMPLES = 16
"""The trial soils among which the fit of a model without first values starts."""


@dataclass(frozen=True)
class Rules:
    """The specimens of one soil, what the user knows of it, and where its fit starts."""

    specimens: Sequence[Specimen]
    constraints: Constraints
    by_oedometer: ClassVar[tuple[str, ...]] = ()
    """The parameters that an oedometer measures directly."""
    ordered: ClassVar[tuple[tuple[str, str, float], ...]] = ()
    """Pairs of parameters, each with the share of the second that the first may reach."""
    combinations: ClassVar[Mapping[str, Combination]] = {}
    """The combinations that have a meaning in this model, by their formula."""

    @property
    def sheared(self) -> list[ShearSpecimen]:
        return [one for one in self.specimens if isinstance(one, ShearSpecimen)]

    def check(self) -> None:
        """Refuse fixed values and bounds that no soil could meet."""

    def adapted(self, parameters: list[Parameter]) -> list[Parameter]:
        """The soil's unknowns, with what these specimens show of their bounds."""
        return parameters

    def guesses(self, free: Sequence[Parameter]) -> list[Values]:
        """The given soil, or else the usual one and others around it."""
        from scipy.stats import qmc

        model = self.constraints.model
        own = [parameter for parameter in free if parameter.name in model.declared]
        if model.start or not own:
            return [{}]
        positions = 4 * qmc.Halton(len(own), scramble=False).random(SAMPLES) - 2
        return [
            {},
            *({p.name: p.value(x) for p, x in zip(own, row, strict=True)} for row in positions),
        ]

    def possible(self, free: Values, held: Values) -> dict[str, float]:
        """The nearest free values that make a soil. Refusing the others would stall the solver."""
        values = {**self.constraints.model.start, **held, **free}
        for lesser, greater, share in self.ordered:
            if lesser in free:
                values[lesser] = min(values[lesser], share * values[greater])
            elif greater in free:
                values[greater] = max(values[greater], values.get(lesser, 0.0) / share)
        return {name: values[name] for name in free}

    def at_limit(self, found: Fit) -> Fit:
        """The fit, where `possible` had to move its best values."""
        return found

    def derived(self, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        """Other measures of the fitted parameters."""
        return {}

    def notes(self, soil: Soil) -> list[str]:
        """What a user of the fitted soil must know."""
        return []

    def warnings(self, soil: Soil) -> list[str]:
        """What is doubtful in the fitted soil."""
        return []
