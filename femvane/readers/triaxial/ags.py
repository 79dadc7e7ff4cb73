"""The failure points of triaxial tests, from AGS4's TRIT and TRET and from AGS3's TRIX."""

import re
from collections import Counter, defaultdict
from dataclasses import dataclass, field, replace
from pathlib import Path

from femvane.common.errors import InputError
from femvane.readers.ags.groups import Group, group_table, list_groups
from femvane.readers.ags.specimens import PLACE, Key, specimen_keys, specimen_names
from femvane.readers.remarks import meaning
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import CATALOGUE, TEXT
from femvane.readers.tables.scales import MissingUnitError
from femvane.readers.tables.specimens import pick_specimen
from femvane.readers.tables.table import Table

_PARENTS = {"TRIT": "TRIG", "TRET": "TREG", "TRIX": "TRIG"}
_TEXTS = {"test": "TESN", "remark": "REM", "note": "MODE", "qualifier": "DRN"}
_NUMBERS = {
    "deviator": "DEVF", "strength": "CU", "axial_strain": "STRN", "cell_pressure": "CELL",
    "pore_pressure": "PWPF", "back_pressure": "PWPI BACK", "radial_effective_stress": "CONP",
    "volume_strain": "STV", "vertical_stress": "CVP", "horizontal_stress": "CRP",
}  # fmt: skip
_LABELS = ("hole", "test", "qualifier")
_GENERAL_TEXTS = {
    "method": "TYPE",
    "condition": "COND",
    "remark": "REM",
    "note": "FCR",
    "procedure": "DEV",
}
_GENERAL_NUMBERS = {"strength": "CU", "cohesion": "COH", "friction_angle": "PHI"}


@dataclass(frozen=True, kw_only=True)
class Failure:
    """One test, or one stage of a multistage test, in kPa, m and radians. Unknown is None.

    The deviator and the strain are negative in extension. `start` is σv′ and σh′ before shear.
    `cohesion` and `friction_angle` are the laboratory's own, for the whole specimen.
    A specimen that has only those has no deviator.
    `sample` begins with HOLE:DEPTH, and is shared by tests on one sample in one condition.
    """

    name: str
    hole: str | None
    depth: float | None
    sample: Key
    method: str | None
    condition: str | None
    remark: str | None
    drained: bool
    deviator: float | None
    strength: float | None
    axial_strain: float | None
    radial_effective_stress: float | None
    excess_pore_pressure: float | None
    start: tuple[float, float] | None
    cohesion: float | None
    friction_angle: float | None


@dataclass(frozen=True)
class _Row:
    """The filled fields of a row, by quantity."""

    line: int = 0
    texts: dict[str, str] = field(default_factory=dict)
    numbers: dict[str, float] = field(default_factory=dict)


def read_failures(
    groups: list[Group], path: Path, options: TableOptions
) -> tuple[list[Failure], list[Table]]:
    """Every test that has a result, or those of the specimen that `options` picks.

    The tables that they came from are returned too, for their warnings and their columns.
    """
    tested = [group for group in groups if group.name in _PARENTS and group.data]
    parents = [group for group in groups if group.name in _PARENTS.values() and group.data]
    names = specimen_names([key for group in tested + parents for key in specimen_keys(group)])
    if names and options.specimen is not None:
        key = list(names)[pick_specimen(str(path), list(names.values()), options.specimen)]
        names = {key: names[key]}
    tables = [_table(group, _GENERAL_TEXTS | _GENERAL_NUMBERS, path, options) for group in parents]
    general: dict[str, dict[Key, _Row]] = defaultdict(dict)
    for group, table in zip(parents, tables, strict=True):
        general[group.name] |= dict(zip(specimen_keys(group), _rows(table), strict=True))
    failures, done = list[Failure](), set[tuple[str, Key]]()
    for group in tested:
        tables.append(_table(group, _TEXTS | _NUMBERS, path, options))
        found = _failures(group, tables[-1], general[_PARENTS[group.name]], names)
        failures += [failure for _, failure in found]
        done |= {(_PARENTS[group.name], key) for key, _ in found}
    for group, table in zip(parents, tables, strict=False):
        own = {k: general[group.name][k] for k in specimen_keys(group) if k in names}
        alone = {key: row for key, row in own.items() if (group.name, key) not in done}
        failures += _stated_alone(group.name, table, alone, names)
    if not failures:
        raise InputError(
            f"{path} has no triaxial results (TRIT, TRET or TRIX). {list_groups(groups)}"
        )
    return failures, tables


def _stated_alone(
    group: str, table: Table, rows: dict[Key, _Row], names: dict[Key, str]
) -> list[Failure]:
    """The specimens whose general row has su or φ′, and which have no row of their failure."""
    found, faults = [], defaultdict(list)
    for key, row in rows.items():
        if not (row.numbers.get("strength") or row.numbers.get("friction_angle")):
            faults["left out, with no result here or in a row of its failure"].append(row.line)
            continue
        placed = {name: text for name, text in row.texts.items() if name == "hole"}
        failure, doubts = _failure(group, replace(row, texts=placed), row, names[key], key)
        found.append(failure)
        for doubt in ("read from the stated values alone, with no row of failure", *doubts):
            faults[doubt].append(row.line)
    for fault, lines in faults.items():
        table.warn_of(lines, fault)
    return found


def _table(group: Group, fields: dict[str, str], path: Path, options: TableOptions) -> Table:
    layout = {name: re.sub(r"\b(?=\w)", f"{group.name}_", codes) for name, codes in fields.items()}
    return group_table(group, PLACE | layout, path, options)


def _rows(table: Table, needed: str | None = None) -> list[_Row]:
    """A column without a unit is left out, unless it is the one that is `needed`."""
    rows = [_Row(line) for line in table.rows.tolist()]
    for name in table.columns:
        if CATALOGUE[name].kind is TEXT:
            for row, text in zip(rows, table.text(name), strict=True):
                row.texts.update({name: text} if text else {})
            continue
        try:
            entries = table.entries(name, signed=True)
        except MissingUnitError:
            if name == needed:
                raise
            table.leave_out(name)
            continue
        for row, entry in zip(rows, entries, strict=True):
            if entry.value is not None:
                row.numbers[name] = entry.value
            elif entry.text:  # such as ">20"
                heading = table.columns[name].heading
                row.texts[heading] = f"{heading} {entry.text}"
    return rows


def _failures(
    group: Group, table: Table, general: dict[Key, _Row], names: dict[Key, str]
) -> list[tuple[Key, Failure]]:
    keys, found, faults = specimen_keys(group), [], defaultdict(list)
    stages, rows = Counter(keys), _rows(table, "deviator" if "deviator" in table else "strength")
    for key, row in zip(keys, rows, strict=True):
        if key not in names:
            continue
        parent = general.get(key, _Row())
        if stages[key] == 1 and "strength" in parent.numbers:  # AGS3 may give it only there
            row.numbers.setdefault("strength", parent.numbers["strength"])
        if not (row.numbers.get("deviator") or row.numbers.get("strength")):
            said = "; ".join(text for name, text in row.texts.items() if name not in _LABELS)
            quoted = f' ("{said:.80}")' * bool(said)
            faults[f"left out, with no plain deviator or strength{quoted}"].append(row.line)
            continue
        stage = f" test {row.texts.get('test', f'in row {row.line}')}" * (stages[key] > 1)
        failure, doubts = _failure(group.name, row, parent, names[key] + stage, key)
        found.append((key, failure))
        for doubt in doubts:
            faults[doubt].append(row.line)
    for fault, lines in faults.items():
        table.warn_of(lines, fault)
    return found


def _failure(group: str, row: _Row, parent: _Row, name: str, key: Key) -> tuple[Failure, list[str]]:
    numbers, method, doubts = row.numbers, parent.texts.get("method", "").upper(), []
    drained = group != "TRIT" and _drained(row, method)
    size = abs(numbers.get("deviator") or 2 * numbers.get("strength", 0.0))
    sign = -1 if numbers.get("deviator", 0) < 0 or re.match(r"C\w+[UD]E", method) else 1
    strength = None if drained else abs(numbers.get("strength") or size / 2) or None
    if strength and abs(strength - size / 2) > max(1.0, 0.025 * size):
        doubts.append("given the strength that is stated, which is not half the deviator")
    radial, excess, start = _effective(numbers, drained)
    if radial is not None and (min(radial, radial + sign * size) <= 0 or _is_excess(numbers)):
        why = f"as the pore pressure of {name} does not suit the cell's"
        doubts.append(f"given no effective stress, {why}")
        radial = excess = start = None
    said = [parent.texts.get(name) for name in ("note", "procedure", "remark")]
    said += [text for name, text in row.texts.items() if name not in _LABELS]
    sense = meaning("; ".join(own.texts.get("remark", "") for own in (parent, row)))
    condition = parent.texts.get("condition") or sense.state
    if sense.state or meaning(condition or "").state:
        doubts.append("of a remoulded specimen, and so no intact strength")
    if sense.invalid or sense.bound:
        doubts.append("kept, though a remark puts the result in doubt")
    strain = numbers.get("axial_strain")
    failure = Failure(
        name=name,
        hole=row.texts.get("hole"),
        depth=numbers.get("depth"),
        sample=(f"{key[0] or key[1]}:{key[2]}", *key[3:6], condition or ""),
        method=method or None,
        condition=condition,
        remark="; ".join(filter(None, said)) or None,
        drained=drained,
        deviator=sign * size or None,
        strength=strength,
        axial_strain=sign * abs(strain) if strain else None,
        radial_effective_stress=radial,
        excess_pore_pressure=excess,
        start=start,
        cohesion=parent.numbers.get("cohesion"),
        friction_angle=parent.numbers.get("friction_angle") or None,
    )
    return failure, doubts


def _drained(row: _Row, method: str) -> bool:
    """As the row or the type of test says, or else as the volume and the pore pressure show."""
    if stated := row.texts.get("qualifier", "")[:1].upper():
        return stated == "D"
    if typed := re.match(r"(?:C(?:I|A|K0)?)?([UD])", method):
        return typed[1] == "D"
    first, last = row.numbers.get("back_pressure"), row.numbers.get("pore_pressure")
    return bool(row.numbers.get("volume_strain") or (first and first == last))


def _effective(
    numbers: dict[str, float], drained: bool
) -> tuple[float | None, float | None, tuple[float, float] | None]:
    """σr′ and the excess pore pressure at failure, and σv′ and σh′ before shear."""
    cell, first, last = map(numbers.get, ("cell_pressure", "back_pressure", "pore_pressure"))
    if not (first or last):  # zeros in empty fields
        first = last = None
    before = numbers.get("horizontal_stress") or numbers.get("radial_effective_stress")
    if not before and cell and first is not None and cell > first:
        before = cell - first
    start = (numbers.get("vertical_stress") or before, before) if before and before > 0 else None
    if last is None or not cell:
        return before if drained else None, None, start
    return cell - last, None if first is None else last - first, start


def _is_excess(numbers: dict[str, float]) -> bool:
    """Whether the pore pressure at failure seems to count from the back pressure, and not 0."""
    first, last = numbers.get("back_pressure", 0.0), numbers.get("pore_pressure")
    return last is not None and first >= 100 and last < first / 3
