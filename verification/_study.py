"""What a study returns.

A study is a module under `studies/` with a function `run() -> Finding`, and `SLOW = True` if only
`verify --full` runs it. One that takes more than a minute also gives its rough `MINUTES`, so that
the longest start first. A study computes the two sides of each check by separate routes. Each check
can fail, and none follows from another.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from matplotlib.figure import Figure


@dataclass(frozen=True)
class Check:
    """A computed value compared with its reference.

    The error is relative unless `absolute`. With no tolerance the row is only reported: that is
    for a gap between model and measurement, which the study explains and cannot close, and for a
    value that is given or that follows from another check.

    A `regression` reference is a stored number that the project can neither compute by another
    route nor cite. It catches a change, but proves nothing right, so it is counted apart.
    """

    name: str
    reference: float
    computed: float
    tolerance: float | None
    absolute: bool = False
    regression: bool = False

    @property
    def error(self) -> float:
        difference = self.computed - self.reference
        return float(difference if self.absolute else difference / abs(self.reference))

    @property
    def passed(self) -> bool:
        return self.tolerance is None or abs(self.error) <= self.tolerance


@dataclass(frozen=True)
class Finding:
    """A study's formula, what it shows in plain words, its checks and its figure.

    `given` says in a sentence or two what the checks rest on and do not test: where the references
    come from, and what the two sides share. The report gives a legend to each panel whose curves
    have labels.
    """

    title: str
    formula: str
    notes: Sequence[str]
    checks: Sequence[Check]
    figure: Figure
    given: str = field(kw_only=True)


class SkippedError(RuntimeError):
    """The study cannot run on this machine. The message says why, and how to mend that."""
