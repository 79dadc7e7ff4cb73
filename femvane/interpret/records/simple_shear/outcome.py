"""`interpret_simple_shear`: direct simple shear records to strengths and stress paths."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.interpret.records.per_test import PerTest
from femvane.interpret.records.presentation import column_of, path_table
from femvane.interpret.records.simple_shear.summary import SimpleShearSummary, SimpleShearTestResult
from femvane.interpret.regression import fit_line
from femvane.output.figures.report import Section, Table, facts_of, table_of
from femvane.output.outcome import Outcome
from femvane.readers.kinds import check_kind
from femvane.readers.simple_shear import QUANTITIES, SimpleShearRecord, simple_shear_record
from femvane.readers.tables import table as readings
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.specimens import specimen_tables
from femvane.readers.usage import merged, sentences

if TYPE_CHECKING:
    from femvane.output.figures.panel import Sheets

_DIGEST = (
    "name", "vertical_stress_kPa", "peak_shear_stress_kPa", "strength_kPa", "strength_ratio",
    "friction_angle_deg", "secant_shear_modulus_kPa",
)  # fmt: skip


@dataclass(frozen=True)
class SimpleShearInterpretation(Outcome[SimpleShearSummary]):
    """What `interpret_simple_shear` returns. `summary.tests` has the strengths, in kPa.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("dss.csv").write_text("γ (%),τ (kPa),σv' (kPa)\\n0,0,100\\n15,26,55")
    >>> round(fv.interpret_simple_shear("dss.csv").summary.tests[0].friction_angle_deg)
    25
    """

    summary: SimpleShearSummary
    _records: Sequence[SimpleShearRecord]

    def sheets(self) -> Sheets:
        """Stress against strain, the stress paths, the friction and the settlement."""
        from femvane.interpret.records.simple_shear.figures import simple_shear_panels

        return {"simple-shear": simple_shear_panels(self._records)}

    def describe(self) -> Section:
        summary = self.summary
        facts = facts_of(
            ("Envelope of the peaks, c′", summary.cohesion_kPa, "kPa"),
            ("Envelope of the peaks, φ′", summary.friction_angle_deg, "deg"),
        )
        notes = [
            "Each friction angle is atan(τ/σv′) at the peak. That takes the horizontal plane as "
            "the plane of failure, and so is a lower bound on φ′.",
            *(note for record in self._records for note in record.notes),
            *sentences(summary.columns),
        ]
        tables = [table_of("strengths", summary.tests, _DIGEST), table_of("tests", summary.tests)]
        tables += [_path(number, record) for number, record in enumerate(self._records, 1)]
        return Section("Simple shear tests", facts, notes, tables)


def interpret_simple_shear(
    files: Files,
    *,
    consolidation_stress: str | Sequence[str] | None = None,
    diameter: str | Sequence[str] | None = None,
    height: str | Sequence[str] | None = None,
    options: TableOptions | None = None,
) -> SimpleShearInterpretation:
    """su, the friction angle and the secant modulus of direct simple shear tests.

    Args:
        files: Tables of logged tests, at constant height or under a constant vertical stress.
        consolidation_stress: σv′ at the start of shear, as "100 kPa", for a file that does not
            show it. Give one for each test, in order.
        diameter: The specimen's, as "63.5 mm", for raw loads. Give one for all, or one for each.
        height: Likewise, at the start of shear, for raw displacements.
        options: What the files leave in doubt, such as the stage of shear or the drainage.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("dss.csv").write_text("γ (%),τ (kPa),σv' (kPa)\\n0,0,100\\n15,26,55")
    >>> fv.interpret_simple_shear("dss.csv").summary.tests[0].strength_ratio
    0.26
    """
    given = PerTest.of(consolidation_stress=consolidation_stress, diameter=diameter, height=height)
    tables, records = list[tuple[str, readings.Table]](), list[SimpleShearRecord]()
    for path in paths(files):
        check_kind(path, options, "simple shear")
        tables += specimen_tables(read_table(path, QUANTITIES, options), path.stem).items()
    for (name, table), own in zip(tables, given.each(len(tables)), strict=True):
        stated = own["consolidation_stress"], own["diameter"], own["height"]
        records.append(simple_shear_record(table, name, *stated))
    warnings = [text for record in records for text in (*record.warnings, *_cautions(record))]
    tests = [SimpleShearTestResult.of(record) for record in records]
    cohesion, angle = _envelope(tests, warnings) or (None, None)
    summary = SimpleShearSummary(
        warnings=list(dict.fromkeys(warnings)),
        columns=merged(use for record in records for use in record.columns),
        tests=tests,
        cohesion_kPa=cohesion,
        friction_angle_deg=angle,
    )
    return SimpleShearInterpretation(summary, records)


def _cautions(record: SimpleShearRecord) -> Iterator[str]:
    if record.peak == len(record.shear_stress) - 1:
        yield f"{record.name}: the shear stress is still rising at the last reading."
    if record.vertical_stress is None:
        yield (
            f"{record.name} has no σv′, so it has no stress path or friction angle. That needs a "
            f"column of it; or {option('consolidation_stress')}, with a column of pore pressure "
            "unless the test drained."
        )


def _envelope(
    tests: Sequence[SimpleShearTestResult], warnings: list[str]
) -> tuple[float, float] | None:
    """c′ in kPa and φ′ in degrees."""
    peaks = [test for test in tests if test.friction_angle_deg]
    if len(peaks) < 2:
        return None
    normal = column_of(peaks, "vertical_stress_at_peak_kPa")
    shear = column_of(peaks, "peak_shear_stress_kPa")
    if np.ptp(normal) <= 0.2 * normal.min() or (line := fit_line(normal, shear)).slope <= 0:
        warnings.append("The peaks are too close, or too scattered, for an envelope.")
        return None
    if left_out := [test.name for test in tests if not test.friction_angle_deg]:
        warnings.append(f"The envelope leaves out {', '.join(left_out)}, with no φ′.")
    if line.intercept < -0.01 * normal.min():
        warnings.append("The envelope has a negative c′; each test's own φ′ is the better guide.")
    return line.intercept, math.degrees(math.atan(line.slope))


def _path(number: int, record: SimpleShearRecord) -> Table:
    settled = record.vertical_strain
    columns = {
        "time_s": record.time,
        "shear_strain_pct": 100 * record.shear_strain,
        "shear_stress_kPa": record.shear_stress,
        "vertical_effective_stress_kPa": record.vertical_stress,
        "vertical_strain_pct": None if settled is None else 100 * settled,
    }
    return path_table(number, columns, record.peak)
