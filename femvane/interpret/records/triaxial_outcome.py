"""`interpret_triaxial`: triaxial records to stress paths, strengths and pore pressures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Annotated

import numpy as np
from pydantic import Field

from femvane.common.arrays import known
from femvane.common.errors import InputError
from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.common.settings import Settings
from femvane.common.units import Length, Strain, Stress
from femvane.interpret import triaxial
from femvane.interpret.records.presentation import scaled
from femvane.interpret.regression import Line
from femvane.output.outcome import Outcome, Record, Summary
from femvane.output.report import Section, Table, facts_of, table_of
from femvane.readers.tables.options import TableOptions
from femvane.readers.triaxial import TriaxialRecord, read_triaxial

if TYPE_CHECKING:
    from femvane.output.panel import Sheets

PATH_ROWS = 20_000
"""A longer record is thinned to this in the saved path, after its results are found."""
_DIGEST = (
    "name", "vertical_stress_kPa", "peak_deviator_kPa", "strength_kPa", "friction_angle_deg",
    "skempton_a", "henkel_a",
)  # fmt: skip


class _PerFile(Settings):
    consolidation_stress: list[Annotated[Stress, Field(gt=0)]]
    water_content: list[Annotated[Strain, Field(gt=0, le=20)]]
    diameter: list[Annotated[Length, Field(ge=1e-3, le=10)]]
    height: list[Annotated[Length, Field(ge=1e-3, le=10)]]


class TriaxialTestResult(Record):
    """One test. Failure is the peak deviator; `strength_kPa` is su, and None if drained."""

    name: str
    drained: bool
    extension: bool
    readings: int
    vertical_stress_kPa: float | None
    k: float | None
    strain_rate_per_s: float | None
    peak_deviator_kPa: float
    axial_strain_at_peak: float
    mean_effective_stress_at_peak_kPa: float | None
    final_deviator_kPa: float
    strength_kPa: float | None
    strength_ratio: float | None
    friction_angle_deg: float | None
    greatest_friction_angle_deg: float | None
    final_friction_angle_deg: float | None
    skempton_a: float | None
    henkel_a: float | None
    water_content: float | None


class TriaxialSummary(Summary):
    """The tests, the envelope of their peaks, and the line w = w1 + slope log10(su/kPa)."""

    kind: str = "interpret-triaxial"
    tests: list[TriaxialTestResult]
    cohesion_kPa: float | None
    friction_angle_deg: float | None
    water_content_at_1_kPa: float | None
    water_content_per_decade: float | None


@dataclass(frozen=True)
class TriaxialInterpretation(Outcome[TriaxialSummary]):
    """The strengths of triaxial tests."""

    summary: TriaxialSummary
    _records: Sequence[TriaxialRecord]

    def sheets(self) -> Sheets:
        """Stress against strain, the stress paths, and water content against strength."""
        from femvane.interpret.records.figures import triaxial_sheets

        return triaxial_sheets(self.summary, self._records)

    def describe(self) -> Section:
        summary = self.summary
        facts = facts_of(
            ("Envelope of the peaks, c′", summary.cohesion_kPa, "kPa"),
            ("Envelope of the peaks, φ′", summary.friction_angle_deg, "deg"),
            ("Water content per decade of su", scaled(summary.water_content_per_decade, 100), "%"),
        )
        notes = [
            "Each test's φ′ (for c′ = 0), Skempton's A and Henkel's a are at its peak deviator."
        ]
        tables = [table_of("strengths", summary.tests, _DIGEST), table_of("tests", summary.tests)]
        tables += [_path(number, record) for number, record in enumerate(self._records, 1)]
        return Section("Triaxial tests", facts, notes, tables)


def interpret_triaxial(
    files: Files,
    *,
    consolidation_stress: str | Sequence[str] | None = None,
    water_content: str | Sequence[str] | None = None,
    diameter: str | Sequence[str] | None = None,
    height: str | Sequence[str] | None = None,
    options: TableOptions | None = None,
) -> TriaxialInterpretation:
    """The stress path, su, φ′ and the pore-pressure coefficients of each file's test.

    `consolidation_stress` is σr′ at the start of shear, for a file with pore pressure and no p′.
    It and `water_content`, as "45 %", take one value for each file, in order.
    """
    listed = paths(files)
    given = _PerFile(
        consolidation_stress=_each(consolidation_stress),
        water_content=_each(water_content),
        diameter=_each(diameter) * (len(listed) if len(_each(diameter)) == 1 else 1),
        height=_each(height) * (len(listed) if len(_each(height)) == 1 else 1),
    )
    for name, values in given:
        if values and len(values) != len(listed):
            raise InputError(
                f"Give {option(name)} once for each file: {len(listed)} times, not {len(values)}."
            )
    records = []
    for index, path in enumerate(listed):
        own = {name: values[index] for name, values in given if values}
        stress, size = own.get("consolidation_stress"), (own.get("diameter"), own.get("height"))
        record = read_triaxial(path, options, stress, *size)
        records.append(
            replace(record, water_content=own.get("water_content", record.water_content))
        )
    warnings = [warning for record in records for warning in (*record.warnings, *_cautions(record))]
    tests = [_result(record) for record in records]
    envelope, line = _envelope(tests, warnings), _water_line(tests)
    summary = TriaxialSummary(
        warnings=warnings,
        tests=tests,
        cohesion_kPa=envelope[0] if envelope else None,
        friction_angle_deg=math.degrees(envelope[1]) if envelope else None,
        water_content_at_1_kPa=line.intercept if line else None,
        water_content_per_decade=line.slope if line else None,
    )
    return TriaxialInterpretation(summary, records)


def _each(values: str | Sequence[str] | None) -> list[str]:
    if values is None:
        return []
    return list(values) if isinstance(values, list | tuple) else [str(values)]


def _cautions(record: TriaxialRecord) -> list[str]:
    cautions = []
    if record.peak == len(record.deviator) - 1:
        cautions.append(f"{record.name}: the deviator is still rising at the last reading.")
    if record.mean_effective_stress is None:
        cautions.append(
            f"{record.name} has no p′, so it has no stress path or φ′. That needs a column of "
            "p′, or one of pore pressure with the cell pressure or --consolidation-stress."
        )
    return cautions


def _result(record: TriaxialRecord) -> TriaxialTestResult:
    deviator, mean, peak = record.deviator, record.mean_effective_stress, record.peak
    angles = np.full(len(deviator), np.nan)
    if mean is not None:
        angles = np.degrees(triaxial.mobilised_friction(mean, deviator))
    strength = None if record.drained else abs(float(deviator[peak])) / 2
    skempton = henkel = None
    if not record.drained and (pore := record.excess_pore_pressure) is not None and peak:
        skempton = float(triaxial.skempton_a(pore[peak], deviator[peak] - deviator[0]))
        henkel = float(triaxial.henkel_a(pore[peak], deviator[peak] - deviator[0]))
    return TriaxialTestResult(
        name=record.name,
        drained=record.drained,
        extension=record.extension,
        readings=len(deviator),
        vertical_stress_kPa=record.vertical_stress,
        k=record.k,
        strain_rate_per_s=record.strain_rate,
        peak_deviator_kPa=deviator[peak],
        axial_strain_at_peak=record.axial_strain[peak],
        mean_effective_stress_at_peak_kPa=None if mean is None else mean[peak],
        final_deviator_kPa=deviator[-1],
        strength_kPa=strength,
        strength_ratio=scaled(strength, 1 / stress) if (stress := record.vertical_stress) else None,
        friction_angle_deg=known(angles[peak]),
        greatest_friction_angle_deg=known(np.fmax.reduce(angles)),
        final_friction_angle_deg=known(angles[-1]),
        skempton_a=skempton,
        henkel_a=henkel,
        water_content=record.water_content,
    )


def _envelope(
    tests: Sequence[TriaxialTestResult], warnings: list[str]
) -> tuple[float, float] | None:
    peaks = [
        (test.mean_effective_stress_at_peak_kPa, test.peak_deviator_kPa)
        for test in tests
        if test.friction_angle_deg
    ]
    if len(peaks) < 2:
        return None
    mean, deviator = np.array(peaks).T
    centre, _ = triaxial.mohr_circle(mean, deviator)
    found = triaxial.envelope(mean, deviator) if centre.max() > 1.2 * centre.min() else None
    if found is None:
        warnings.append("The peaks are too close together, or too scattered, for an envelope.")
    elif found[0] < -0.01 * centre.min():
        warnings.append("The envelope has a negative c′; each test's own φ′ is the better guide.")
    return found


def _water_line(tests: Sequence[TriaxialTestResult]) -> Line | None:
    points = [
        (t.strength_kPa, t.water_content) for t in tests if t.strength_kPa and t.water_content
    ]
    if len({strength for strength, _ in points}) < 2:
        return None
    return triaxial.water_content_line(*np.array(points).T)


def _path(number: int, record: TriaxialRecord) -> Table:
    columns = {
        "time_s": record.time,
        "axial_strain_pct": 100 * record.axial_strain,
        "deviator_kPa": record.deviator,
        "mean_effective_stress_kPa": record.mean_effective_stress,
        "excess_pore_pressure_kPa": record.excess_pore_pressure,
        "volume_strain_pct": None if record.volume_strain is None else 100 * record.volume_strain,
    }
    count = len(record.deviator)
    rows = sorted({*range(0, count, -(-count // PATH_ROWS)), record.peak, count - 1})
    kept = {name: values[rows].tolist() for name, values in columns.items() if values is not None}
    return Table(f"path-{number}", kept, in_report=False)
