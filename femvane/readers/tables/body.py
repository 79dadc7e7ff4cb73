"""The rows below a header: which are readings, and which are remarks, totals or out of shape."""

import operator
import re
from collections.abc import Sequence

from femvane.common.errors import InputError
from femvane.readers.tables.cells import is_number
from femvane.readers.tables.grids import SPACES
from femvane.readers.tables.headers import Header, tidy_heading
from femvane.readers.tables.text_table import about_rows

MAX_ROWS = 2_000_000
_NOT_DATA = re.compile(
    r"\s*(?:#(?!N/A|[A-Z/0]+[!?]|\d)|//|```|end of |(?:grand )?"
    r"(?:totals?|sum|mean|average|min|max|minimum|maximum|median|合計|平均)[\s:]*$)",
    re.IGNORECASE,
)
_RULE = re.compile(r"[\s:]*(?:[-=_]{3,}[-=_\s:]*)?")


def read_body(
    header: Header, spare: Sequence[int] = ()
) -> tuple[list[int], dict[int, list[str]], list[str]]:
    """The row numbers, the cells of each wanted or `spare` column by its index, and any warning."""
    if not header.places:
        return [], {}, []
    wanted = {i for place in header.places.values() for i in (place.index, *place.rivals)}
    indices = sorted({*wanted, *spare})
    pick, width = operator.itemgetter(0, *indices), len(header.headings)
    lead = next((index for index, heading in enumerate(header.headings) if heading), 0)
    rows, skipped, flat = [], [], list[str]()
    ordinary = set[str]()  # names that have begun a row of readings, such as a stage's
    for line, cells in header.grid.rows():
        if line <= header.last_row:
            continue
        # Most rows plainly are readings, and a million of them cannot each be examined.
        fits = len(cells) == width or (len(cells) == width + 1 and not cells[-1])
        if not (fits and (cells[lead].lstrip("-")[:1].isdigit() or cells[lead] in ordinary)):
            if not any(map(str.strip, cells)) or _repeats(cells, header):
                continue
            if _is_remark(cells, header):
                skipped.append(line)
                continue
            cells = _fitted(cells, line, header)
            ordinary.update(filter(str.strip, cells[lead : lead + 1]))
        rows.append(line)
        flat += pick(cells)
        if len(rows) > MAX_ROWS:
            raise InputError(f"{header.grid.source} has more than the limit of {MAX_ROWS:,} rows.")
    columns = {index: flat[n :: len(indices) + 1] for n, index in enumerate(indices, 1)}
    note = f"{header.grid.source}: {about_rows(skipped, 'left out as comments or totals')}"
    return rows, columns, [note] if skipped else []


def _repeats(cells: Sequence[str], header: Header) -> bool:
    """Whether a row is the header again, or a rule drawn under it."""
    pairs = [(tidy_heading(a), b) for a, b in zip(cells, header.headings, strict=False) if b]
    again = all(cell and heading.startswith(cell) for cell, heading in pairs)
    return (bool(pairs) and again) or all(map(_RULE.fullmatch, cells))


def _is_remark(cells: Sequence[str], header: Header) -> bool:
    filled = [cell for cell in cells if cell.strip()]
    if _NOT_DATA.match(filled[0]):
        return True
    if header.grid.separator == SPACES:
        return len(cells) != len(header.headings) and not any(map(is_number, cells[:2]))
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
