"""Vane readings from an AGS file, each with the plasticity index of the nearest sample."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.readers.ags.groups import Group, abbreviations, group_table, list_groups
from femvane.readers.ags.specimens import PLACE
from femvane.readers.remarks import meaning, method_named
from femvane.readers.tables.cells import Entry
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.table import Table
from femvane.readers.vane.reading import Cautions, VaneReading
from femvane.readers.vane.rows import plain_readings, row_readings

_SPECIMEN = PLACE | {"test": "SAMP_REF"}
_IVAN = PLACE | {
    "depth": "IVAN_DPTH", "test": "IVAN_TESN", "strength": "IVAN_IVAN",
    "remoulded_strength": "IVAN_IVAR", "penetrometer": "IVAN_IPEN", "method": "IVAN_TYPE",
    "remark": "IVAN_REM", "condition": "TEST_STAT", "procedure": "IVAN_METH",
}  # fmt: skip
_LVAN = _SPECIMEN | {
    "strength": "LVAN_VNPK", "remoulded_strength": "LVAN_VNRM", "diameter": "LVAN_SIZE",
    "height": "LVAN_VLEN", "method": "LVAN_TYPE", "remark": "LVAN_REM", "note": "LVAN_DEV",
    "condition": "TEST_STAT", "procedure": "LVAN_METH",
}  # fmt: skip
# The remarks of CLSS are about the whole sample, so they are passed on and not applied.
_CLSS = {
    method: _SPECIMEN | {"strength": peak, "remoulded_strength": after, "procedure": "CLSS_REM"}
    for method, peak, after in (
        ("laboratory vane", "CLSS_VNPK", "CLSS_VNRM"),
        ("hand vane", "CLSS_HVP", "CLSS_HVR"),
    )
}
_LIMITS = _SPECIMEN | {
    "plasticity_index": "LLPL_PI CLSS_PI", "liquid_limit": "LLPL_LL CLSS_LL",
    "plastic_limit": "LLPL_PL CLSS_PL",
}  # fmt: skip
_VANE_TYPES = {"BOREHOLE": "borehole vane", "CPT": "CPT vane", "FIELD": "hand-held field vane"}
"""The standard abbreviations of IVAN_TYPE, which would not read as vanes on their own."""


def ags_readings(
    groups: list[Group], path: Path, options: TableOptions, cautions: Cautions
) -> tuple[list[VaneReading], list[Table]]:
    """The readings of the groups IVAN, LVAN and CLSS, and the tables that they came from."""
    tables, readings = list[Table](), list[VaneReading]()

    def read(group: Group, layout: dict[str, str]) -> Table:
        tables.append(_spelt_out(group_table(group, layout, path, options), groups))
        return tables[-1]

    for group in (group for group in groups if group.name == "IVAN"):
        readings += _field_readings(read(group, _IVAN), cautions)
    for group in groups:
        if group.name == "LVAN":
            found = row_readings(read(group, _LVAN), cautions)
            readings += [_in_laboratory(r, r.method or "laboratory vane") for r in found]
        for method, layout in _CLSS.items() if group.name == "CLSS" else ():
            found = row_readings(_tested(read(group, layout)), cautions)
            readings += [_in_laboratory(reading, method) for reading in found]
    if not readings:
        raise InputError(f"{path} has no vane results (IVAN or LVAN). {list_groups(groups)}")
    samples: dict[str | None, list[VaneReading]] = {}
    for group in (group for group in groups if group.name in ("LLPL", "CLSS")):
        for sample in plain_readings(read(group, _LIMITS)):
            if sample.plasticity_index and sample.depth is not None:
                samples.setdefault(sample.hole, []).append(sample)
    return [_with_nearest_index(one, samples.get(one.hole, [])) for one in readings], tables


def _spelt_out(table: Table, groups: list[Group]) -> Table:
    """The table with each code for a type of vane as the standard or the file defines it."""
    if (column := table.columns.get("method")) is None:
        return table
    own = abbreviations(groups, column.heading).items()
    texts = _VANE_TYPES | {c: text for c, text in own if method_named(text) or meaning(text).state}
    spelt = [texts.get(cell.upper(), cell) for cell in column.cells]
    return table.with_columns(method=replace(column, cells=spelt))


def _field_readings(table: Table, cautions: Cautions) -> list[VaneReading]:
    """AGS3 keeps a hand penetrometer's result in the same row as a vane's, or in its place."""
    readings = []
    for vane, pressed in zip(row_readings(table, cautions), _penetrometer(table), strict=True):
        if not (pressed and vane.no_test):
            readings.append(vane)
        if pressed:
            other = replace(vane, method="pocket penetrometer", no_test=False)
            readings.append(replace(other, strength=pressed, remoulded_strength=Entry()))
    return readings


def _penetrometer(table: Table) -> list[Entry | None]:
    column = table.columns.get("penetrometer")
    entries = table.entries("penetrometer") if column and column.unit else [Entry()] * len(table)
    return [entry if entry.known and entry.value != 0 else None for entry in entries]


def _tested(table: Table) -> Table:
    """CLSS lists every classified sample, and only some had a vane test."""
    results = zip(table.text("strength"), table.text("remoulded_strength"), strict=True)
    tested = [
        any(sign.isalnum() and sign != "0" for sign in peak + after) for peak, after in results
    ]
    return table.where(np.array(tested, dtype=bool))


def _in_laboratory(reading: VaneReading, method: str) -> VaneReading:
    return replace(reading, laboratory=True, method=method)


def _with_nearest_index(reading: VaneReading, samples: Sequence[VaneReading]) -> VaneReading:
    """The reading with the plasticity index of its hole's nearest sample, and that one's depth."""
    if not samples or (depth := reading.depth) is None:
        return reading
    nearest = min(samples, key=lambda sample: abs((sample.depth or 0.0) - depth))
    return replace(reading, plasticity_index=nearest.plasticity_index, sample_depth=nearest.depth)
