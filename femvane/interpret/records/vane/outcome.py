"""`interpret_vane`: files of vane readings to strengths, corrections and plots."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from femvane.case.soils.clay import SekiguchiOhta
from femvane.common.files import Files
from femvane.common.options import option
from femvane.interpret.records.vane.reduction import Cautions, Reduced, reduce_reading
from femvane.interpret.records.vane.sets import (
    RateSet,
    ShapeSet,
    rate_sets,
    shape_sets,
    stress_ratio_result,
)
from femvane.interpret.records.vane.setup import VaneSetup, gather
from femvane.interpret.records.vane.site import Site, read_soil
from femvane.interpret.records.vane.summary import (
    OtherMethodResult,
    RateResult,
    VaneSummary,
    VaneTestResult,
)
from femvane.output.figures.panel import Sheets
from femvane.output.figures.report import Section, facts_of, table_of
from femvane.output.outcome import Outcome
from femvane.readers.tables.options import TableOptions
from femvane.readers.usage import merged, sentences
from femvane.readers.vane.reader import VaneFile
from femvane.readers.vane.reading import VaneReading

ASSUMED_UNIT_WEIGHT = 18.0
_DIGEST = (
    "hole", "depth_m", "peak_torque_Nm", "strength_kPa", "strength_at_least_kPa",
    "strength_at_most_kPa", "entry", "remoulded_strength_kPa", "sensitivity", "plasticity_index",
    "design_factor", "design_strength_kPa", "method", "remark",
)  # fmt: skip
_OTHER_DIGEST = ("hole", "depth_m", "method", "strength_kPa", "entry", "remark")
_SHAPE_DIGEST = (
    "hole", "depth_m", "vertical_stress_kPa", "k", "count", "vertical_strength_kPa",
    "horizontal_strength_kPa", "vertical_over_horizontal",
)  # fmt: skip


@dataclass(frozen=True)
class VaneInterpretation(Outcome[VaneSummary]):
    """What `interpret_vane` returns. `summary.tests` has the strengths of each test, in kPa.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("vanes.csv").write_text("Depth (m),Torque (N m)\\n2,24.2")
    >>> result = fv.interpret_vane("vanes.csv", diameter="65 mm", height="130 mm")
    >>> [test.depth_m for test in result.summary.tests]
    [2.0]
    """

    summary: VaneSummary
    _tests: Sequence[Reduced]
    _shapes: Sequence[ShapeSet]
    _rates: Sequence[RateSet]

    def sheets(self) -> Sheets:
        """Those of the profile, the records, the shapes, the rates and K that there are."""
        from femvane.interpret.records.vane.figures import vane_sheets

        return vane_sheets(self.summary, self._tests, self._shapes, self._rates)

    def describe(self) -> Section:
        summary, line = self.summary, self.summary.stress_ratio
        standard = " for H = 2D" * bool(summary.shapes)
        facts = facts_of(
            *_counts(summary.tests),
            ("Results of other methods, kept apart", len(summary.other_methods) or None, ""),
            ("End-face α", summary.end_face_alpha, ""),
            self._plane("vertical", "τv"),
            self._plane("horizontal", "τh"),
            ("Rate factor μR", summary.rate_factor, ""),
            (f"Anisotropy factor μA{standard}", summary.anisotropy_factor, ""),
            ("cva/σ1c", line.cohesion_ratio if line else None, ""),
            ("tan φva", line.friction_coefficient if line else None, ""),
            ("Mean τh/σ1c", line.horizontal_ratio if line else None, ""),
        )
        told = [test for test in summary.tests if not test.no_test or test.remark or test.entry]
        tables = [table_of("strengths", told, _DIGEST), table_of("tests", summary.tests)]
        if summary.other_methods:
            tables.append(table_of("other-methods", summary.other_methods, _OTHER_DIGEST))
        if len(summary.shapes) > 1:
            tables.append(table_of("anisotropy", summary.shapes, _SHAPE_DIGEST))
        if summary.shapes:
            tables.append(table_of("shapes", summary.shapes))
        if summary.rates:
            tables.append(table_of("rates", summary.rates, RateResult.model_fields))
        formula = "T = (π/2) H D² τv + (π/2) D³ α τh"
        return Section("Vane strengths", facts, self._notes(), tables, formula)

    def _plane(self, plane: str, symbol: str) -> tuple[str, float | None, str]:
        """The strength on one plane, with its interval, if there is one set of shapes."""
        only = dict(self.summary.shapes[0]) if len(self.summary.shapes) == 1 else {}
        value, low, high = (only.get(f"{plane}_{key}_kPa") for key in ("strength", "low", "high"))
        span = "two vanes give no interval" if low is None else f"95 %: {low:.4g} to {high:.4g}"
        return f"{plane.capitalize()} strength {symbol}", value, f"kPa ({span})"

    def _notes(self) -> list[str]:
        summary, notes = self.summary, []
        if summary.shapes:
            notes.append("Torque fixes only the product α τh, so τh rests on the α that is given.")
        if summary.shapes or summary.rates or summary.rate_factor or summary.anisotropy_factor:
            notes.append(
                "The design strength is s μR μA, and design_factor is each vane's own μR μA. "
                "A factor that is not known counts as 1."
            )
        elif any(test.bjerrum_factor for test in summary.tests):
            notes.append("The design strength is the vane's times Bjerrum's factor for its PI.")
        if any(test.model_strength_kPa for test in summary.tests):
            notes.append(
                "The model's vane has τv on its side, as in Nishihara, Ohta and Katayama (1993). "
                "A simulated vane tends to the model's τh, which is plotted too."
            )
        elif any(test.depth_m for test in summary.tests):
            index = option("plasticity_index")
            notes.append(f"{index} adds Skempton's line and the model's to the profile.")
        return notes + sentences(summary.columns)


def _counts(rows: Sequence[VaneTestResult]) -> list[tuple[str, int | None, str]]:
    """How many tests there are and, unless all are peaks, how many of each kind."""
    tests = [row for row in rows if not row.no_test]
    peaks = sum(test.strength_kPa is not None for test in tests)
    bounds = sum((t.strength_at_least_kPa, t.strength_at_most_kPa) != (None, None) for t in tests)
    return [
        ("Tests", len(tests), ""),
        ("With a peak strength", peaks if peaks < len(tests) else None, ""),
        ("With only a bound on it", bounds or None, ""),
        ("Rows with no test", len(rows) - len(tests) or None, ""),
    ]


def interpret_vane(
    files: Files,
    *,
    diameter: str | None = None,
    height: str | None = None,
    end_face_alpha: float | None = None,
    top_taper: str | None = None,
    bottom_taper: str | None = None,
    rod_friction: str | None = None,
    slip: str | None = None,
    rate: str | None = None,
    hole: str | None = None,
    vertical_stress: str | None = None,
    unit_weight: str | None = None,
    water_depth: str | None = None,
    plasticity_index: float | None = None,
    ocr: float | None = None,
    soil: SekiguchiOhta | str | Path | None = None,
    friction_angle: str | None = None,
    consolidation_coefficient: str | None = None,
    test_time: str | None = None,
    rate_factor: float | None = None,
    anisotropy_factor: float | None = None,
    options: TableOptions | None = None,
) -> VaneInterpretation:
    """Strengths from tables, AGS or SGF files of peak values or of torque against rotation.

    Args:
        files: One path, or several. The other arguments fill what they leave out.
        diameter, height: Of the vane, as "65 mm".
        end_face_alpha: α of the end faces. Absent: 1/3.
        top_taper, bottom_taper: The angles of the ends from flat, as "45 deg".
        rod_friction: Taken off each torque, as "1.2 N m".
        slip: How far the rods of a record first turn alone, as "15 deg".
        rate: Of rotation, as "0.1 deg/s", for a record against time.
        hole: Read only this hole.
        vertical_stress: Effective, as "100 kPa".
        unit_weight, water_depth: As "17 kN/m^3" and "1.5 m", to find that stress from the depth.
        plasticity_index: In %.
        ocr: For the model's prediction.
        soil: The clay whose prediction is plotted, or a case file with one. Absent: it follows from
            the plasticity index.
        friction_angle: φm, as "30 deg", for the normal stress at failure.
        consolidation_coefficient: cv, as "2 m^2/year", to check for drainage.
        test_time: An ordinary test's time to failure, as "5 min".
        rate_factor, anisotropy_factor: μR and μA, if they are known.
        options: What the files leave in doubt, such as the sheet or a unit.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("vanes.csv").write_text("Depth (m),Torque (N m)\\n2,24.2")
    >>> result = fv.interpret_vane("vanes.csv", diameter="65 mm", height="130 mm")
    >>> round(result.summary.tests[0].strength_kPa)
    24
    """
    given = {name: value for name, value in locals().items() if name in VaneSetup.model_fields}
    setup, cautions = VaneSetup.of(**given), Cautions()
    clay = read_soil(soil) if isinstance(soil, str | Path) else soil
    file = gather(files, setup, options)
    warnings = list(file.warnings)
    readings = _with_overburden(file, setup, clay is not None, warnings)
    tests = [reduce_reading(reading, setup, cautions) for reading in readings]
    shapes, rates = shape_sets(tests, setup, warnings), rate_sets(tests, setup, warnings)
    doubt = None if setup.ocr else file.doubts.get("ocr")
    if doubt and any(r.vertical_stress and (clay or r.plasticity_index) for r in readings):
        warnings.append(f"No OCR is assumed, so the model predicts nothing. {doubt}")
    site = Site(setup, clay, shapes, rates, cautions, None if doubt else 1.0)
    results = [site.result(test) for test in tests]
    only = shapes[0].result if len(shapes) == 1 else None
    summary = VaneSummary(
        warnings=warnings + cautions.warnings(),
        columns=merged(file.columns),
        end_face_alpha=setup.end_face_alpha,
        vertical_strength_kPa=only.vertical_strength_kPa if only else None,
        horizontal_strength_kPa=only.horizontal_strength_kPa if only else None,
        rate_factor=setup.rate_factor or (rates[0].result.rate_factor if len(rates) == 1 else None),
        anisotropy_factor=setup.anisotropy_factor or (only.anisotropy_factor if only else None),
        tests=results,
        shapes=[found.result for found in shapes],
        rates=[found.result for found in rates],
        stress_ratio=stress_ratio_result(shapes),
        other_methods=[_other_method(reading) for reading in file.others],
    )
    return VaneInterpretation(summary, tests, shapes, rates)


def _other_method(reading: VaneReading) -> OtherMethodResult:
    stated = Reduced(reading, reading.strength, reading.remoulded_strength)
    bounded = stated.strength.value is None
    return OtherMethodResult(
        source=reading.source,
        row=reading.row,
        hole=reading.hole,
        depth_m=reading.depth,
        method=reading.method,
        strength_kPa=stated.strength.value,
        remoulded_strength_kPa=stated.remoulded.value,
        entry=stated.strength.text or None if bounded else stated.odd_entry,
        remark=reading.remark,
    )


def _with_overburden(
    file: VaneFile, setup: VaneSetup, has_soil: bool, warnings: list[str]
) -> Sequence[VaneReading]:
    """Assume a unit weight, and say so, where only its lack keeps the predictions off the plot."""
    readings = file.readings
    if setup.unit_weight is not None:
        if setup.water_depth is None:
            depth = option("water_depth")
            warnings.append(f"σv′ assumes water at ground level. Give {depth} to change that.")
        return readings
    if any(reading.vertical_stress for reading in readings) or not any(
        reading.depth and (has_soil or reading.plasticity_index) for reading in readings
    ):
        return readings
    if doubt := file.doubts.get("vertical_stress"):
        warnings.append(f"No σv′ is assumed, so nothing is predicted. {doubt}")
        return readings
    water = " and water at ground level" if setup.water_depth is None else ""
    warnings.append(
        f"σv′, and with it Skempton's line and the model's, assume {ASSUMED_UNIT_WEIGHT:g} kN/m³"
        f"{water}. Give {option('unit_weight')} and {option('water_depth')}. "
        "No measured strength depends on them."
    )
    assumed = setup.model_copy(update={"unit_weight": ASSUMED_UNIT_WEIGHT})
    return [assumed.complete(reading) for reading in readings]
