"""Field vane soundings from files in the format of the Swedish Geotechnical Society (SGF)."""

import re
from pathlib import Path

from femvane.common.errors import InputError
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import build_table
from femvane.readers.tables.table import Column, Table

VANE_METHOD = "13"
_CODES = {
    "hole": ("HK", None),
    "depth": ("D", "m"),
    "strength": ("AS", "kPa"),
    "sensitivity": ("SV", None),
    "torque": ("AB", "N*m"),
}
_FIELD = re.compile(r"(?:^|[,;])\s*([A-Za-z]{1,4})\s*=(.*?)(?=[,;]\s*(?:[A-Za-z]{1,4}\s*=|%|$)|$)")


def is_sgf(text: str) -> bool:
    """Whether text has the $ that opens a sounding, and then a line of coded fields."""
    return re.search(r"(?m)^\s*\$[\s,;]*\n\s*[A-Za-z]{1,3}\s*=", text[:20_000]) is not None


def read_sgf(text: str, path: Path, options: TableOptions) -> Table:
    """The rows of every vane sounding in the file. The format fixes the units."""
    header: dict[str, str] = {}
    rows, records, others, in_data = [], [], set(), False
    for number, line in enumerate(text.split("\n"), 1):
        fields = {code.upper(): value.strip() for code, value in _FIELD.findall(line.strip())}
        if line.strip(" \t,;") in ("$", "#$"):
            header, in_data = {}, False
        elif line.strip(" \t,;") == "#":
            in_data = True
        elif not in_data:
            header |= fields
        elif fields and header.get("HM", VANE_METHOD) != VANE_METHOD:
            others.add(header["HM"])
        elif fields:
            rows.append(number)
            records.append(fields | {"HK": header.get("HK", "")})
    if not rows:
        raise InputError(f"{path} has no readings of a vane sounding (HM={VANE_METHOD}).")
    columns = {
        name: Column(code, unit, [record.get(code, "") for record in records])
        for name, (code, unit) in _CODES.items()
    }
    table = build_table(str(path), [code for code, _ in _CODES.values()], rows, columns, options)
    if others:
        table.warn(f"soundings of other methods (HM={', '.join(sorted(others))}) are left out.")
    return table
