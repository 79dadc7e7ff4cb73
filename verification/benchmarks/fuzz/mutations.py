"""Ways to damage a file: by its bytes, its fields and its lines, or inside a zip archive."""

import io
import random
import re
import zipfile
from collections.abc import Sequence

_NUMBERS = "0 0 -0 1 -1 2 7 100 -999 0.5 1,5 1,234 1.234,5 1e-29 1e-320 1e14 1e308 1e999 nan inf"
_WORDS = (
    "true [] {} [[]] [1] {a=1} '' >5 <5 5+ 5% 12:30:00 2021-02-30 #N/A ² ٣ ① residual shear rod"
)
TOKENS = [text.encode() for text in (*_NUMBERS.split(), *_WORDS.split(), "", "9" * 5000, "10" * 10)]
MARKS = [bytes([byte]) for byte in b"\"',;\t\n\r\0 |=#$*()[]<>%^/\\-.:\xff\xa0\x81"]
_FIELD = re.compile(rb"[\w.%+-]+")
_NUMBER = re.compile(rb"(?<![A-Za-z])-?\d[\d.]*")


def mutated(data: bytes, others: Sequence[bytes], chance: random.Random) -> bytes:
    """The data with one to four changes. `others` lend their fields and lines."""
    if data.startswith(b"PK") and zipfile.is_zipfile(io.BytesIO(data)) and chance.random() < 0.9:
        return _inside(data, chance)
    for _ in range(chance.choice((1, 1, 2, 4))):
        change = chance.choice((_bytes, _field, _number, _number, _line))
        data = change(data, chance.choice(others), chance)
    return data


def _inside(data: bytes, chance: random.Random) -> bytes:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    except Exception:  # an archive that was damaged before, in a part that is never read
        return data
    name = chance.choice([n for n in members if re.search("sheet|content|workbook|Strings", n)])
    members[name] = mutated(members[name], [members[name]], chance)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return packed.getvalue()


def _bytes(data: bytes, _: bytes, chance: random.Random) -> bytes:
    at, mark = chance.randint(0, len(data)), chance.choice(MARKS)
    new = chance.choice((b"", mark, mark, mark * 3000, chance.randbytes(1)))
    return data[:at] + new + data[at + chance.choice((0, 1, 1, 8, len(data))) :]


def _field(data: bytes, other: bytes, chance: random.Random) -> bytes:
    words = chance.choice((TOKENS, _FIELD.findall(other) or TOKENS))
    return _replaced(_FIELD, data, chance.choice(words), chance)


def _number(data: bytes, _: bytes, chance: random.Random) -> bytes:
    return _replaced(_NUMBER, data, chance.choice(TOKENS), chance)


def _replaced(pattern: re.Pattern[bytes], data: bytes, new: bytes, chance: random.Random) -> bytes:
    """One match or, now and then, every match that has the same text."""
    if not (found := list(pattern.finditer(data))):
        return data
    old = chance.choice(found)
    if chance.random() < 0.2 and len(new) < 100:
        return pattern.sub(lambda match: new if match[0] == old[0] else match[0], data)
    return data[: old.start()] + new + data[old.end() :]


def _line(data: bytes, other: bytes, chance: random.Random) -> bytes:
    lines = data.split(b"\n")
    at, source = chance.randrange(len(lines)), chance.choice((lines, other.split(b"\n")))
    lines[at : at + chance.choice((0, 1, 3))] = chance.choices(source, k=chance.choice((0, 1, 2)))
    return b"\n".join(lines)
