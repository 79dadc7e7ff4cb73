"""Changing the keys of a case, and naming the case."""

import pytest

import femvane as fv
from femvane.calibrate.cases import base_case


@pytest.mark.parametrize(
    "change", [{"soil.plasticity_index": 60}, {"soil.friction_angle": "25 deg"}]
)
def test_a_case_changes_as_its_file_does(change):
    case = fv.load_case("vane")
    expected = fv.strengths("vane", change).summary
    assert fv.strengths(case, change).summary == expected != fv.strengths(case).summary
    assert base_case(case, change, "vane") == fv.load_case("vane", change)


def test_a_new_clay_is_not_ignored_in_a_stored_case(tmp_path):
    (tmp_path / "case.toml").write_text(fv.load_case("vane").to_toml())
    with pytest.raises(fv.InputError, match="would supply nothing"):
        fv.load_case(tmp_path, {"soil.plasticity_index": 60})
    assert fv.load_case(tmp_path, {"soil.lambda_star": 0.2}).soil.lambda_star == 0.2


def test_stages_and_a_path_replace_each_other(tmp_path):
    stages = [{"duration": "1 h"}]
    case = fv.load_case("element", {"test.stages": stages, "test.stages[1].duration": "2 h"})
    assert (case.test.path, case.test.stages[0].duration) == (None, 7200)
    assert stages == [{"duration": "1 h"}]
    (tmp_path / "case.toml").write_text(case.to_toml())
    assert fv.load_case(tmp_path, {"test.path": "DSS"}).test.stages is None


def test_an_entry_of_a_list_is_set_by_the_name_that_errors_give_it():
    assert fv.load_case("oedometer", {"test.loads[2]": "123 kPa"}).test.loads[1] == 123


@pytest.mark.parametrize(
    ("key", "message"),
    [
        ("test.loads[0]", "count from 1"),
        ("test.loads[99]", "no such entry"),
        ("test.stages[1].duration", "no such table"),
        ("test.height.unit", "test.height is not a table"),
        ("soil..k0", "a name is missing"),
    ],
)
def test_a_key_that_leads_nowhere_is_refused(key, message):
    with pytest.raises(fv.InputError, match=message):
        fv.load_case("oedometer", {key: 1})


def test_a_wrong_name_is_told_what_it_is(tmp_path):
    for call, name, message in [
        (fv.load_case, "clay-cut", r"femvane.analyse_slope\('clay-cut'\)"),
        (fv.analyse_slope, "vane", r"femvane.simulate\('vane'\)"),
        (fv.load_case, tmp_path, "a folder with no case.toml"),
        (fv.load_case, "absent.toml", "cannot be read"),
        (fv.load_case, "vane.toml", "Did you mean vane"),
    ]:
        with pytest.raises(fv.InputError, match=message):
            call(name)


@pytest.mark.parametrize(
    ("call", "example", "command"),
    [(fv.load_case, "slope", "analyse_slope"), (fv.analyse_slope, "vane", "simulate")],
)
def test_a_file_for_the_other_command_says_so(tmp_path, call, example, command):
    (tmp_path / "a.toml").write_text(fv.example_cases()[example], encoding="utf-8")
    with pytest.raises(fv.InputError, match=f"Run it with: femvane.{command}"):
        call(tmp_path / "a.toml")
