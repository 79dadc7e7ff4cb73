"""`interpret_simple_shear`: direct simple shear records to strengths and stress paths."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from constitutive.arrays import Floats
from femvane.common.arrays import known
from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.interpret.records.logged import Finish, Lines, PerTest, curve_panels, path_table
from femvane.interpret.records.presentation import column_of, ratio
from femvane.interpret.regression import fit_line
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, Table, facts_of, table_of
from femvane.output.outcome import Outcome, Record
from femvane.readers.kinds import check_kind
from femvane.readers.simple_shear import QUANTITIES, SimpleShearRecord, simple_shear_record
from femvane.readers.tables import table as readings
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.specimens import specimen_tables
from femvane.readers.usage import ReadSummary, merged, sentences

_DIGEST = (
    "name", "vertical_stress_kPa", "peak_shear_stress_kPa", "strength_kPa", "strength_ratio",
    "friction_angle_deg", "secant_shear_modulus_kPa",
)  # fmt: skip
_STRAIN, _STRESS = "Shear strain γ (%)", "Shear stress τ (kPa)"
_LABELS = {
    "stress-strain": ("Stress and strain", _STRAIN, _STRESS),
    "stress-path": ("Stress path", "Vertical effective stress σv′ (kPa)", _STRESS),
    "friction": ("Mobilised friction", _STRAIN, "atan(τ/σv′) (deg)"),
    "settlement": ("Settlement", _STRAIN, "Vertical strain (%)"),
}


class SimpleShearTestResult(Record):
    """One test. Failure is the peak of τ on the horizontal plane, and sizes are given.

    `strength_kPa` is su, if the test was undrained. Each friction angle is atan(τ/σv′), and the
    modulus is the secant at half of the rise to the peak.
    """

    name: str
    drained: bool | None
    readings: int
    vertical_stress_kPa: float | None
    strain_rate_per_s: float | None
    peak_shear_stress_kPa: float
    shear_strain_at_peak: float
    vertical_stress_at_peak_kPa: float | None
    final_shear_stress_kPa: float
    strength_kPa: float | None
    strength_ratio: float | None
    friction_angle_deg: float | None
    greatest_friction_angle_deg: float | None
    final_friction_angle_deg: float | None
    secant_shear_modulus_kPa: float | None

    @classmethod
    def of(cls, record: SimpleShearRecord) -> Self:
        """The result of a logged test."""
        strain, stress = record.sense * record.shear_strain, record.sense * record.shear_stress
        vertical, peak, angles = record.vertical_stress, record.peak, _friction_angles(record)
        strength = float(stress[peak]) if record.drained is False else None
        return cls(
            name=record.name,
            drained=record.drained,
            readings=len(stress),
            vertical_stress_kPa=record.consolidation_stress,
            strain_rate_per_s=record.strain_rate,
            peak_shear_stress_kPa=stress[peak],
            shear_strain_at_peak=strain[peak],
            vertical_stress_at_peak_kPa=None if vertical is None else vertical[peak],
            final_shear_stress_kPa=stress[-1],
            strength_kPa=strength,
            strength_ratio=ratio(strength, record.consolidation_stress),
            friction_angle_deg=known(angles[peak]),
            greatest_friction_angle_deg=known(np.fmax.reduce(angles)),
            final_friction_angle_deg=known(angles[-1]),
            secant_shear_modulus_kPa=_secant(strain[: peak + 1], stress[: peak + 1]),
        )


class SimpleShearSummary(ReadSummary):
    """The tests, and the line τ = c′ + σv′ tan φ′ through their peaks."""

    kind: str = "interpret-simple-shear"
    tests: list[SimpleShearTestResult]
    cohesion_kPa: float | None = None
    friction_angle_deg: float | None = None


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
        finish: Finish = {
            "stress-path": lambda panel: panel.set_xlim(left=0),
            "settlement": lambda panel: panel.invert_yaxis(),
        }
        lines = [_lines(record) for record in self._records]
        return {"simple-shear": curve_panels(self._records, lines, _LABELS, finish)}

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


def _lines(record: SimpleShearRecord) -> Lines:
    strain = 100 * record.shear_strain
    lines = {"stress-strain": (strain, record.shear_stress)}
    if record.vertical_stress is not None:
        lines["stress-path"] = record.vertical_stress, record.shear_stress
        lines["friction"] = strain, _friction_angles(record)
    if record.vertical_strain is not None and record.drained is not False:
        lines["settlement"] = strain, 100 * record.vertical_strain
    return lines


def _friction_angles(record: SimpleShearRecord) -> Floats:
    """atan(|τ|/σv′) in degrees at each reading, and NaN where σv′ is unknown or a tension."""
    if (vertical := record.vertical_stress) is None:
        return np.full(len(record.shear_stress), np.nan)
    angles = np.degrees(np.arctan2(np.abs(record.shear_stress), vertical))
    return np.where(vertical > 0, angles, np.nan)


def _secant(strain: Floats, stress: Floats) -> float | None:
    """None unless a reading lies between the start and the peak."""
    rise = stress - stress[0]
    after = int(np.argmax(rise >= rise[-1] / 2))
    if not 0 < after < len(rise) - 1:
        return None
    around = slice(after - 1, after + 1)
    moved = np.interp(rise[-1] / 2, rise[around], strain[around]) - strain[0]
    return float(rise[-1] / 2 / moved) if moved > 0 else None
