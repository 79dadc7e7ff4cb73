"""The sheets of .xlsx, .xls and .ods workbooks, as rows of text.

A cell that shows 5% holds 0.05, whatever its heading says, so each library must tell which cells
are percentages. That is why calamine, which does not, reads only .ods, where they can be marked.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from femvane.common.errors import InputError
from femvane.readers.tables.formats import EXPORT, OLE

MAX_UNPACKED = 2**30
MAX_COLUMNS = 1000
MAX_SHEET_ROWS = 2**20  # as in the spreadsheets themselves
MAX_ODS_CELLS = 20_000_000

type Row = tuple[int, list[str]]
"""The line or row number from 1, and the cells."""
type _Rows = Callable[[], Iterable[Iterable[str]]]

_PERCENTAGE = re.compile(rb'<table:table-cell [^<>]*office:value-type="percentage"[^<>]*>')


@dataclass(frozen=True)
class Sheet:
    """One sheet. `rows()` starts from the top each time it is called."""

    name: str
    visible: bool
    rows: Callable[[], Iterator[Row]]


def sheets(data: bytes, path: Path) -> list[Sheet]:
    """Every sheet of a workbook."""
    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which are not read
            found = list(_xls(data) if data.startswith(OLE) else _zipped(data, path))
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException:  # the libraries raise many types, and a panic in Rust is no Exception
        raise InputError(
            f"{path} is damaged, encrypted, or not a workbook. Save it as .xlsx or CSV."
        ) from None
    return [Sheet(name, shown, partial(_numbered, rows, name, path)) for name, shown, rows in found]


def _numbered(rows: _Rows, name: str, path: Path) -> Iterator[Row]:
    try:
        for number, row in enumerate(rows(), 1):
            if number > MAX_SHEET_ROWS:
                raise OverflowError
            yield number, list(row)
    except Exception:
        raise InputError(f"{path}: sheet {name} is damaged. Save it again.") from None


def _zipped(data: bytes, path: Path) -> Iterator[tuple[str, bool, _Rows]]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED:
            raise InputError(f"{path} unpacks to more than the limit of 1 GiB.")
        names = archive.namelist()
        if "content.xml" in names and b"<office:spreadsheet" in archive.read("content.xml"):
            return _ods(archive, path)
    if any(name.endswith("workbook.xml") for name in names):
        return _xlsx(data)
    if "xl/workbook.bin" in names:
        raise InputError(f"{path} is a binary workbook (.xlsb). Save it as .xlsx or CSV.")
    document = "word/document.xml" in names or "content.xml" in names
    kind = "a text document" if document else "a zip archive, which must be unpacked"
    raise InputError(f"{path} is {kind}. {EXPORT}")


def _xlsx(data: bytes) -> Iterator[tuple[str, bool, _Rows]]:
    import openpyxl

    def rows(sheet: Any) -> Iterator[list[str]]:
        sheet.reset_dimensions()  # some programs record a wrong size, which would cut it short
        for row in sheet.iter_rows():
            yield [_text(cell.value, cell.number_format or "") for cell in row[:MAX_COLUMNS]]

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    return ((s.title, s.sheet_state == "visible", partial(rows, s)) for s in book.worksheets)


def _xls(data: bytes) -> Iterator[tuple[str, bool, _Rows]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        if cell.ctype in (xlrd.XL_CELL_ERROR, xlrd.XL_CELL_BOOLEAN):
            return "#N/A" if cell.ctype == xlrd.XL_CELL_ERROR else str(bool(cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE and cell.value < 1000:  # a time with no date
            return _text(datetime.timedelta(days=cell.value))
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _text(xlrd.xldate_as_datetime(cell.value, book.datemode))
        style = book.format_map.get(book.xf_list[cell.xf_index].format_key)
        return _text(cell.value, (style and style.format_str) or "")

    def rows(sheet: Any) -> Iterator[Iterable[str]]:
        return (map(text, row) for row in sheet.get_rows())

    return ((s.name, s.visibility == 0, partial(rows, s)) for s in book.sheets())


def _ods(archive: zipfile.ZipFile, path: Path) -> Iterator[tuple[str, bool, _Rows]]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    content, marked = archive.read("content.xml"), io.BytesIO()
    if sum(map(_extent, content.split(b"<table:table ")[1:])) > MAX_ODS_CELLS:
        raise InputError(f"{path} spans more than the limit of {MAX_ODS_CELLS:,} cells.")
    with zipfile.ZipFile(marked, "w") as copy:
        for name in ("mimetype", "META-INF/manifest.xml"):
            copy.writestr(name, archive.read(name))
        copy.writestr("content.xml", _PERCENTAGE.sub(_as_text, content))
    marked.seek(0)
    book = CalamineWorkbook.from_filelike(marked)

    def rows(cells: list[list[Any]]) -> Iterator[Iterable[str]]:
        return (map(_text, row[:MAX_COLUMNS]) for row in cells)

    found = []
    for sheet in book.sheets_metadata:
        cells = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
        found.append((sheet.name, sheet.visible == SheetVisibleEnum.Visible, partial(rows, cells)))
    return iter(found)


def _extent(sheet: bytes) -> int:
    """The cells up to the last that is filled. A few bytes can repeat one a million times."""

    def count(text: bytes, kind: bytes, tag: bytes) -> int:
        filled = text[: text.find(b">", text.rfind(b"office:value-type"))]
        repeats = re.findall(rb'number-%b-repeated="(\d+)"' % kind, filled)
        return filled.count(tag) + sum(map(int, repeats)) if b"office:value-type" in text else 0

    rows = sheet.split(b"<table:table-row")
    width = max(count(row, b"columns", b"<table:table-cell") for row in rows)
    return width * count(sheet, b"rows", b"<table:table-row")


def _as_text(tag: re.Match[bytes]) -> bytes:
    """The opening tag of a percentage cell, as that of a cell of text such as 5%."""
    value = re.search(rb'office:value="([^"]*)"', tag[0])
    if value is None:
        return tag[0]
    text = b'office:string-value="%b"' % _text(float(value[1]), "%").encode()
    return tag[0].replace(value[0], text).replace(b'"percentage"', b'"string"')


def _text(value: object, number_format: str = "") -> str:
    """A cell as text that reads back to what the spreadsheet shows."""
    if isinstance(value, datetime.timedelta):
        return f"{value.total_seconds():.16e} s"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return "" if value is None else str(value)
    if "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
        return f"{100 * value:.16e}%"
    if value == int(value):
        return str(int(value))
    # The exponent keeps 1.234 from being taken for thousands beside text such as "1,5".
    return f"{value!r}e0" if re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", repr(value)) else repr(value)
