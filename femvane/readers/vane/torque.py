"""A vane's torque against its rotation, from a table."""

import re
from dataclasses import dataclass
from typing import Self

import numpy as np
from numpy.typing import NDArray

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.tables.series import complete_rows, elapsed, labels
from femvane.readers.tables.table import Table

_ROD = re.compile(r"(?i)rod|friction|dummy|blank|slip|ロッド")
_REMOULDED = re.compile(r"(?i)remou?ld|residual|(?<!un)disturbed|練り?返")


@dataclass(frozen=True)
class TorqueCurve:
    """Torque in kN m against rotation in radians, with the time in s if it was logged."""

    rotation: Floats
    torque: Floats
    time: Floats | None = None

    def part(self, keep: NDArray[np.bool_]) -> Self | None:
        """Some of the readings, or None if that is none."""
        time = None if self.time is None else self.time[keep]
        return type(self)(self.rotation[keep], self.torque[keep], time) if keep.any() else None


@dataclass(frozen=True)
class TorqueRecord:
    """One test: the intact clay, and if logged the remoulded clay and the rods turning alone."""

    intact: TorqueCurve
    remoulded: TorqueCurve | None = None
    rods: TorqueCurve | None = None


def torque_record(table: Table, rate: float | None = None) -> TorqueRecord:
    """The record in a table of one test. `rate` in rad/s gives the rotation from the time."""
    motion = "rotation" if "rotation" in table or rate is None else "time"
    table = complete_rows(table, "torque", table.first_of(motion), least=3)
    torque, time = table.values("torque"), elapsed(table)
    rotation = table.values(motion) * (rate if motion == "time" and rate else 1.0)
    if -torque.min() > torque.max():  # turned the other way
        torque = -torque
    if -rotation.min() > rotation.max():
        rotation = -rotation
    if torque.max() <= 0 or np.ptp(rotation) == 0:
        raise InputError(f"{table.source}: the torque or the rotation never leaves zero.")
    if (wrapped := np.abs(np.diff(rotation) + 2 * np.pi) < 0.2).any():  # a dial that shows 0–360°
        rotation = rotation + 2 * np.pi * np.concatenate([[0], np.cumsum(wrapped)])
    rods, remoulded = _phases(table, rotation)
    whole = TorqueCurve(rotation, torque, time)
    intact = whole.part(~rods & ~remoulded)
    if intact is None or intact.torque.max() <= 0:
        raise InputError(f"{table.source} has no readings of the intact clay. Check its stages.")
    return TorqueRecord(intact, whole.part(remoulded), whole.part(rods))


def _phases(table: Table, rotation: Floats) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """The rows of the rods alone and of the remoulded clay: by name, or by a second start."""
    stages = labels(table, "stage" if "stage" in table else "condition")
    rods, remoulded = (
        np.isin(stages, [name for name in set(stages) if pattern.search(name)])
        for pattern in (_ROD, _REMOULDED)
    )
    restarts = np.flatnonzero(rotation[1:] < 0.2 * rotation[:-1] - 0.02 * np.ptp(rotation)) + 1
    if rods.any() or remoulded.any() or not restarts.size:
        return rods & ~remoulded, remoulded
    row = table.rows[restarts[0]]
    if restarts.size > 1:
        raise InputError(
            f"{table.source}: the rotation starts again at row {row} and later. Add a column "
            '"test" that tells the tests apart, or "stage" with intact, remoulded and rod.'
        )
    table.warn(f"the rotation starts again at row {row}; what follows is taken as remoulded.")
    return rods, np.arange(len(rotation)) >= restarts[0]
