"""The soil's unknowns: their usual values and bounds, and what the user fixes or narrows."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from constitutive import correlations
from femvane.calibrate.fitting import Parameter, Values
from femvane.case.soils.clay import Clay, ModifiedCamClay, SekiguchiOhta
from femvane.common.errors import InputError, suggest
from femvane.common.units import ANGLE, STRESS, TIME

CLAYS: dict[str, type[Clay]] = {
    "sekiguchi-ohta": SekiguchiOhta,
    "modified-cam-clay": ModifiedCamClay,
}
STRENGTH = Parameter("critical_state_ratio", 1.2, 0.3, 2.6, spread=0.3)
POISSON = Parameter("poisson_ratio", 0.3, 0.0, 0.49, logarithmic=False, spread=0.15)
INVISCID = (
    STRENGTH,
    Parameter("lambda_star", 0.08, 0.002, 0.6),
    Parameter("kappa_star", 0.015, 0.0002, 0.3),
    POISSON,
)
CREEP = (
    Parameter("creep_index", 0.004, 1e-5, 0.05),
    Parameter("reference_time_s", 86400.0, 0.1, 1e9, spread=3.0),
)
K0 = Parameter("k0", 0.55, 0.2, 1.0, spread=0.25)
_PRECONSOLIDATION = "preconsolidation_stress_kPa"
_LIMITS = {
    "critical_state_ratio": (0.01, 2.99), "lambda_star": (1e-5, 0.99), "kappa_star": (1e-6, 0.99),
    "poisson_ratio": (-0.99, 0.4999), "creep_index": (1e-8, 0.5), "reference_time_s": (1e-6, 1e15),
    "k0": (0.05, 10.0), _PRECONSOLIDATION: (1e-3, 1e6),
}  # fmt: skip
_WITH_UNITS = {
    "friction_angle": ("critical_state_ratio", ANGLE),
    "reference_time": ("reference_time_s", TIME),
    "preconsolidation_stress": (_PRECONSOLIDATION, STRESS),
}
NAMES = [name for name in (*_LIMITS, *_WITH_UNITS) if not name.endswith(("_s", "_kPa"))]


class Constraints:
    """Fixed values and bounds, given by the names of a [soil] table, in the units of the fit."""

    def __init__(
        self, fix: Mapping[str, object] | None, bounds: Mapping[str, Sequence[object]] | None
    ) -> None:
        self.fixed: dict[str, float] = {}
        self.bounds: dict[str, tuple[float, float]] = {}
        for key, given in (fix or {}).items():
            if key == "creep_index" and given == 0:  # the inviscid clay, which is the default
                continue
            name, value = _parse("--fix", key, given)
            self._require_new(name, key)
            self.fixed[name] = value
        for key, pair in (bounds or {}).items():
            if isinstance(pair, str) or not isinstance(pair, Sequence) or len(pair) != 2:
                raise InputError(f"--bound {key}: give two values, as {key}=LOW,HIGH.")
            (name, low), (_, high) = (_parse("--bound", key, end) for end in pair)
            self._require_new(name, key)
            if high - low <= 1e-3 * abs(high):
                raise InputError(f"--bound {key}: give the lower first. To hold it, use --fix.")
            self.bounds[name] = low, high
        swelling, compression = self._range("kappa_star")[0], self._range("lambda_star")[1]
        if swelling >= compression:
            raise InputError(
                f"kappa_star, {swelling:g}, must be less than lambda_star, {compression:g}. "
                "Change --fix or --bound."
            )

    def __contains__(self, name: str) -> bool:
        return name in self.fixed or name in self.bounds

    def apply(self, parameters: Sequence[Parameter]) -> tuple[list[Parameter], dict[str, float]]:
        """Those that stay free, with their bounds, and the values of the others."""
        free, held = [], {}
        for parameter in parameters:
            key = parameter.name.rpartition(".")[2]
            if key in self.fixed:
                held[parameter.name] = self.fixed[key]
                continue
            low, high = self.bounds.get(key, (parameter.low, parameter.high))
            usual = min(max(parameter.usual, low), high)
            free.append(replace(parameter, usual=usual, low=low, high=high))
        return free, held

    def _range(self, name: str) -> tuple[float, float]:
        if name in self.fixed:
            return self.fixed[name], self.fixed[name]
        return self.bounds.get(name, _LIMITS[name])

    def _require_new(self, name: str, key: str) -> None:
        if name in self:
            raise InputError(f"{key} is already fixed or bounded, as {name}. Give it once.")


def clay_model(name: str) -> type[Clay]:
    """The model that --model names."""
    if name not in CLAYS:
        raise InputError(f'--model: "{name}" cannot be fitted. {suggest(name, CLAYS)}')
    return CLAYS[name]


def make_soil(model: type[Clay], values: Values) -> Clay:
    """The soil that has these values. Raises InputError if there is none."""
    table: dict[str, object] = {key: value for key, value in values.items() if "." not in key}
    if "reference_time_s" in table:
        table["reference_time"] = f"{table.pop('reference_time_s')} s"
    return model(**table)


def _parse(flag: str, key: str, given: object) -> tuple[str, float]:
    key = key.removeprefix("soil.")
    if key not in NAMES:
        hint = "Give --ocr." if key == "ocr" else suggest(key, NAMES)
        raise InputError(f"{flag} {key}: no such parameter of the soil. {hint}")
    name, dimension = _WITH_UNITS.get(key, (key, None))
    try:
        value = dimension.parse(given) if dimension else float(str(given))
    except ValueError as error:
        reason = error if dimension else f'"{given}" is not a number'
        raise InputError(f"{flag} {key}: {reason}.") from None
    if key == "friction_angle":
        if not 1 <= math.degrees(value) <= 80:
            raise InputError(f"{flag} {key}: must be from 1 to 80 deg.")
        value = correlations.critical_state_ratio(value)
    low, high = _LIMITS[name]
    if flag == "--bound" and value == 0 < low:
        value = low
    if not low <= value <= high:
        raise InputError(f"{flag} {key}: must be from {low:g} to {high:g}, not {given}.")
    return name, value
