"""One small result of every kind. Each name or label that a user chooses is `USERS_TEXT`."""

from pathlib import Path

import numpy as np
import pytest

import femvane as fv
import verification

USERS_TEXT = "_<b id=x>$^&amp;$"
"""Markup to a browser, bad mathematics to matplotlib, and a label that it would hide."""
STORED = Path(__file__).parents[1] / "released" / "format-1"


def table(folder, *lines):
    (path := folder / f"{USERS_TEXT}.csv").write_text("\n".join(lines), "utf-8")
    return path


def shear_record(folder):
    strain = np.linspace(0, 10, 21)
    rows = (f"{e},{74 * e / (0.4 + e):.2f},{100 - 40 * e / (1 + e):.2f}" for e in strain)
    return table(folder, "Axial strain (%),q (kPa),p' (kPa)", *rows)


def vanes(folder):
    rows = (f"{USERS_TEXT},{depth / 10},{10 + depth / 10}" for depth in range(10, 210))
    path = table(folder, "Hole,Depth (m),Torque (N m)", *rows)
    return fv.interpret_vane(path, diameter="65 mm", height="130 mm", plasticity_index=40)


def sand(folder):
    path = table(folder, "Hole,Depth (cm),Torque (N cm)", f"{USERS_TEXT},20,15.5", "B,40,33")
    ground = {"unit_weight": "19 kN/m^3", "water_depth": "0 m"}
    return fv.interpret_sand_vane(path, diameter="30 mm", height="60 mm", **ground)


def barrel(folder):
    header = "Axial strain (%),q (kPa),Radial strain mid (%),Radial strain gauge (%)"
    rows = "0,0,0,0", "1,111,-0.42,-0.33", "2,154,-0.97,-0.62", "4,190,-2.22,-1.15"
    return fv.interpret_barrelling(table(folder, header, *rows))


def alpha(folder):
    rows = "D (mm),H (mm),Torque (N mm)", "8,32,69.5", "8,8,21.0", "16,8,103.4"
    return fv.calibrate_alpha(table(folder, *rows), isotropic=True)


def comparison(folder):
    runs = [fv.simulate(fv.load_case("element", {"initial.k": k})) for k in (1, 0.8)]
    return fv.compare(runs, data=shear_record(folder), labels=[USERS_TEXT, "other"])


def own_mesh_name(folder):
    """A stored result opens without its mesh, so the name alone reaches the report."""
    result = fv.load_result(STORED / "vane")
    mesh = fv.MeshOptions(file=folder / f"{USERS_TEXT}.msh")
    result.case = result.case.model_copy(update={"mesh": mesh})
    return result


MAKERS = {
    "simulation": own_mesh_name,
    "strengths": lambda folder: fv.strengths("vane"),
    "slope": lambda folder: fv.analyse_slope("fredlund-krahn", {"layers[1].name": USERS_TEXT}),
    "sweep": lambda folder: fv.sweep("element", {"test.path": ["DSS", USERS_TEXT]}, jobs=1),
    "vanes": vanes,
    "sand": sand,
    "barrel": barrel,
    "triaxial": lambda folder: fv.interpret_triaxial(shear_record(folder)),
    "soil": lambda folder: fv.calibrate_soil(
        shear_record(folder), case="element", fit="kappa_star"
    ),
    "alpha": alpha,
    "comparison": comparison,
    "check": lambda folder: fv.check_model("element"),
    "verification": lambda folder: verification.verify("published-sassa-takei"),
}


@pytest.fixture(scope="package", params=MAKERS)
def kind(request):
    return request.param


@pytest.fixture(scope="package")
def outcome(kind, tmp_path_factory):
    return MAKERS[kind](tmp_path_factory.mktemp(kind))


@pytest.fixture
def users_text():
    return USERS_TEXT


@pytest.fixture
def stored():
    """Open one of the simulations that the release stored."""
    return lambda name: fv.load_result(STORED / name)
