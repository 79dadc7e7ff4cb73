"""What the studies that are written in dolfinx forms share."""

from collections.abc import Callable
from typing import Any

from constitutive.arrays import Flags, Floats
from femvane.fem.backend import MPI, basix, dolfinx
from femvane.fem.toolchain import missing_compiler
from verification._study import SkippedError


def require_forms() -> None:
    if reason := missing_compiler():
        raise SkippedError(reason)


def rectangle(corners: list[tuple[float, float]], cells: tuple[int, int], comm: Any = None) -> Any:
    """On this rank alone, unless it is given others. Without a compiler the study is skipped."""
    require_forms()
    shape = dolfinx.mesh.CellType.quadrilateral
    return dolfinx.mesh.create_rectangle(comm or MPI.COMM_SELF, corners, cells, shape)


def displacement_and_pressure(mesh: Any) -> Any:
    """A function of quadratic displacement and a linear pressure that jumps between cells."""
    displacement = basix.ufl.element("Q", "quadrilateral", 2, shape=(2,))
    pressure = basix.ufl.element("DPC", "quadrilateral", 1, discontinuous=True)
    element = basix.ufl.mixed_element([displacement, pressure])
    return dolfinx.fem.Function(dolfinx.fem.functionspace(mesh, element))


def hold(unknown: Any, axis: int, where: Callable[[Floats], Flags]) -> Any:
    """A condition on one component of the displacement. Its value is `g.value`, at first 0."""
    mesh, component = unknown.function_space.mesh, unknown.function_space.sub(0).sub(axis)
    facets = dolfinx.mesh.locate_entities_boundary(mesh, 1, where)
    dofs = dolfinx.fem.locate_dofs_topological(component, 1, facets)
    return dolfinx.fem.dirichletbc(dolfinx.fem.Constant(mesh, 0.0), dofs, component)
