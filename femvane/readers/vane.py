"""Vane readings from a table, an AGS file or an SGF file. Every row is kept."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.common.text import decode, read_bytes
from femvane.readers import sgf
from femvane.readers.ags import vanes as ags
from femvane.readers.ags.groups import is_ags
from femvane.readers.tables.cells import Entry
from femvane.readers.tables.grids import MAX_BYTES
from femvane.readers.tables.names import stated_unit
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import TORQUE
from femvane.readers.tables.reader import parse_table
from femvane.readers.tables.scales import MissingUnitError
from femvane.readers.tables.series import labels, named_stage
from femvane.readers.tables.table import Table, name_rows
from femvane.readers.torque import TorqueRecord, torque_record

MAX_READINGS = 20_000
_RESULTS = ("strength", "remoulded_strength", "torque", "remoulded_torque")
_IDENTITY = ("hole", "test", "depth", "diameter", "height")
_VANE = ("diameter", "height", "rod_friction")
_SITE = (
    "depth", "sensitivity", "plasticity_index", "liquid_limit", "plastic_limit", "vertical_stress",
    "horizontal_stress", "k", "ocr", "time_to_failure",
)  # fmt: skip
QUANTITIES = ("hole", "test", "stage", "rotation", *_RESULTS, *_VANE, *_SITE, "time")


@dataclass(frozen=True, kw_only=True)
class VaneReading:
    """One test as its file gives it, in kPa, kN m, m and s. What is not given is None.

    A logged test has a `record` in place of a `torque`. `vertical_stress` is effective.
    `sample_depth` is where the plasticity index was measured, if that was elsewhere in the hole.
    """

    source: str
    row: int
    laboratory: bool = False
    hole: str | None = None
    test: str | None = None
    strength: Entry
    remoulded_strength: Entry
    torque: Entry
    remoulded_torque: Entry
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


@dataclass(frozen=True)
class VaneFile:
    """The readings of a file, in its order."""

    readings: tuple[VaneReading, ...]
    warnings: tuple[str, ...] = ()


def read_vanes(
    path: str | Path, options: TableOptions | None = None, rate: float | None = None
) -> VaneFile:
    """Read peak values or torque–rotation records. `rate` in rad/s turns time into rotation."""
    path, options = Path(path), options or TableOptions()
    data = read_bytes(path, MAX_BYTES)
    text = "" if data.startswith(b"PK\x03\x04") else decode(data, path, options.encoding)
    if is_ags(text):
        return _ags_file(ags.read_ags(text, path, options))
    if sgf.is_sgf(text):
        table = sgf.read_sgf(text, path, options)
    else:
        table = parse_table(data, path, QUANTITIES, options)
        table.first_of("torque", "strength")
        _warn_of_unused_torques(table)
        if options.stage is not None:
            table = named_stage(table, options.stage)
    logged = _logged_tests(table)
    readings = [_logged(test, rate) for test in logged] if logged else _readings(table)
    return VaneFile(tuple(readings), tuple(table.warnings))


def _warn_of_unused_torques(table: Table) -> None:
    """A torque under an unknown name may be rod friction, which would change every strength."""
    used = {column.heading for column in table.columns.values()}
    for heading in table.headings:
        if heading not in used and not table.simulated and stated_unit(heading, TORQUE):
            table.warn(
                f'"{heading}" is not used. --column can name it, as rod_friction="{heading}".'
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


def _logged(table: Table, rate: float | None) -> VaneReading:
    if "rotation" not in table and rate is None:
        raise InputError(
            f"{table.source} has torque against time, and no rotation. "
            'Give --rate "0.1 deg/s", or name the rotation with --column rotation="HEADING".'
        )
    record = torque_record(table, rate)
    (reading,) = _readings(table.first_cells(("hole", "test", *_VANE, *_SITE)))
    return replace(reading, record=record)


def _readings(table: Table, laboratory: bool = False) -> list[VaneReading]:
    if len(table) > MAX_READINGS:
        raise InputError(
            f"{table.source} has more than the limit of {MAX_READINGS:,} tests. "
            'If it is one logged test, name its rotation with --column rotation="HEADING".'
        )
    results = {name: table.entries(name) for name in _RESULTS}
    numbers = {name: _numbers(table, name) for name in (*_VANE, *_SITE)}
    holes, tests = labels(table, "hole"), table.text("test")
    readings = []
    for index, row in enumerate(table.rows.tolist()):
        given = {name: values[index] for name, values in numbers.items()}
        readings.append(
            VaneReading(
                source=table.source,
                row=row,
                laboratory=laboratory,
                hole=holes[index] or None,
                test=tests[index] or None,
                strength=results["strength"][index],
                remoulded_strength=results["remoulded_strength"][index],
                torque=results["torque"][index],
                remoulded_torque=results["remoulded_torque"][index],
                diameter=given["diameter"],
                height=given["height"],
                rod_friction=given["rod_friction"],
                depth=given["depth"],
                sensitivity=given["sensitivity"],
                plasticity_index=_plasticity_index(given),
                vertical_stress=given["vertical_stress"],
                k=_stress_ratio(given),
                ocr=given["ocr"],
                time_to_failure=given["time_to_failure"],
            )
        )
    return readings


def _numbers(table: Table, name: str) -> list[float | None]:
    """A column of plain numbers. A test does not need the site's, so their faults only warn."""
    try:
        entries = table.entries(name)
    except MissingUnitError:
        if name in _VANE:
            raise
        table.leave_out(name)
        return [None] * len(table)
    odd = [i for i, entry in enumerate(entries) if entry.text and entry.value is None]
    if odd and name in _VANE:
        raise table.bad_cell(name, odd[0], "is not a positive number. Mend or empty the cell")
    if odd := [int(table.rows[i]) for i in odd if entries[i].text.upper() != "NP"]:
        table.warn(f'{name_rows(odd)} without a plain "{table.columns[name].heading}".')
    return [entry.value for entry in entries]


def _plasticity_index(given: dict[str, float | None]) -> float | None:
    liquid, plastic = given["liquid_limit"], given["plastic_limit"]
    if given["plasticity_index"] is None and liquid and plastic and liquid > plastic:
        return liquid - plastic
    return given["plasticity_index"] or None


def _stress_ratio(given: dict[str, float | None]) -> float | None:
    vertical, horizontal = given["vertical_stress"], given["horizontal_stress"]
    return horizontal / vertical if horizontal and vertical else given["k"]


def _ags_file(tables: ags.AgsTables) -> VaneFile:
    readings = [reading for table in tables.field_vanes for reading in _readings(table)]
    for table in tables.laboratory_vanes:
        # CLSS lists every classified sample, and only some had a vane test.
        tested = table.source.endswith("LVAN")
        readings += [r for r in _readings(table, laboratory=True) if tested or r.strength.text]
    samples: dict[str | None, list[VaneReading]] = {}
    for sample in (sample for table in tables.limits for sample in _readings(table)):
        if sample.plasticity_index and sample.depth is not None:
            samples.setdefault(sample.hole, []).append(sample)
    read = [*tables.field_vanes, *tables.laboratory_vanes, *tables.limits]
    return VaneFile(
        tuple(_with_nearest_index(reading, samples.get(reading.hole, [])) for reading in readings),
        tuple(dict.fromkeys(warning for table in read for warning in table.warnings)),
    )


def _with_nearest_index(reading: VaneReading, samples: Sequence[VaneReading]) -> VaneReading:
    """The reading with the plasticity index of its hole's nearest sample, and that one's depth."""
    if not samples or (depth := reading.depth) is None:
        return reading
    nearest = min(samples, key=lambda sample: abs((sample.depth or 0.0) - depth))
    return replace(reading, plasticity_index=nearest.plasticity_index, sample_depth=nearest.depth)
