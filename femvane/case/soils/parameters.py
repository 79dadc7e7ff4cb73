"""How a soil model declares its parameters: as annotations of its table's fields.

    lambda_star: Annotated[Number, Fitted(0.08, 0.002, 0.6)]
    reference_time: Time | None = None

The type gives the unit, `Field(gt=…)` the bounds, and `Fitted` how calibration treats it.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args, get_origin

from pydantic import BaseModel

from femvane.common.units import Dimension


@dataclass(frozen=True)
class Fitted:
    """A fit starts near `usual` and searches from `low` to `high`, in kPa, m, s and radians.

    A user may fix or bound it anywhere within `limits`. `spread` is how far it strays from `usual`
    among soils: in its logarithm, unless it is not `logarithmic`. With `on`, it is fitted only
    when that group of parameters, such as "creep", is asked for.
    """

    usual: float
    low: float
    high: float
    limits: tuple[float, float] = (-math.inf, math.inf)
    logarithmic: bool = True
    spread: float = 1.0
    on: str | None = None


@dataclass(frozen=True)
class Parameter:
    """A numeric key of a [soil] table. `dimension` is None for a plain number."""

    name: str
    dimension: Dimension | None = None
    fitted: Fitted | None = None


def declared(model: type[BaseModel]) -> list[Parameter]:
    """The numeric fields of a table, in their order."""
    parameters = []
    for name, field in model.model_fields.items():
        marks = [*field.metadata, *_nested(field.annotation)]
        if float in marks:
            dimension = next((mark for mark in marks if isinstance(mark, Dimension)), None)
            fitted = next((mark for mark in marks if isinstance(mark, Fitted)), None)
            parameters.append(Parameter(field.alias or name, dimension, fitted))
    return parameters


def _nested(annotation: object) -> Iterator[object]:
    """The parts of a type, but not what a list or a table holds."""
    yield annotation
    if get_origin(annotation) in (list, dict):
        return
    for argument in get_args(annotation):
        yield from _nested(argument)
