"""Finding the header of a grid, and in it the column of each quantity."""

import itertools
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from femvane.common.errors import InputError, suggest
from femvane.common.options import option
from femvane.readers.tables import names
from femvane.readers.tables.cells import is_number, tidy
from femvane.readers.tables.grids import SPACES, Grid
from femvane.readers.tables.quantities import CATALOGUE, KINDS, TEXT, Quantity
from femvane.readers.tables.workbooks import MAX_COLUMNS, Row

MAX_TITLE_ROWS = 200


@dataclass(frozen=True)
class Place:
    """Where a quantity is. `rivals` are other columns that name it just as well."""

    index: int
    unit: str | None
    rivals: tuple[int, ...] = ()


@dataclass(frozen=True)
class Header:
    """The headings of a grid, with any row of units joined on; data start below `last_row`.

    `top` has the first rows of numbers below them.
    """

    grid: Grid
    last_row: int = 0
    headings: Sequence[str] = ()
    places: Mapping[str, Place] = field(default_factory=dict)
    score: float = 0.0
    title: str = ""
    top: Sequence[Sequence[str]] = ()

    @property
    def filled(self) -> list[int]:
        """The columns that hold anything in the first rows."""
        return sorted({index for row in self.top for index, cell in enumerate(row) if cell})


def by_quantity[T](given: Mapping[str, T], wanted: Sequence[Quantity], field: str) -> dict[str, T]:
    """The entries of `columns` or `units` by their proper names, so that q serves for deviator."""
    known = {*CATALOGUE, *(KINDS if field == "units" else ())}
    proper, order = {}, [quantity.name for quantity in wanted]
    # In simple shear, the shear strain is γ and not the triaxial invariant.
    shear = next((name for name in order if name in ("path_strain", "shear_strain")), None)
    for key, value in given.items():
        name = "_".join(key.lower().replace("-", " ").split())
        aliased = (q.name for q in wanted if names.rank(key, q) is not None)
        if name not in known and not (name := next(aliased, "")):
            hint = suggest(key, order)
            raise InputError(f'{option(field, {key: value})}: there is no quantity "{key}". {hint}')
        proper[shear if shear and name == "shear_strain" else name] = value
    return proper


def find_header(grid: Grid, wanted: Sequence[Quantity], chosen: Mapping[str, str]) -> Header:
    """The row that names most of the wanted quantities."""
    rows = _head(grid)
    best = Header(grid)
    for index, (line, cells) in enumerate(rows):
        numbers = sum(map(is_number, cells))
        if numbers <= sum(map(bool, cells)) / 2:
            line, headings = _with_units(line, cells, rows[index + 1 : index + 3])
            places = _places(headings, wanted, chosen)
            below = next((row for number, row in rows[index + 1 :] if number > line), [])
            score = len(places) + _likelihood(numbers, headings, below) if places else 0
        else:  # a file with no header, whose columns are all given by number
            line, headings = line - 1, [""] * len(cells)
            places = _places(headings, wanted, chosen)
            score = len(places) - 0.1 if places else 0
        if places and grid.separator == SPACES:
            score -= 0.7  # words can be cut out of any line, so spaces must find more to win
            if not any(len(row) == len(headings) for n, row in rows[index:] if n > line):
                score /= 100
        if score > best.score:
            title = " ".join(cell for _, row in rows[:index] for cell in row if cell)
            top = [row for number, row in rows if number > line and any(map(is_number, row))]
            best = Header(grid, line, headings, places, score, title, top)
    return best if best.places else _unrecognised(grid, rows)


def is_shifted(header: Header) -> bool:
    """Whether empty cells, put in to line up the text, have moved headings off their columns.

    Where the rows are as long as the header, either could be right, and the file is refused.
    """
    named = [index for index, heading in enumerate(header.headings) if heading]
    filled, grid = header.filled, header.grid
    if len(named) != len(filled) or named == filled or grid.separator == SPACES:
        return False
    bare, empty = min({*filled} - {*named}), max({*named} - {*filled})
    short = grid.separator is not None and max(map(len, header.top)) <= named[-1]
    texts = [p.index for name, p in header.places.items() if CATALOGUE[name].kind is TEXT]
    if empty in texts or (bare < named[0] and not short):  # blank remarks, or row numbers
        return False
    if grid.separator == "\t" or (short and bare > named[0]):
        return True
    if bare < named[-1] and any(place.index >= bare for place in header.places.values()):
        raise InputError(
            f"{grid.source}: column {bare + 1} has readings and no heading, and "
            f'"{header.headings[empty]}" has no readings. Put each heading above its own column.'
        )
    return False


def is_regular(grid: Grid) -> bool:
    """Whether a separator cuts the file into headings above as many numbers."""
    rows = [cells for _, cells in _head(grid)]
    widths = {len(row) for row in rows if not any(map(is_number, row)) and all(row[1:-1])}
    full = [
        row
        for row in rows
        if len(row) in widths
        and sum(map(is_number, row)) >= 2
        and not any(re.search(r"\d -?\d", cell) for cell in row)
    ]
    return 2 * len(full) > sum(any(map(is_number, row)) for row in rows)


def _head(grid: Grid) -> list[Row]:
    """The first rows that hold anything, up to where the table is plainly under way."""
    rows: list[Row] = []
    run = 0
    try:
        for line, cells in itertools.islice(grid.rows(), MAX_TITLE_ROWS):
            if any(cells := [" ".join(tidy_heading(c).split()) for c in cells[:MAX_COLUMNS]]):
                rows.append((line, cells))
                run = run + 1 if is_number(cells[0]) else 0
            if run > 30:
                break
    except InputError:  # a wrong separator can unbalance quotes; the right one raises it again
        pass
    return rows


def tidy_heading(cell: str) -> str:
    """A heading without the marks of a comment line or stray quotes around it."""
    return cell.replace("\ufeff", "").strip().lstrip("#").strip().strip('"')


def _likelihood(numbers: int, headings: Sequence[str], below: Sequence[str]) -> float:
    """Less than one column's worth, to tell a header from a title such as "Depth, 10"."""
    width = max((index for index, cell in enumerate(below) if cell), default=0)
    return 0.2 * (not numbers) + 0.2 * any(map(is_number, below)) + 0.2 * (width < len(headings))


def _with_units(line: int, cells: list[str], below: Sequence[Row]) -> tuple[int, list[str]]:
    """Join on a row of units, which may lie under a row of symbols. Those fill blank names."""
    names_above = cells
    for number, row in below:
        units = [tidy(cell).strip("()[]{}<> ") for cell in row]
        # A note may stand to the side of the table, or under its remarks.
        own = [u for name, u in zip(names_above, units, strict=False) if name or names.is_unit(u)]
        filled = [unit for unit in own if unit not in ("", "-", "–", "1")]
        count = sum(map(names.is_unit, filled))
        numbers = sum(bool(re.match(r"[\W_]*\d(?!/)", unit)) for unit in filled)
        if numbers and 2 * numbers >= count:
            break
        if filled and 2 * count >= len(filled):
            pairs = zip(names_above, itertools.chain(units, itertools.repeat("")), strict=False)
            return number, [f"{name} ({unit})" if name and unit else name for name, unit in pairs]
        names_above = [a or b for a, b in itertools.zip_longest(cells, row, fillvalue="")]
    return line, cells


def _places(
    headings: Sequence[str], wanted: Sequence[Quantity], chosen: Mapping[str, str]
) -> dict[str, Place]:
    places = {}
    for quantity in wanted:
        if (index := _index(headings, chosen.get(quantity.name, ""))) is not None:
            places[quantity.name] = Place(index, names.any_unit(headings[index], quantity.kind))
    # Headers with a bad unit come last, so that "Su (remoulded)" is not su in a unit so named.
    for limit, quantity in itertools.product((names.BAD_UNIT, math.inf), wanted):
        taken = {place.index for place in places.values()}
        found = sorted(
            (match.rank, index, match.unit)
            for index, heading in enumerate(headings)
            if heading and index not in taken and (match := names.match(heading, quantity))
        )
        if found and found[0][0] < limit and quantity.name not in {*chosen, *places}:
            rank, index, unit = found[0]
            rivals = tuple(other[1] for other in found[1:] if other[0] == rank)
            places[quantity.name] = Place(index, unit, rivals)
    return places


def _index(headings: Sequence[str], choice: str) -> int | None:
    """The column that the user names: by number, by its heading, or by that without its unit."""
    if choice.isdecimal():
        return int(choice) - 1 if 1 <= int(choice) <= len(headings) else None
    if choice in headings:
        return headings.index(choice) if choice else None
    spellings = [[heading] for heading in headings]
    spellings += [[name for name, _ in names.splits(heading)] for heading in headings]
    for index, options in enumerate(spellings):
        if choice and any(names.words(name) == names.words(choice) for name in options):
            return index % len(headings)
    return None


def _unrecognised(grid: Grid, rows: Sequence[Row]) -> Header:
    """The likeliest header where no name is known, for the error to quote."""
    for (line, cells), (_, below) in itertools.pairwise(rows):
        if not any(map(is_number, cells)) and any(map(is_number, below)):
            return Header(grid, line, cells, score=min(sum(map(is_number, below)), 99) / 1000)
    return Header(grid)
