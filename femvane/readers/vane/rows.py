"""The rows of a table as vane readings, each with what its words say of it."""

import re
from dataclasses import replace
from typing import Any

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers import vocabulary
from femvane.readers.remarks import Meaning, is_vane, meaning, method_named
from femvane.readers.tables.cells import is_blank
from femvane.readers.tables.scales import MissingUnitError
from femvane.readers.tables.series import labels
from femvane.readers.tables.table import Table
from femvane.readers.vane.reading import Cautions, VaneReading, qualified, with_sensitivities
from femvane.readers.vane.words import method_in_heading, with_words_gathered

MAX_READINGS = 20_000
RESULTS = ("strength", "remoulded_strength", "torque", "remoulded_torque")
VANE = ("diameter", "height", "rod_friction")
SITE = (
    "depth", "sensitivity", "plasticity_index", "liquid_limit", "plastic_limit", "vertical_stress",
    "horizontal_stress", "k", "ocr", "time_to_failure",
)  # fmt: skip
WORDS = ("method", "condition", "qualifier", "remark", "note")


def plain_readings(table: Table) -> list[VaneReading]:
    """A reading for each row, with its numbers as they stand."""
    columns: dict[str, list[Any]] = {n: table.entries(n) for n in ("residual_strength", *RESULTS)}
    columns |= {name: _numbers(table, name) for name in (*VANE, *SITE)}
    holes, tests = labels(table, "hole"), table.text("test")
    after = [table.columns[name].heading for name in RESULTS[1::2] if name in table]
    residual = any(re.search(r"(?i)resid|\bres\b|_res|IVAR", heading) for heading in after)
    readings = []
    for index, row in enumerate(table.rows.tolist()):
        given = {name: cells[index] for name, cells in columns.items()}
        liquid, plastic = given.pop("liquid_limit"), given.pop("plastic_limit")
        if given["plasticity_index"] is None and liquid and plastic and liquid > plastic:
            given["plasticity_index"] = liquid - plastic
        given["plasticity_index"] = given["plasticity_index"] or None
        if (horizontal := given.pop("horizontal_stress")) and given["vertical_stress"]:
            given["k"] = horizontal / given["vertical_stress"]
        later = given.pop("residual_strength")
        if later.known and not given["remoulded_strength"].known:
            given |= {"remoulded_strength": later, "residual": True}
        else:
            given |= {"residual_strength": later.value or None, "residual": residual}
        hole, test = holes[index] or None, tests[index] or None
        readings.append(VaneReading(source=table.source, row=row, hole=hole, test=test, **given))
    return readings


def described_readings(table: Table) -> list[tuple[VaneReading, Meaning]]:
    """Each row's reading with its method and remark, and the sense of that remark."""
    texts = {name: table.text(name) for name in (*WORDS, "stage", "procedure")}
    mixed = any(map(method_named, set(texts["method"])))
    described, usual = [], method_in_heading(table)
    for index, reading in enumerate(plain_readings(table)):
        said = {name: " ".join(cells[index].split()) for name, cells in texts.items()}
        said = {name: text for name, text in said.items() if not is_blank(text)}
        described.append(_described(reading, said, mixed, usual))
    return described


def row_readings(table: Table, cautions: Cautions) -> list[VaneReading]:
    """The readings of a table that has one test a row."""
    if len(table) > MAX_READINGS:
        raise InputError(
            f"{table.source} has more than the limit of {MAX_READINGS:,} tests. If it is one "
            f"logged test, name its rotation with {option('columns', {'rotation': 'HEADING'})}."
        )
    table, readings = with_words_gathered(table), []
    others = not all(is_vane(method_named(text)) for text in set(table.text("method")))
    for stated, sense in described_readings(table):
        reading, done = qualified(stated, sense)
        if others and reading.method is None and not reading.no_test:
            cautions.add(reading, "taken as a vane test, though no method is stated")
        for predicate in done:
            cautions.add(reading, predicate, reading.remark)
        if (
            0 in (stated.remoulded_strength.value, stated.remoulded_torque.value)
            and reading.has_peak
        ):
            cautions.add(reading, "read with a blank in place of a remoulded value of 0")
        if not sense.understood and reading.by_vane and not reading.no_test:
            doubt = "read without regard to a remark that is not understood"
            cautions.add(reading, doubt, reading.remark)
        readings.append(reading)
    return with_sensitivities(readings)


def _described(
    reading: VaneReading, said: dict[str, str], mixed: bool, usual: str | None
) -> tuple[VaneReading, Meaning]:
    """`mixed` is whether the column of methods names any that is known. `usual` is the default."""
    kind, procedure = said.pop("method", ""), said.pop("procedure", "")
    method = method_named(kind) or method_named(re.sub(r"\d.*", "", reading.strength.text))
    if kind and not method and mixed and not meaning(kind).understood:
        method = kind
    elif kind and (not method or meaning(kind).state):
        said["method"] = kind
    # A stage's or a test's name counts only if it says that the clay was remoulded.
    for label in (said.pop("stage", ""), reading.test or ""):
        if any(p.search(label.casefold()) for p in (vocabulary.RESIDUAL, vocabulary.REMOULDED)):
            said[label] = label if len(label) > 1 else ""
        elif re.fullmatch(r"(?i)\d+ ?r", label):  # residual, remoulded or repeated
            said[label] = label
    remark = "; ".join(dict.fromkeys(filter(None, said.values())))
    number = re.search(
        r"\d+(?:\.\d+)?", (reading.strength.text or reading.torque.text).replace(",", ".")
    )
    sense = meaning(remark, float(number[0]) if number else None)
    if method is None or (is_vane(method) and not is_vane(sense.method) and method == "vane"):
        by_procedure = method_named(procedure)
        method = sense.method or (by_procedure if is_vane(by_procedure) else None) or usual
    reading = replace(
        reading,
        method=method,
        laboratory=method == "laboratory vane",
        remark=remark or None,
        procedure=procedure or None,
    )
    return reading, sense


def _numbers(table: Table, name: str) -> list[float | None]:
    """A column of plain numbers. A test does not need the site's, so their faults only warn."""
    try:
        entries = table.entries(name)
    except MissingUnitError:
        if name in VANE:
            raise
        table.leave_out(name)
        return [None] * len(table)
    odd = [i for i, entry in enumerate(entries) if entry.text and entry.value is None]
    if odd and name in VANE:
        raise table.bad_cell(name, odd[0], "is not a positive number. Mend or empty the cell")
    if odd := [i for i in odd if entries[i].text.upper() != "NP"]:
        table.warn_of(table.rows[odd], f'without a plain "{table.columns[name].heading}"')
    return [entry.value for entry in entries]
