import math
import shutil
from pathlib import Path

import numpy as np
import pytest

import femvane as fv
from femvane.experiments.meshed import FALLING_WARNING
from femvane.experiments.triaxial.experiment import WRINKLED_WARNING, wrinkle

ELASTIC = {"model": "elastic", "youngs_modulus": "1 MPa", "poisson_ratio": 0.3}


@pytest.mark.parametrize("drainage", ["undrained", "drained"])
@pytest.mark.parametrize(
    "example_soil",
    [
        {},
        {"soil__model": "modified-cam-clay"},
        {"soil__creep_index": 0.004, "soil__reference_time": "1000 s"},
    ],
)
def test_a_uniform_specimen_equals_the_driver(run, drainage, example_soil):
    same = {"test__drainage": drainage, "solver__steps": 20, **example_soil}
    point = run("element", test__strain=0.1, **same).history
    specimen = run(
        "triaxial", test__ends="smooth", test__finite_strain=False, mesh__cells=[2, 3], **same
    ).history
    for column in ("time_s", "deviator_kPa", "excess_pore_pressure_kPa", "volume_strain"):
        assert specimen[column] == pytest.approx(
            point[column], rel=2e-4, abs=1e-2 if "kPa" in column else 1e-6
        )


@pytest.mark.parametrize(("path", "ratio"), [("k0", 0.5), ("isotropic", 1.0), (0.7, 0.7)])
def test_simulated_consolidation_gives_the_closed_form_strength(run, path, ratio):
    plan = {"path": path, "vertical_stress": "250 kPa"}
    result = run(
        "triaxial",
        test__consolidation=plan,
        test__ends="smooth",
        test__axial_strain=0.2,
        mesh__cells=[1, 2],
    )
    end = {
        name: column[result.history["stage"] == 1][-1] for name, column in result.history.items()
    }
    assert end["cell_pressure_kPa"] == pytest.approx(250 * ratio, rel=1e-4)
    assert -math.log(1 - end["volume_strain"]) == pytest.approx(0.08 * math.log(2.5), rel=1e-3)
    exact = result.case.soil.strengths(fv.InitialState(vertical_stress="250 kPa", k=ratio))
    assert result.summary.strength_ratio == pytest.approx(exact.triaxial_compression, rel=2e-3)


def test_swelling_gives_the_strength_of_its_ocr(run):
    plan = {"path": "isotropic", "vertical_stress": "200 kPa", "ocr": 2}
    result = run(
        "triaxial",
        test__consolidation=plan,
        test__ends="smooth",
        test__axial_strain=0.2,
        mesh__cells=[1, 2],
    )
    initial = fv.InitialState(vertical_stress="100 kPa", ocr=2, consolidation_ratio=1)
    exact = result.case.soil.strengths(initial).triaxial_compression
    assert result.summary.strength_ratio == pytest.approx(exact, rel=2e-3)


@pytest.mark.parametrize(("strain", "skempton"), [(0.001, 1 / 3), (-0.001, 2 / 3)])
def test_an_elastic_specimen_gives_the_textbook_values(run, strain, skempton):
    found = run(
        "triaxial",
        soil=ELASTIC,
        initial__k=1,
        test__ends="smooth",
        test__axial_strain=strain,
        test__finite_strain=False,
        mesh__cells=[1, 1],
    ).summary
    assert found.skempton_a == pytest.approx(skempton, rel=1e-6)
    assert found.secant_modulus_kPa == pytest.approx(3 * 1000 / 2.6, rel=1e-6)
    assert found.apparent_poisson_ratio == pytest.approx(0.5, rel=1e-6)


def test_rough_ends_stiffen_and_barrel_a_specimen(run):
    result = run("triaxial", mesh__cells=[4, 8], test__finite_strain=False)
    found, profile = result.summary, result.tables["radial_profile"]
    assert found.radial_strain_mean == pytest.approx(-0.05, rel=1e-4)
    assert found.radial_strain_mid < found.radial_strain_mean
    assert 1.02 < found.modulus_over_smooth < 1.2
    assert not profile["radial_strain"][profile["zeta"] == 0].any()
    assert not found.warnings


def test_a_softening_specimen_says_that_it_depends_on_the_mesh(run):
    found = run(
        "triaxial",
        initial__ocr=8,
        test__drainage="drained",
        mesh__cells=[3, 6],
        solver__accuracy=0.2,
    ).summary
    assert any("depends on the mesh" in warning for warning in found.warnings)


def test_a_side_that_wrinkles_at_the_corner_is_warned_of(run):
    keys = {"test__drainage": "drained", "test__axial_strain": 0.05, "mesh__refinement": 0.5}
    consolidation = {"path": 0.8, "vertical_stress": "300 kPa"}
    wrinkled = run("triaxial", test__ends=0.05, test__consolidation=consolidation, **keys)
    assert WRINKLED_WARNING in wrinkled.summary.warnings
    assert WRINKLED_WARNING not in run("triaxial", **keys).summary.warnings


def test_a_barrel_and_a_double_bulge_have_no_wrinkle():
    zeta = np.linspace(0.5, 0, 41)
    barrel = -0.04 * zeta * (1 - zeta)
    assert wrinkle(barrel) == wrinkle(barrel - 0.005 * np.sin(2 * np.pi * zeta) ** 2) == 0
    assert wrinkle(0.01 + 0.001 * np.cos(20 * np.pi * zeta)) == pytest.approx(2 / 11)


@pytest.mark.skipif(not shutil.which("cc"), reason="needs a C compiler")
@pytest.mark.parametrize("ocr", [1, 8])
def test_a_users_model_that_softens_is_warned_of(ocr):
    soil = {
        "model": "umat",
        "source": str(Path(fv.__file__).parents[1] / "verification/models/cam_clay.c"),
        "properties": {"M": 1.2, "lambda_star": 0.1, "kappa_star": 0.015, "poisson_ratio": 0.3},
        "state": {"ocr": "ocr", "preconsolidation": 0},
        "k0": 0.6,
    }
    test = {"type": "triaxial", "diameter": "50 mm", "height": "100 mm", "drainage": "drained"}
    initial = {"vertical_stress": "100 kPa", "ocr": ocr}
    case = fv.Case(soil=soil, initial=initial, test=test, mesh={"cells": [2, 4]})
    assert (FALLING_WARNING in fv.simulate(case).summary.warnings) == (ocr > 1)


def test_water_leaves_by_the_more_permeable_direction(run):
    def drained(drains):
        keys = {"soil__permeability": "1e-12 m/s", "soil__horizontal_permeability": "1e-8 m/s"}
        result = run(
            "triaxial",
            test__drainage="coupled",
            test__drains=drains,
            test__axial_strain=0.02,
            mesh__cells=[3, 6],
            **keys,
        )
        return result.history["volume_strain"][-1]

    assert drained("side") > 10 * drained("ends") > 0
    assert drained("none") == pytest.approx(0, abs=1e-5)


def test_two_drains_equal_one_on_half_the_height(run):
    keys = {"test__loads": ["100 kPa"], "test__duration": "10 min", "solver__steps": 10}
    both = run("oedometer", **keys).summary
    top = run("oedometer", test__drains="top", test__height="10 mm", **keys).summary
    assert both.settlement_m == pytest.approx(2 * top.settlement_m, rel=1e-5)


def test_an_oedometer_unloads_along_the_swelling_line(run):
    keys = {
        "soil__creep_index": 0,
        "test__drainage": "drained",
        "test__loads": ["200 kPa", "100 kPa"],
    }
    loaded, swelled = run("oedometer", mesh__cells=[1, 2], **keys).summary.loads
    ratio = 100 * (1 + 2 * swelled.k0) / (200 * (1 + 2 * loaded.k0))
    kappa = fv.SekiguchiOhta.preset("boston-blue-clay").kappa_star
    assert swelled.vertical_strain - loaded.vertical_strain == pytest.approx(
        kappa * math.log(ratio), rel=1e-3
    )
    assert swelled.k0 == pytest.approx(0.5, abs=3e-3)  # ν = K0/(1+K0), with G frozen over each step


def test_an_unchanged_load_moves_nothing(run):
    result = run("oedometer", soil__creep_index=0, test__loads=["50 kPa"], mesh__cells=[1, 3])
    assert np.abs(result.history["settlement_m"]).max() < 1e-10


@pytest.mark.parametrize("cells", [[1, 5], [3, 5]])
def test_a_sudden_load_goes_to_the_water(run, cells):
    history = run("oedometer", test__loads=["92 kPa"], mesh__cells=cells, solver__steps=1).history
    assert history["excess_pore_pressure_kPa"][1] == pytest.approx(42)
    assert history["settlement_m"][1] == pytest.approx(0, abs=1e-12)


def test_the_side_stays_smooth_at_large_strain(run):
    profile = run("triaxial", test__axial_strain=0.2, mesh__cells=[7, 14]).tables["radial_profile"]
    side = profile["radial_strain"][(profile["axial_strain"] > 0.19) & (profile["zeta"] > 0.1)]
    assert abs(np.diff(side, 4)).max() < 0.01
