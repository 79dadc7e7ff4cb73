"""Quantities at the edge of the program. Inside, they are floats in kPa, kN, m, s and radians."""

import math
import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

_DEGREE = math.pi / 180
_NUMBER = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", re.DOTALL)
_UNIT = re.compile(r"(?:[^\W\d]+|%)(?:\^-?\d)?(?:[ */]+\(?[^\W\d]+(?:\^-?\d)?\)?){0,4}")

# Loading pint takes longer than a small simulation, so the commonest spellings go round it.
COMMON: dict[str, dict[str, float]] = {
    "m": {"m": 1.0, "cm": 1e-2, "mm": 1e-3},
    "kPa": {"kPa": 1.0, "MPa": 1e3, "Pa": 1e-3, "kN/m^2": 1.0, "kgf/cm^2": 98.0665},
    "s": {"s": 1.0, "min": 60.0, "h": 3600.0, "day": 86400.0},
    "rad": {"rad": 1.0, "deg": _DEGREE},
    "rad/s": {"rad/s": 1.0, "deg/s": _DEGREE, "deg/min": _DEGREE / 60},
    "1/s": {"1/s": 1.0, "%/min": 1e-2 / 60, "%/h": 1e-2 / 3600},
    "m/s": {"m/s": 1.0},
    "kN/m^3": {"kN/m^3": 1.0},
    "kN": {"kN": 1.0, "N": 1e-3},
    "kN*m": {"kN*m": 1.0, "N*m": 1e-3},
    "m^3": {"m^3": 1.0, "cm^3": 1e-6, "mm^3": 1e-9},
    "": {"%": 1e-2},
}

# The words of units as pint spells them, by their lower case: loggers write MM, KPA and DEG.
_WORDS = (
    "m cm mm um in inch inches ft feet metre metres meter meters millimetre millimeter Pa kPa MPa "
    "GPa bar mbar psi N kN MN kgf gf tf lbf ozf s ms min h hr day days second seconds minute "
    "minutes hour hours deg degree degrees rad radian radians ml percent permille ppm"
)

# Spellings that pint does not know, or reads as something else ("Nm" is a yarn count to it).
_ALIASES = {word.lower(): word for word in _WORDS.split()} | {
    "nm": "N*m", "knm": "kN*m", "mnm": "mN*m", "ncm": "N*cm", "cnm": "cN*m", "nmm": "N*mm",
    "kgfcm": "kgf*cm", "kgcm": "kgf*cm", "kgfm": "kgf*m", "gfcm": "gf*cm", "lbft": "lbf*ft",
    "lbfft": "lbf*ft", "ftlb": "lbf*ft", "ftlbf": "lbf*ft", "lbin": "lbf*in", "lbfin": "lbf*in",
    "inlb": "lbf*in", "inlbf": "lbf*in", "pct": "%", "pc": "%", "perc": "%",
    "sec": "s", "secs": "s", "hrs": "h", "mins": "min", "degs": "deg", "rev": "turn",
    "revs": "turn", "psf": "lbf/ft^2", "pcf": "lbf/ft^3", "ksf": "kip/ft^2", "ksc": "kgf/cm^2",
    "tsf": "short_ton_force/ft^2", "cc": "cm^3", "microstrain": "ppm", "mbgl": "m",
    "kips": "kip", "foot": "ft",
}  # fmt: skip

# Engineers write a mass for its weight in stresses and torques: kg/cm², t/m², lb·ft.
_WEIGHTS = re.compile(
    r"(?i)\b(kg|t|lb|oz)(?=/[a-z]+\^2|[* ](?:cm|m|ft|in)\b)|(?<=\b(?:ft|in)[* ])(lb|oz)\b"
)
_TONS = re.compile(r"(?i)\b(?:(short|us|long|uk|metric)[ *])?(?:tf?|tonf?s?)(?=/([a-z]+)\^\d)")
_SIGNS = {
    "°": "deg", "度": "deg", "秒": "s", "分": "min", "−": "-", "**": "^", "‰": "permille",
    "με": "ppm", " per ": "/", "m bgl": "m",
}  # fmt: skip


@cache
def _registry() -> Any:
    import pint

    return pint.UnitRegistry()


def tidy_unit(spelling: str) -> str:
    """A unit as people type it (kN/m², N·m, °/min), in the form that pint reads."""
    text = unicodedata.normalize("NFKC", spelling.replace("º", "°").replace("˚", "°")).strip()
    for sign, plain in _SIGNS.items():
        text = text.replace(sign, plain)
    text = re.sub(r"(?<=[A-Za-z]) ?[·⋅∙•・×*.-] ?(?=[A-Za-z])", "*", text)
    text = re.sub(r"(?<=[A-Za-z])(-?\d)\b", r"^\1", text)
    text = re.sub(r"\s*/\s*", "/", text)
    text = re.sub(r"(?i)\bk (?=(?:pa|n)\b)", "k", text)
    text = re.sub(r"(?i)\blbs\b", "lb", text)
    text = re.sub(r"(?i)\b(?:sq|square)[ *.]*([a-z]+)\b\.?", r"\1^2", text)
    text = re.sub(r"(?i)/sf$", "/ft^2", text)
    text = _TONS.sub(lambda ton: _ton(ton[1], ton[2]), text)
    text = _WEIGHTS.sub(lambda mass: mass.group().lower() + "f", text)
    text = re.sub(r"(?i)^mn(?=[* ]m$)", "mN", text)  # no vane takes meganewton metres
    text = re.sub(r"(?<![^\W\d])[A-Za-z]+(?![^\W\d])", lambda word: _alias(word.group()), text)
    return "1" + text if text.startswith("/") else text


def _ton(kind: str | None, length: str) -> str:
    """Over feet or inches a ton is the US ton of 2000 lb, and over metres it is the tonne."""
    imperial = length.lower().startswith(("f", "in"))
    kind = (kind or ("us" if imperial else "metric")).lower()
    return {"metric": "tf", "long": "long_ton_force", "uk": "long_ton_force"}.get(
        kind, "short_ton_force"
    )


def _alias(word: str) -> str:
    if word in ("mN", "mPa"):  # here the capital letter is all that tells milli from mega
        return word
    return _ALIASES.get(word.lower(), word)


def looks_like_unit(spelling: str) -> bool:
    """Whether text is made of the words of familiar units. It does not load pint."""
    if re.match(r"\W*\d(?!/)", spelling):  # a size with its unit
        return False
    words = re.findall(r"[^\W\d]+|%", tidy_unit(spelling))
    known = {*_ALIASES, "%", "kg", "kip", "cn", "turn", "short_ton_force", "long_ton_force", "μm"}
    return bool(words) and all(word.lower() in known for word in words)


def conversion_factor(spelling: str, unit: str) -> float:
    """How many of `unit` make one of `spelling`. Raises ValueError if they differ in kind."""
    tidy = tidy_unit(spelling)
    if tidy in COMMON.get(unit, {}):
        return COMMON[unit][tidy]
    unknown = ValueError(f'"{spelling}" is not a known unit')
    other_kind = ValueError(f'"{spelling}" does not convert to {unit or "a plain number"}')
    if unit in COMMON and any(tidy in spellings for spellings in COMMON.values()):
        raise other_kind
    if len(tidy) > 40 or not _UNIT.fullmatch(tidy.removeprefix("1/")):
        raise unknown
    try:
        given = _registry().Quantity(1.0, tidy).to_root_units()
    except Exception as error:  # pint's parser raises many unrelated types
        raise unknown from error
    wanted = _registry().Quantity(1.0, unit).to_root_units()
    if given.units != wanted.units:  # root units, unlike dimensions, tell an angle from a ratio
        raise other_kind
    return float(given.magnitude / wanted.magnitude)


@dataclass(frozen=True)
class Dimension:
    """A kind of quantity: its unit inside the program, and the one people usually write.

    A field of the type `Annotated[float, dimension]` is read by `parse` and written by `spell`.
    """

    unit: str
    usual: str

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        spelt = core_schema.plain_serializer_function_ser_schema(self.spell)
        return core_schema.no_info_before_validator_function(
            self.parse, handler(source), serialization=spelt
        )

    def parse(self, value: object) -> float:
        """The size in `unit` of text such as "65 mm", or of a pint quantity."""
        if hasattr(value, "magnitude") and hasattr(value, "units"):
            value = f"{value.magnitude} {value.units}"
        match = _NUMBER.fullmatch(str(value).replace("−", "-"))
        if isinstance(value, bool) or not match:
            raise ValueError(f'write a number and its unit, such as "1 {self.usual}"')
        number, spelling = match.groups()
        if re.match(r",\d", spelling):
            raise ValueError(
                f'write "{value}" with no comma: a decimal point, and no thousands mark'
            )
        if self.unit and not spelling:
            raise ValueError(
                f"the unit is missing. {self._advice(number, isinstance(value, float))}"
            )
        try:
            size = float(number) * (conversion_factor(spelling, self.unit) if spelling else 1.0)
        except ValueError as error:
            raise ValueError(
                f"{error}. Write the same size in a unit such as {self.usual}"
            ) from None
        if not math.isfinite(size):
            raise ValueError(f'"{value}" is too large')
        return size

    def _advice(self, number: str, is_float: bool) -> str:
        """A float may be an attribute that is passed on, and those are in the program's units."""
        unit, other = (self.unit, self.usual) if is_float else (self.usual, self.unit)
        why = ", as femvane's attributes are" * (is_float and unit != other)
        such = f", such as {other}" * (unit != other)
        return f'If it is in {unit}{why}, write "{number} {unit}". If not, write its own unit{such}'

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
FORCE = Dimension("kN", "N")
TORQUE = Dimension("kN*m", "N*m")
VOLUME = Dimension("m^3", "cm^3")
FLOW = Dimension("m^3/s", "cm^3/min")
DIFFUSIVITY = Dimension("m^2/s", "m^2/year")

Length = Annotated[float, LENGTH]
Stress = Annotated[float, STRESS]
Time = Annotated[float, TIME]
Angle = Annotated[float, ANGLE]
RotationRate = Annotated[float, ROTATION_RATE]
Strain = Annotated[float, STRAIN]
StrainRate = Annotated[float, STRAIN_RATE]
Velocity = Annotated[float, VELOCITY]
UnitWeight = Annotated[float, UNIT_WEIGHT]
Torque = Annotated[float, TORQUE]
Flow = Annotated[float, FLOW]
Diffusivity = Annotated[float, DIFFUSIVITY]
