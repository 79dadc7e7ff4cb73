import inspect

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femvane.cli.commands import interpret
from femvane.common.errors import InputError
from femvane.interpret.records.barrelling.outcome import interpret_barrelling
from femvane.interpret.records.sand import interpret_sand_vane
from femvane.interpret.records.simple_shear import interpret_simple_shear
from femvane.interpret.records.strengths import strengths
from femvane.interpret.records.triaxial.outcome import interpret_triaxial
from femvane.interpret.records.vane.outcome import interpret_vane

SIZE = {"diameter": "50 mm", "height": "100 mm"}
CALLS = [
    (interpret_vane, {}, "depth (m),D (cm),H (cm),T (Nm),tf (min),PI,K,σv' (kPa),Tr (Nm)"),
    (interpret_vane, {"rod_friction": "1 Nm"}, "D (cm),H (cm),T (Nm),tf (min)"),
    (interpret_vane, {}, "depth (m),su (kPa),sur (kPa),St,PI,OCR"),
    (interpret_vane, SIZE, "rotation (deg),torque (Nm),time (s)"),
    (interpret_vane, SIZE | {"slip": "2 deg"}, "rotation (deg),torque (Nm)"),
    (interpret_sand_vane, SIZE, "T (Nm),σv' (kPa)"),
    (interpret_triaxial, {}, "strain (%),q (kPa),p' (kPa),time (s)"),
    (interpret_simple_shear, {}, "γ (%),τ (kPa),σv (kPa),u (kPa),vertical strain (%)"),
    (interpret_barrelling, {}, "strain (%),q (kPa),radial mid (%),radial gauge (%)"),
    (interpret_barrelling, SIZE, "Δh (mm),P (N),chain mid (mm),chain gauge (mm),ΔV (cc)"),
]


@pytest.mark.parametrize(
    ("command", "call"),
    [
        (interpret.vane, interpret_vane),
        (interpret.sand_vane, interpret_sand_vane),
        (interpret.barrelling, interpret_barrelling),
        (interpret.triaxial, interpret_triaxial),
        (interpret.simple_shear, interpret_simple_shear),
    ],
)
def test_each_argument_of_the_call_is_a_flag(command, call):
    flags = set(inspect.signature(command).parameters) - {"files", "table", "delivery"}
    assert flags == set(inspect.signature(call).parameters) - {"file", "files", "options"}


def test_the_command_saves_a_result_in_which_users_text_stays_text(femvane, table, tmp_path):
    path = table("hole,z (m),Ch 2", [("=1+1", 2, 20), ("<b>$x^$", 3, ">130")])
    assert "--column" in femvane("interpret", "vane", path, code=2).stderr
    assert not (tmp_path / "results").exists()
    flags = ["--column", "su=Ch 2", "--unit", "strength=kPa", "--out", "out", "--json"]
    tests = femvane("interpret", "vane", path, *flags).json["tests"]
    assert [(t["strength_kPa"], t["strength_at_least_kPa"]) for t in tests] == [
        (20, None),
        (None, 130),
    ]
    assert "'=1+1" in (tmp_path / "out/tests.csv").read_text()
    assert "&lt;b&gt;" in (tmp_path / "out/report.html").read_text()
    assert (tmp_path / "out/profile.png").stat().st_size > 5000


def test_the_command_on_real_triaxial_tests(femvane, real_data):
    done = femvane("interpret", "triaxial", *sorted(real_data.glob("triaxial/ciu-*")), "--json")
    peaks = [test["peak_deviator_kPa"] for test in done.json["tests"]]
    assert peaks == pytest.approx([97.7, 188.5, 249.4], abs=0.05)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(("call", "flags", "header"), CALLS)
@settings(max_examples=60)
@given(data=st.data())
def test_odd_readings_give_a_finite_result_or_a_message(table, call, flags, header, data):
    cell = st.sampled_from([0, 0, 1, 1, 2, 3, 5, 8, 13, 40, 1e-3, 1e-300, 1e14, -1, ""])
    width = header.count(",") + 1
    rows = data.draw(st.lists(st.lists(cell, min_size=width, max_size=width), max_size=7))
    try:
        result = call(table(header, rows), **flags)
    except InputError as error:
        assert "readings" in str(error)  # the file's name
    else:
        assert "NaN" not in result.summary.model_dump_json()
        assert len(result.describe().tables[0]) > 0


def test_strengths_without_friction_offer_every_way_to_give_it(tmp_path):
    (path := tmp_path / "soil.toml").write_text("[soil]\nlambda_star = 0.1\nkappa_star = 0.02\n")
    ways = "friction_angle.*critical_state_ratio.*preset.*plasticity_index.*\n.*poisson_ratio"
    with pytest.raises(InputError, match=ways):
        strengths(path)
