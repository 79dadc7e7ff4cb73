import math

import meshio
import numpy as np
import pytest

from femvane.simulation.mesh_export import export_mesh
from meshes import formats
from meshes.mesh import MeshError

R = 0.03
FAULTS = {}


def fault(message):
    """Register a way to spoil the block of tetrahedra, with what must then be said."""
    return lambda spoil: FAULTS.setdefault(spoil.__name__, (spoil, message))


def node_at(draft, *place):
    return np.linalg.norm(draft.points - place, axis=1).argmin()


@fault('no group "vane". If "vanes" is meant, rename it')
def misspelt(draft):
    draft.groups["vanes"] = draft.groups.pop("vane")


@fault('no group "top". Its groups are bottom, side, soil, vane')
def missing(draft):
    del draft.groups["top"]


@fault('tagged twice, as "side" and as "top": 2,')
def tagged_twice(draft):
    draft.groups["side"] = np.vstack([draft.groups["side"], draft.groups["top"][:2]])


@fault(r"untagged facets on the boundary: 1, one of them at \(.*0.12\). Add them to")
def untagged(draft):
    draft.groups["top"] = draft.groups["top"][1:]


@fault('group "rod" inside the soil')
def inner_rod(draft):
    blades = np.unique(np.sort(draft.groups["vane"]), axis=0)
    draft.groups["rod"], draft.groups["vane"] = blades[:1], blades[1:]


@fault('group "vane" that are faces of no cell')
def loose_blade(draft):
    draft.groups["vane"][0, 0] = 0


@fault("inverted cell folds")
def inverted(draft):
    draft.points[node_at(draft, R / 2, R / 2, 0.06), 0] = 1.3 * R


@fault("degenerate cells, of no volume")
def flat(draft):
    draft.points[node_at(draft, R / 2, R / 2, 0.06), 0] = R


@fault("degenerate cells, which repeat a node")
def repeated(draft):
    draft.cells[0, 0] = draft.cells[0, 1]


@fault("2 disconnected pieces. Cells outside the largest: 1,")
def island(draft):
    draft.cells = np.vstack([draft.cells, len(draft.points) + np.arange(4)])
    draft.points = np.vstack([draft.points, draft.points[draft.cells[0]] - [1, 0, 0]])


@fault("overlapping cells")
def doubled(draft):
    draft.cells = np.vstack([draft.cells, draft.cells + len(draft.points)])
    draft.points = np.vstack([draft.points, draft.points])


@fault("NaN or infinite: 1,")
def not_a_number(draft):
    draft.points[5, 1] = math.nan


@fault(r"infinite: 1, one of them at .*1e\+308")
def beyond_any_size(draft):
    draft.points[5, 1] = 1e308


@fault('diameter of 6e.04 mm .* test.diameter is 60 mm. Set mesh.file_unit = "1 mm"')
def millimetres(draft):
    draft.points *= 1000


@fault("centre the vane on the axis")
def off_centre(draft):
    draft.points[:, 0] += R / 2


@fault("runs from z = 0 to 90 mm, and test.height asks for 0 to 60 mm")
def too_tall(draft):
    draft.points[:, 2] *= 1.5


@fault("no blade at 0° from")
def turned(draft):
    draft.points[:, :2] = draft.points[:, :2] @ np.array([[1, 1], [-1, 1]]) / math.sqrt(2)


@fault('group "top" off the highest level')
def upside_down(draft):
    draft.groups["top"], draft.groups["bottom"] = draft.groups["bottom"], draft.groups["top"]


@fault('all its cells are in group "vane"')
def no_soil(draft):
    draft.groups["blades"], draft.solids["vane"] = draft.groups.pop("vane"), draft.cells


@pytest.mark.parametrize("name", FAULTS)
def test_a_broken_mesh_is_told_its_fault(make, read, name):
    (spoil, message), draft = FAULTS[name], make.block()
    spoil(draft)
    with pytest.raises(MeshError, match=f"mesh.msh: .*{message}"):
        read(draft)


def test_a_curved_cell_that_turns_over(make, read):
    draft = make.ring(2)
    draft.points[draft.cells[0, 3]] *= 3
    with pytest.raises(MeshError, match="partly inverted"):
        read(draft, "cross-section")


@pytest.mark.parametrize(
    ("dimension", "geometry", "message"),
    [
        (2, "3d", "cells are 2D, and the test needs 3D.* give the soil a physical group"),
        (3, "cross-section", 'Set test.geometry = "3d"'),
    ],
)
def test_the_wrong_dimension(make, read, dimension, geometry, message):
    with pytest.raises(MeshError, match=message):
        read(make.block(dimension), geometry)


def test_a_negative_radius(make, read):
    draft = make.block(2)
    draft.groups["top"], draft.groups["bottom"] = draft.groups["side"][:1], draft.groups["side"][:1]
    with pytest.raises(MeshError, match="negative radius"):
        read(draft, "axisymmetric")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ([("triangle", [[0, 1, 2]]), ("quad", [[0, 1, 2, 3]])], "mixes cells of type quad and"),
        ([("triangle", [[0, 1, 9]])], "names a node that it lacks"),
        ([("triangle", [[0, 1, 2]])], 'no group "vane". Name its physical groups'),
    ],
)
def test_odd_cells(read, tmp_path, cells, message):
    meshio.write_points_cells(path := tmp_path / "a.vtu", np.eye(4, 3), cells)
    with pytest.raises(MeshError, match=message):
        read(path, "cross-section")


def test_marked_nodes_that_make_no_facet(make, read, tmp_path):
    export_mesh(make.case("cross-section"), path := tmp_path / "a.vtu")
    stored = meshio.read(path)
    stored.point_data["vane"][stored.cells[0].data[40, -1]] = 1
    meshio.write(path, stored)
    with pytest.raises(MeshError, match='nodes of group "vane" on no wholly marked facet'):
        read(path, "cross-section")


@pytest.mark.parametrize("name", ["a.msh", "a.vtu", "a.xdmf"])
def test_a_file_cut_short_is_refused_in_silence(make, read, tmp_path, capsys, name):
    path = make.ring().save(tmp_path / name)
    whole = path.read_bytes()
    for length in range(0, len(whole) - 40, len(whole) // 25):
        path.write_bytes(whole[:length])
        capsys.readouterr()
        with pytest.raises(MeshError, match=name):
            read(path, "cross-section")
        assert capsys.readouterr() == ("", "")


def test_limits_of_size(make, read, tmp_path, monkeypatch):
    with (path := tmp_path / "huge.msh").open("wb") as sparse:
        sparse.truncate(formats.MAX_BYTES + 1)
    (declared := tmp_path / "huge.xdmf").write_text('<DataItem Dimensions="900000000 3"/>')
    for file in (path, declared):
        with pytest.raises(MeshError, match="limit of 256 MiB"):
            read(file)
    monkeypatch.setattr(formats, "MAX_CELLS", 100)
    with pytest.raises(MeshError, match="432 cells; the limit is 100"):
        read(make.block())


def test_the_command_names_the_key_and_leaves_no_folder(femvane, tmp_path):
    done = femvane("simulate", "vane-3d", "--set", "mesh.file=absent.msh", code=2)
    assert "mesh.file: " in done.stderr and "absent.msh: it cannot be read" in done.stderr
    assert not any(tmp_path.iterdir())
