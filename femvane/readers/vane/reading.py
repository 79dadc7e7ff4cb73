"""One vane test as its file gives it, and what its remarks make of its numbers."""

import re
from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Any

from femvane.readers.remarks import Meaning, is_vane
from femvane.readers.tables.cells import Entry
from femvane.readers.tables.text_table import about_rows
from femvane.readers.vane.torque import TorqueRecord

_RESULTS = ("strength", "torque", "remoulded_strength", "remoulded_torque")
_BLANK = Entry()
SAME_PLACE = 0.051
"""The distance in m within which a row of residual strength belongs to the peak above it."""


@dataclass(frozen=True, kw_only=True)
class VaneReading:
    """One test, in kPa, kN m, m and s. What is not given is None.

    A logged test has a `record` in place of a `torque`. `vertical_stress` is effective.
    `sample_depth` is where the plasticity index was measured, if that was elsewhere in the hole.
    `residual` is whether the file calls its remoulded value a residual one, and `no_test` whether
    the row stands for a test that was not made or did not succeed. `residual_strength` is for
    a file that gives one beside the remoulded strength.
    """

    source: str
    row: int
    laboratory: bool = False
    hole: str | None = None
    test: str | None = None
    method: str | None = None
    remark: str | None = None
    procedure: str | None = None
    residual: bool = False
    no_test: bool = False
    strength: Entry = _BLANK
    remoulded_strength: Entry = _BLANK
    torque: Entry = _BLANK
    remoulded_torque: Entry = _BLANK
    residual_strength: float | None = None
    record: TorqueRecord | None = None
    diameter: float | None = None
    height: float | None = None
    rod_friction: float | None = None
    depth: float | None = None
    sensitivity: float | None = None
    plasticity_index: float | None = None
    sample_depth: float | None = None
    vertical_stress: float | None = None
    k: float | None = None
    ocr: float | None = None
    time_to_failure: float | None = None

    @property
    def place(self) -> str:
        """The file and row, to begin a message."""
        return f"{self.source}, row {self.row}"

    @property
    def by_vane(self) -> bool:
        """Whether a vane made the reading."""
        return is_vane(self.method)

    @property
    def instrument(self) -> str:
        """The kind of vane. Unless the file says otherwise, it is a field vane."""
        usual = "laboratory vane" if self.laboratory else "field vane"
        return usual if self.method in (None, "vane") else str(self.method)

    @property
    def has_peak(self) -> bool:
        """Whether it has a peak value, or a bound on one."""
        return self.strength.known or self.torque.known

    @property
    def has_remoulded(self) -> bool:
        """Whether it has a remoulded or residual value, or a bound on one."""
        return self.remoulded_strength.known or self.remoulded_torque.known


class Cautions:
    """Warnings about readings, gathered so that each is given once, with all its rows."""

    def __init__(self) -> None:
        self._rows: dict[tuple[str, str], list[tuple[int, str | None]]] = defaultdict(list)

    def add(self, reading: VaneReading, predicate: str, quote: str | None = None) -> None:
        """Note something that follows "row 3 is" or "rows 3, 4 are", and any words to quote."""
        self._rows[reading.source, predicate].append((reading.row, quote))

    def warnings(self) -> list[str]:
        """The sentences."""
        return [
            f"{source}: {about_rows([row for row, _ in own], predicate, (q for _, q in own))}"
            for (source, predicate), own in self._rows.items()
        ]


def qualified(reading: VaneReading, sense: Meaning) -> tuple[VaneReading, list[str]]:
    """The reading with each number where its remark puts it, and what was done, in words."""
    reading, done = _without_zeros(reading), list[str]()
    if sense.invalid and (reading.has_peak or reading.has_remoulded):
        blank: dict[str, Any] = {name: Entry(getattr(reading, name).text) for name in _RESULTS}
        reading = replace(reading, no_test=True, residual_strength=None, **blank)
        return reading, ["read as no test, on account of the remark"]
    if not (reading.has_peak or reading.has_remoulded):
        unread = any(c.isdigit() for name in _RESULTS for c in getattr(reading, name).text)
        unread |= not (sense.understood or sense.invalid) and bool(
            re.search(r"(?i)=\s*\d|\d\s*kpa", reading.remark or "")
        )
        return replace(reading, no_test=not unread), done
    both = reading.has_remoulded or reading.strength.remoulded is not None
    if sense.state and not both:
        reading = _after_peak(reading, sense.state == "residual")
        done.append(f"read as {sense.state} and not as a peak, on account of the remark")
    if sense.bound:
        names = _RESULTS[2:] if sense.state else _RESULTS[:2]
        exact = {n: e for n in names if (e := getattr(reading, n)).value is not None}
        key = "at_least" if sense.bound == "lower" else "at_most"
        bounds = {n: replace(e, value=None, **{key: e.value}) for n, e in exact.items()}
        reading = replace(reading, **bounds)
        which = "a lower" if sense.bound == "lower" else "an upper"
        done += [f"read as {which} bound, on account of the remark"] * bool(exact)
    return reading, done


def _after_peak(reading: VaneReading, residual: bool) -> VaneReading:
    return replace(
        reading,
        strength=Entry(),
        torque=Entry(),
        remoulded_strength=reading.strength,
        remoulded_torque=reading.torque,
        residual=residual,
        sensitivity=None,
    )


def _without_zeros(reading: VaneReading) -> VaneReading:
    """Databases write 0 in an empty field, and a soil that holds a vane has some strength."""
    zeros: dict[str, Any] = {n: Entry() for n in _RESULTS if getattr(reading, n).value == 0}
    return replace(reading, **zeros) if zeros else reading


def with_sensitivities(readings: list[VaneReading]) -> list[VaneReading]:
    """A row of remoulded strength alone takes its sensitivity from the peak in the row above."""
    paired = readings[:1]
    for above, row in pairwise(readings):
        peak, after = above.strength.value, row.remoulded_strength.value
        near = None not in (above.depth, row.depth) and above.hole == row.hole
        near = near and abs((above.depth or 0.0) - (row.depth or 0.0)) <= SAME_PLACE
        alone = not (row.has_peak or row.strength.text or above.has_remoulded)
        paired.append(
            replace(row, sensitivity=peak / after) if peak and after and near and alone else row
        )
    return paired
