"""Vane readings from a table, an AGS file or an SGF file. Every row is kept."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.common.text import decode, read_bytes
from femvane.readers.ags.groups import groups_in
from femvane.readers.doubts import advice, might_be
from femvane.readers.remarks import Meaning, is_vane, meaning, method_named
from femvane.readers.tables.formats import is_sgf, is_workbook
from femvane.readers.tables.grids import MAX_BYTES
from femvane.readers.tables.names import stated_unit
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import STRESS, TORQUE
from femvane.readers.tables.reader import parse_table
from femvane.readers.tables.series import labels, named_stages
from femvane.readers.tables.table import Table
from femvane.readers.usage import ColumnUse, merged
from femvane.readers.vane import sgf
from femvane.readers.vane.ags import ags_readings
from femvane.readers.vane.reading import Cautions, VaneReading
from femvane.readers.vane.rows import (
    RESULTS,
    SITE,
    VANE,
    WORDS,
    described_readings,
    row_readings,
)
from femvane.readers.vane.torque import torque_record
from femvane.readers.vane.words import warn_of_title

_IDENTITY = ("hole", "test", "depth", "diameter", "height")
QUANTITIES = (
    "hole", "test", "stage", "rotation", *RESULTS, "residual_strength", *VANE, *SITE, "time",
    *WORDS,
)  # fmt: skip
_STRENGTH = re.compile(r"(?i)(?<![a-z])[sc]u|strength")


@dataclass(frozen=True)
class VaneFile:
    """The vane readings of a file, in its order, and apart from them those of other methods."""

    readings: tuple[VaneReading, ...]
    warnings: tuple[str, ...] = ()
    others: tuple[VaneReading, ...] = ()
    columns: tuple[ColumnUse, ...] = ()
    doubts: Mapping[str, str] = field(default_factory=dict)
    """For each quantity of the ground that an unknown column may hold, the advice on it."""


def read_vanes(
    path: str | Path,
    options: TableOptions | None = None,
    rate: float | None = None,
    friction_known: bool = True,
) -> VaneFile:
    """Read peak values or torque–rotation records. `rate` in rad/s turns time into rotation.

    Unless the rods' friction is known by other means, a column that may be it is refused.
    """
    path, options, cautions = Path(path), options or TableOptions(), Cautions()
    data, doubts = read_bytes(path, MAX_BYTES), dict[str, str]()
    if (groups := groups_in(data, path, options)) is not None:
        readings, tables = ags_readings(groups, path, options, cautions)
    else:
        table = _table(data, path, options)
        logged = [_logged(test, rate, cautions) for test in _logged_tests(table)]
        warn_of_title(table)
        readings, tables = logged or row_readings(table, cautions), [table]
        doubts = _doubts(table)
        if not friction_known:
            _refuse_unknown_friction(table)
    others = tuple(reading for reading in readings if not reading.by_vane)
    for reading in others:
        cautions.add(reading, "kept apart, as the result of another method", reading.method)
    vanes = tuple(reading for reading in readings if reading.by_vane)
    if not vanes:
        raise InputError(" ".join([f"{path} has no vane test.", *cautions.warnings()[-1:]]))
    if all(reading.no_test for reading in vanes):
        said = "".join([f' Row {r.row} says "{r.remark:.80}".' for r in vanes if r.remark][:3])
        raise InputError(f"{path} has no vane result: each row is blank, zero or no test.{said}")
    warnings = dict.fromkeys(warning for table in tables for warning in table.warnings)
    columns = tuple(merged(map(ColumnUse.of, tables)))
    return VaneFile(vanes, (*warnings, *cautions.warnings()), others, columns, doubts)


def _doubts(table: Table) -> dict[str, str]:
    """A prediction must not assume a stress or an OCR that the file may have under another name."""
    stresses, ratios = (
        {} if name in table else might_be(table, name) for name in ("vertical_stress", "ocr")
    )
    unknown = {
        "vertical_stress": {
            h: v
            for h, v in stresses.items()
            if stated_unit(h, STRESS) and not (method_named(h) or _STRENGTH.search(h))
        },
        "ocr": {h: v for h, v in ratios.items() if 1 <= v.min() <= v.max() <= 20 and "%" not in h},
    }
    return {name: f"{table.source}: {advice(own, name)}" for name, own in unknown.items() if own}


def _refuse_unknown_friction(table: Table) -> None:
    """An unknown torque that is well below the vane's would change every strength."""
    if "torque" not in table or "rod_friction" in table:
        return
    peak = max((entry.value or 0.0 for entry in table.entries("torque")), default=0.0)
    unknown = {
        heading: torque
        for heading, torque in might_be(table, "rod_friction").items()
        if stated_unit(heading, TORQUE) and 0 < torque.max() < peak / 2
    }
    if unknown:
        raise InputError(f"{table.source}: {advice(unknown, 'rod_friction')}")


def _table(data: bytes, path: Path, options: TableOptions) -> Table:
    text = "" if is_workbook(data) else decode(data, path, options.encoding)
    if is_sgf(text):
        return sgf.read_sgf(text, path, options)
    table = parse_table(data, path, QUANTITIES, options, spare=True)
    if not any(name in table for name in (*RESULTS, "residual_strength")):
        table.first_of("torque", "strength")
    _warn_of_unused_columns(table)
    return named_stages(table)


def _warn_of_unused_columns(table: Table) -> None:
    """A torque under an unknown name may be rod friction, which would change every strength."""
    used = {column.heading for column in table.columns.values()}
    for heading in table.headings:
        if heading in used or table.simulated:
            continue
        if stated_unit(heading, STRESS) and (method_named(heading) or _STRENGTH.search(heading)):
            other = "" if is_vane(method_named(heading)) else ", as no vane measured it"
            table.warn(f'"{heading}" is not used{other}.')
        elif stated_unit(heading, TORQUE):
            table.warn(
                f'"{heading}" is not used. If it is the friction of the rods, give '
                f"{option('columns', {'rod_friction': heading})}."
            )


def _logged_tests(table: Table) -> list[Table]:
    """The table cut into records, one a test; none if each row is a test."""
    moving = "rotation" in table or "time" in table
    if "torque" not in table or not moving or "time_to_failure" in table:
        return []
    keys = zip(*(labels(table, name) for name in _IDENTITY if name in table), strict=True)
    numbers: dict[tuple[str, ...], int] = {}
    test = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    if not numbers:
        return [table] if len(table) >= 3 and _runs_on(table) else []
    if len(table) < 3 * len(numbers):
        return []
    if len(numbers) * len(table) > 10**8:
        raise InputError(f"{table.source} holds {len(numbers):,} records. Split it into files.")
    tests = [table.where(test == number) for number in range(len(numbers))]
    return tests if all(map(_runs_on, tests)) else []


def _runs_on(table: Table) -> bool:
    """Whether rows follow one test, and are not repeats with their angle or time at failure."""
    if len(table) > 20:
        return True
    motion = table.optional("rotation" if "rotation" in table else "time")
    if motion is None or not (known := np.abs(motion[np.isfinite(motion)])).size:
        return False
    return bool(known[0] <= 0.25 * known.max())


def _logged(table: Table, rate: float | None, cautions: Cautions) -> VaneReading:
    if "rotation" not in table and rate is None:
        raise InputError(
            f"{table.source} has torque against time, and no rotation. Give the test's own rate, "
            f"in the form {option('rate', '0.1 deg/s')}, or name the rotation with "
            f"{option('columns', {'rotation': 'HEADING'})}."
        )
    record = torque_record(table, rate)
    ((reading, _),) = described_readings(
        table.first_cells(("hole", "test", "method", *VANE, *SITE))
    )
    # A remark in a log is about one moment of the test, so it is passed on and not applied.
    said = (text for name in WORDS[2:] for text in table.text(name) if text)
    remark = "; ".join(dict.fromkeys(said))[:2000]
    if replace(meaning(remark), method=None) != Meaning():
        cautions.add(reading, "the start of a record that is read without its remarks", remark)
    return replace(reading, record=record, remark=remark or None)
