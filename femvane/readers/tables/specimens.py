"""Choosing one of the specimens in a file."""

import re
from collections.abc import Sequence
from itertools import groupby

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.tables.series import labels
from femvane.readers.tables.table import Table


def split_specimens(table: Table) -> dict[str, Table]:
    """The rows of each specimen that a column names. A column that counts rows names none."""
    tests = np.array(labels(table, "test"))
    names = [str(name) for name in dict.fromkeys(tests.tolist())]
    if len(names) == len(table) > 1 and all(re.search(r"[^\W\d]", name) for name in names):
        raise _list_of_tests(table, "test")
    by_depth = "depth" in table and "depth" in table.columns["depth"].heading.casefold()
    if by_depth and len(set(labels(table, "depth"))) == len(table) > 1:
        raise _list_of_tests(table, "depth")
    parts = [labels(table, name) for name in ("hole", "depth") if _places_specimens(table, name)]
    parts += [tests.tolist()] * (1 < len(names) <= len(table) / 2)
    if not parts:
        return {names[0] if len(names) == 1 else "": table}
    tests = np.array([":".join(own) for own in zip(*parts, strict=True)])
    names = [str(name) for name in dict.fromkeys(tests.tolist())]
    if len(names) > 1000:
        raise InputError(f"{table.source} has more than the limit of 1,000 specimens.")
    return {name: table.where(tests == name) for name in names}


def specimen_tables(table: Table, stem: str) -> dict[str, Table]:
    """The table of each specimen in the file named `stem`, or of the one that the user picks."""
    if table.options.specimen is not None:
        return {stem: one_specimen(table)}
    specimens = split_specimens(table)
    if len(specimens) == 1:
        return {stem: table}
    return {f"{stem} {name}": part for name, part in specimens.items()}


def _list_of_tests(table: Table, name: str) -> InputError:
    return InputError(
        f'{table.source}: each row has its own "{table.columns[name].heading}", so this is a list '
        "of tests and not the curve of one. If it is a curve, give "
        f"{option('columns', {name: ''})}."
    )


def _places_specimens(table: Table, name: str) -> bool:
    """Whether a hole or a depth changes between runs of rows, as no gauge's reading does."""
    if name not in table or re.match(r"(?i)po[si]|z\b", table.columns[name].heading):
        return False
    runs = [len(list(run)) for _, run in groupby(labels(table.quiet(), name))]
    return len(runs) > 1 and min(runs) > 1


def one_specimen(table: Table) -> Table:
    """The rows of the only specimen, or of the one that the user picks."""
    specimens = split_specimens(table)
    if len(specimens) == 1:
        return table
    picked = pick_specimen(table.source, list(specimens), table.options.specimen)
    return list(specimens.values())[picked]


def pick_specimen(source: str, names: Sequence[str], choice: str | int | None) -> int:
    """The index of the specimen so named or numbered. Half of HOLE:DEPTH serves if unique."""
    if choice is None and len(names) == 1:
        return 0
    wanted = _parts(str(choice))
    exact = [index for index, name in enumerate(names) if _parts(name) == wanted]
    if choice is not None and not exact and str(choice).strip().isdecimal():
        exact = [index for index in range(len(names)) if wanted == [float(index + 1)]]
    partial = [index for index, name in enumerate(names) if set(wanted) <= set(_parts(name))]
    if choice is not None and len(found := exact or partial) == 1:
        return found[0]
    listed = ", ".join(f"{name} ({number})" for number, name in enumerate(names, 1))
    fault = "has several specimens" if choice is None else f'has no single specimen "{choice}"'
    raise InputError(
        f"{source} {fault}. Choose by name or number, as {option('specimen', names[0])}, "
        f"from: {listed:.1500}."
    )


def _parts(name: str) -> list[str | float]:
    parts = [part.strip().casefold() for part in name.replace("@", ":").split(":")]
    return [float(p) if p.replace(".", "", 1).isdecimal() else p for p in parts]
