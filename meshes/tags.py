"""From the groups of a file, which may be of cells, facets or nodes, to tagged facets."""

import numpy as np

from meshes.checks import refuse
from meshes.formats import MeshFile
from meshes.mesh import Ints, MeshError
from meshes.topology import Facets, Mask, as_sets, row_labels

STEEL = ("vane", "rod")
"""The groups that may be of cells, which are then taken out."""


def soil_cells(file: MeshFile) -> Mask:
    soil = np.ones(len(file.cells), dtype=bool)
    for name in STEEL:
        soil &= ~file.cell_groups.get(name, np.zeros_like(soil))
    if not soil.any():
        raise MeshError('all its cells are in group "vane" or "rod". Mesh the soil round them.')
    return soil


def tagged(file: MeshFile, name: str, facets: Facets, sites: Ints) -> Mask:
    """The entries of `facets` that are in a group. `sites` is equal for coincident nodes."""
    found = np.zeros(len(facets.cell), dtype=bool)
    if name in STEEL and name in file.cell_groups:
        steel = file.cell_groups[name][facets.cell]
        found |= steel & facets.spread(soil_cells(file)[facets.cell])
    if name in file.facet_groups:
        found |= _matched(file, name, file.facet_groups[name], facets, sites)
    if name in file.node_groups:
        found |= _matched(file, name, _marked_facets(file, name), facets, sites)
    return facets.spread(found)


def _matched(file: MeshFile, name: str, listed: Ints, facets: Facets, sites: Ints) -> Mask:
    own = facets.at_corners(sites[file.cells])
    labels = row_labels(as_sets(np.vstack([own, sites[listed]])))
    own_labels, listed_labels = np.split(labels, [len(own)])
    refuse(
        ~np.isin(listed_labels, own_labels),
        file.points[listed],
        f'facets of group "{name}" that are faces of no cell',
        "Mesh them together with the soil (in Gmsh, BooleanFragments).",
    )
    return np.isin(own_labels, listed_labels)


def _marked_facets(file: MeshFile, name: str) -> Ints:
    """The corners of the boundary's facets whose nodes are all marked.

    Inner facets do not count: one across a corner of the cavity may have all its nodes on it.
    """
    marks, facets = file.node_groups[name], Facets.of(file.shape, file.cells)
    nodes = facets.at_nodes(file.cells)
    chosen = (facets.sharing == 1) & marks[nodes].all(axis=1)
    every = np.arange(len(marks))
    refuse(
        marks & np.isin(every, file.cells) & ~np.isin(every, nodes[chosen]),
        file.points,
        f'nodes of group "{name}" on no wholly marked facet of the boundary',
        "Mark all nodes of each facet, or give the group as an array over cells.",
    )
    return np.asarray(facets.at_corners(file.cells)[chosen])
