"""A user's mesh of the soil round a vane in, and any of our meshes out."""

import os
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from meshes import checks, topology
from meshes.formats import MeshFile, format_of, read_file, write_file
from meshes.mesh import HOOP, VERTICAL, Floats, Ints, Mesh, MeshError
from meshes.shapes import SHAPES
from meshes.tags import soil_cells, tagged
from meshes.topology import Facets, Mask
from meshes.vane import VaneDomain
from meshes.whole import whole_circle

COINCIDENT = 2e-8
"""Nodes nearer than this share of the mesh's width are at one place."""
LEVEL = 1e-6
"""What is flat, or on the axis, is so to this share of the mesh's width."""


def read_vane_mesh(path: Path, domain: VaneDomain, unit: float | None) -> Mesh:
    """A checked second-order mesh in m, from a file whose lengths are in `unit` m."""
    try:
        file = read_file(path, len(domain.axes))
        needed = ["vane", "side", *(["top", "bottom"] if VERTICAL in domain.axes else [])]
        checks.require_groups(needed, file.names)
        mesh = _assemble(_placed(file, domain), domain, needed)
        mesh = replace(mesh, points=mesh.points * (unit or 1.0))
        checks.require_vane(mesh, domain, unit or 1.0)
    except MeshError as error:
        raise MeshError(f"{path}: {error}") from None
    return mesh


def write_mesh(path: Path, mesh: Mesh) -> dict[str, Ints]:
    """Write a mesh, a sector as the whole circle, and return the facets of each group."""
    format_of(path)
    mesh = whole_circle(mesh)
    groups = boundary_facets(mesh)
    draft = path.with_name(f".{os.getpid()}-{path.name}")
    try:
        write_file(draft, mesh.points, mesh.cells, SHAPES[mesh.cell_type], groups)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
    return groups


def boundary_facets(mesh: Mesh) -> dict[str, Ints]:
    """The nodes of each group's facets. A facet is in the group that has its inner nodes."""
    shape = SHAPES[mesh.cell_type]
    facets = Facets.of(shape, mesh.periodic_nodes[mesh.cells])
    nodes = facets.at_nodes(mesh.cells)[facets.sharing == 1]
    inner = nodes[:, -3:] if shape.facet_name == "triangle6" else nodes[:, -1:]
    groups = {name: nodes[np.isin(inner, group).all(axis=1)] for name, group in mesh.groups.items()}
    return {name: found for name, found in groups.items() if len(found)}


def _placed(file: MeshFile, domain: VaneDomain) -> MeshFile:
    """The file with a coordinate for each of the domain's axes, and nothing odd in unused nodes."""
    used = np.unique(np.concatenate([c.ravel() for c in (file.cells, *file.facet_groups.values())]))
    if used[0] < 0 or used[-1] >= len(file.points):
        raise MeshError("a facet names a node that the file lacks. Save it again.")
    wild = ~(abs(file.points[used]) < 1e30).all(axis=1)
    checks.refuse(wild, file.points[used], "nodes that are NaN or infinite", "Mesh it again.")
    points = np.tile(file.points[used[0]], (len(file.points), 1))
    points[used] = file.points[used]
    if len(domain.axes) == 3:
        return replace(file, points=points)
    spans = np.ptp(points, axis=0)
    if spans[2] <= LEVEL * spans.max():
        points = points[:, :2]
    elif VERTICAL in domain.axes and spans[1] <= LEVEL * spans.max():
        points = points[:, ::2]
    else:
        raise MeshError(
            'its cells do not lie in the x–y plane. Draw them there; or, for test.geometry = "3d", '
            "give the soil's volume a physical group, so that Gmsh saves it."
        )
    if HOOP not in domain.axes:
        points[abs(points[:, 0]) <= LEVEL * spans.max(), 0] = 0.0
        mend = "An axisymmetric section has the radius along x, and the axis at x = 0."
        checks.refuse(points[:, 0] < 0, points, "nodes at a negative radius", mend)
    return replace(file, points=points)


def _assemble(file: MeshFile, domain: VaneDomain, needed: list[str]) -> Mesh:
    """The soil as one body in the file's unit, slit along any blade that lies inside it."""
    file, coordinates = _raised(file)
    shape, width = file.shape, float(np.ptp(file.points, axis=0).max())
    sites, soil = topology.sites(file.points, COINCIDENT * width), soil_cells(file)
    every = Facets.of(shape, sites[file.cells])
    names = [*needed, "rod"] if VERTICAL in domain.axes else needed
    tags = {name: tagged(file, name, every, sites)[soil[every.cell]] for name in names}
    facets, coordinates = every.of_cells(soil), coordinates[soil]
    for name in needed:
        if not tags[name].any():
            raise MeshError(
                f'group "{name}" has no facet of the soil. Tag the faces, not the cells.'
            )
    if HOOP not in domain.axes:
        on_axis = (facets.at_corners(coordinates)[..., 0] == 0).all(axis=1)
        tags["axis"] = on_axis
    checks.require_one_body(facets, coordinates)
    checks.require_tagged_once(facets, tags, coordinates)
    corners = file.cells[soil, : shape.corners]
    points, cells, periodic_nodes = _numbered(corners, sites, facets, tags["vane"], coordinates)
    apart = (abs(points[periodic_nodes[cells]] - coordinates) > 10 * LEVEL * width).any(axis=(1, 2))
    what = "cells whose mid-side nodes are not their neighbours'"
    checks.refuse(apart, coordinates, what, "Raise the order of the whole mesh at once.")
    groups = _node_groups(tags, facets.at_nodes(cells), periodic_nodes)
    if VERTICAL in domain.axes:
        checks.require_level(points, groups, LEVEL * width)
    mirrored = VERTICAL in domain.axes and abs(points[:, -1].min()) <= LEVEL * width
    cylindrical = HOOP not in domain.axes
    return Mesh(points, cells, domain.axes, cylindrical, groups, periodic_nodes, 1, bool(mirrored))


def _raised(file: MeshFile) -> tuple[MeshFile, Floats]:
    """The file with all cells turned one way, and their coordinates as second-order cells."""
    shape, count = file.shape, file.cells.shape[1]
    coordinates = file.points[file.cells]
    if count < len(shape.nodes):
        coordinates = shape.interpolation(count, shape.nodes).round(12) @ coordinates
    repeats = (topology.as_sets(file.cells[:, : shape.corners]) < 0).any(axis=1)
    mend = "Give each corner a node of its own."
    checks.refuse(repeats, coordinates, "degenerate cells, which repeat a node", mend)
    flipped, cells = checks.inside_out(shape, coordinates), file.cells.copy()
    cells[flipped] = cells[flipped][:, shape.mirror[:count]]
    coordinates[flipped] = coordinates[flipped][:, shape.mirror]
    return replace(file, cells=cells), coordinates


def _numbered(
    corners: Ints, sites: Ints, facets: Facets, vane: Mask, coordinates: Floats
) -> tuple[Floats, Ints, Ints]:
    """Points, cells and periodic nodes. Nodes that the file parts stay so, tied if they join."""
    pairs = facets.pairs()
    joined = topology.joined_corners(sites[corners], facets, pairs[~vane[pairs[:, 0]]])
    vertices = topology.row_labels(np.column_stack([corners.ravel(), joined.ravel()]))
    cells = topology.node_numbers(facets.shape, vertices.reshape(corners.shape))
    first = topology.firsts(cells.ravel())
    kin = topology.node_numbers(facets.shape, joined).ravel()[first]
    return coordinates.reshape(cells.size, -1)[first], cells, topology.firsts(kin)[kin]


def _node_groups(tags: Mapping[str, Mask], nodes: Ints, periodic_nodes: Ints) -> dict[str, Ints]:
    """The nodes of the tagged facets, and all that are tied to them."""
    return {
        name: np.flatnonzero(np.isin(periodic_nodes, periodic_nodes[nodes[mask]]))
        for name, mask in tags.items()
        if mask.any()
    }
