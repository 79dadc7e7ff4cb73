"""What a user can tell the table reader where a file leaves it in doubt."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class TableOptions:
    """The reader's flags.

    `columns` maps a quantity to a header or a column number from 1, or to "" to leave it out.
    `units` maps a quantity to its unit, which overrides the header's, or a kind (stress, strain,
    time, length, torque, angle, force, volume) to the unit of those columns that state none.
    Time and torque, which are both, count as kinds.
    A minus before a unit, as in "-%", reverses the column's sign.
    """

    sheet: str | None = None
    stage: str | int | None = None
    columns: Mapping[str, str | int] = field(default_factory=dict)
    units: Mapping[str, str] = field(default_factory=dict)
    decimal: str | None = None
    encoding: str | None = None
