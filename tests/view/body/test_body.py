"""The whole body is put together rightly. None of this needs OpenGL."""

import math

import numpy as np
import pytest
import pyvista as pv
from hypothesis import given
from hypothesis import strategies as st

from femvane.experiments.kinds import records
from femvane.output.fields import Fields, Layout, VaneShape
from femvane.view.body import cuts, hardware
from femvane.view.body import whole as body
from femvane.view.body.cells import linearise, stored_grid
from femvane.view.body.outline import Edges
from femvane.view.body.quantities import quantity
from femvane.view.scales import linear_scale, log_scale, logarithm
from femvane.view.scene import Scene

RADIUS, HALF_HEIGHT = 0.0325, 0.065
GEOMETRIES = ["axisymmetric", "cross-section", "3d"]


def scene(result, field, cut):
    fields, curve = result.stored_fields(), records("vane").curve(result.history)
    return Scene(fields, curve, fields.frames, quantity(field, fields.frames[0].values()), cut)


def sizes(grid, name):
    return abs(grid.compute_cell_sizes()[name]).sum()


@pytest.mark.parametrize(
    ("geometry", "blades", "vane_volumes"),
    [("axisymmetric", 4, 17), ("cross-section", 3, 9), ("3d", 4, 18), ("3d", 7, 18)],
)
def test_the_whole_body_has_the_volume_of_the_ground(made_up_vane, geometry, blades, vane_volumes):
    fields = made_up_vane(geometry, blades)._fields
    part = body.part(fields, [fields.points[:, 0]], [0 * fields.points])
    if fields.layout.mirrored:
        part = body.mirror(part, odd=False)
    swept = math.pi * RADIUS**2 * 2 * HALF_HEIGHT
    solid = cuts.whole(part, fields.layout)
    assert sizes(solid, "Volume") == pytest.approx(vane_volumes * swept, rel=5e-3)
    assert solid.center == pytest.approx((0, 0, 0), abs=5e-3 * RADIUS)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_each_point_of_a_cutaway_keeps_its_own_value(made_up_vane, geometry):
    drawn = scene(made_up_vane(geometry), "p", "cutaway")
    radii = np.hypot(*drawn.cut.surface.points.T[:2]) / RADIUS
    assert drawn.values[:, -1] == pytest.approx(radii, abs=0.02)
    assert drawn.extremes()[1] == pytest.approx(cuts.REACH, abs=0.02)


@pytest.mark.parametrize("geometry", ["axisymmetric", "3d"])
def test_the_mirror_image_moves_the_other_way(made_up_vane, geometry):
    surface = scene(made_up_vane(geometry), "p", "cutaway").cut.surface
    assert surface.bounds[4] == pytest.approx(-surface.bounds[5])
    for frame in range(3):
        heights = body.moved(surface, frame)[:, 2]
        assert heights == pytest.approx((1 + 0.01 * frame) * surface.points[:, 2], abs=1e-7)


def test_every_sector_turns_with_the_vane_and_keeps_its_radius(made_up_vane):
    surface = scene(made_up_vane("cross-section", 5), "p", "section").cut.surface
    before, after = (points @ [1, 1j, 0] for points in (surface.points, body.moved(surface, 2)))
    away = abs(before) > 0.5 * RADIUS
    assert after[away] == pytest.approx(before[away] * np.exp(1j * math.radians(2)), abs=1e-7)


@pytest.mark.parametrize(
    ("component", "above", "below"), [("zz", 3, 3), ("rt", 4, 4), ("tz", 5, -5), ("rz", 6, -6)]
)
def test_shear_on_a_level_plane_changes_sign_in_the_mirror(made_up_vane, component, above, below):
    drawn = scene(made_up_vane(), f"effective_stress_{component}", "section")
    z = drawn.cut.surface.points[:, 2]
    assert drawn.values[z > 0] == pytest.approx(above)
    assert drawn.values[z < 0] == pytest.approx(below)


@pytest.mark.parametrize("geometry", GEOMETRIES)
def test_the_slip_surface_is_cadlings_cylinder(made_up_vane, geometry):
    surface = scene(made_up_vane(geometry), "p", "slip-surface").cut.surface
    ends = 0 if geometry == "cross-section" else 2 * math.pi * RADIUS**2
    assert surface.area == pytest.approx(4 * math.pi * RADIUS * HALF_HEIGHT + ends, rel=0.01)


def test_slices_lie_on_the_end_faces_and_midway(made_up_vane):
    drawn = scene(made_up_vane("3d"), "q", "slices")
    heights = drawn.cut.surface.points[:, 2] / HALF_HEIGHT
    assert set(heights.astype(float).round(2)) == {-1, 0, 1}
    assert drawn.values[:, -1] == pytest.approx(abs(heights), abs=1e-5)


def simplices(cell_type):
    """A user's mesh: a box of second-order simplices that is the whole body, or a section."""
    shape = (7, 7, 7) if cell_type == "tetra10" else (7, 1, 7)
    origin = (
        -3 * RADIUS if cell_type == "tetra10" else 0,
        -3 * RADIUS * (shape[1] > 1),
        -3 * RADIUS,
    )
    box = pv.ImageData(dimensions=shape, spacing=(RADIUS,) * 3, origin=origin)
    linear = box.cast_to_unstructured_grid().triangulate()
    (corners,) = linear.cells_dict.values()
    edges = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)][: 6 if cell_type == "tetra10" else 3]
    pairs, index = np.unique(np.sort(corners[:, edges].reshape(-1, 2)), axis=0, return_inverse=True)
    points = np.vstack([linear.points, linear.points[pairs].mean(axis=1)]).astype(float)
    cells = np.hstack([corners, linear.n_points + index.reshape(len(corners), -1)])
    vane = VaneShape(diameter_m=2 * RADIUS, height_m=2 * RADIUS, blades=4, rod_diameter_m=0)
    geometry = "3d" if cell_type == "tetra10" else "axisymmetric"
    return Fields(
        points, cells, cell_type, Layout(geometry=geometry, sectors=1, mirrored=False, vane=vane)
    )


@pytest.mark.parametrize(("cell_type", "measure", "size"), [
    ("tetra10", "Volume", (6 * RADIUS) ** 3), ("triangle6", "Area", (6 * RADIUS) ** 2),
])  # fmt: skip
def test_simplices_split_without_gap_and_take_every_cut(cell_type, measure, size):
    fields = simplices(cell_type)
    part = body.part(fields, [fields.points[:, 2]], [0 * fields.points])
    assert sizes(part, measure) == pytest.approx(size)
    assert sizes(stored_grid(fields, {}), measure) == pytest.approx(size)
    for kind in ("cutaway", "section", "slices", "slip-surface"):
        surface = cuts.cut(part, fields.layout, kind, odd=False).surface
        assert surface.n_cells > 50
        assert surface[body.VALUE] == pytest.approx(surface.points[:, 2], abs=1e-7)


def test_split_cells_share_their_points(made_up_vane):
    mesh, interpolation = linearise(made_up_vane("cross-section")._fields)
    off_axis = mesh.points[np.linalg.norm(mesh.points, axis=1) > 1e-9]
    assert len(np.unique(off_axis.round(9), axis=0)) == len(off_axis)
    assert interpolation.sum(axis=1) == pytest.approx(1)


def test_the_outline_of_a_box_is_its_twelve_edges():
    box = pv.Box((0, 1, 0, 2, 0, 3), level=2)
    ends = box.points[Edges(box).outline(rims=False)]
    assert np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum() == pytest.approx(24)


def test_the_mesh_lines_are_the_edges_of_the_solvers_cells(made_up_vane):
    result = made_up_vane()
    drawn = scene(result, "p", "section")
    ends = np.asarray(drawn.cut.surface.points, dtype=float)[drawn.mesh]
    upright = np.isclose(ends[:, 0, 0], ends[:, 1, 0])
    corners = result._fields.points[result._fields.cells[:, :4].ravel()]
    for axis, along in ((0, upright), (2, ~upright)):
        reach = abs(drawn.cut.surface.points[:, axis]).max()
        edges = {place for place in corners[:, axis].round(6) if place < reach}
        assert set(abs(ends[along, 0, axis]).round(6)) == edges


@pytest.mark.parametrize(("geometry", "blade_deg"), [("3d", 0), ("axisymmetric", -800)])
def test_the_soil_round_a_vane_that_turns_far_is_drawn_undeformed(
    made_up_vane, geometry, blade_deg
):
    drawn = scene(made_up_vane(geometry, degrees=-400), "p", "cutaway")
    points = drawn.points(2)
    assert points == pytest.approx(drawn.cut.surface.points, abs=1e-7)
    assert "undeformed" in drawn.remark(2)
    centre = drawn.hardware(2, points)[0].points.mean(axis=0) @ [1, 1j, 0]
    assert centre == pytest.approx(RADIUS / 2 * np.exp(1j * math.radians(blade_deg)), abs=1e-6)


def test_the_blades_are_drawn_where_they_have_turned_to():
    shape = VaneShape(diameter_m=2, height_m=4, blades=3, rod_diameter_m=0.4)
    *blades, rod = hardware.vane(shape, 10.0, top=3.0)
    centres = np.array([blade.points.mean(axis=0) for blade in blades]) @ [1, 1j, 0]
    assert centres == pytest.approx(0.5 * np.exp(1j * np.radians([10, 130, 250])), abs=1e-6)
    assert rod.bounds == pytest.approx((-0.2, 0.2, -0.2, 0.2, -2, 3), abs=1e-6)


@given(st.floats(-1e4, 1e4), st.floats(0, 1e4))
def test_a_linear_scale_holds_the_values_but_not_a_singular_one(start, span):
    values = np.append(np.linspace(start, start + span, 500), 1e12)
    scale = linear_scale(values, at_least=1e-6)
    assert scale.low < scale.high < 1e6
    assert scale.low - 1e-6 <= np.median(values) <= scale.high + 1e-6
    assert len(set(scale.ticks.values())) == len(scale.ticks)


def test_a_log_scale_spans_whole_decades_even_at_rest():
    scale = log_scale(logarithm(np.geomspace(1e-3, 1, 500)))
    assert list(scale.ticks.values()) == ["0.001", "0.01", "0.1", "1"]
    rest = log_scale(logarithm(np.zeros(10)))
    assert rest.low < rest.high
