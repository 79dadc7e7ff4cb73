"""The load increments of one oedometer specimen, from the AGS groups CONG and CONS."""

from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.ags.groups import Group, group_table, list_groups
from femvane.readers.ags.specimens import Key, specimen_keys, specimen_names
from femvane.readers.oedometer.record import LoadStep, OedometerRecord
from femvane.readers.remarks import meaning
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.specimens import pick_specimen
from femvane.readers.tables.table import Table
from femvane.readers.usage import ColumnUse

_CONS = {
    "load_step": "CONS_INCN", "vertical_stress": "CONS_INCF", "void_ratio": "CONS_INCE",
    "initial_void_ratio": "CONS_IVR", "remark": "CONS_REM",
}  # fmt: skip
_CONG = {
    "height": "CONG_HIGT", "initial_void_ratio": "CONG_IVR", "remark": "CONG_REM",
    "note": "CONG_DEV", "condition": "CONG_COND",
}  # fmt: skip
ROUNDING = 0.0056
"""How far two void ratios may differ when one has two decimal places and the other three."""


def read_increments(groups: list[Group], path: Path, options: TableOptions) -> OedometerRecord:
    """The increments of the only specimen, or of the one that `options` picks."""
    group = next((group for group in groups if group.name == "CONS" and group.data), None)
    if group is None:
        raise InputError(
            f"{path} has no oedometer increments (CONS), and AGS holds no triaxial curves. "
            f"{list_groups(groups)}"
        )
    keys = specimen_keys(group)
    names = specimen_names(keys)
    key = list(names)[pick_specimen(str(path), list(names.values()), options.specimen)]
    table = group_table(group, _CONS, path, options).where(np.array([k == key for k in keys]))
    general = _general(groups, key, path, options)
    order = _order(table)
    stress = table.values("vertical_stress")[order]
    starts, ends = (_or_blank(table, n)[order] for n in ("initial_void_ratio", "void_ratio"))
    ends = _ends(table, starts, ends)
    known = np.isfinite(stress) & np.isfinite(ends)
    table.warn_of(table.rows[order][~known], "left out for lack of a stress or a void ratio")
    if not known.any() or (stress[known] < 0).any() or (ends[known] <= 0).any():
        raise InputError(f"{table.source}: {names[key]} lacks positive stresses and void ratios.")
    initial = [starts[0], *(_or_blank(t, "initial_void_ratio")[0] for t in general), *ends[known]]
    height = next((float(h) for t in general if (h := _or_blank(t, "height")[0]) > 0), None)
    said = [text for t in (*general, table) for n in ("remark", "note") for text in t.text(n)]
    said += [text for t in general for text in t.text("condition") if meaning(text).state]
    for remark in filter(None, dict.fromkeys(said)):
        table.warn(f'{names[key]} has the remark "{remark:.200}".')
    first = next(float(ratio) for ratio in initial if ratio > 0)
    strains = (first - ends[known, None]) / (1 + first)
    steps = tuple(map(LoadStep, stress[known].tolist(), strains))
    uses = tuple(map(ColumnUse.of, (*general, table)))
    return OedometerRecord(path.stem, steps, tuple(table.warnings), height, names[key], (), uses)


def _general(groups: list[Group], key: Key, path: Path, options: TableOptions) -> list[Table]:
    """The specimen's row of CONG, if it has one."""
    return [
        group_table(group, _CONG, path, options).where(np.array([k == key for k in keys]))
        for group in groups
        if group.name == "CONG" and key in (keys := specimen_keys(group))
    ]


def _or_blank(table: Table, name: str) -> Floats:
    values = table.optional(name)
    return np.full(len(table), np.nan) if values is None else values


def _order(table: Table) -> list[int]:
    """The rows by increment, since a database may write them as 1, 10, 2."""
    numbers = table.text("load_step")
    if not all(number.isdecimal() and len(number) < 9 for number in numbers):
        return list(range(len(table)))
    return sorted(range(len(table)), key=lambda index: int(numbers[index]))


def _ends(table: Table, starts: Floats, ends: Floats) -> Floats:
    """Each increment ends where the next starts, and files often give the start more places."""
    following = np.append(starts[1:], np.nan)
    if len(starts) > 1 and np.ptp(starts) == 0:  # the specimen's first void ratio, repeated
        return ends
    if (np.abs(following - ends) > ROUNDING).any():
        table.warn("CONS_IVR is not the CONS_INCE of the increment before. CONS_INCE is used.")
        return ends
    finer = np.isfinite(following) & ~(np.abs(ends - ends.round(2)) > 1e-9)
    return np.where(finer, following, ends)
