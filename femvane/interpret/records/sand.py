"""`interpret_sand_vane`: drained vane tests to the strength and friction angle of a sand."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np
from pydantic import Field

from femvane.common.errors import InputError, OptionError
from femvane.common.files import Files
from femvane.common.options import option
from femvane.common.settings import Number
from femvane.interpret import sand
from femvane.interpret.records.presentation import column_of, scaled
from femvane.interpret.records.vane.reduction import Cautions, Reduced, reduce_reading
from femvane.interpret.records.vane.setup import VaneSetup, gather
from femvane.interpret.vane import cadling_torque
from femvane.output.figures.panel import Panel, Sheets
from femvane.output.figures.report import Section, facts_of, table_of
from femvane.output.outcome import Outcome, Record
from femvane.readers.tables.options import TableOptions
from femvane.readers.usage import ReadSummary, merged, sentences

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_DIGEST = (
    "depth_m", "vertical_stress_kPa", "peak_torque_Nm", "entry", "strength_kPa",
    "conventional_strength_kPa", "friction_angle_deg", "remark",
)  # fmt: skip


class SandSetup(VaneSetup):
    """The vane and the sand. K0 is Jaky's unless it is given."""

    k0: Number | None = Field(None, gt=0, le=10)


class SandTestResult(Record):
    """One test. Both friction angles set a strength equal to K0 σv′ tan φ, with the same K0."""

    source: str
    row: int
    hole: str | None
    depth_m: float | None
    vertical_stress_kPa: float | None
    peak_torque_Nm: float | None
    entry: str | None
    conventional_strength_kPa: float | None
    strength_kPa: float | None
    at_rest_strength_kPa: float | None
    friction_angle_deg: float | None
    conventional_friction_angle_deg: float | None
    no_test: bool = False
    remark: str | None = None


class SandSummary(ReadSummary):
    """The tests, and the mean of their friction angles."""

    kind: str = "interpret-sand-vane"
    friction_angle_deg: float | None
    tests: list[SandTestResult]


@dataclass(frozen=True)
class SandVaneInterpretation(Outcome[SandSummary]):
    """What `interpret_sand_vane` returns. `summary.tests` has the strengths, in kPa.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("sand.csv").write_text("D (mm),H (mm),Torque (N m)\\n200,400,2113")
    >>> result = fv.interpret_sand_vane("sand.csv", vertical_stress="100 kPa")
    >>> round(result.summary.tests[0].strength_kPa)
    29
    """

    summary: SandSummary

    def sheets(self) -> Sheets:
        """Both strengths and both friction angles, against depth or stress."""
        return {"sand-vane": _panels(self.summary.tests)}

    def describe(self) -> Section:
        tests = self.summary.tests
        return Section(
            "Vane tests in sand",
            facts_of(
                ("Tests", sum(not test.no_test for test in tests), ""),
                ("Mean friction angle", self.summary.friction_angle_deg, "deg"),
            ),
            [
                "The blades raise the normal stress on the slip surface of a drained sand, so the "
                "conventional formula overstates the strength that it has at rest.",
                *sentences(self.summary.columns),
            ],
            [table_of("strengths", tests, _DIGEST), table_of("tests", tests)],
            "Sv = T/((2/3) π r³ + 2 h r² cot φ (exp(π tan φ) − 1))",
        )


def interpret_sand_vane(
    files: Files,
    *,
    diameter: str | None = None,
    height: str | None = None,
    friction_angle: str | None = None,
    k0: float | None = None,
    vertical_stress: str | None = None,
    unit_weight: str | None = None,
    water_depth: str | None = None,
    rod_friction: str | None = None,
    slip: str | None = None,
    rate: str | None = None,
    hole: str | None = None,
    options: TableOptions | None = None,
) -> SandVaneInterpretation:
    """Sassa and Takei's strength beside the conventional one, for a vane of four blades.

    Args:
        files: One path, or several. The other arguments fill what they leave out.
        diameter, height: Of the vane, as "65 mm".
        friction_angle: As "35 deg". Absent: the angle that the torque and the stress give.
        k0: Absent: 1 − sin φ.
        rod_friction: Taken off each torque, as "1.2 N m".
        slip: How far the rods of a record first turn alone, as "15 deg".
        rate: Of rotation, as "0.1 deg/s", for a record against time.
        hole: Read only this hole.
        vertical_stress: Effective, as "100 kPa".
        unit_weight, water_depth: As "17 kN/m^3" and "1.5 m", to find that stress from the depth.
        options: What the files leave in doubt, such as the sheet or a unit.

    >>> import femvane as fv
    >>> from pathlib import Path
    >>> _ = Path("sand.csv").write_text("D (mm),H (mm),Torque (N m)\\n200,400,2113")
    >>> result = fv.interpret_sand_vane("sand.csv", vertical_stress="100 kPa")
    >>> round(result.summary.tests[0].friction_angle_deg)
    30
    """
    given = {name: value for name, value in locals().items() if name in SandSetup.model_fields}
    setup, cautions = SandSetup.of(**given), Cautions()
    if setup.unit_weight is not None and setup.water_depth is None:
        reason = f'is needed with {option("unit_weight")}: "0 m" if flooded, "99 m" if dry.'
        raise OptionError("water_depth", reason)
    file = gather(files, setup, options)
    if setup.friction_angle is None and not any(r.vertical_stress for r in file.readings):
        raise InputError(
            f"{file.readings[0].source} has no vertical stress. Add that column, or give "
            f"{option('vertical_stress')}, or {option('unit_weight')} and {option('water_depth')}, "
            f"or {option('friction_angle')}."
        )
    tests = [_result(reduce_reading(r, setup, cautions), setup, cautions) for r in file.readings]
    angles = [test.friction_angle_deg for test in tests if test.friction_angle_deg]
    return SandVaneInterpretation(
        SandSummary(
            warnings=[*file.warnings, *cautions.warnings()],
            columns=merged(file.columns),
            friction_angle_deg=sum(angles) / len(angles) if angles else None,
            tests=tests,
        )
    )


def _result(test: Reduced, setup: SandSetup, cautions: Cautions) -> SandTestResult:
    reading, conventional = test.reading, test.strength.value
    diameter, height, stress = reading.diameter, reading.height, reading.vertical_stress
    if diameter is None or height is None:
        size = f"{option('diameter')} and {option('height')}"
        raise InputError(f"{reading.place} has no size of vane. Give {size}.")
    strength = at_rest = found = apparent = None
    if conventional:
        torque = float(cadling_torque(conventional, conventional, diameter, height))
        k0 = setup.k0 or reading.k
        found = sand.sand_friction_angle(torque, diameter, height, stress, k0) if stress else None
        if found is None and (stress or setup.friction_angle is None):
            cautions.add(reading, "given no friction angle from 1° to 60° by its torque and stress")
        if angle := setup.friction_angle or found:
            strength = float(sand.sand_strength(torque, diameter, height, angle))
        if angle and stress:
            at_rest = float(sand.at_rest_strength(stress, angle, k0))
            apparent = math.atan(conventional / at_rest * math.tan(angle))
    return SandTestResult(
        source=reading.source,
        row=reading.row,
        hole=reading.hole,
        depth_m=reading.depth,
        vertical_stress_kPa=stress,
        peak_torque_Nm=scaled(reading.torque.value, 1e3),
        entry=test.odd_entry,
        no_test=reading.no_test,
        remark=reading.remark,
        conventional_strength_kPa=conventional,
        strength_kPa=strength,
        at_rest_strength_kPa=at_rest if setup.friction_angle else None,
        friction_angle_deg=scaled(found, 180 / math.pi),
        conventional_friction_angle_deg=scaled(apparent, 180 / math.pi),
    )


def _panels(tests: Sequence[SandTestResult]) -> list[Panel]:
    """Sassa and Takei's strengths and friction angles beside the conventional ones."""
    from femvane.output.figures.style import GREY

    vertical, level = "Test", np.arange(1.0, len(tests) + 1)
    for key, label in (("vertical_stress_kPa", "σv′ (kPa)"), ("depth_m", "Depth (m)")):
        if np.isfinite(column_of(tests, key)).all():
            vertical, level = label, column_of(tests, key)

    def both(key: str, panel: Axes) -> None:
        panel.plot(column_of(tests, key), level, "o", label="Sassa and Takei")
        panel.plot(column_of(tests, f"conventional_{key}"), level, "x", label="conventional")
        panel.set(xlim=(0, 1.05 * panel.get_xlim()[1]), ylim=(1.05 * level.max() or 1.0, 0))

    def strength(panel: Axes) -> None:
        both("strength_kPa", panel)
        if np.isfinite(at_rest := column_of(tests, "at_rest_strength_kPa")).any():
            order = np.argsort(level)
            panel.plot(at_rest[order], level[order], color=GREY, zorder=1.5, label="K0 σv′ tan φ")

    panels = [Panel("Strength", "Strength (kPa)", vertical, strength)]
    if any(test.friction_angle_deg for test in tests):
        friction = partial(both, "friction_angle_deg")
        panels.append(Panel("Friction angle", "Friction angle (deg)", vertical, friction))
    return panels
