import subprocess
import sys
from importlib.metadata import version

import pytest

import femvane as fv

REFUSALS = [
    ("vane", {"test.diameter": 65}, 'diameter: the unit is missing. If it is in mm, write "65 mm"'),
    ("vane", {"test.diameter": "65 kPa"}, "test.diameter"),
    ("vane", {"test.diameter": "6,5 cm"}, "decimal point"),
    ("vane", {"test.diameter": "65 m"}, "test.height"),
    ("vane", {"test.diamter": "65 mm"}, "test.diamter: unknown key. Did you mean diameter?"),
    ("vane", {"tests.type": "vane"}, "Did you mean test?"),
    ("vane", {"test.type": "vain"}, "Did you mean vane?"),
    ("vane", {"test.rotation": "8 %"}, "test.rotation"),
    ("vane", {"test.blades": 9}, "test.blades"),
    ("vane", {"test.rod_diameter": "64 mm"}, "test.rod_diameter"),
    ("vane", {"test.specimen_diameter": "1 m"}, "test.specimen_height"),
    ("vane", {"test.drainage": "coupled"}, "soil.permeability"),
    ("vane", {"soil.kappa_star": 0.08}, "soil.kappa_star"),
    ("vane", {"soil.lambda_star": float("nan")}, "soil.lambda_star"),
    ("vane", {"soil.lambda_star": "soft"}, "soil.lambda_star"),
    ("vane", {"soil.poisson_ratio": 0.5}, "soil.poisson_ratio"),
    ("vane", {"soil.friction_angle": 33}, "soil.friction_angle: the unit is missing"),
    ("vane", {"soil.k0": 0.2}, "soil.k0"),
    ("vane", {"soil.preset": "boston"}, "boston-blue-clay"),
    ("vane", {"soil.plasticity_index": 0.2}, "soil.plasticity_index"),
    ("vane", {"soil.creep_index": 0.004}, "soil.reference_time"),
    ("vane", {"soil": "clay"}, "soil: this must be a table"),
    ("vane", {"initial.vertical_stress": "0 kPa"}, "initial.vertical_stress"),
    ("vane", {"initial.ocr": 0.5}, "initial.ocr"),
    ("vane", {"initial.ocr": True}, "initial.ocr"),
    ("vane", {"initial.k": 0.2}, "initial.k"),
    ("vane", {"initial.k": 2, "initial.ocr": 1.2}, "initial.k: this stress lies outside"),
    ("vane", {"mesh.cells": [4, 4]}, "mesh.cells"),
    ("vane", {"solver.steps": 0}, "solver.steps"),
    ("vane-3d", {"mesh.refinement": 40}, "mesh.refinement: this mesh"),
    ("triaxial", {"mesh.cells": [10**6, 10**6]}, "mesh.cells: this mesh"),
    ("triaxial", {"test.ends": "sticky"}, "test.ends"),
    ("triaxial", {"test.ends": -0.1}, "test.ends"),
    ("triaxial", {"test.axial_strain": 10}, '"10 %"'),
    ("triaxial", {"test.consolidation.vertical_stress": "50 kPa"}, "consolidation.vertical_stress"),
    ("triaxial-consolidated", {"test.consolidation.path": 0.1}, "consolidation.path"),
    ("oedometer", {"test.loads": ["100 kPa", 200]}, "test.loads[2]"),
    ("oedometer", {"test.duration": ["1 h", "2 h"]}, "test.duration"),
    ("element", {"test.path": "K0U"}, "test.path"),
    (
        "element",
        {"test": {"type": "element", "stages": [{"strain": {"zz": 0.1}}]}},
        "stages[1].strain",
    ),
]


@pytest.mark.parametrize(("example", "keys", "message"), REFUSALS)
def test_bad_input_is_refused_by_key_before_a_folder_is_made(example, keys, message, tmp_path):
    with pytest.raises(fv.InputError) as refusal:
        fv.simulate(fv.load_case(example, keys), out=tmp_path / "out")
    assert message in str(refusal.value)
    assert not (tmp_path / "out").exists()


def test_the_command_exits_2_and_names_the_file(femvane, tmp_path):
    text = femvane("examples", "vane").stdout
    (tmp_path / "mine.toml").write_text(text.replace('"65 mm"', "65 mm"))
    assert "mine.toml" in (message := femvane("simulate", "mine.toml", code=2).stderr)
    assert "diameter = 65 mm" in message
    assert "Did you mean vane?" in femvane("simulate", "vame", "--json", code=2).json["error"]
    assert not (tmp_path / "results").exists()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_case_as_windows_saves_it_is_the_same_case(tmp_path, encoding):
    text = fv.example_cases()["vane"].replace('"8 deg"', "“8°”").replace("\n", "\r\n")
    (tmp_path / "case.toml").write_bytes(text.encode(encoding))
    assert fv.load_case(tmp_path / "case.toml") == fv.load_case("vane")


def test_a_case_from_a_later_release_says_so(tmp_path):
    (tmp_path / "case.toml").write_text("format_version = 2\n" + fv.example_cases()["vane"])
    with pytest.raises(fv.InputError, match="Upgrade"):
        fv.load_case(tmp_path / "case.toml")


def test_help_loads_nothing_heavy():
    script = (
        "import sys; from femvane.cli.main import build_app; build_app(); "
        "print({'numpy', 'pydantic', 'pint', 'mpi4py'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"


def test_strengths_needs_only_a_soil(femvane, tmp_path):
    (tmp_path / "soil.toml").write_text('[soil]\npreset = "boston-blue-clay"\n')
    found = femvane("strengths", "soil.toml", "--json").json["strength_ratio"]
    assert found["vane"] == pytest.approx(0.18179, abs=1e-5)


@pytest.mark.parametrize(
    ("arguments", "message"), [((), "Missing argument"), (("vane", "--bogus"), "No such option")]
)
def test_a_usage_error_is_json_too(femvane, arguments, message):
    assert message in femvane("simulate", *arguments, "--json", code=2).json["error"]


def test_an_impossible_folder_is_refused_before_the_work(femvane, tmp_path):
    (tmp_path / "file").touch()
    refusal = femvane("slope", "absent", "--out", "file/out", code=2).stderr
    assert "file is not a folder" in refusal


def test_the_version_is_the_installed_one(femvane):
    assert femvane("--version").stdout.split() == ["femvane", version("femvane")]
