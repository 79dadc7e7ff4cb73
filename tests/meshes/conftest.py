"""Small meshes made without Gmsh: rings of soil round a solid cylinder or round blades."""

import itertools
import math
from dataclasses import dataclass, field

import meshio
import numpy as np
import pytest

import femvane as fv
from femvane.experiments.vane.experiment import vane_domain
from meshes.files import read_vane_mesh
from meshes.hdf5 import load_h5py

RADIUS, HALF_HEIGHT = 0.03, 0.06


def elastic_case(geometry, mesh=None, **test):
    return fv.Case(
        soil=fv.Elastic(youngs_modulus="2.6 MPa", poisson_ratio=0.3),
        initial={"vertical_stress": "100 kPa"},
        test={"type": "vane", "diameter": "60 mm", "height": "120 mm", "geometry": geometry} | test,
        mesh={"refinement": 0.4} | (mesh or {}),
        solver={"steps": 1},
    )


@dataclass
class Draft:
    """A mesh that a test may spoil before saving it. Groups hold facets, and `solids` cells."""

    points: np.ndarray
    cell_type: str
    cells: np.ndarray
    facet_type: str
    groups: dict
    solids: dict = field(default_factory=dict)

    def save(self, path, binary=False):
        dimension = self.points.shape[1]
        named = [(n, self.facet_type, c, dimension - 1) for n, c in self.groups.items()]
        named += [
            (n, self.cell_type, c, dimension)
            for n, c in ({"soil": self.cells} | self.solids).items()
        ]
        tags = [np.full(len(cells), tag) for tag, (_, _, cells, _) in enumerate(named, 1)]
        points = np.pad(self.points, [(0, 0), (0, 3 - dimension)])
        mesh = meshio.Mesh(points, [(kind, cells) for _, kind, cells, _ in named])
        if path.suffix == ".msh":
            mesh.cell_data = {"gmsh:physical": tags, "gmsh:geometrical": tags}
            mesh.field_data = {n: [tag, dim] for tag, (n, _, _, dim) in enumerate(named, 1)}
            meshio.gmsh.write(path, mesh, "2.2", binary=binary)
        else:
            mesh.cell_data = {
                name: [(block == tag).astype(int) for block in tags]
                for tag, (name, *_) in enumerate(named, 1)
            }
            load_h5py()
            meshio.write(path, mesh)
        return path


def simplices(edges, place, classify, order=1):
    """Kuhn's simplices, half of them inside out, on a box that `place` bends into space.

    `classify` names a facet, or not, from its corners' places in the box.
    """
    dimension = len(edges)
    origins = np.array(list(itertools.product(*(range(len(e) - 1) for e in edges))))
    walks = [
        np.cumsum([[0] * dimension, *np.eye(dimension, dtype=int)[list(turns)]], axis=0)
        for turns in itertools.permutations(range(dimension))
    ]
    indices = np.concatenate([origins[:, None] + walk for walk in walks])
    box = np.stack([np.asarray(e)[indices[..., i]] for i, e in enumerate(edges)], axis=-1)
    corners = dimension + 1
    if order == 2:
        pairs = [(0, 1), (1, 2), (0, 2), (0, 3), (1, 3), (2, 3)][: 3 * (dimension - 1)]
        box = np.concatenate([box, box[:, pairs].mean(axis=2)], axis=1)
    points, cells = np.unique(
        place(box.reshape(-1, dimension)).round(13) + 0.0, axis=0, return_inverse=True
    )
    cells, groups = cells.reshape(len(box), -1), {}
    for side in map(list, itertools.combinations(range(corners), dimension)):
        for cell, places in zip(cells, box, strict=True):
            if name := classify(places[side]):
                groups.setdefault(name, []).append(cell[side])
    kind = {2: ("triangle", "triangle6"), 3: ("tetra", "tetra10")}[dimension][order - 1]
    facet_type = {2: "line", 3: "triangle"}[dimension]
    return Draft(points, kind, cells, facet_type, {n: np.array(f) for n, f in groups.items()})


def ring(order=1, across=3, around=12, outer=3 * RADIUS):
    """Triangles between two circles, the inner one being the vane."""
    edges = [np.geomspace(RADIUS, outer, across + 1), np.linspace(0, 2 * math.pi, around + 1)]

    def classify(corners):
        walls = {"vane": RADIUS, "side": outer}
        return next((name for name, r in walls.items() if np.allclose(corners[:, 0], r)), None)

    def place(box):
        return box[:, :1] * np.column_stack([np.cos(box[:, 1]), np.sin(box[:, 1])])

    return simplices(edges, place, classify, order)


def block(dimension=3, whole=False):
    """Simplices in a square block, with four blades of no thickness inside it."""
    line = RADIUS * np.array([-3, -1, -0.5, 0, 0.5, 1, 3])
    heights = HALF_HEIGHT * np.array([-2, -1, 0, 1, 2] if whole else [0, 1, 2])

    def classify(corners):
        plan, z = corners[:, :2], corners[:, 2:]
        if (plan == 0).all(axis=0).any() and (abs(plan) <= RADIUS).all():
            return "vane" if (abs(z) <= HALF_HEIGHT).all() else None
        if ((plan == line[0]).all(axis=0) | (plan == line[-1]).all(axis=0)).any():
            return "side"
        ends = {"top": heights[-1], "bottom": heights[0]} if dimension == 3 else {}
        return next((name for name, level in ends.items() if (z == level).all()), None)

    return simplices([line, line, heights][:dimension], lambda box: box, classify)


@pytest.fixture
def make():
    """The makers of cases and meshes."""
    makers = {"case": elastic_case, "ring": ring, "block": block, "simplices": simplices}
    return type("Makers", (), makers)


@pytest.fixture
def read(tmp_path):
    """Read a file, or a draft once saved, as the mesh of a 60 × 120 mm vane."""

    def run(source, geometry="3d", unit=None, **test):
        path = source.save(tmp_path / "mesh.msh") if isinstance(source, Draft) else source
        case = elastic_case(geometry, **test)
        return read_vane_mesh(path, vane_domain(case, case.test), unit)

    return run
