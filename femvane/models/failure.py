"""The point at which a user's model failed: in words, and as a file from which to repeat it."""

import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Sites, State
from constitutive.tensors import COMPONENTS, MANDEL
from femvane.common.errors import InputError
from femvane.common.settings import FORMAT_VERSION
from femvane.common.text import read_text
from femvane.models.law import Points

FAILED_POINT = "failed_point.json"
MAX_BYTES = 2**20
SHOWN_VARIABLES = 16


@dataclass(frozen=True)
class Failure:
    """`reason` follows "the model"; it is empty where an error has given it already."""

    point: Points
    names: tuple[str, ...]
    reason: str = ""
    substeps: int = 1
    printed: str = ""

    def sentences(self) -> str:
        point, site = self.point, self.point.places()
        where = "at the point"
        if point.sites:
            where = f"at point {site.point[0] + 1} of cell {site.cell[0] + 1}"
            where += f", at (x, y, z) = ({_listed(site.position[0], 4)}) m"
        tried = f", even in {self.substeps} substeps" if self.substeps > 1 else ""
        values = [f"{n} = {x:.6g}" for n, x in zip(self.names, point.old.internal[0], strict=True)]
        named = [value for name, value in zip(self.names, values, strict=True) if name]
        state = ", ".join(named[:SHOWN_VARIABLES] + ["…"] * (len(named) > SHOWN_VARIABLES))
        opening = f"In the last step that it failed, the model {self.reason}{tried}. "
        output = self.printed.replace("\n", " | ")
        return (
            f"{opening if self.reason else ''}That was {where}. With compression positive, and "
            f"in the order {', '.join(COMPONENTS)}, the stress there was "
            f"({_listed(point.old.stress[0] / MANDEL)}) kPa, and the increment of strain was "
            f"({_listed(point.strain[0] * MANDEL)}) in {point.duration:.4g} s."
            + (f" The state was {state}." if state else "")
            + (f' Its last output was "{output}".' if output else "")
        )

    def as_json(self) -> str:
        """Tensors are the solver's Mandel vectors, so that the step is repeated to the last bit."""
        point, site = self.point, self.point.places()
        record = {
            "format_version": FORMAT_VERSION,
            "cell": int(site.cell[0]) + 1,
            "point": int(site.point[0]) + 1,
            "position_m": site.position[0].tolist(),
            "cell_size_m": float(site.cell_size[0]),
            "stress_kPa": point.old.stress[0].tolist(),
            "strain_before": point.old.fabric[0].tolist(),
            "state": point.old.internal[0].tolist(),
            "strain_increment": point.strain[0].tolist(),
            "duration_s": point.duration,
            "rotation": None if point.rotation is None else point.rotation[0].tolist(),
        }
        return json.dumps(record, indent=2) + "\n"


def read_point(path: Path, variables: int) -> Points:
    """The point that `as_json` saved, for a model with this many columns of state."""

    def row(key: str, *shape: int) -> Any:
        return np.array(record[key], dtype=float).reshape(1, *shape)

    try:
        record = json.loads(read_text(path, MAX_BYTES))
        numbers = (row(key).astype(np.int64) - 1 for key in ("cell", "point"))
        sites = Sites(row("position_m", 3), row("cell_size_m"), *numbers)
        old = State(row("stress_kPa", 6), row("strain_before", 6), row("state", variables))
        rotation = None if record["rotation"] is None else row("rotation", 3, 3)
        strain, duration = row("strain_increment", 6), float(record["duration_s"])
    except (ValueError, KeyError, TypeError, RecursionError, OverflowError):
        raise InputError(
            f"{path} is damaged, or the model now has another number of state variables. Give the "
            "case file in place of the folder, to check the model without that point."
        ) from None
    return Points(old, strain, duration, rotation, np.zeros(1, dtype=np.int64), lambda: sites)


def _listed(values: Floats, digits: int = 6) -> str:
    return ", ".join(f"{value + 0.0:.{digits}g}" for value in values)
