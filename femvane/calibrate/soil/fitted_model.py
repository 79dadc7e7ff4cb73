"""The soil model of a fit: the parameters that it declares, and the soil that values make."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Self

from femvane.calibrate.fitting import Values
from femvane.case.soils.base import Soil
from femvane.case.soils.parameters import Parameter, declared
from femvane.case.soils.registry import MODELS
from femvane.common.errors import OptionError, suggest


def key_of(parameter: Parameter) -> str:
    """A parameter's name in a fit, which ends in its unit, as `reference_time_s`."""
    unit = parameter.dimension.unit if parameter.dimension else ""
    plain = unit.replace("1/", "per_").replace("/", "_per_").replace("^", "").replace("*", "")
    return f"{parameter.name}_{plain}" if unit else parameter.name


@dataclass(frozen=True)
class FittedModel:
    """`declared` and `start` go by `key_of`, and `build` by the parameters' own names.

    `start` has the values of a soil that was given. `viscosity` is the law of a clay's creep.
    """

    name: str
    kind: type[Soil]
    declared: Mapping[str, Parameter]
    build: Callable[[Values], Soil]
    start: Values = field(default_factory=dict)
    viscosity: str | None = None

    @classmethod
    def named(cls, name: str, viscosity: str | None = None) -> Self:
        """A model of the registry."""
        if name not in MODELS:
            raise OptionError("model", f'"{name}" is not known. {suggest(name, MODELS)}')
        kind, law = MODELS[name], {"viscosity": viscosity} if viscosity else {}
        units = {p.name: p.dimension for p in declared(kind) if p.dimension}

        def build(values: Values) -> Soil:
            keys = {n: units[n].spell(x) if n in units else x for n, x in values.items()}
            return kind(**keys, **law)

        return cls(name, kind, {key_of(p): p for p in declared(kind)}, build, viscosity=viscosity)

    @classmethod
    def around(cls, soil: Soil, viscosity: str | None = None) -> Self:
        """The model of a given soil, whose values stand wherever they are not fitted."""
        if viscosity:
            soil = soil.model_copy(update={"viscosity": viscosity})
        parameters, values = {key_of(p): p for p in soil.parameters()}, soil.values()
        start = {
            key: values[p.name]
            for key, p in parameters.items()
            if p.name in values and not _is_switched_off(soil, p)
        }
        law = getattr(soil, "viscosity", None)
        return cls(soil.model, type(soil), parameters, soil.with_values, start, law)

    def group(self, name: str | None) -> list[str]:
        """The parameters that are fitted on request, as "creep", or with None always."""
        return [key for key, p in self.declared.items() if p.fitted and p.fitted.on == name]

    def has(self, group: str) -> bool:
        """Whether the given soil has a value for a parameter of this group."""
        return any(key in self.start for key in self.group(group))

    def soil(self, values: Values) -> Soil:
        """The soil that has these values, among others. Raises InputError if there is none."""
        return self.build(
            {self.declared[k].name: x for k, x in values.items() if k in self.declared}
        )


def _is_switched_off(soil: Soil, parameter: Parameter) -> bool:
    """An optional parameter at its default, as a sensitivity of 1, is no start for a fit."""
    if not (parameter.fitted and parameter.fitted.on):
        return False
    return getattr(soil, parameter.name) in (0, type(soil).model_fields[parameter.name].default)
