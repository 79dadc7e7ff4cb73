"""Reading cells: numbers under any decimal mark, clock times, and entries such as >130."""

import datetime
import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

NEGLIGIBLE = 1e-30
"""A number below this is zero, so that no ratio of two readings can overflow."""
MAX_LENGTH = 100
"""A longer cell is no reading, and the patterns would be slow to find that out."""

_BLANKS = {
    "", "-", "--", "---", "–", "—", ".", "?", "na", "n/a", "n.a.", "nan", "null", "none", "nd",
    "n.d.", "#n/a", "#div/0!", "#value!", "#ref!", "#num!", "#name?", "#null!",
}  # fmt: skip
_DIGITS = r"[-+]?(?:\d{1,3}(?:[ '’]\d{3})+(?:[.,]\d*)?|\d[\d.,]*|[.,]\d+)(?:[eEdD][-+]?\d+)?"
_NUMBER = re.compile(_DIGITS)
_WITH_UNIT = re.compile(rf"({_DIGITS})\s*([^\d\s.,:/+-][^:]{{0,20}})?")
_CLOCK = re.compile(r"(\d+):([0-5]\d):([0-5]\d(?:[.,]\d+)?)")
_ENTRY = re.compile(
    rf"(?:(?:[ht]?v|pp)\s*[=:]?\s*)?(?P<sign>[<>≤≥]=?)?\s*(?P<size>{_DIGITS})\s*(?P<plus>\+)?\s*"
    rf"(?:\(\s*(?P<second>{_DIGITS})\s*\))?\s*(?P<unit>[a-z][a-z/²^2·*. ]*)?(?P<last>\+)?",
    re.IGNORECASE,
)
# A mark is surely the decimal one if what follows is not three digits, or what leads is 0 or long.
_DECIMAL = {
    mark: re.compile(
        rf"[{mark}](?:\d{{1,2}}(?!\d)|\d{{4}}|\d+[eE])(?![.,]\d)"
        rf"|(?:(?<![\d.,])0|\d{{4}}|[{other}]\d{{3}})[{mark}]\d"
    )
    for mark, other in (".,", ",.")
}
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other}]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}


@dataclass(frozen=True)
class Entry:
    """A vane result as written. At most one of `value`, `at_least` and `at_most` is known.

    `remoulded` is the number in brackets of an entry such as "V18 (2)kPa".
    """

    text: str = ""
    value: float | None = None
    at_least: float | None = None
    at_most: float | None = None
    remoulded: float | None = None

    @property
    def known(self) -> bool:
        """Whether it has a size or a bound."""
        return (self.value, self.at_least, self.at_most) != (None, None, None)


def tidy(cell: str) -> str:
    """A cell without odd spaces, full-width digits, or the marks that keep it text in Excel."""
    if not cell.isascii():
        cell = unicodedata.normalize("NFKC", cell).replace("−", "-")
        cell = re.sub("[\u200b-\u200f\u2060\ufeff]", "", re.sub(r"^\s*–(?=\d)", "-", cell))
    return cell.strip().removeprefix('="').strip("\"'").strip()


def is_blank(cell: str) -> bool:
    """Whether a cell is empty or says that it has no value."""
    return tidy(cell).lower() in _BLANKS


def is_number(cell: str) -> bool:
    """Whether a cell is a bare number under either decimal mark."""
    return _NUMBER.fullmatch(tidy(cell)) is not None


def decimal_mark(columns: Iterable[Sequence[str]], separator: str | None) -> str | None:
    """The decimal mark that the cells show, or None if 1,234 could be read either way."""
    texts = ["\n".join(cells) for cells in columns]
    if separator != ";" and not any("," in text for text in texts):
        return "."
    shown = [m for m in ".," if any(m in text and _DECIMAL[m].search(text) for text in texts)]
    if shown:
        return shown[0] if len(shown) == 1 else None
    if any("," in text for text in texts):
        return "," if separator == ";" else None
    # Where semicolons separate, 985 above 1.020 may be thousands.
    return None if any("." in t and re.search(r"(?m)^\d{3}$", t) for t in texts) else "."


class AmbiguousNumberError(ValueError):
    """A number such as 1,234, in a table that does not show its decimal mark."""


def number(digits: str, mark: str | None) -> float:
    """The size of a bare number. Raises ValueError if it is not one."""
    digits = re.sub(r"[ '’]", "", digits).lower().replace("d", "e")
    if mark is None:
        shown = [m for m in ".," if _DECIMAL[m].search(digits) or digits.startswith(m)]
        if not shown and re.search(r"[.,]\d", digits):
            raise AmbiguousNumberError(digits)
        mark = shown[0] if shown else "."
    if _GROUPED[mark].fullmatch(digits):
        digits = digits.replace("," if mark == "." else ".", "")
    size = float(digits.replace(",", "."))
    if not math.isfinite(size):
        raise ValueError(digits)
    return size if abs(size) > NEGLIGIBLE else 0.0


def number_and_unit(cell: str, mark: str | None) -> tuple[float, str | None]:
    """A cell such as 1,5 or 12 kPa. A blank is NaN, and other text raises ValueError."""
    text = tidy(cell)
    if text.lower() in _BLANKS:
        return math.nan, None
    if len(text) > MAX_LENGTH or not (found := _WITH_UNIT.fullmatch(text)):
        raise ValueError(text)
    return number(found[1], mark), found[2]


def seconds(cell: str) -> float | None:
    """The time that h:mm:ss or an ISO date and time stands for, or None if it is neither."""
    text = tidy(cell)
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1]) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        moment = datetime.datetime.fromisoformat(text.replace("/", "-")) if ":" in text else None
    except ValueError:
        return None
    if moment is None:
        return None
    return moment.replace(tzinfo=moment.tzinfo or datetime.UTC).timestamp()


def entry(cell: str, mark: str | None, signed: bool = False) -> tuple[Entry, str | None]:
    """A cell such as 37, >130, V250+kPa or V18 (2)kPa, and its own unit.

    Other text has no size, and nor has a negative number unless it may be `signed`.
    """
    text = tidy(cell)
    if len(text) > MAX_LENGTH or not (found := _ENTRY.fullmatch(text)):
        return Entry("" if is_blank(text) else text), None
    try:
        size = number(found["size"], mark)
        second = number(found["second"], mark) if found["second"] else None
    except AmbiguousNumberError:
        raise
    except ValueError:
        return Entry(text), None
    sign = (found["sign"] or " ")[0]
    if size < 0 and not signed:
        return Entry(text), None
    if sign in "<≤":
        return Entry(text, at_most=size, remoulded=second), found["unit"]
    if sign in ">≥" or found["plus"] or found["last"]:
        return Entry(text, at_least=size, remoulded=second), found["unit"]
    return Entry(text, value=size, remoulded=second), found["unit"]
