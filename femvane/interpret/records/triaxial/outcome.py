"""`interpret_triaxial`: triaxial records to stress paths, strengths and pore pressures."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from femvane.common.files import Files, paths
from femvane.interpret.records.logged import PerTest, path_table
from femvane.interpret.records.presentation import scaled
from femvane.interpret.records.triaxial.reduction import (
    envelope,
    failure_result,
    record_cautions,
    record_result,
    water_line,
)
from femvane.interpret.records.triaxial.summary import (
    EnvelopeResult,
    TriaxialSummary,
    TriaxialTestResult,
)
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, Table, facts_of, table_of
from femvane.output.outcome import Outcome
from femvane.readers.ags.groups import read_groups
from femvane.readers.ags.specimens import Key
from femvane.readers.tables import table as readings
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.specimens import specimen_tables
from femvane.readers.triaxial.ags import Failure, read_failures
from femvane.readers.triaxial.reader import QUANTITIES, TriaxialRecord, triaxial_record
from femvane.readers.usage import ColumnUse, merged, sentences

_DIGEST = (
    "name", "depth_m", "vertical_stress_kPa", "peak_deviator_kPa", "strength_kPa",
    "friction_angle_deg", "skempton_a", "henkel_a", "stated_friction_angle_deg", "method",
    "condition", "remark",
)  # fmt: skip


@dataclass(frozen=True)
class TriaxialInterpretation(Outcome[TriaxialSummary]):
    """What `interpret_triaxial` returns. `summary.tests` has the strengths, in kPa.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("ciu.csv").write_text("Axial strain (%),q (kPa),p' (kPa)\\n0,0,100\\n5,72,60")
    >>> round(fv.interpret_triaxial("ciu.csv").summary.tests[0].friction_angle_deg)
    30
    """

    summary: TriaxialSummary
    _records: Sequence[TriaxialRecord]

    def sheets(self) -> Sheets:
        """Stress against strain, the stress paths, and water content against strength."""
        from femvane.interpret.records.triaxial.figures import triaxial_sheets

        return triaxial_sheets(self.summary, self._records)

    def describe(self) -> Section:
        summary = self.summary
        facts = facts_of(
            ("Envelope of the peaks, c′", summary.cohesion_kPa, "kPa"),
            ("Envelope of the peaks, φ′", summary.friction_angle_deg, "deg"),
            ("Water content per decade of su", scaled(summary.water_content_per_decade, 100), "%"),
        )
        notes = [
            "Each test's φ′ (for c′ = 0), Skempton's A and Henkel's a are at its peak deviator.",
            *(note for record in self._records for note in record.notes),
            *sentences(summary.columns),
        ]
        tables = [table_of("strengths", summary.tests, _DIGEST), table_of("tests", summary.tests)]
        if len(summary.envelopes) > 1:
            tables.append(table_of("envelopes", summary.envelopes, EnvelopeResult.model_fields))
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
    """The stress path, su, φ′ and the pore-pressure coefficients of triaxial tests.

    Args:
        files: Tables of logged tests, or AGS files of their failure points.
        consolidation_stress: σr′ at the start of shear, as "100 kPa", for a test with pore
            pressure and no p′. Give one for each logged test, in order.
        water_content: As "45 %". Give one for each logged test, in order.
        diameter: The specimen's at the start of shear, as "38 mm", for a raw load.
            Give one for all the logged tests, or one for each.
        height: Likewise, for a raw displacement.
        options: What the files leave in doubt, such as the stages of shear or the specimen.

    >>> import femvane as fv
    >>> with open("ciu.csv", "w") as file:
    ...     print("Axial strain (%),q (kPa),p' (kPa)", "0,0,100", "5,74,70", sep="\\n", file=file)
    >>> fv.interpret_triaxial("ciu.csv").summary.tests[0].strength_kPa
    37.0
    """
    given = PerTest.of(
        consolidation_stress=consolidation_stress,
        water_content=water_content,
        diameter=diameter,
        height=height,
    )
    records, failures, groups = _read(files, given, options or TableOptions())
    warnings = [text for group in groups for text in group.warnings]
    warnings += [text for r in records for text in (*r.warnings, *record_cautions(r))]
    tests = [record_result(record) for record in records]
    soils: dict[Key, list[TriaxialTestResult]] = {("the logged tests",): list(tests)}
    for failure in failures:
        tests.append(failure_result(failure))
        soils.setdefault(failure.sample, []).append(tests[-1])
    envelopes = [e for key, own in soils.items() if (e := envelope(key[0], own, warnings))]
    only, line = envelopes[0] if len(envelopes) == 1 else None, water_line(tests)
    summary = TriaxialSummary(
        warnings=list(dict.fromkeys(warnings)),
        columns=merged([*(u for r in records for u in r.columns), *map(ColumnUse.of, groups)]),
        tests=tests,
        cohesion_kPa=only.cohesion_kPa if only else None,
        friction_angle_deg=only.friction_angle_deg if only else None,
        water_content_at_1_kPa=line.intercept if line else None,
        water_content_per_decade=line.slope if line else None,
        envelopes=envelopes,
    )
    return TriaxialInterpretation(summary, records)


def _read(
    files: Files, given: PerTest, options: TableOptions
) -> tuple[list[TriaxialRecord], list[Failure], list[readings.Table]]:
    """The logged tests, the failures of AGS files, and the tables of those."""
    tables = list[tuple[str, readings.Table]]()
    records, failures, sources = [], list[Failure](), list[readings.Table]()
    for path in paths(files):
        if (groups := read_groups(path, options)) is None:
            tables += specimen_tables(read_table(path, QUANTITIES, options), path.stem).items()
        else:
            found, read = read_failures(groups, path, options)
            failures, sources = failures + found, sources + read
    for (name, table), own in zip(tables, given.each(len(tables)), strict=True):
        stated = own["consolidation_stress"], own["diameter"], own["height"]
        record = triaxial_record(table, name, *stated)
        records.append(replace(record, water_content=own["water_content"] or record.water_content))
    return records, failures, sources


def _path(number: int, record: TriaxialRecord) -> Table:
    columns = {
        "time_s": record.time,
        "axial_strain_pct": 100 * record.axial_strain,
        "deviator_kPa": record.deviator,
        "mean_effective_stress_kPa": record.mean_effective_stress,
        "excess_pore_pressure_kPa": record.excess_pore_pressure,
        "volume_strain_pct": None if record.volume_strain is None else 100 * record.volume_strain,
    }
    return path_table(number, columns, record.peak)
