"""What the [soil] tables of UMATs and of PLAXIS models share."""

from __future__ import annotations

import math
from abc import abstractmethod
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, ClassVar, Self, cast

from pydantic import Field, ValidationInfo, field_validator

from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.case.soils.own import OwnSoil
from femvane.case.soils.parameters import Parameter
from femvane.common.errors import suggest
from femvane.common.settings import Count, SettingError
from femvane.common.units import Time, conversion_factor
from femvane.models.compiled.interfaces import Interface
from femvane.models.names import check_names

if TYPE_CHECKING:
    from constitutive.arrays import Floats
    from femvane.models.compiled.law import Calling, CompiledLaw

MAX_VALUES = 10_000
STATE_WORDS = ("mean_stress", "past_mean_stress", "ocr")
"""What an entry of `state` may take from the [initial] table."""
_UNITS = {"stress_unit": "kPa", "length_unit": "m", "time_unit": "s"}


class CompiledSoil(OwnSoil):
    """`properties` and `state` are in the model's own units."""

    source: Path | list[Path]
    properties: list[float] | dict[str, float] = Field(default_factory=list)
    statev: list[float | str] | dict[str, float | str] = Field(default_factory=list, alias="state")
    symbol: str | None = Field(None, pattern=r"^\w+$")
    vertical_axis: Count | None = Field(None, ge=1, le=3)
    stress_unit: str = "kPa"
    length_unit: str = "m"
    time_unit: str = "s"
    compiler_flags: list[str] = Field(default_factory=list)
    timeout: Time = Field(30.0, gt=0, le=1e6)

    interface: ClassVar[Interface]
    """How the model is written to be called."""

    @field_validator("source", mode="before")
    @classmethod
    def _absolute(cls, source: Any) -> Any:
        """So that the stored case reruns from any folder."""
        listed = isinstance(source, list | tuple)
        files = source if listed else [source]
        if not files or not all(isinstance(f, str | Path) and "\0" not in str(f) for f in files):
            raise ValueError('write the name of a file, as "clay.f", or a list of such names.')
        paths = [Path(file).expanduser().absolute() for file in files]
        return paths if listed else paths[0]

    @field_validator("properties", mode="before")
    @classmethod
    def _numbers(cls, values: Any) -> Any:
        values = _entries(values, ())
        for name in values if isinstance(values, dict) else ():
            if not name.isidentifier():
                raise SettingError((name, "name a property by letters, digits and _."))
        return values

    @field_validator("statev", mode="before")
    @classmethod
    def _named_state(cls, values: Any) -> Any:
        if type(values) is int and 0 <= values <= MAX_VALUES:
            return [0.0] * values
        values = _entries(values, STATE_WORDS)
        check_names(list(values) if isinstance(values, dict) else [], "")
        return values

    @field_validator(*_UNITS)
    @classmethod
    def _of_its_kind(cls, unit: str, field: ValidationInfo) -> str:
        conversion_factor(unit, _UNITS[field.field_name or ""])
        return unit

    @abstractmethod
    def _particulars(self, calling: Calling, has_sdvini: bool) -> Calling:
        """`calling`, with what the keys of this kind of model add."""

    def input_files(self) -> list[Path]:
        from femvane.models.compiled.outline import files_of

        return files_of(self._sources())

    def law(self) -> CompiledLaw:
        from femvane.models.compiled.build import Recipe, build
        from femvane.models.compiled.law import Calling, CompiledLaw

        flags, properties = tuple(self.compiler_flags), tuple(_in_order(self.properties))
        built = build(Recipe(self._sources(), self.symbol, flags, self.interface))
        kpa, metres, seconds = (conversion_factor(getattr(self, k), u) for k, u in _UNITS.items())
        calling = Calling(properties, kpa, metres, seconds, self.timeout, self.vertical_axis)
        numbered = (f"statev_{index + 1}" for index in range(len(self.statev)))
        names = tuple(self.statev if isinstance(self.statev, dict) else numbered)
        calling = self._particulars(calling, built.has_sdvini)
        return CompiledLaw(built, calling, names, self._first_state)

    def called_law(self) -> CompiledLaw:
        """That of `material`, with what it has learnt of the model."""
        return cast("CompiledLaw", self.material().law)

    def parameters(self) -> list[Parameter]:
        own = [one for one in super().parameters() if one.name in Soil.model_fields]
        return own + [Parameter(name) for name in self._named_properties()]

    def values(self) -> dict[str, float]:
        names = [one.name for one in super().parameters() if one.name in Soil.model_fields]
        own = {name: getattr(self, name) for name in names}
        return {k: v for k, v in own.items() if v is not None} | self._named_properties()

    def with_values(self, values: Mapping[str, float]) -> Self:
        """A property also goes by `properties.NAME` and by `properties.N`, counted from 1."""
        names = list(self._named_properties())
        other = {f"properties.{index + 1}": name for index, name in enumerate(names)}
        other |= {f"properties.{name}": name for name in names}
        return super().with_values({other.get(key, key): value for key, value in values.items()})

    def cautions(self, initial: InitialState) -> list[str]:
        if initial.ocr == 1 or {"ocr", "past_mean_stress"} & set(_in_order(self.statev)):
            return super().cautions(initial)
        return [
            *super().cautions(initial),
            f"initial.ocr does not reach the {self.interface.title}, which knows only its "
            'properties and state. To pass it on, write "ocr" or "past_mean_stress" in soil.state.',
        ]

    def _sources(self) -> tuple[Path, ...]:
        return tuple(self.source) if isinstance(self.source, list) else (self.source,)

    def _named_properties(self) -> dict[str, float]:
        """One that has no name, or that of a key of the table, goes by `properties.…`."""
        given = self.properties
        names = given if isinstance(given, dict) else map(str, range(1, len(given) + 1))
        return {
            f"properties.{name}"
            if name.isdigit() or name in type(self).model_fields
            else name: value
            for name, value in zip(names, _in_order(given), strict=True)
        }

    def _put(self, table: dict[str, Any], name: str, value: object) -> None:
        names, properties = list(self._named_properties()), table["properties"]
        if name not in names:
            table[name] = value
        elif isinstance(properties, dict):
            properties[name.removeprefix("properties.")] = value
        else:
            properties[names.index(name)] = value

    def _first_state(self, stress: Floats, past_stress: Floats) -> list[float]:
        unit = conversion_factor(self.stress_unit, "kPa")
        given = (
            stress[:3].mean() / unit,
            past_stress[:3].mean() / unit,
            past_stress[2] / stress[2],
        )
        words = dict(zip(STATE_WORDS, given, strict=True))
        return [words.get(entry, entry) for entry in _in_order(self.statev)]


def _in_order(values: list[Any] | dict[str, Any]) -> list[Any]:
    return list(values.values()) if isinstance(values, dict) else values


def _entries(values: Any, words: tuple[str, ...]) -> list[Any] | dict[str, Any]:
    """A list or a table of finite numbers, or of these words."""
    values = values.tolist() if hasattr(values, "tolist") else values
    if not isinstance(values, Mapping | list | tuple):
        raise ValueError("write a list of numbers, as [1.2, 0.1], or a table of name = number.")
    if len(values) > MAX_VALUES:
        raise ValueError(f"has {len(values):,} values, and the limit is {MAX_VALUES:,}.")
    named = dict(values) if isinstance(values, Mapping) else dict(enumerate(values, 1))
    for name, value in named.items():
        number = isinstance(value, int | float) and not isinstance(value, bool)
        if not ((number and math.isfinite(value)) or value in words):
            hint = suggest(value, words) if words and isinstance(value, str) else ""
            reason = f"must be a plain number in the model's own units, not {value!r:.60}. {hint}"
            raise SettingError((str(name), reason.strip()))
    return {str(k): v for k, v in named.items()} if isinstance(values, Mapping) else list(values)
