"""Write the mesh of a case for Gmsh, ParaView or another solver."""

from pathlib import Path

from femvane.case.case import Case, load_case
from femvane.common.errors import InputError
from femvane.common.files import check_new, unwritable
from femvane.output.outcome import Summary


class MeshSummary(Summary):
    """What was written. `facets` counts each group's; `mirrored` means the upper half only."""

    kind: str = "mesh"
    file: str
    cell_type: str
    cells: int
    nodes: int
    facets: dict[str, int]
    mirrored: bool


def export_mesh(case: Case | str | Path, path: str | Path, overwrite: bool = False) -> MeshSummary:
    """Write the mesh of a case, file or example, in m, as .msh (Gmsh), .vtu or .xdmf."""
    from femvane.experiments.kinds import prepare
    from femvane.experiments.meshed import MeshedExperiment
    from meshes.files import write_mesh
    from meshes.mesh import MeshError
    from meshes.whole import whole_circle

    path = Path(path)
    check_new(path, overwrite)
    experiment = prepare(case if isinstance(case, Case) else load_case(case))
    if not isinstance(experiment, MeshedExperiment):
        raise InputError("test.type: an element test has no mesh. Choose a vane or a specimen.")
    mesh = whole_circle(experiment.mesh)
    try:
        groups = write_mesh(path, mesh)
    except MeshError as error:
        raise InputError(f"{path}: {error}") from None
    except OSError as error:
        raise unwritable(path, error.strerror) from None
    return MeshSummary(
        file=str(path),
        cell_type=mesh.cell_type,
        cells=len(mesh.cells),
        nodes=len(mesh.points),
        facets={name: len(facets) for name, facets in groups.items()},
        mirrored=mesh.mirrored,
    )
