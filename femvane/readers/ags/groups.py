"""The groups of an AGS4 or AGS3 file, and each as a table."""

import csv
import io
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path

from femvane.common.errors import InputError
from femvane.common.text import decode, read_bytes
from femvane.readers.remarks import meaning
from femvane.readers.tables.formats import AGS_START, is_ags, is_workbook
from femvane.readers.tables.grids import MAX_BYTES
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import build_table
from femvane.readers.tables.table import Table
from femvane.readers.tables.text_table import Column
from femvane.readers.tables.workbooks import sheets

FEW_BROKEN = 0.05
"""If a greater share of a group's rows do not fit its headings, the headings are in doubt."""

_NUMBERED = re.compile(r"TR(?:IT|ET|IX)_TESN|CONS_INCN")
_AGS4_LINE = re.compile(r'(?i)\s*"?(?:GROUP|HEADING|UNIT|TYPE|DATA)"? *[,;\t]')


@dataclass
class Group:
    """An AGS group as text. `rows` are the line numbers of its data.

    `left_out` has the lines of the rows that were taken out, by the reason.
    """

    name: str
    headings: list[str] = field(default_factory=list)
    units: list[str] = field(default_factory=list)
    rows: list[int] = field(default_factory=list)
    data: list[list[str]] = field(default_factory=list)
    left_out: dict[str, list[int]] = field(default_factory=dict)


def read_groups(path: Path, options: TableOptions) -> list[Group] | None:
    """The groups of a file, or None if it is not an AGS file."""
    return groups_in(read_bytes(path, MAX_BYTES), path, options)


def groups_in(data: bytes, path: Path, options: TableOptions) -> list[Group] | None:
    """`read_groups` for a file whose content has been read."""
    if is_workbook(data):
        text = _workbook_text(data, path)
    elif re.search(rb"(?i)GROUP|\*\*", data[:80_000].replace(b"\0", b"")):
        text = decode(data, path, options.encoding)
    else:
        return None
    return parse_groups(text) if is_ags(text) else None


def _workbook_text(data: bytes, path: Path) -> str:
    """An AGS file that was saved as a workbook, whole or with a sheet for each group."""
    text = io.StringIO()
    writer = csv.writer(text, quoting=csv.QUOTE_ALL, lineterminator="\n")
    for sheet in sheets(data, path):
        rows = (cells for _, cells in sheet.rows())
        first = next(rows, None) or [""]
        if first[0] == "HEADING":
            writer.writerow(["GROUP", sheet.name])
        if first[0] in ("GROUP", "HEADING") or first[0].startswith("**"):
            writer.writerows(itertools.chain([first], rows))
    return text.getvalue()


def parse_groups(text: str) -> list[Group]:
    """Every group of an AGS4 or AGS3 file."""
    start = AGS_START.search(text)
    if start is None:
        return []
    version4 = start[1] is not None
    groups: list[Group] = []
    for line, record in _records(text, version4):
        try:
            row = next(
                csv.reader([record], delimiter=start[1] or start[2] or ",", skipinitialspace=True)
            )
        except csv.Error:
            row = next(csv.reader([record[:100].replace("\n", " ")]))  # refused below if it is used
        row = [cell.strip() if version4 or not n else cell for n, cell in enumerate(row)]
        if row[0].upper() == "GROUP" or row[0].startswith("**"):
            groups.append(Group("".join(row[1:2] if version4 else row[:1]).strip("*?").upper()))
        elif groups and any(map(str.strip, row)):
            (_add_ags4 if version4 else _add_ags3)(groups[-1], line, row)
    for group in groups:
        group.data = [[cell.strip() for cell in row] for row in group.data]
        _weed(group)
    return groups


def _weed(group: Group) -> None:
    """Take out a few rows that are out of shape, and tests that are listed twice."""
    rows = dict(zip(group.rows, group.data, strict=True))
    broken = [line for line, row in rows.items() if not _fits(row, len(group.headings))]
    if 0 < len(broken) <= FEW_BROKEN * len(rows):
        group.left_out["for broken quotes or commas"] = broken
    numbered = [i for i, heading in enumerate(group.headings) if _NUMBERED.fullmatch(heading)]
    first: dict[tuple[str, ...], int] = {}
    for line, row in rows.items() if numbered else ():
        if any(row[numbered[0] :][:1]) and first.setdefault(tuple(row), line) != line:
            group.left_out.setdefault("as the same test is listed above", []).append(line)
    for line in {line for lines in group.left_out.values() for line in lines}:
        rows.pop(line, None)
    group.rows, group.data = list(rows), list(rows.values())


def _fits(row: list[str], width: int) -> bool:
    return len(row) == width or len(_trimmed(row)) <= width <= len(row)


def _records(text: str, version4: bool) -> Iterator[tuple[int, str]]:
    """Lines, with those joined that a line break inside a quoted field has parted."""
    first, parts, inside = 0, list[str](), False
    for number, line in enumerate(text.split("\n"), 1):
        opens = _AGS4_LINE.match(line) if version4 else re.match(r'\s*"[^",]', line)
        if parts and (opens or not inside):
            yield first, " ".join(parts)
            parts, inside = [], False
        if line.strip():
            first = first if parts else number
            parts.append(line.strip(" "))
            inside ^= line.count('"') % 2 == 1
    if parts:
        yield first, " ".join(parts)


def _add_ags4(group: Group, line: int, row: list[str]) -> None:
    match row[0].upper():
        case "HEADING":
            group.headings = [heading.upper() for heading in _trimmed(row[1:])]
        case "UNIT":
            group.units = row[1:]
        case "DATA":
            group.rows.append(line)
            group.data.append(row[1:])
        case other if other != "TYPE":
            group.left_out.setdefault("for not beginning with DATA", []).append(line)


def _add_ags3(group: Group, line: int, written: list[str]) -> None:
    """Data keep their spaces, since a field may be continued between two words."""
    row = [cell.strip() for cell in written]
    if row[0].startswith("*") and not group.data:
        group.headings += [heading.strip("*?").upper() for heading in _trimmed(row)]
    elif row[0].upper() == "<UNITS>":
        group.units = ["", *row[1:]]
    elif group.units and len(group.units) <= len(group.headings) - len(row) + 1 and not group.data:
        group.units = group.units[:-1] + row  # a long line of units runs on after a comma
    elif row[0].upper() == "<CONT>" and group.data:
        for index, more in enumerate(written[1 : len(group.data[-1])], 1):
            group.data[-1][index] = _continued(group.data[-1][index], more)
    else:
        group.rows.append(line)
        group.data.append(written)


def _continued(start: str, more: str) -> str:
    """Some writers drop the space at the break. It is put back where a telling word needs it."""
    if not (start[-1:].isalpha() and more[:1].isalpha()):
        return start + more
    joined, spaced = start + more, f"{start} {more}"
    return spaced if meaning(spaced).tells and not meaning(joined).tells else joined


def _trimmed(row: list[str]) -> list[str]:
    """A row without the empty cells that a spreadsheet pads it with."""
    return row[: max((index + 1 for index, cell in enumerate(row) if cell), default=0)]


def abbreviations(groups: list[Group], heading: str) -> dict[str, str]:
    """What the file's own ABBR group says that each code under a heading stands for."""
    rows = (
        dict(zip(group.headings, row, strict=False))
        for group in groups
        if group.name == "ABBR"
        for row in group.data
    )
    return {
        row.get("ABBR_CODE", "").upper(): row["ABBR_DESC"]
        for row in rows
        if row.get("ABBR_HDNG", "").upper() == heading and row.get("ABBR_DESC")
    }


def list_groups(groups: list[Group]) -> str:
    """A sentence that says what a file holds."""
    names = ", ".join(group.name + " (no rows of data)" * (not group.data) for group in groups)
    return f"Its groups: {names:.400}."


def _refuse_twins(group: Group, places: list[int], source: str) -> None:
    """A heading that stands twice, above different values, leaves the right column in doubt."""
    for place, (other, heading) in itertools.product(places, enumerate(group.headings)):
        if heading == group.headings[place] and any(r[other] != r[place] for r in group.data):
            raise InputError(
                f"{source} has the heading {heading} twice, as fields {place + 1} and {other + 1}, "
                "with different values. Rename or remove the one that is something else."
            )


def group_table(
    group: Group, layout: Mapping[str, str], path: Path, options: TableOptions
) -> Table:
    """A group as a table. For each quantity, `layout` has the headings that may hold it.

    In a row, the first of them that is filled is taken.
    """
    source, width = f"{path}, group {group.name}", len(group.headings)
    for line, row in zip(group.rows, group.data, strict=True):
        if not _fits(row, width):
            raise InputError(
                f"{source}, row {line} has {len(row)} fields under {width} headings. "
                "Mend its quotes and commas."
            )
    units = group.units + [""] * width
    columns = {}
    for name, headings in layout.items():
        if places := [group.headings.index(h) for h in headings.split() if h in group.headings]:
            _refuse_twins(group, places, source)
            stated = [place for place in places if units[place]] or places
            places = [place for place in places if units[place] in ("", units[stated[0]])]
            cells = [next(filter(None, (row[place] for place in places)), "") for row in group.data]
            columns[name] = Column(group.headings[stated[0]], units[stated[0]] or None, cells)
    held = [h for index, h in enumerate(group.headings) if any(row[index] for row in group.data)]
    table = build_table(source, held, group.rows, columns, options)
    for reason, lines in group.left_out.items():
        table.warn_of(lines, f"left out, {reason}")
    return table
