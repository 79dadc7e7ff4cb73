"""Quantities at the edge of the program. Inside, they are floats in kPa, kN, m, s and radians."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator, PlainSerializer

_DEGREE = math.pi / 180
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_UNIT = re.compile(r"(?:[^\W\d]+|%)(?:\^-?\d)?(?:[ */]+\(?[^\W\d]+(?:\^-?\d)?\)?){0,4}")

# Loading pint takes longer than a small simulation, so the commonest spellings go round it.
COMMON: dict[str, dict[str, float]] = {
    "m": {"m": 1.0, "cm": 1e-2, "mm": 1e-3},
    "kPa": {"kPa": 1.0, "MPa": 1e3, "Pa": 1e-3},
    "s": {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "rad": {"rad": 1.0, "deg": _DEGREE},
    "rad/s": {"rad/s": 1.0, "deg/s": _DEGREE, "deg/min": _DEGREE / 60},
    "1/s": {"1/s": 1.0, "%/min": 1e-2 / 60, "%/h": 1e-2 / 3600},
    "m/s": {"m/s": 1.0},
    "kN/m^3": {"kN/m^3": 1.0},
    "": {"%": 1e-2},
}

# Spellings that pint does not know, or reads as something else ("Nm" is a yarn count to it).
_ALIASES = {
    "nm": "N*m", "knm": "kN*m", "ncm": "N*cm", "nmm": "N*mm", "kgfcm": "kgf*cm", "kgfm": "kgf*m",
    "gfcm": "gf*cm", "kpa": "kPa", "mpa": "MPa", "pa": "Pa", "kn": "kN", "pct": "%", "sec": "s",
    "secs": "s", "hrs": "h", "mins": "min", "degs": "deg", "psf": "lbf/ft^2", "pcf": "lbf/ft^3",
    "ksf": "kip/ft^2", "tsf": "short_ton_force/ft^2", "cc": "cm^3",
}  # fmt: skip


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def tidy_unit(spelling: str) -> str:
    """A unit as people type it (kN/m², N·m, °/min), in the form that pint reads."""
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°")).strip()
    text = text.replace("°", "deg").replace("−", "-").replace("**", "^")
    text = re.sub(r"(?<=[A-Za-z])[·⋅∙•・×.-](?=[A-Za-z])", "*", text)
    text = re.sub(r"(?<=[A-Za-z])(-?\d)\b", r"^\1", text)
    text = re.sub(r"\s*/\s*", "/", text)
    text = re.sub(r"[A-Za-z]+", lambda word: _alias(word.group()), text)
    return "1" + text if text.startswith("/") else text


def _alias(word: str) -> str:
    if word in ("mNm", "mPa"):  # here the capital letter is all that tells milli from mega
        return word.replace("Nm", "N*m")
    return _ALIASES.get(word.lower(), word)


def conversion_factor(spelling: str, unit: str) -> float:
    """How many of `unit` make one of `spelling`. Raises ValueError if they differ in kind."""
    tidy = tidy_unit(spelling)
    if tidy in COMMON.get(unit, {}):
        return COMMON[unit][tidy]
    unknown = ValueError(f'"{spelling}" is not a known unit')
    if len(tidy) > 40 or not _UNIT.fullmatch(tidy.removeprefix("1/")):
        raise unknown
    try:
        given = _registry().Quantity(1.0, tidy).to_root_units()
    except Exception as error:  # pint's parser raises many unrelated types
        raise unknown from error
    wanted = _registry().Quantity(1.0, unit).to_root_units()
    if given.units != wanted.units:  # root units, unlike dimensions, tell an angle from a ratio
        raise ValueError(f'"{spelling}" does not convert to {unit or "a plain number"}')
    return float(given.magnitude / wanted.magnitude)


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity: its unit inside the program, and the one people usually write."""

    unit: str
    usual: str

    def parse(self, value: object) -> float:
        """The size in `unit` of text such as "65 mm", or of a pint quantity."""
        if hasattr(value, "magnitude") and hasattr(value, "units"):
            value = f"{value.magnitude} {value.units}"
        match = _NUMBER.fullmatch(str(value).replace("−", "-"))
        if isinstance(value, bool) or not match:
            raise ValueError(f'write a number and its unit, such as "1 {self.usual}"')
        number, spelling = match.groups()
        if re.match(r",\d", spelling):
            raise ValueError(f'write "{value}" with a decimal point and no comma')
        if self.unit and not spelling:
            raise ValueError(f'the unit is missing. Write it as "{number} {self.usual}"')
        try:
            size = float(number) * (conversion_factor(spelling, self.unit) if spelling else 1.0)
        except ValueError as error:
            raise ValueError(f'{error}. Write it as "{number} {self.usual}"') from None
        if not math.isfinite(size):
            raise ValueError(f'"{value}" is too large')
        return size

    def spell(self, size: float) -> str | float:
        """Text that parses back to exactly `size`, in the usual unit where that is possible."""
        if not self.unit:
            return size
        usual = f"{size / conversion_factor(self.usual, self.unit):.12g} {self.usual}"
        return usual if self.parse(usual) == size else f"{float(size)!r} {self.unit}"


LENGTH = Dimension("m", "mm")
STRESS = Dimension("kPa", "kPa")
TIME = Dimension("s", "s")
ANGLE = Dimension("rad", "deg")
ROTATION_RATE = Dimension("rad/s", "deg/s")
STRAIN = Dimension("", "%")
STRAIN_RATE = Dimension("1/s", "%/min")
VELOCITY = Dimension("m/s", "m/s")
UNIT_WEIGHT = Dimension("kN/m^3", "kN/m^3")

Length = Annotated[float, BeforeValidator(LENGTH.parse), PlainSerializer(LENGTH.spell)]
Stress = Annotated[float, BeforeValidator(STRESS.parse), PlainSerializer(STRESS.spell)]
Time = Annotated[float, BeforeValidator(TIME.parse), PlainSerializer(TIME.spell)]
Angle = Annotated[float, BeforeValidator(ANGLE.parse), PlainSerializer(ANGLE.spell)]
RotationRate = Annotated[
    float, BeforeValidator(ROTATION_RATE.parse), PlainSerializer(ROTATION_RATE.spell)
]
Strain = Annotated[float, BeforeValidator(STRAIN.parse)]
StrainRate = Annotated[
    float, BeforeValidator(STRAIN_RATE.parse), PlainSerializer(STRAIN_RATE.spell)
]
Velocity = Annotated[float, BeforeValidator(VELOCITY.parse), PlainSerializer(VELOCITY.spell)]
UnitWeight = Annotated[
    float, BeforeValidator(UNIT_WEIGHT.parse), PlainSerializer(UNIT_WEIGHT.spell)
]
