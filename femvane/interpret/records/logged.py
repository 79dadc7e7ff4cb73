"""What logged shear tests share: what the user says of each, its saved path and its curves."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Annotated, Self

from pydantic import Field

from constitutive.arrays import Floats
from femvane.common.errors import OptionError
from femvane.common.settings import Settings
from femvane.common.units import Length, Strain, Stress
from femvane.output.figures.panel import Panel
from femvane.output.figures.report import Table
from femvane.readers.simple_shear import SimpleShearRecord
from femvane.readers.triaxial.reader import TriaxialRecord

if TYPE_CHECKING:
    from matplotlib.axes import Axes

PATH_ROWS = 20_000
"""A longer record is thinned to this in the saved path, after its results are found."""

type Lines = dict[str, tuple[Floats, Floats]]
"""The x and y of each curve that a record has, by the name of its panel."""
type Finish = Mapping[str, Callable[[Axes], object]]
"""What a panel needs besides its curves, by its name."""


class PerTest(Settings):
    """A value for each test, in order. One size may serve them all."""

    consolidation_stress: list[Annotated[Stress, Field(gt=0)]] = Field([])
    water_content: list[Annotated[Strain, Field(gt=0, le=20)]] = Field([])
    diameter: list[Annotated[Length, Field(ge=1e-3, le=10)]] = Field([])
    height: list[Annotated[Length, Field(ge=1e-3, le=10)]] = Field([])

    @classmethod
    def of(cls, **given: str | Sequence[str] | None) -> Self:
        """From arguments that are each one value, several or None."""
        stated = ((name, x) for name, x in given.items() if x is not None)
        return cls(**{n: list(x) if isinstance(x, list | tuple) else [str(x)] for n, x in stated})

    def each(self, count: int) -> list[dict[str, float | None]]:
        """The values of each of `count` tests, by name."""
        each: dict[str, list[float | None]] = {}
        for name, values in self:
            shared = not values or (name in ("diameter", "height") and len(values) == 1)
            each[name] = (values or [None]) * count if shared else values
            if len(each[name]) != count or (values and not count):
                reason = f"give it once for each logged test: {count} times, not {len(values)}."
                raise OptionError(name, reason)
        return [{name: values[index] for name, values in each.items()} for index in range(count)]


def path_table(number: int, columns: Mapping[str, Floats | None], peak: int) -> Table:
    """The columns that a logged test has, thinned but for its peak and its ends."""
    known = {name: values for name, values in columns.items() if values is not None}
    count = max(map(len, known.values()))
    rows = sorted({*range(0, count, -(-count // PATH_ROWS)), peak, count - 1})
    kept = {name: values[rows].tolist() for name, values in known.items()}
    return Table(f"path-{number}", kept, in_report=False)


def curve_panels(
    records: Sequence[TriaxialRecord | SimpleShearRecord],
    lines: Sequence[Lines],
    labels: Mapping[str, tuple[str, str, str]],
    finish: Finish,
) -> list[Panel]:
    """A panel for each of the `labels` that any record has a line for. A dot marks each peak."""
    from femvane.output.figures.style import COLOURS, literal

    def paint(name: str, panel: Axes) -> None:
        for number, (record, own) in enumerate(zip(records, lines, strict=True)):
            if name in own:
                colour = COLOURS[number % len(COLOURS)] if len(records) > 1 else None
                label = literal(record.name)
                panel.plot(*own[name], "o-", markevery=[record.peak], color=colour, label=label)
        if name in finish:
            finish[name](panel)

    return [
        Panel(*texts, partial(paint, name), name, legend="below")
        for name, texts in labels.items()
        if any(name in own for own in lines)
    ]
