"""The warnings and the notes of a comparison."""

import math
from collections.abc import Iterator, Sequence

from femvane.comparison.labels import MOST_KEYS, Differences
from femvane.comparison.pairs import Pair
from femvane.comparison.result import MAX_MATCHED
from femvane.comparison.sources import Run
from femvane.experiments.records import Measured, Records

WELL_COVERED = 0.9
"""A misfit that rests on a smaller share of a record's readings comes with a warning."""


def about_runs(
    runs: Sequence[Run], labels: Sequence[str], measured: Sequence[Measured]
) -> Iterator[str]:
    """Warnings of a run that stopped, or that is not of a record's size."""
    for run, label in zip(runs, labels, strict=True):
        if not run.result.summary.converged:
            yield f'The run "{label}" stopped early, and is compared as far as it went.'
        for one in measured:
            for key, size in one.sizes.items():
                if not math.isclose(own := getattr(run.result.case.test, key), size, rel_tol=0.01):
                    yield (
                        f'{one.name} has a {key} of {1e3 * size:g} mm, and the run "{label}" '
                        f"one of {1e3 * own:g} mm, so their curves are not alike. Set test.{key}."
                    )


def about_pairs(records: Records, pairs: Sequence[Pair]) -> Iterator[str]:
    """Warnings of a misfit that rests on few readings, or on none."""
    for curve in (one.curve for one in pairs):
        if curve.misfit is None:
            yield (
                f'The run "{curve.run}" and {curve.record} have no range of '
                f"{records.main.x.column} in common, and so no misfit. Check the direction of "
                "loading, and the units."
            )
        elif curve.covered < WELL_COVERED:
            yield (
                f'The run "{curve.run}" covers {100 * curve.covered:.0f} % of the readings of '
                f"{curve.record}, and its misfit rests on those alone."
            )
    if sum(one.curve.readings for one in pairs) > MAX_MATCHED:
        yield f"matched.csv is not written, since it would have over {MAX_MATCHED:,} rows."


def notes(records: Records, pairs: Sequence[Pair], differing: Differences) -> Iterator[str]:
    """How to read the comparison."""
    if len(differing) > MOST_KEYS:
        yield f"The cases differ in {len(differing)} keys. The table of differences lists them all."
    if pairs:
        size = "range" if records.arbitrary_zero else "greatest value"
        yield (
            f"The misfit is the root mean square of the run's {records.main.y.column} less the "
            f"record's, and the bias is the mean of it. Both are fractions of the record's {size}."
        )
    if any(one.shift for one in pairs):
        yield (
            "A record is shifted to meet each run at their first common reading, since its zero "
            "is arbitrary. The figure shows it shifted to the first run."
        )
