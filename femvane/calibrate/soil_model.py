"""The soil model of a fit: the parameters that it declares, and the soil that values make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

from femvane.calibrate.fitting import Values
from femvane.case.soils import MODELS
from femvane.case.soils.base import Soil
from femvane.case.soils.parameters import Parameter, declared
from femvane.common.errors import OptionError, suggest


def key_of(parameter: Parameter) -> str:
    """A parameter's name in a fit, which ends in its unit, as `reference_time_s`."""
    unit = parameter.dimension.unit if parameter.dimension else ""
    plain = unit.replace("1/", "per_").replace("/", "_per_").replace("^", "").replace("*", "")
    return f"{parameter.name}_{plain}" if unit else parameter.name


@dataclass(frozen=True)
class SoilModel:
    """`declared` and `start` go by `key_of`. `start` has the values of a soil that was given."""

    name: str
    kind: type[Soil]
    declared: Mapping[str, Parameter]
    build: Callable[[dict[str, object]], Soil]
    start: Values = field(default_factory=dict)

    @classmethod
    def named(cls, name: str) -> Self:
        """A model of the registry."""
        if name not in MODELS:
            raise OptionError("model", f'"{name}" is not known. {suggest(name, MODELS)}')
        kind = MODELS[name]
        return cls(name, kind, {key_of(p): p for p in declared(kind)}, lambda keys: kind(**keys))

    def group(self, name: str | None) -> list[str]:
        """The parameters that are fitted on request, as "creep", or with None always."""
        return [key for key, p in self.declared.items() if p.fitted and p.fitted.on == name]

    def soil(self, values: Values) -> Soil:
        """The soil that has these values, among others. Raises InputError if there is none."""
        own = [(self.declared[key], x) for key, x in values.items() if key in self.declared]
        return self.build({p.name: p.dimension.spell(x) if p.dimension else x for p, x in own})
