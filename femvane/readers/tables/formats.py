"""Telling a file's format from its content, so that one which is no table is refused by name."""

import re
from pathlib import Path

from femvane.common.errors import InputError

ZIP, OLE = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
AGS_START = re.compile(
    r'(?im)^[ \t]*(?:"?GROUP"? *([,;\t]) *"?\w{4}\b|"?\*\*\??[A-Z]{4}\b"?([,;\t])?)'
)
EXPORT = "Export its readings as CSV or .xlsx, with a heading and a unit for each column."

_SIGNATURES = {
    rb"%PDF": "a PDF document",
    rb"\x89PNG|\xff\xd8\xff|GIF8[79]a|II\*\0|MM\0\*": "a picture",
    rb"\x89HDF": "an HDF5 file",
    rb"MATLAB \d": "a MATLAB file",
    rb"SQLite format": "an SQLite database",
    rb"....Standard (?:Jet|ACE) DB": "an Access or gINT database",
    rb"TDSm": "a LabVIEW TDMS file",
    rb"PAR1": "a Parquet file",
    rb"\x93NUMPY": "a NumPy array",
    rb"\x1f\x8b|7z\xbc\xaf|Rar!|\xfd7zXZ": "a compressed archive, which must be unpacked",
}
_TEXTS = {
    r"<.*broservices\.nl": "an XML file of the Dutch subsurface register (BRO)",
    r"<.*diggsml": "a DIGGS XML file",
    r"<.*urn:schemas-microsoft-com:office:spreadsheet": "an Excel 2003 XML spreadsheet",
    r"<(?:.*<)?(?:!doctype html|html|table)\b": "an HTML page",
    r"<(?:\?xml|!--|[\w:.-]+(?:\s+[\w:.-]+\s*=|>.*</))": "an XML file",
    r"\{\\rtf": "an RTF document",
    r'\{\s*"[^"]*"\s*:|\[\s*[\[{]': "a JSON file",
    r"#GEFID": "a GEF file",
    r"\$MeshFormat": "a Gmsh mesh",
}


def is_workbook(data: bytes) -> bool:
    """Whether a file is a container of the kind that spreadsheets save."""
    return data.startswith((ZIP, OLE))


def is_ags(text: str) -> bool:
    """Whether text opens a group and gives it headings."""
    head = text[:20_000]
    headed = re.search(r'(?im)^[ \t]*"?(HEADING\b|\*\??[A-Z]{4}_)', head)
    return bool(headed and AGS_START.search(head))


def is_sgf(text: str) -> bool:
    """Whether text has the $ that opens a sounding, and then a line of coded fields."""
    opening = r'(?m)^[ \t"]*\$[ \t,;"]*\n[\s,;]*"?[A-Za-z]\w{0,3}[ \t]*='
    return re.search(opening, text[:20_000]) is not None


def refuse_binary(data: bytes, path: Path) -> None:
    """Refuse a file whose first bytes show that it is not text."""
    for signature, name in _SIGNATURES.items():
        if re.match(signature, data, re.DOTALL):
            raise InputError(f"{path} is {name}. {EXPORT}")


def refuse_other_text(text: str, path: Path) -> None:
    """Refuse text that is in a format of its own, and is no table."""
    head = text[:4096].lstrip()
    if not text or text.isspace():
        raise InputError(f"{path} is empty.")
    for pattern, name in _TEXTS.items():
        if re.match(pattern, head, re.DOTALL | re.IGNORECASE):
            raise InputError(f"{path} is {name}, which is not read. {EXPORT}")
    if "\0" in head:
        raise InputError(f"{path} is not a text file or a workbook. {EXPORT}")
    if is_ags(text):
        raise InputError(
            f"{path} is an AGS file. Those hold vane results, oedometer increments and the "
            "failure points of triaxial tests, but no logged curve. Ask the laboratory for that."
        )
    if is_sgf(text):
        raise InputError(f"{path} is an SGF file of soundings. Only its vane tests can be read.")
