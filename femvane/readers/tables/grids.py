"""A file as rows of text: each sheet of a workbook, or a text file under each separator."""

import csv
import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from femvane.common.errors import InputError, suggest
from femvane.common.text import decode
from femvane.readers.tables.options import TableOptions

MAX_BYTES = 256 * 2**20
MAX_COLUMNS = 1000
SPACES = " "

type Row = tuple[int, list[str]]
"""The line or row number from 1, and the cells."""

_ONLY_NUMBERS = re.compile(r"[-+.,\deE\s]*")
_WORD = re.compile(r'"([^"]*)"|(\S+(?: [(\[][^)\]]*[)\]](?!\S))?)')


@dataclass(frozen=True)
class Grid:
    """One reading of a file. `rows()` starts from the top each time it is called."""

    source: str
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    sheet: str | None = None


def grids(data: bytes, path: Path, options: TableOptions) -> list[Grid]:
    """Every way to read the file as a table; the header decides between them."""
    if data.startswith(b"PK\x03\x04"):
        return _sheets(data, path, options.sheet)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{path} is an old or encrypted workbook. Save it as .xlsx or CSV.")
    text = decode(data, path, options.encoding)
    if "\0" in text[:4096]:
        raise InputError(f"{path} is not a text file or a workbook. Save it as CSV or .xlsx.")
    found = [sign for sign in "\t;,|" if sign in text]
    if "\t" not in found:
        found.append("\t")  # which reads a file of one column
    readings = [Grid(str(path), partial(_delimited, text, sign, path), sign) for sign in found]
    return [*readings, Grid(str(path), partial(_spaced, text), SPACES)]


def _lines(text: str) -> Iterator[str]:
    """The lines, split a block at a time, since most readings of a file stop at its head."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + 2**16) + 1 or len(text)
        yield from io.StringIO(text[start:end])
        start = end


def _delimited(text: str, separator: str, path: Path) -> Iterator[Row]:
    reader = csv.reader(_lines(text), delimiter=separator, skipinitialspace=True)
    line = 0
    try:
        for cells in reader:
            if reader.line_num > line + 1 and any(map(_holds_rows, cells)):
                raise csv.Error
            yield line + 1, cells
            line = reader.line_num
    except csv.Error:
        raise InputError(f"{path}, row {line + 1}: a quotation mark is never closed.") from None


def _holds_rows(cell: str) -> bool:
    """Whether a cell of several lines is rows of numbers that a stray quote has swallowed."""
    return re.search(r"\n[^\n]*\d[,;\t|] ?-?\d[^\n]*\n", cell) is not None


def _spaced(text: str) -> Iterator[Row]:
    """Columns lined up with spaces, where a name may hold single ones."""
    for number, line in enumerate(_lines(text), 1):
        cells = line.split()
        if not _ONLY_NUMBERS.fullmatch(line):
            line = line.strip().removeprefix("#").strip()
            wide = re.split(r"\s{2,}|\t", line)
            if len(wide) > 1 and not any(re.search(r"\d -?\d", cell) for cell in wide):
                cells = [cell.strip('"') for cell in wide]
            else:
                cells = [quoted or bare for quoted, bare in _WORD.findall(line)]
        yield number, cells


def _sheets(data: bytes, path: Path, wanted: str | None) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(entry.file_size for entry in archive.infolist())
        if size <= 4 * MAX_BYTES:
            with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
                book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    except Exception:  # openpyxl raises many unrelated types
        raise InputError(f"{path} is not a readable workbook. Save it as .xlsx or CSV.") from None
    if size > 4 * MAX_BYTES:
        raise InputError(f"{path} unpacks to more than the limit of {MAX_BYTES / 2**28:g} GiB.")
    sheets = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
    if wanted is not None:
        sheets = [_named(book.worksheets, str(wanted), path)]
    return [
        Grid(f"{path}, sheet {sheet.title}", partial(_cells, sheet, path), sheet=sheet.title)
        for sheet in sheets
    ]


def _named(sheets: list[Any], wanted: str, path: Path) -> Any:
    by_number = {str(number): sheet for number, sheet in enumerate(sheets, 1)}
    known = by_number | {sheet.title.strip().casefold(): sheet for sheet in sheets}
    if wanted.strip().casefold() not in known:
        hint = suggest(wanted, [sheet.title for sheet in sheets])
        raise InputError(f'{path} has no sheet "{wanted}". {hint}')
    return known[wanted.strip().casefold()]


def _cells(sheet: Any, path: Path) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record a wrong size, which would cut the table short
    try:
        for number, row in enumerate(sheet.iter_rows(), 1):
            yield number, [_text(cell) for cell in row[:MAX_COLUMNS]]
    except Exception:
        raise InputError(f"{path}: sheet {sheet.title} is damaged. Save it again.") from None


def _text(cell: Any) -> str:
    """A cell as text that reads back to what the spreadsheet shows."""
    value = cell.value
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.16e} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format or ""):
        return f"{100 * value:.16e}%"  # it shows 5% and holds 0.05, whatever the header says
    if value == int(value):
        return str(int(value))
    # The exponent keeps 1.234 from being taken for thousands beside text such as "1,5".
    return f"{value!r}e0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(value)) else repr(value)
