"""Probes of exact fields, of the history, and of stored format-1 runs."""

import csv
import io
import math
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import femvane as fv
from femvane.output.fields import Fields, Layout
from femvane.simulation.interpolation import locate
from meshes.grid import grid

STORED = Path(__file__).parents[1] / "released" / "format-1"
RADIUS, MODULUS, TURN = 0.0325, 1000.0, math.radians(1)


@pytest.fixture(scope="module")
def smooth():
    changes = {"test.ends": "smooth", "mesh.cells": [2, 2], "test.axial_strain": 0.03}
    softening = {"sensitivity": 3, "remoulding_strain": 0.5, "shear_band_thickness": "200 mm"}
    return fv.simulate(
        fv.load_case("triaxial", changes | {f"soil.{k}": v for k, v in softening.items()})
    )


@pytest.fixture(scope="module")
def torsion():
    """A vane twenty diameters high, whose middle is a cylinder that turns in an elastic solid."""
    case = fv.Case(
        soil=fv.Elastic(youngs_modulus=f"{2.5 * MODULUS} kPa", poisson_ratio=0.25),
        initial=fv.InitialState(vertical_stress="100 kPa", k=1.0),
        test=fv.VaneTest(diameter="65 mm", height="1300 mm", rotation="1 deg", drainage="drained"),
        mesh=fv.MeshOptions(refinement=2.5),
        solver=fv.SolverOptions(steps=1),
    )
    return fv.simulate(case)


@pytest.mark.parametrize("at", ["0 mm, 0 mm", "17 mm, -41 mm", ("25 mm", "200 deg", "60 mm")])
def test_a_probe_in_a_smooth_ended_specimen_equals_the_history(smooth, at):
    read = smooth.probe(at)
    assert len(read["step"]) > 10
    for name, column in {
        "time_s": "time_s",
        "axial_strain": "axial_strain",
        "q_kPa": "deviator_kPa",
        "p_kPa": "mean_effective_stress_kPa",
        "pore_pressure_kPa": "excess_pore_pressure_kPa",
    }.items():
        assert read[name] == pytest.approx(smooth.history[column][read["step"]], rel=1e-5, abs=1e-6)


def test_the_degree_of_remoulding_is_a_field(smooth):
    read = smooth.probe("10 mm, 10 mm", field=["remoulding", "plastic_shear_strain"])
    expected = 1 - np.exp(-3 * read["plastic_shear_strain"] / 0.5)
    assert read["remoulding"] == pytest.approx(expected, abs=0.01)
    assert read["remoulding"][-1] > 0.1


def test_a_line_in_elastic_torsion_equals_the_exact_field(torsion):
    """uθ = A (1/r − r/b²) and τ = 2 G A/r², where the soil is held at r = b.

    What is left is the error of the mesh. On the default one it is 0.55 % and 4.1 %, far out.
    """
    held = np.hypot(*torsion.grid().points.T[:2]).max()
    read = torsion.probe("32.5 mm, 30 deg, 0 mm", "130 mm, 30 deg, 0 mm", points=40)
    r, a = read["r_m"], TURN / (1 / RADIUS**2 - 1 / held**2)
    assert r == pytest.approx(np.linspace(RADIUS, 0.13, 40))
    assert read["displacement_t_m"] == pytest.approx(a * (1 / r - r / held**2), rel=2e-3)
    assert read["effective_stress_rt_kPa"] == pytest.approx(2 * MODULUS * a / r**2, rel=0.01)


def test_what_is_odd_changes_sign_below_mid_height(torsion):
    above, below = (torsion.probe(f"20 mm, {z} mm", step=1) for z in (660, -660))
    assert abs(above["effective_stress_tz_kPa"][0]) > 1
    for name, sign in {"effective_stress_tz_kPa": -1, "q_kPa": 1, "displacement_t_m": 1}.items():
        assert below[name] == pytest.approx(sign * above[name])


@pytest.mark.parametrize(
    ("cell_type", "geometry", "axes"),
    [("triangle6", "axisymmetric", [0, 2]), ("quad9", "cross-section", [0, 1]),
     ("tetra10", "3d", [0, 1, 2]), ("hexahedron27", "3d", [0, 1, 2])],
)  # fmt: skip
@given(seed=st.integers(0, 2**16))
def test_a_quadratic_is_exact_in_a_skewed_cell_of_each_type(cell_type, geometry, axes, seed):
    random, dimension = np.random.default_rng(seed), len(axes)
    if cell_type in ("quad9", "hexahedron27"):
        places, cells = grid([np.array([0.0, 1.0])] * dimension)
    else:
        corners = np.vstack([np.zeros(dimension), np.eye(dimension)])
        edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)][: 3 * dimension - 3]
        places = np.vstack([corners, corners[edges].mean(axis=1)])
        cells = np.arange(len(places))[None]
    skew = np.eye(dimension) + random.uniform(-0.2, 0.2, (dimension, dimension))

    def placed(reference):
        points = np.zeros((len(reference), 3))
        points[:, axes] = 2 + reference @ skew
        return points

    form = random.normal(size=(3, 3))
    nodes = placed(places)
    targets = placed(
        np.vstack([random.dirichlet(np.ones(dimension + 1), 5)[:, 1:], [[-0.1] * dimension]])
    )
    layout = Layout(geometry=geometry, sectors=1, mirrored=False)
    inside, interpolate = locate(Fields(nodes, cells, cell_type, layout), targets)
    assert inside.tolist() == [True] * 5 + [False]
    values, exact = (np.einsum("pi,ij,pj->p", x, form, x) for x in (nodes, targets[:5]))
    assert interpolate(values) == pytest.approx(exact, abs=1e-8)


@pytest.mark.parametrize("name", ["vane", "vane-cross-section", "vane-3d", "triaxial", "oedometer"])
def test_a_stored_run_gives_its_nodal_values_in_every_sector(name):
    result = fv.load_result(STORED / name)
    fields = result.stored_fields()
    stored = fields.frames[-1].values()["q"]
    x, y, z = fields.points.T
    # A node on a blade has a twin on the other face, so take those beyond the vane.
    beyond = np.flatnonzero(np.hypot(x, y) >= (1.01 * RADIUS if "vane" in name else 0))
    for node in beyond[:: len(beyond) // 6 + 1]:
        angle = math.atan2(y[node], x[node]) + 2 * math.pi / fields.layout.sectors
        at = (
            f"{math.hypot(x[node], y[node])} m",
            f"{angle} rad",
            f"{-z[node] * fields.layout.mirrored or z[node]} m",
        )
        assert result.probe(at, field="q")["q_kPa"][-1] == pytest.approx(stored[node], rel=1e-6)


def test_the_points_of_a_line_that_are_not_in_the_soil_are_left_out(torsion):
    read = torsion.probe("0 mm, 0 mm", "50 mm, 0 mm", field="q", points=6)
    assert read["distance_m"] == pytest.approx([0.04, 0.05])
    assert "4 of the 6 points" in read.warnings[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"at": "1 m, 0 mm"}, "at: this point is not in the soil. The soil reaches to r = 25 mm"),
        ({"at": "1 m, 0 m", "to": "2 m, 0 m"}, "no point of the line"),
        ({"at": "5 mm"}, "number of coordinates"),
        ({"at": (0.01, 0.0)}, "at: .*unit"),
        ({"at": "5 mm, 0 mm", "to": "5 kPa, 0 mm"}, "to: "),
        ({"at": "5 mm, 0 mm", "field": "pore_presure"}, "Did you mean pore_pressure"),
        ({"at": "5 mm, 0 mm", "step": 99}, "no fields for step 99"),
        ({"at": "5 mm, 0 mm", "to": "9 mm, 0 mm", "points": 10**9}, "points: must be"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(fv.InputError, match=message):
        fv.load_result(STORED / "triaxial").probe(**arguments)


def test_the_command_prints_or_saves_what_python_gives(femvane, tmp_path):
    command = ("probe", STORED / "triaxial", "--at", "0 mm, 0 mm", "--to", "0 mm, 60 mm")
    expected = fv.load_result(STORED / "triaxial").probe(command[3], command[5])
    printed = femvane(*command).stdout
    rows = list(csv.DictReader(io.StringIO(printed)))
    assert [float(row["q_kPa"]) for row in rows] == expected["q_kPa"].tolist()
    saved = femvane(*command, "--out", "line.csv", "--json")
    assert saved.json["columns"]["z_m"] == expected["z_m"].tolist()
    assert (tmp_path / "line.csv").read_text() == printed
    with pytest.raises(fv.InputError, match="exists"):
        expected.save(tmp_path / "line.csv")
