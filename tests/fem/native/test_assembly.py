import numpy as np
import pytest

import femvane as fv
from constitutive.elastic import Elastic
from constitutive.stepping import Schedule
from constitutive.tensors import axisymmetric
from femvane.fem.native.assembly import NativeForm
from femvane.fem.problem import Body, Friction, Interval, Stage
from femvane.fem.space import Space
from meshes.grid import grid
from meshes.mesh import Mesh
from meshes.specimen import specimen_mesh

STRESS = axisymmetric(100.0, 50.0)
CLAY = fv.SekiguchiOhta.preset("boston-blue-clay").material()


def weak_form(mesh, material, components, drainage, **options):
    space = Space(mesh)
    stage = Stage(
        material, components, drainage, 1.0, (STRESS, STRESS), Schedule(1, 1, 1), **options
    )
    form = NativeForm(
        space, stage, Body.at_rest(space, material.initial_state(STRESS, STRESS)), 100.0
    )
    form.begin(Interval(0.0, 1.0))
    return form


def wedge():
    points, cells = grid([np.array([0.5, 1.0, 2.0]), np.array([0.0, 0.7]), np.array([0.0, 1.0])])
    return Mesh(points, cells, (0, 1, 2), True, {}, np.arange(len(points)))


def test_strain_energy_equals_that_of_the_same_form_written_in_ufl():
    """dolfinx's own assembler, with the textbook strains in cylindrical components."""
    import ufl

    from femvane.fem.backend import MPI, dolfinx
    from femvane.fem.forms.partition import dolfinx_mesh

    def field(r, theta, z):
        return [r * z + theta**2, r**2 * theta - z, theta * z**2 + r]

    mesh = wedge()
    form = weak_form(mesh, Elastic(260.0, 0.3), (0, 1, 2), "undrained")
    form.penalty = 0.0  # leave the distortion alone: its energy has a textbook form
    change = np.column_stack([*field(*mesh.points.T), np.zeros(len(mesh.points))])
    ours = np.vdot(change, form.attempt(change.ravel(), 0.0).forces)

    x = ufl.SpatialCoordinate(ufl_mesh := dolfinx_mesh(mesh, MPI.COMM_SELF))
    r, (u, v, w) = x[0], field(*x)
    gradient = ufl.as_matrix([
        [u.dx(0), (u.dx(1) - v) / r, u.dx(2)],
        [v.dx(0), (v.dx(1) + u) / r, v.dx(2)],
        [w.dx(0), w.dx(1) / r, w.dx(2)],
    ])  # fmt: skip
    strain, dx = ufl.dev(ufl.sym(gradient)), ufl.dx(ufl_mesh, degree=4)
    theirs = dolfinx.fem.assemble_scalar(dolfinx.fem.form(200 * ufl.inner(strain, strain) * r * dx))
    assert ours == pytest.approx(theirs, rel=1e-10)


@pytest.mark.parametrize("drainage", ["undrained", "drained", "coupled"])
@pytest.mark.parametrize(("finite", "error"), [(False, 1e-6), (True, 5e-3)])
def test_the_matrix_is_the_derivative_of_the_residual(drainage, finite, error):
    mesh = specimen_mesh(np.linspace(0, 1, 3), np.linspace(0, 1, 3), mirrored=True)
    options = {"finite_strain": finite, "conductivity": (1e-3,) * 3, "drains": mesh.group("top")}
    form = weak_form(mesh, CLAY, (0, 2), drainage, **options)
    random, unknowns = np.random.default_rng(1), form.layout
    change, direction = 2e-5 * random.normal(size=(2, *unknowns.shape))
    change[:, :2] += 1e-3 * mesh.points * [0.5, -1]
    ahead, behind = (
        form.attempt(np.ravel(change + s * 1e-4 * direction), 0.0).forces for s in (1, -1)
    )
    cells = form.tangent(form.attempt(change.ravel(), 0.0), 0.0)
    product = unknowns.assemble(cells @ direction.ravel()[unknowns.by_cell][..., None])
    assert abs((ahead - behind) / 2e-4 - product).max() < error * abs(product).max()


@pytest.mark.parametrize("drainage", ["undrained", "drained", "coupled"])
def test_the_initial_stress_is_in_balance(drainage):
    form = weak_form(wedge(), CLAY, (0, 1, 2), drainage)
    assert abs(form.attempt(np.zeros(form.layout.shape).ravel(), 0.0).residual).max() < 1e-12


def test_a_cell_turned_inside_out_is_refused():
    mesh = specimen_mesh(np.linspace(0, 1, 2), np.linspace(0, 1, 2), mirrored=True)
    form = weak_form(mesh, Elastic(100.0, 0.3), (0, 2), "drained", finite_strain=True)
    assert form.attempt(np.ravel(mesh.points * [0, -1.5]), 0.0) is None


def test_a_sliding_platen_resists_with_its_coefficient_times_the_normal_force():
    mesh = specimen_mesh(np.linspace(0, 2, 4), np.linspace(0, 1, 2), mirrored=True)
    form = weak_form(mesh, CLAY, (0, 2), "drained", friction=Friction(mesh.group("top"), 0.2))
    force, stiffness = form.sliders.respond(np.ones(len(mesh.points)))
    assert force.sum() == pytest.approx(0.2 * 100 * np.pi * 4)
    assert not stiffness.any()
