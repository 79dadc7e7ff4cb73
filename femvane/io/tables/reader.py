"""Reading a CSV, TSV, text or xlsx file into a table."""

import operator
import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from femvane.errors import InputError
from femvane.io.tables.cells import decimal_mark, is_number
from femvane.io.tables.grids import MAX_BYTES, SPACES, grids
from femvane.io.tables.headers import Header, by_quantity, find_header, tidy_heading
from femvane.io.tables.options import TableOptions
from femvane.io.tables.quantities import CATALOGUE, TEXT
from femvane.io.tables.table import Column, Table
from femvane.io.text import read_bytes

MAX_ROWS = 2_000_000
_NOT_DATA = re.compile(
    r"\s*(?:#(?!N/A|\d)|//|(?:grand )?(?:totals?|sum|mean|average|min|max|minimum|maximum|median"
    r"|合計|平均)[\s:]*$|end of )",
    re.IGNORECASE,
)


def read_table(
    path: str | Path, quantities: Sequence[str], options: TableOptions | None = None
) -> Table:
    """The columns of a file that hold the named quantities of the catalogue."""
    return parse_table(read_bytes(Path(path), MAX_BYTES), Path(path), quantities, options)


def parse_table(
    data: bytes, path: Path, quantities: Sequence[str], options: TableOptions | None = None
) -> Table:
    """`read_table` for a file whose content has been read."""
    options = options or TableOptions()
    wanted = [CATALOGUE[name] for name in quantities]
    header = _best([find_header(g, wanted, options) for g in grids(data, path, options)], path)
    source = header.grid.source
    for name, choice in by_quantity(options.columns, wanted, "--column").items():
        if choice != "" and name in quantities and name not in header.places:
            raise InputError(
                f'{source} has no column "{choice}" for --column {name}. '
                f"Its columns are: {', '.join(header.headings):.600}."
            )
    rows, cells, warnings = _body(header)
    columns = {
        name: Column(
            header.headings[place.index] or f"column {place.index + 1}",
            place.unit,
            cells[place.index],
            [f"{i + 1}" for i in (place.index, *place.rivals)]
            if any(cells[rival] != cells[place.index] for rival in place.rivals)
            else [],
        )
        for name, place in header.places.items()
    }
    return build_table(
        source, header.headings, rows, columns, options, header.grid.separator, warnings
    )


def build_table(
    source: str,
    headings: Sequence[str],
    rows: Sequence[int],
    columns: dict[str, Column],
    options: TableOptions,
    separator: str | None = None,
    warnings: Sequence[str] = (),
) -> Table:
    """A table from its columns of text, whatever kind of file they came from."""
    marks = {".": ".", "point": ".", "dot": ".", ",": ",", "comma": ",", None: None}
    if options.decimal not in marks:
        raise InputError(f"--decimal {options.decimal}: give point or comma.")
    numeric = [c.cells for name, c in columns.items() if CATALOGUE[name].kind is not TEXT]
    wanted = [CATALOGUE[name] for name in columns] + list(CATALOGUE.values())
    return Table(
        source,
        headings,
        np.array(rows, dtype=np.int64),
        columns,
        marks[options.decimal] or decimal_mark(numeric, separator),
        by_quantity(options.units, wanted, "--unit"),
        list(warnings),
    )


def _best(headers: Sequence[Header], path: Path) -> Header:
    if not headers:
        raise InputError(f"{path} has no visible sheet. Name one with --sheet.")
    best = max(headers, key=lambda header: header.score)
    needed = max(min(len(best.places), 2), len(best.places) - 1, 1)
    sheets = [h.grid.sheet for h in headers if h.grid.sheet and len(h.places) >= needed]
    if len(sheets) > 1:
        raise InputError(
            f"{path} has readings on the sheets {', '.join(sheets)}. "
            f'Choose one with --sheet "{best.grid.sheet}".'
        )
    return best


def _body(header: Header) -> tuple[list[int], dict[int, Sequence[str]], list[str]]:
    """The row numbers and the wanted columns' cells below the header, and what was left out."""
    indices = sorted({i for place in header.places.values() for i in (place.index, *place.rivals)})
    if not indices:
        return [], {}, []
    pick, width = operator.itemgetter(0, *indices), len(header.headings)
    rows, picked, skipped = [], [], []
    for line, cells in header.grid.rows():
        if line <= header.last_row:
            continue
        if len(cells) != width or not cells[0][:1].isdigit():
            if not any(map(str.strip, cells)) or _repeats(cells, header):
                continue
            if _is_remark(cells, header):
                skipped.append(line)
                continue
            cells = _fitted(cells, line, header)
        rows.append(line)
        picked.append(pick(cells))
        if len(rows) > MAX_ROWS:
            raise InputError(f"{header.grid.source} has more than the limit of {MAX_ROWS:,} rows.")
    columns: dict[int, Sequence[str]] = {
        index: list(map(operator.itemgetter(n), picked)) for n, index in enumerate(indices, 1)
    }
    note = f"{header.grid.source}: {Table.name_rows(skipped)} left out as comments or totals."
    return rows, columns, [note] if skipped else []


def _repeats(cells: Sequence[str], header: Header) -> bool:
    """Whether a row is the header again, or a rule drawn under it."""
    pairs = [(tidy_heading(a), b) for a, b in zip(cells, header.headings, strict=False) if b]
    again = all(cell and heading.startswith(cell) for cell, heading in pairs)
    return (bool(pairs) and again) or all(
        re.fullmatch(r"[\s:]*([-=_]{3,}[\s:]*)*", c) for c in cells
    )


def _is_remark(cells: Sequence[str], header: Header) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    if _NOT_DATA.match(filled[0]):
        return True
    if header.grid.separator == SPACES:
        return len(cells) != len(header.headings) and not is_number(cells[0])
    sentence = len(filled[0].split()) > 2 or filled[0].rstrip().endswith(":")
    return sentence and len(filled) == 1 < len(header.headings) and filled[0] is cells[0]


def _fitted(cells: list[str], line: int, header: Header) -> list[str]:
    """A row at the header's width. Cells that may have slipped into other columns are refused."""
    width, separator = len(header.headings), header.grid.separator
    longer = separator is not None and any(map(str.strip, cells[width:]))
    if longer or (separator == SPACES and len(cells) < width):
        mend = {
            ",": "If commas are also its decimal mark, save it with semicolons or tabs.",
            SPACES: "Write - in each empty cell, or save it as CSV.",
        }.get(separator or "", "Give each column a heading.")
        raise InputError(
            f"{header.grid.source}, row {line} has {len(cells)} cells "
            f"under {width} headings. {mend}"
        )
    return cells + [""] * (width - len(cells))
