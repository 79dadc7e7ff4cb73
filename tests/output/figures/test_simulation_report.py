"""A simulation's report stands alone."""

import base64
import io
import re
import subprocess
import sys

import numpy as np
import pytest
from matplotlib import colormaps
from PIL import Image

import femvane as fv
from femvane.output.contours import Contours, draw_contours
from femvane.output.fields import Fields, Layout
from femvane.simulation.inputs import inputs_of

SIZES = {
    "vane": "D = 65 mm",
    "vane-cross-section": "H = 130 mm",
    "vane-3d": "4 blades",
    "triaxial": "D = 50 mm",
    "oedometer": "H = 20 mm",
}


@pytest.mark.parametrize("name", SIZES)
def test_it_has_the_answer_sketch_curves_field_inputs_and_version_in_turn(stored, name):
    result = stored(name)
    page = result.report(result.describe(), result.pictures())
    parts = 'class="answer"', SIZES[name], "<h2>Curves", "<image ", "<h2>Inputs", "Written by"
    places = [page.index(part) for part in parts]
    assert places == sorted(places)


def test_every_input_is_listed_and_those_derived_are_marked():
    case = fv.load_case("vane", {"soil.plasticity_index": 40, "soil.lambda_star": 0.1})
    listed = {entry.key: entry for entry in inputs_of(case, case.soil.supplied)}
    keys = {f"{table}.{key}" for table, values in case.to_table().items() for key in values}
    assert keys <= set(listed)
    assert listed["soil.kappa_star"].origin == "derived from the plasticity index"
    assert listed["initial.k"].derived and listed["test.blades"].origin == "default"
    assert not listed["soil.lambda_star"].origin and not listed["test.diameter"].origin


def pixels_of(drawing):
    encoded = re.search('base64,([^"]+)', drawing.svg)[1]
    return np.asarray(Image.open(io.BytesIO(base64.b64decode(encoded))), dtype=float)


@pytest.mark.parametrize("name", ["triaxial", "vane-3d"])
def test_the_field_picture_puts_each_value_in_its_place(stored, name):
    """A field equal to the radius must colour each pixel as the key colours its radius."""
    fields = stored(name).stored_fields()
    wanted = Contours({"r": 1e3 * np.hypot(*fields.points.T[:2])}, "", reach=(0.02, 0.02))
    [drawing] = draw_contours(fields, wanted)
    pixels = pixels_of(drawing)
    edges = np.array(re.findall(r'"start"[^>]*>([\d.]+)<', drawing.svg), dtype=float)
    radii = abs(np.linspace(-20, 20, pixels.shape[1]))
    bands = np.digitize(radii, edges[1:-1])
    expected = 255 * colormaps["viridis"]((bands + 0.5) / (len(edges) - 1))[:, :3]
    clear = abs(radii[:, None] - edges).min(axis=1) > 0.5
    clear &= 2 * radii > 1e3 * getattr(fields.layout.vane, "rod_diameter_m", 0) + 1
    assert len(set(bands[clear])) > 2
    assert abs(pixels[len(pixels) // 2 - 2] - expected)[clear].max() < 1


@pytest.mark.parametrize("cell_type", ["triangle6", "tetra10"])
def test_a_mesh_of_simplices_is_drawn_all_round_its_axis(cell_type):
    """One cell in the first quadrant, with its three copies, covers half of the picture."""
    solid = cell_type == "tetra10"
    corners = np.vstack([np.zeros(3), np.eye(3)[: 2 + solid]])
    edges = [(0, 1), (1, 2), (2, 0), (0, 3), (1, 3), (2, 3)][: 3 + 3 * solid]
    points = np.vstack([corners, corners[edges].mean(axis=1)])
    layout = Layout(geometry="3d" if solid else "cross-section", sectors=4, mirrored=solid)
    fields = Fields(points, np.arange(len(points))[None], cell_type, layout)
    for values in (points[:, 0], np.ones(len(points))):
        [drawing] = draw_contours(fields, Contours({"x": values}, ""))
        assert (pixels_of(drawing) < 255).any(axis=2).mean() == pytest.approx(0.5, abs=0.01)


@pytest.mark.parametrize("seed", range(5))
def test_a_mesh_that_has_folded_is_still_drawn(stored, seed):
    fields, noise = stored("triaxial").stored_fields(), np.random.default_rng(seed).normal
    moved = noise(0, 0.003, fields.points.shape)
    [drawing] = draw_contours(fields, Contours({"x": noise(size=len(moved))}, "", moved))
    assert (pixels_of(drawing) < 255).any(axis=2).mean() > 0.6


def test_the_field_picture_needs_no_opengl(stored, tmp_path):
    script = (
        "import sys, femvane as fv; fv.load_result(sys.argv[1]).save(sys.argv[2]);"
        "assert not [m for m in sys.modules if 'OpenGL2' in m or m == 'pyvista.plotting']"
    )
    subprocess.run([sys.executable, "-c", script, stored("vane-3d").folder, tmp_path], check=True)
    assert re.search("<h2>Fields.*<image ", (tmp_path / "report.html").read_text("utf-8"), re.S)
