"""The cases of a sweep: every combination of some keys' values, each known by its content."""

import hashlib
import itertools
import math
import re
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import Any

import numpy as np

from femvane.case.case import Case, CaseSource, read_case_table
from femvane.common.errors import InputError
from femvane.common.settings import parse_value

MAX_CASES = 1000
DIGITS = 12


@dataclass(frozen=True)
class GridPoint:
    """The swept keys' values, and the case that they make or else why they make none."""

    values: dict[str, Any]
    case: Case | None = None
    fingerprint: str = ""
    error: str | None = None


def grid_points(
    case: CaseSource, over: Mapping[str, Collection[Any]], overrides: Mapping[str, Any]
) -> list[GridPoint]:
    """The grid, its last key changing fastest. One that has no valid case is refused."""
    _check(over, overrides)
    points = [
        _point(case, dict(zip(over, map(_native, values), strict=True)), overrides)
        for values in itertools.product(*over.values())
    ]
    if all(point.case is None for point in points):
        name = "the case" if isinstance(case, Case) else case
        raise InputError("\n".join(f"{name}: {line}" for line in str(points[0].error).splitlines()))
    return points


def parse_over(options: list[str]) -> dict[str, list[Any]]:
    """KEY=A,B,… options as a grid. A comma within brackets or quotes parts nothing."""
    grid: dict[str, list[Any]] = {}
    for option in options:
        key, _, text = (part.strip() for part in option.partition("="))
        values = [value.strip() for value in _split(text)]
        if not key or not all(values):
            raise InputError(f"--over {option}: write it as KEY=A,B,… with no value left empty.")
        if key in grid:
            raise InputError(f"--over {key} is given twice. List all its values in one.")
        grid[key] = [parse_value(value) for value in values]
    return grid


def digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="replace")).hexdigest()[:DIGITS]


def _split(text: str) -> Iterator[str]:
    depth = start = 0
    for token in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", text):
        depth += (token[0] in "[{") - (token[0] in "]}")
        if token[0] == "," and depth == 0:
            yield text[start : token.start()]
            start = token.end()
    if depth:
        raise InputError(f"--over {text}: its brackets do not match.")
    yield text[start:]


def _check(over: Mapping[str, Collection[Any]], overrides: Mapping[str, Any]) -> None:
    if not isinstance(over, Mapping) or not over:
        raise InputError("over: give at least one key with its values, as initial.ocr=1,2,4.")
    for key, values in over.items():
        if (
            isinstance(values, str | Mapping)
            or not isinstance(values, Collection)
            or not len(values)
        ):
            raise InputError(f"{key}: give a list of one or more values, not {values!r:.60}.")
        if key in overrides:
            raise InputError(f"{key} is both set and swept. Keep one.")
    if (count := math.prod(map(len, over.values()))) > MAX_CASES:
        raise InputError(f"The grid has {count:,} cases, and the limit is {MAX_CASES:,}. Split it.")


def _point(source: CaseSource, values: dict[str, Any], overrides: Mapping[str, Any]) -> GridPoint:
    table = read_case_table(source, {**overrides, **values})
    try:
        case = Case(**table)
    except InputError as error:
        return GridPoint(values, error=str(error))
    content = [version("femvane"), case.to_toml(), *_mesh_digests(case.mesh.file)]
    return GridPoint(values, case, digest("\n".join(content)))


def _mesh_digests(path: Path | None) -> Iterator[str]:
    """Of the mesh file, and of the .h5 files in which XDMF may keep its numbers."""
    if path is None:
        return
    heavy = sorted(path.parent.glob("*.h5")) if path.suffix.lower() in (".xdmf", ".xmf") else []
    for file in [path, *heavy]:
        with suppress(OSError), file.open("rb") as content:  # the run reports a missing mesh
            yield hashlib.file_digest(content, "sha256").hexdigest()


def _native(value: Any) -> Any:
    return value.tolist() if isinstance(value, np.ndarray | np.generic) else value
