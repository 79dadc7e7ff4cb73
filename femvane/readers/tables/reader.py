"""Reading a CSV, TSV, text or workbook file into a table."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from pathlib import Path

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.common.text import read_bytes
from femvane.readers.tables import names
from femvane.readers.tables.body import read_body
from femvane.readers.tables.cells import decimal_mark, is_number
from femvane.readers.tables.grids import MAX_BYTES, SPACES, grids
from femvane.readers.tables.headers import Header, by_quantity, find_header, is_regular, is_shifted
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import CATALOGUE, TEXT, Quantity
from femvane.readers.tables.table import Table
from femvane.readers.tables.text_table import Column

MAX_SPARE = 40


def read_table(
    path: str | Path, quantities: Sequence[str], options: TableOptions | None = None
) -> Table:
    """The columns of a file that hold the named quantities of the catalogue."""
    return parse_table(read_bytes(Path(path), MAX_BYTES), Path(path), quantities, options)


def parse_table(
    data: bytes,
    path: Path,
    quantities: Sequence[str],
    options: TableOptions | None = None,
    spare: bool = False,
) -> Table:
    """`read_table` for a file that has been read. `spare` also keeps other columns of words."""
    options = options or TableOptions()
    wanted = [CATALOGUE[name] for name in quantities]
    readings = grids(data, path, options)
    chosen = {k: str(v) for k, v in by_quantity(options.columns, wanted, "columns").items()}
    if any(is_regular(grid) for grid in readings if grid.separator not in (None, SPACES)):
        readings = [grid for grid in readings if grid.separator != SPACES]
    header = _best([find_header(grid, wanted, chosen) for grid in readings], path)
    if shifted := is_shifted(header):
        header = find_header(header.grid.closed_up(), wanted, chosen)
    source = header.grid.source
    for name, choice in chosen.items():
        if choice != "" and name in quantities and name not in header.places:
            raise InputError(
                f'{source} has no column "{choice}" for {option("columns")} {name}. '
                f"Its columns are: {', '.join(header.headings):.600}."
            )
    unclaimed = _unclaimed(header, wanted, chosen) if spare else []
    rows, cells, warnings = read_body(header, unclaimed)
    if shifted:
        warnings.append(f"{source}: empty cells are skipped, to bring the headings into line.")
    filled = {*header.filled, *(place.index for place in header.places.values())}
    headings = [h or f"column {i + 1}" * (i in filled) for i, h in enumerate(header.headings)]
    columns = {
        name: Column(
            headings[place.index],
            place.unit,
            cells[place.index],
            [f"{i + 1}" for i in (place.index, *place.rivals)]
            if any(cells[rival] != cells[place.index] for rival in place.rivals)
            else [],
        )
        for name, place in header.places.items()
    }
    table = build_table(source, headings, rows, columns, options, header.grid.separator, warnings)
    others = [Column(headings[index], None, cells[index]) for index in unclaimed]
    title = "; ".join(filter(None, (header.grid.sheet, header.title)))
    unknown = cache(partial(_read_unknown, header, headings))
    worded = list(filter(_has_words, others))
    return replace(table, spare=worded, title=title, chosen=chosen, unclaimed=unknown)


def _read_unknown(header: Header, headings: Sequence[str]) -> tuple[list[int], list[Column]]:
    """A second pass, which few files need. A second column of a known quantity is not unknown."""
    known = [CATALOGUE[name] for name in header.places]
    taken = {place.index for place in header.places.values()}
    indices = [
        index
        for index, heading in enumerate(headings)
        if heading and index not in taken and not any(names.match(heading, q) for q in known)
    ][:MAX_SPARE]
    if not (indices and known):
        return [], []
    rows, cells, _ = read_body(header, indices)
    return rows, [Column(headings[i], names.any_unit(headings[i], TEXT), cells[i]) for i in indices]


def _has_words(column: Column) -> bool:
    """Judged on the top of a long log, whose other gauges are columns of numbers."""
    return not all(map(is_number, set(column.cells[:20_000]) - {""}))


def _unclaimed(header: Header, wanted: Sequence[Quantity], chosen: Mapping[str, str]) -> list[int]:
    """The columns with no quantity and no unit, but for those that the user leaves out."""
    taken = {place.index for place in header.places.values()}
    omitted = [quantity for quantity in wanted if chosen.get(quantity.name) == ""]
    free = [
        index
        for index, heading in enumerate(header.headings)
        if index not in taken
        and not names.stated_unit(heading, TEXT)
        and not any(names.match(heading, quantity) for quantity in omitted)
    ]
    return free[:MAX_SPARE] if header.places else []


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
        raise InputError(f"{option('decimal', options.decimal)}: give point or comma.")
    numeric = [c.cells for name, c in columns.items() if CATALOGUE[name].kind is not TEXT]
    wanted = [CATALOGUE[name] for name in columns] + list(CATALOGUE.values())
    return Table(
        source,
        headings,
        np.array(rows, dtype=np.int64),
        columns,
        marks[options.decimal] or decimal_mark(numeric, separator),
        by_quantity(options.units, wanted, "units"),
        options,
        list(warnings),
    )


def _best(headers: Sequence[Header], path: Path) -> Header:
    if not headers:
        raise InputError(f"{path} has no visible sheet. Name one with {option('sheet')}.")
    best = max(headers, key=lambda header: header.score)
    needed = max(min(len(best.places), 2), len(best.places) - 1, 1)
    sheets = [h.grid.sheet for h in headers if h.grid.sheet and len(h.places) >= needed]
    if len(sheets) > 1:
        raise InputError(
            f"{path} has readings on the sheets {', '.join(sheets)}. "
            f"Choose one, as {option('sheet', best.grid.sheet)}."
        )
    return best
