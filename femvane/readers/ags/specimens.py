"""The specimens that the rows of an AGS laboratory group belong to."""

from collections import Counter

from femvane.readers.ags.groups import Group

type Key = tuple[str, ...]

_KEYS = (
    "LOCA_ID", "HOLE_ID", "SAMP_TOP", "SAMP_REF", "SAMP_TYPE", "SAMP_ID", "SPEC_REF", "SPEC_DPTH",
)  # fmt: skip
PLACE = {"hole": "LOCA_ID HOLE_ID", "depth": "SPEC_DPTH SAMP_TOP"}


def specimen_keys(group: Group) -> list[Key]:
    """For each row, the key fields that tie it to its parent's. A spreadsheet makes 2.00 into 2."""
    rows = (dict(zip(group.headings, row, strict=False)) for row in group.data)
    return [tuple(_plain(row.get(heading, "")) for heading in _KEYS) for row in rows]


def _plain(field: str) -> str:
    number = field.replace(",", ".")
    return f"{float(number):g}" if number.replace(".", "", 1).isdecimal() else field


def specimen_names(keys: list[Key]) -> dict[Key, str]:
    """HOLE:DEPTH for each specimen, and then a count where several share that."""
    places = {key: f"{key[0] or key[1]}:{key[7] or key[2]}" for key in keys}
    shared, seen, names = Counter(places.values()), Counter[str](), {}
    for key, place in places.items():
        seen[place] += 1
        names[key] = place if shared[place] == 1 else f"{place}:#{seen[place]}"
    return names
