"""Triaxial tests reduced to strengths, one by one and together."""

import math
from collections.abc import Sequence

import numpy as np

from femvane.common.arrays import known
from femvane.common.options import option
from femvane.interpret import triaxial
from femvane.interpret.records.presentation import ratio, scaled
from femvane.interpret.records.triaxial.summary import EnvelopeResult, TriaxialTestResult
from femvane.interpret.regression import Line
from femvane.readers.triaxial.ags import Failure
from femvane.readers.triaxial.reader import TriaxialRecord


def record_cautions(record: TriaxialRecord) -> list[str]:
    """What a record lacks."""
    cautions = []
    if record.peak == len(record.deviator) - 1:
        cautions.append(f"{record.name}: the deviator is still rising at the last reading.")
    if record.mean_effective_stress is None:
        cautions.append(
            f"{record.name} has no p′, so it has no stress path or φ′. That needs a column of "
            f"p′; or the cell pressure or {option('consolidation_stress')}, with a column of pore "
            "pressure unless the test drained."
        )
    return cautions


def record_result(record: TriaxialRecord) -> TriaxialTestResult:
    """The result of a logged test."""
    deviator, mean, peak = record.deviator, record.mean_effective_stress, record.peak
    angles = np.full(len(deviator), np.nan)
    if mean is not None:
        angles = np.degrees(triaxial.mobilised_friction(mean, deviator))
    undrained = record.drained is False
    strength = abs(float(deviator[peak])) / 2 if undrained else None
    pore = record.excess_pore_pressure if undrained else None
    skempton, henkel = _pore_coefficients(
        None if pore is None else pore[peak], deviator[peak] - deviator[0]
    )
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
        strength_ratio=ratio(strength, record.vertical_stress),
        friction_angle_deg=known(angles[peak]),
        greatest_friction_angle_deg=known(np.fmax.reduce(angles)),
        final_friction_angle_deg=known(angles[-1]),
        skempton_a=skempton,
        henkel_a=henkel,
        water_content=record.water_content,
    )


def failure_result(failure: Failure) -> TriaxialTestResult:
    """The result of a test of which only the failure is known."""
    deviator, radial = failure.deviator or 0.0, failure.radial_effective_stress
    mean = None if radial is None else radial + deviator / 3
    vertical, horizontal = failure.start or (None, None)
    skempton, henkel = _pore_coefficients(
        None if failure.drained else failure.excess_pore_pressure,
        deviator - (vertical - horizontal if vertical and horizontal else 0.0),
    )
    angle = None if mean is None else known(float(triaxial.mobilised_friction(mean, deviator)))
    return TriaxialTestResult(
        name=failure.name,
        drained=failure.drained,
        extension=deviator < 0,
        readings=1,
        vertical_stress_kPa=vertical,
        k=ratio(horizontal, vertical),
        peak_deviator_kPa=failure.deviator,
        axial_strain_at_peak=failure.axial_strain,
        mean_effective_stress_at_peak_kPa=mean,
        strength_kPa=failure.strength,
        strength_ratio=ratio(failure.strength, vertical),
        friction_angle_deg=scaled(angle, 180 / math.pi),
        skempton_a=skempton,
        henkel_a=henkel,
        hole=failure.hole,
        depth_m=failure.depth,
        method=failure.method,
        condition=failure.condition,
        stated_cohesion_kPa=failure.cohesion,
        stated_friction_angle_deg=scaled(failure.friction_angle, 180 / math.pi),
        remark=failure.remark,
    )


def _pore_coefficients(pore: float | None, change: float) -> tuple[float | None, float | None]:
    """Skempton's A and Henkel's a, from the changes of pore pressure and deviator."""
    if pore is None or not change:
        return None, None
    return float(triaxial.skempton_a(pore, change)), float(triaxial.henkel_a(pore, change))


def envelope(
    name: str, tests: Sequence[TriaxialTestResult], warnings: list[str]
) -> EnvelopeResult | None:
    """c′ and φ′ of the line through the peaks of tests on one soil, if they give one."""
    peaks = [
        (test.mean_effective_stress_at_peak_kPa, test.peak_deviator_kPa)
        for test in tests
        if test.friction_angle_deg
    ]
    if len(peaks) < 2:
        return None
    if left_out := [test.name for test in tests if not test.friction_angle_deg]:
        warnings.append(f"The envelope of {name} leaves out {', '.join(left_out)}, with no φ′.")
    mean, deviator = np.array(peaks).T
    centre, _ = triaxial.mohr_circle(mean, deviator)
    found = triaxial.envelope(mean, deviator) if centre.max() > 1.2 * centre.min() else None
    if found is None:
        warnings.append(f"The peaks of {name} are too close, or too scattered, for an envelope.")
        return None
    if found[0] < -0.01 * centre.min():
        warnings.append(
            f"The envelope of {name} has a negative c′; each test's own φ′ is the better guide."
        )
    return EnvelopeResult(
        name=name,
        count=len(peaks),
        cohesion_kPa=found[0],
        friction_angle_deg=math.degrees(found[1]),
    )


def water_line(tests: Sequence[TriaxialTestResult]) -> Line | None:
    """Water content against log su."""
    points = [
        (t.strength_kPa, t.water_content) for t in tests if t.strength_kPa and t.water_content
    ]
    if len({strength for strength, _ in points}) < 2:
        return None
    return triaxial.water_content_line(*np.array(points).T)
