"""Users' text files, in whatever encoding they were saved."""

import codecs
import re
from collections.abc import Sequence
from pathlib import Path

from femvane.common.errors import InputError
from femvane.common.options import option

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_SAMPLE = 2**16
_COLOUR = re.compile(r"\x1b\[[\d;]*m")
_BINARY = re.compile(r"[\x01-\x08\x0e-\x19]")
_STRAY = re.compile("[\udc80-\udcff]")
# Western text has accents, quotes and the signs of units, and few of them side by side.
_NOT_WESTERN = re.compile(r"[^\x00-\x7fÀ-ÿ\xa0°º²³µ·±´‘’“”–—•…€£§©®½¼¾‰«»šžœŠŽ]|[^\x00-\x7f]{4}")
_NOT_JAPANESE = re.compile(r"[\x80\ue000-\uf8ff｡､]|[a-z][一-鿿][a-z]")
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "euc_jp", "gb18030", "big5", "cp949"]


def read_text(path: Path, limit: int, encoding: str | None = None) -> str:
    """The file's text with Unix line ends. A file of more than `limit` bytes is refused."""
    return decode(read_bytes(path, limit), path, encoding)


def read_bytes(path: Path, limit: int) -> bytes:
    """The file's content. A file of more than `limit` bytes is refused."""
    try:
        if path.stat().st_size > limit:
            raise InputError(f"{path} is larger than the limit of {limit / 2**20:g} MiB.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}. Check the name.") from None


def decode(data: bytes, path: Path, encoding: str | None = None) -> str:
    """Bytes as text with Unix line ends, in the given encoding or else the one that they show."""
    try:
        text = data.decode(encoding) if encoding else _detect(data)
    except (LookupError, UnicodeError):
        raise InputError(
            f"{path} cannot be read as {encoding}. "
            f"Give another {option('encoding')}, such as cp1252."
        ) from None
    if "\x1b" in text:
        text = _COLOUR.sub("", text)
    if "\0" in text and len(_BINARY.findall(text[:4096])) < 3:  # the padding of a fixed width
        text = text.replace("\0", "")
    return text.lstrip("\ufeff").rstrip("\x1a\0").replace("\r\n", "\n").replace("\r", "\n")


def _detect(data: bytes) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return data.decode(encoding, errors="replace")
    start = data[:200]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(start) / 4:
            return data.decode(encoding, errors="replace")
    try:
        return data.decode("utf-8")
    except UnicodeDecodeError:
        sample = b"\n".join([line for line in data.splitlines() if not line.isascii()][:500])[
            :_SAMPLE
        ]
    mixed = sample.decode("utf-8", errors="surrogateescape")
    if data.startswith(codecs.BOM_UTF8) or _is_western(_mended(mixed)) or not _STRAY.search(mixed):
        return _mended(data.decode("utf-8", errors="surrogateescape"))
    return data.decode(_code_page(sample), errors="replace")


def _is_western(text: str) -> bool:
    return not _NOT_WESTERN.search(text)


def _mended(text: str) -> str:
    """Text decoded as UTF-8, with each byte that was not UTF-8 read as Windows' Western page."""
    return _STRAY.sub(lambda byte: bytes([ord(byte[0]) & 0xFF]).decode("cp1252", "replace"), text)


def _code_page(sample: bytes) -> str:
    """Shift-JIS where the text is plainly Japanese, or else the code page that fits best."""
    japanese = sample.decode("cp932", errors="replace").rstrip("\ufffd")
    if "\ufffd" not in japanese and not _NOT_JAPANESE.search(japanese):
        return "cp932"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"


def distinct(names: Sequence[str]) -> list[str]:
    """The names, numbered where they are alike."""
    return [n if names.count(n) == 1 else f"{n} ({i})" for i, n in enumerate(names, 1)]
