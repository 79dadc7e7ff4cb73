"""The UFL forms and the native kernels, compared row by row in soil that is yielding."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.sparse import csr_array

import femvane as fv
from constitutive.stepping import Schedule
from femvane.common.parallel import Alone
from femvane.experiments.kinds import prepare
from femvane.fem.engines import dolfinx_engine, native_engine
from femvane.fem.problem import Body, Inclusion, Interval
from femvane.fem.solver import solve_stage
from femvane.fem.system import Progress
from femvane.fem.toolchain import missing_compiler

pytestmark = pytest.mark.skipif(bool(missing_compiler()), reason="needs a C compiler")

WATER = {"soil.permeability": "1e-7 m/s"}
VANE = WATER | {"mesh.refinement": 0.25, "test.rotation": "0.5 deg"}
SPECIMEN = WATER | {"mesh.cells": [2, 3], "test.axial_strain": "1 %"}
SMALL = {"test.finite_strain": False}
LOAD = {"test.stages": [{"deviator": "5 kPa", "duration": "1 h"}]}
CASES = {
    "torsion": ("vane", VANE),
    "torsion with flow": ("vane", VANE | {"test.drainage": "coupled"}),
    "periodic cross-section": ("vane-cross-section", VANE),
    "periodic 3D sector": ("vane-3d", VANE | {"mesh.resolution": "coarse"}),
    "finite strain": ("triaxial", SPECIMEN),
    "finite strain with flow": ("triaxial", SPECIMEN | {"test.drainage": "coupled"}),
    "drained friction": ("triaxial", SPECIMEN | {"test.drainage": "drained", "test.ends": 0.1}),
    "loaded ram": ("triaxial", WATER | {"mesh.cells": [2, 3]} | SMALL | LOAD),
}


def yielding(engine, stage, state):
    """The form in a second step, and a change of its unknowns that is well out of balance."""
    body = Body.at_rest(engine.space, state)
    first = next(solve_stage(engine, stage, Progress.beginning(body), 100.0)).progress
    form = engine.weak_form(stage, first.body, 100.0)
    form.begin(Interval(0.5, 1.0, 1.0, first.nodal_rate / 2, 1 / 3))
    return form


def dense(form, tangent, count):
    """The whole matrix. dolfinx assembles it, and multiplies by it without assembling."""
    if not hasattr(tangent, "assembled"):
        return np.column_stack([form.linear.product(tangent, unit) for unit in np.eye(count)])
    matrix = csr_array(tangent.assembled().getValuesCSR()[::-1], (count, count)).toarray()
    vector = np.random.default_rng(1).normal(size=count)
    product, equations = tangent.times(vector), tangent.numbering.equation
    # In drained soil the product has chosen each cell's P, so that Terzaghi's rows vanish.
    vector[equations[equations >= 0]] = tangent.forms.direction.x.array[equations >= 0]
    missed = product - matrix @ vector
    assert (abs(missed) < 1e-10 * abs(matrix) @ abs(vector)).all()
    return matrix


def condensed(form, nodal):
    """The trial, and its matrix by nodal unknown, once the unknowns in each cell are eliminated."""
    flat, size = form.layout.flat(nodal).copy(), nodal.size
    count = len(form.reduce(flat))
    expanded = np.array([form.expand(unit) for unit in np.eye(count)])
    inner = ~expanded[:, :size].any(axis=1)
    for _ in range(6):
        trial = form.attempt(flat, 0.0)
        matrix = dense(form, form.tangent(trial, 0.0), count)
        within = np.linalg.inv(matrix[inner][:, inner])
        correction = (within @ trial.residual[inner]) @ expanded[inner]
        if abs(correction).max() <= 1e-12 * abs(flat).max():
            break
        flat = flat - correction
    schur = matrix[~inner][:, ~inner] - matrix[~inner][:, inner] @ within @ matrix[inner][:, ~inner]
    slots = form.space.node_ids[:, None] * nodal.shape[1] + np.arange(nodal.shape[1])
    order = np.argsort(np.where(expanded[~inner, :size], slots.ravel(), size).min(axis=1))
    return trial, trial.residual[~inner][order], schur[order][:, order]


def compare(case, **changes):
    experiment = prepare(case)
    stage = replace(experiment.stage(0, []), schedule=Schedule(1, 1, 1, [0.5, 1.0]), **changes)
    engines = native_engine(experiment.mesh), dolfinx_engine(experiment.mesh, Alone())
    native = yielding(engines[0], stage, experiment.state)
    forms = engines[1].weak_form(stage, on(engines[1].space, native), 100.0)
    native.linear.takes_single = False
    rows = engines[1].space.node_ids
    forms.begin(replace(native.interval, guess=native.interval.guess[rows]))
    change = native.interval.guess * np.random.default_rng(0).uniform(
        0.99, 1.01, native.layout.shape
    )
    (trial, residual, matrix), (_, other_residual, other) = (
        condensed(native, change),
        condensed(forms, change[rows]),
    )
    gain = trial.update.state.internal - native.body.soil.internal
    assert gain.any(axis=1).mean() > 0.05, "the soil must be yielding"
    sizes = abs(matrix) @ typical(native, change)
    assert abs(residual / sizes).max() > 1e-5
    assert abs((other_residual - residual) / sizes).max() < 1e-9
    # In finite strain the native tangent leaves out terms of the order of the step's strain.
    limit = 3e-2 if stage.finite_strain else 1e-8
    assert (abs(other - matrix) @ typical(native, change) / sizes).max() < limit


def typical(form, change):
    """The size of each equation's unknown: one for all displacements, and one for each scalar."""
    sizes = abs(change).max(axis=0)
    sizes[: len(form.stage.components)] = sizes[: len(form.stage.components)].max()
    everywhere = np.ones(form.layout.shape)
    return form.reduce(everywhere * sizes) / form.reduce(everywhere)


def on(space, native):
    """The native form's body, in the order of another space."""
    body, whole = native.body, native.space.whole_points
    soil = body.soil
    at_points = soil.stress, soil.fabric, soil.internal, body.strain, body.total_pressure
    stress, fabric, internal, strain, pressure = (space.own_points(whole(a)) for a in at_points)
    nodal = (
        a[space.node_ids] for a in (body.displacement, body.pore_pressure, body.friction_force)
    )
    return Body(type(soil)(stress, fabric, internal), strain, pressure, *nodal)


@pytest.mark.parametrize("name", CASES)
def test_residuals_and_whole_matrices_are_equal(name):
    compare(fv.load_case(*CASES[name]))


def test_they_are_equal_round_an_inclusion():
    case = fv.load_case(*CASES["torsion with flow"])
    compare(case, inclusion=Inclusion(np.arange(3), 0.01))
