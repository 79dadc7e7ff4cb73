import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from femvane.case.soils.clay import SekiguchiOhta
from femvane.common.errors import InputError
from femvane.interpret import vane
from femvane.interpret.records.sand import interpret_sand_vane
from femvane.interpret.records.vane.outcome import interpret_vane
from femvane.interpret.records.vane.profile import read_vane_profile

SIZE = {"diameter": "65 mm", "height": "130 mm"}
PER_KPA = 7 * math.pi * 0.065**3 / 6 * 1e3
"""The torque in N m of the standard vane in clay of 1 kPa."""
SHAPES = [(8, 32), (8, 16), (8, 8), (12, 8), (16, 8)]


def torque(vertical, horizontal, d, h, alpha=1 / 3):
    """Cadling's torque in N m, for sizes in mm."""
    return math.pi / 2 * (h * d**2 * vertical + d**3 * alpha * horizontal) * 1e-6


@given(st.floats(0.01, 0.2), st.floats(0.01, 0.4), st.floats(0, 1.2), st.floats(0, 1.2))
def test_tapered_ends_follow_the_standard_formula(d, h, top, bottom):
    expected = 12 / (math.pi * d**2 * (d / math.cos(top) + d / math.cos(bottom) + 6 * h))
    assert vane.vane_strength(1.0, d, h, 1 / 3, top, bottom) == pytest.approx(expected)


def test_the_intervals_of_both_strengths_cover_the_truth():
    random, (d, h) = np.random.default_rng(0), np.array(SHAPES, float).T
    exact, hits = vane.cadling_torque(20, 30, d, h), np.zeros(2)
    for _ in range(400):
        noise = vane.side_modulus(d, h) * random.normal(0, 0.5, 5)
        fit = vane.separate_strengths(exact + noise, d, h)
        errors = np.abs([fit.vertical - 20, fit.horizontal - 30])
        hits += errors < [fit.vertical_margin, fit.horizontal_margin]
    assert hits / 400 == pytest.approx([0.95, 0.95], abs=0.03)


def test_peak_torques_with_rod_friction_and_bounds(table):
    rows = [
        (2 + 20 * PER_KPA, 2 + 5 * PER_KPA),
        (f">{2 + 90 * PER_KPA}", ""),
        (1, ""),
        ("lost", ""),
    ]
    path = table("Torque (Nm),Remoulded torque (Nm)", rows)
    summary = interpret_vane(path, **SIZE, rod_friction="2 Nm").summary
    plain, bound, weak, lost = summary.tests
    assert (plain.strength_kPa, plain.sensitivity) == pytest.approx((20, 4))
    assert (bound.strength_kPa, bound.strength_at_least_kPa) == (None, pytest.approx(90))
    assert (weak.strength_kPa, lost.strength_kPa, lost.entry) == (None, None, "lost")
    assert any("row 4 is short of a strength" in warning for warning in summary.warnings)
    with pytest.raises(InputError, match="diameter="):
        interpret_vane(path)


def test_a_record_with_a_slip_coupling_and_a_remoulded_run(table):
    clay = np.interp(np.arange(61), [0, 15, 25, 45, 60], [0, 0, 20, 12, 12])
    rows = [("intact", 10 * a, a, min(a, 2) + s * PER_KPA) for a, s in enumerate(clay)]
    rows += [("Remoulded", 900 + a, a, 2 + min(a, 5) * PER_KPA) for a in range(10)]
    path = table("Phase,Time (s),Rotation (°),Torque (Nm)", rows)
    assert "slip='15 deg'" in interpret_vane(path, **SIZE).summary.warnings[0]
    result = interpret_vane(path, **SIZE, slip="15 deg", consolidation_coefficient="100 m2/year")
    (test,) = result.summary.tests
    strengths = test.strength_kPa, test.residual_strength_kPa, test.remoulded_strength_kPa
    assert strengths == pytest.approx((20, 12, 5))
    assert (test.rod_friction_Nm, test.rotation_at_peak_deg) == pytest.approx((2, 10))
    assert test.time_factor == pytest.approx(100 / 31557600 * 100 / 0.065**2)
    assert "partly drained" in result.summary.warnings[0]
    assert list(result.figures()) == ["torque"]


def test_five_turns_remould_the_clay(table):
    rows = [(0, 0), (10, 20), (90, 12), (900, 6), (1900, 4), (2000, 4)]
    (test,) = interpret_vane(table("angle (deg),torque (Nm)", rows), **SIZE).summary.tests
    assert test.sensitivity == pytest.approx(5)


def test_shapes_and_rates_in_one_file_give_nishiharas_design_strength(table):
    rows = [(d, h, torque(34.5, 41, d, h), 10) for d, h in SHAPES]
    rows += [(8, 16, torque(34.5, 41, 8, 16) * (1 - 0.13 * n), 10 * 10**n) for n in (1, 2, 3)]
    result = interpret_vane(table("D (mm),H (mm),T (Nm),Time to failure (min)", rows))
    summary = result.summary
    assert (summary.vertical_strength_kPa, summary.horizontal_strength_kPa) == pytest.approx(
        (34.5, 41)
    )
    assert summary.rate_factor == pytest.approx(0.61)
    assert summary.anisotropy_factor == pytest.approx(41 * 7 / (6 * 34.5 + 41))
    assert [test.design_strength_kPa for test in summary.tests] == pytest.approx([0.61 * 41] * 8)
    assert (summary.warnings, list(result.figures())) == ([], ["shapes", "rates"])


def test_shibatas_kaolin_at_several_stress_ratios(table):
    rows = [
        (d, h, torque(16 + 35 * k, 51, d, h, 0.3), 100, k) for k in (1, 0.7, 0.4) for d, h in SHAPES
    ]
    path = table("D (mm),H (mm),T (Nm),σ1c (kPa),K", rows)
    result = interpret_vane(path, end_face_alpha=0.3, friction_angle=f"{math.atan(0.51)} rad")
    line = result.summary.stress_ratio
    assert tuple(line.model_dump().values()) == pytest.approx((0.16, 0.35, 0.51))
    assert result.summary.tests[0].normal_stress_ratio == pytest.approx(1)
    conventional = interpret_vane(table("T (Nm)", [[torque(30, 51, 65, 130)]]), **SIZE).summary
    assert vane.strength_ratio_at(0.4, 0.51, 0.35) == pytest.approx(
        conventional.tests[0].strength_kPa / 100
    )
    assert "stress-ratio" in result.figures()


def test_shapes_at_different_depths_are_not_mixed(table):
    path = table("depth (m),D (mm),H (mm),T (Nm)", [(2, 65, 130, 20), (9, 130, 50, 90)])
    summary = interpret_vane(path).summary
    assert summary.vertical_strength_kPa is None
    assert "not separated" in summary.warnings[0]
    assert "row 3 is outside 0.25 < D/H < 2" in summary.warnings[1]


def test_the_profile_beside_skempton_and_the_model(table, tmp_path):
    path = table("depth (m),su (kPa),PI (%)", [(1, 10, 30), (11, 30, 100)])
    (case := tmp_path / "case.toml").write_text('[soil]\npreset = "boston-blue-clay"')
    ground = {"unit_weight": "18.91 kN/m3", "water_depth": "1 m"}
    shallow, deep = interpret_vane(path, **ground, soil=case).summary.tests
    assert (shallow.vertical_stress_kPa, deep.vertical_stress_kPa) == pytest.approx((18.91, 109.91))
    assert deep.skempton_strength_kPa == pytest.approx(0.48 * 109.91)
    assert deep.model_strength_kPa == pytest.approx(0.18179 * 109.91, rel=1e-4)
    assert deep.model_horizontal_strength_kPa == pytest.approx(0.23945 * 109.91, rel=1e-4)
    assert deep.design_strength_kPa == pytest.approx(30 * 0.62)
    assert "assume 18 kN/m³" in interpret_vane(path).summary.warnings[0]


def test_the_correlated_clay_is_that_of_a_case_file(table):
    path = table("su (kPa),σv' (kPa),PI,OCR", [(30, 50, 40, 3)])
    clays = (None, SekiguchiOhta.from_plasticity_index(40))
    first, second = (interpret_vane(path, soil=clay).summary.tests[0] for clay in clays)
    assert first.model_strength_kPa == pytest.approx(second.model_strength_kPa)


def test_the_profile_for_a_slope(table):
    rows = [("A", 4, 30), ("A", 2, 10), ("A", 2, 20), ("A", 6, ">130"), ("B", 3, 99)]
    path = table("hole,depth (m),su (kPa)", rows)
    profile = read_vane_profile(path, "a")
    assert (profile.depth.tolist(), profile.strength.tolist()) == ([2, 4], [15, 30])
    assert "row 5 is left out" in profile.warnings[0]
    assert "pooled" in read_vane_profile(path).warnings[-1]
    with pytest.raises(InputError, match='no vane test in hole "C"'):
        read_vane_profile(path, "C")


@pytest.mark.parametrize("degrees", [20, 30, 45])
def test_a_torque_in_sand_gives_back_its_friction_angle(table, degrees):
    angle, r = math.radians(degrees), 0.015
    strength = (1 - math.sin(angle)) * 16 * 0.5 * math.tan(angle)
    side = 8 * r**3 / math.tan(angle) * (math.exp(math.pi * math.tan(angle)) - 1)
    moment = strength * (2 / 3 * math.pi * r**3 + side)
    path = table("depth (m),D (mm),H (mm),torque (kNm)", [(0.5, 30, 60, moment)])
    (test,) = interpret_sand_vane(path, unit_weight="16 kN/m3", water_depth="9 m").summary.tests
    assert (test.friction_angle_deg, test.strength_kPa) == pytest.approx((degrees, strength))
    assert test.conventional_strength_kPa == pytest.approx(moment / (28 / 3 * math.pi * r**3))
    (known,) = interpret_sand_vane(path, friction_angle=f"{degrees} deg").summary.tests
    assert known.strength_kPa == pytest.approx(strength)
    for flags, mend in (({}, "friction_angle"), ({"unit_weight": "16 kN/m3"}, "water_depth")):
        with pytest.raises(InputError, match=mend):
            interpret_sand_vane(path, **flags)


def test_the_correlated_clay_swells_no_further_than_the_passive_state(table):
    path = table("su (kPa),σv' (kPa),PI,OCR", [(30, 5, 20, 200)])
    clays = (None, SekiguchiOhta.from_plasticity_index(20))
    first, second = (interpret_vane(path, soil=clay).summary.tests[0] for clay in clays)
    assert first.model_strength_kPa == pytest.approx(second.model_strength_kPa)
