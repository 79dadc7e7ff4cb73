import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from femvane.fem.linear import gmres
from femvane.fem.native.blas import multiply
from femvane.fem.native.crushing import Barrier
from femvane.fem.native.frontal import Frontal
from femvane.fem.native.inversion import PANEL, invert
from femvane.fem.native.matrix import Mumps, SuperLu, linear_solver
from femvane.fem.native.unknowns import Unknowns
from femvane.fem.space import Space
from meshes.specimen import specimen_mesh


def system(across, up, seed):
    """Unsymmetric cell matrices, and their sum written out in full."""
    mesh = specimen_mesh(np.linspace(0, 1, across + 1), np.linspace(0, 1, up + 1), mirrored=True)
    unknowns, random = Unknowns(Space(mesh), (0, 2)), np.random.default_rng(seed)
    rows = unknowns.cell_equations
    cells = random.normal(size=(*rows.shape, rows.shape[1])) + 9 * np.eye(rows.shape[1])
    dense = np.zeros((unknowns.count,) * 2)
    np.add.at(dense, (rows[:, :, None], rows[:, None, :]), cells)
    return unknowns, cells, dense, random.normal(size=unknowns.count)


@settings(max_examples=15)
@given(st.integers(1, 7), st.integers(1, 7), st.integers(0, 100))
def test_each_factorisation_solves_as_a_dense_one_does(across, up, seed):
    unknowns, cells, dense, load = system(across, up, seed)
    for factors in (Frontal(unknowns), SuperLu(unknowns), Mumps(unknowns, single=False)):
        factors.factorise(2 * cells, (np.ones_like(load),) * 2)
        factors.factorise(cells, (1 + load**2, 1 / (2 + load**2)))
        assert factors.solve(load) == pytest.approx(np.linalg.solve(dense, load), abs=1e-9)
        factors.close()


@settings(max_examples=15)
@given(st.integers(1, 9), st.integers(1, 9), st.sampled_from([1, 500, 5000]))
def test_any_split_into_branches_solves_the_same_system(across, up, entries):
    unknowns, cells, dense, load = system(across, up, 0)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("femvane.fem.native.frontal.BRANCH_ENTRIES", entries)
        factors = Frontal(unknowns)
    factors.factorise(cells, (np.ones_like(load),) * 2)
    assert factors.solve(load) == pytest.approx(np.linalg.solve(dense, load), abs=1e-8)


@given(st.integers(1, 150), st.integers(0, 100))
def test_a_matrix_with_zeros_on_its_diagonal_is_inverted(size, seed):
    matrix = np.random.default_rng(seed).normal(size=(size + 1, size + 1))
    np.fill_diagonal(matrix, 0.0)
    spare, pivots = np.empty(2 * (size + 1) * PANEL), np.empty(size + 1, np.int64)
    invert(inverse := matrix.copy(), spare, pivots)
    assert inverse @ matrix == pytest.approx(np.eye(size + 1), abs=1e-9)


@settings(deadline=None)
@given(st.tuples(*[st.integers(1, 9)] * 3), st.integers(0, 2), st.booleans(), st.booleans())
def test_a_product_is_added_to_the_leading_part_alone(sizes, margin, transposed, single):
    (rows, inner, columns), random = sizes, np.random.default_rng(sizes)
    shapes = (rows, inner), (inner, columns), (rows + margin, columns + margin)
    left, right, out = (random.normal(size=s).astype("f4" if single else "f8") for s in shapes)
    expected = out.copy()
    expected[:rows, :columns] = 0.5 * out[:rows, :columns] - 2 * left @ right
    multiply(left.T.copy() if transposed else left, right, out, -2.0, 0.5, transposed)
    assert out == pytest.approx(expected, abs=1e-5 if single else 1e-13)


def test_factors_in_single_precision_still_give_the_solution():
    unknowns, cells, dense, load = system(9, 9, 0)
    factors, exact = Frontal(unknowns, single=True), np.linalg.solve(dense, load)
    factors.factorise(cells, (np.ones_like(load),) * 2)
    assert 1e-9 < abs(factors.solve(load) - exact).max() < 1e-3
    assert gmres(dense.dot, factors.solve, load, 1e-12, 5)[0] == pytest.approx(exact, abs=1e-9)


def test_old_factors_still_give_the_new_solution():
    unknowns, cells, dense, load = system(4, 4, 0)
    _, other, change, _ = system(4, 4, 1)
    solver, scales = linear_solver(unknowns), (np.ones_like(load),) * 2
    solver.solve(cells, load, scales, 1e-10)
    found = solver.solve(cells + 1e-3 * other, load, scales, 1e-10)
    assert found == pytest.approx(np.linalg.solve(dense + 1e-3 * change, load), abs=1e-9)


@pytest.mark.parametrize(("penalty", "kind"), [(0.0, np.float32), (1e6, np.float64)])
def test_a_large_plane_system_takes_double_precision_only_if_it_must(monkeypatch, penalty, kind):
    monkeypatch.setattr("femvane.fem.linear.CACHED_UNKNOWNS", 0)
    unknowns, cells, dense, load = system(5, 5, 0)
    rows, ties = unknowns.cell_equations, cells[:, 0, :, None] * cells[:, 0, None, :]
    np.add.at(dense, (rows[:, :, None], rows[:, None, :]), penalty * ties)
    solver = linear_solver(unknowns)
    found = solver.solve(cells + penalty * ties, load, (np.ones_like(load),) * 2, 1e-4)
    assert found == pytest.approx(np.linalg.solve(dense, load), abs=1e-3)
    assert solver.factors.factors.dtype == kind


def test_a_singular_system_has_no_solution():
    unknowns, cells, _, load = system(2, 2, 0)
    assert linear_solver(unknowns).solve(0 * cells, load, (np.ones_like(load),) * 2, 1e-6) is None


def test_gmres_takes_one_iteration_for_each_distinct_eigenvalue():
    diagonal, load = np.repeat([1.0, 2.0, 5.0], 4), np.arange(1.0, 13.0)
    solution, used = gmres(lambda x: diagonal * x, lambda x: x, load, 1e-12, 10)
    assert used == 3 and solution == pytest.approx(load / diagonal)
    assert gmres(lambda x: diagonal * x, lambda x: x, load, 1e-12, 2)[0] is None


def test_the_barrier_acts_only_on_a_crushed_point():
    sound = np.array([[0.1, 0.1, 0.1, 0.1], [1.0, 1.0, 1.0, 0.4]])
    assert not Barrier.of(np.ones((2, 4)), sound, 100.0).pressure(sound).any()
    barrier = Barrier.of(np.ones((1, 4)), np.ones((1, 4)), 100.0)
    crushed, nearly = np.array([[1.0, 1.0, 1.0, 0.001]]), np.array([[1.0, 1.0, 1.0, 0.001001]])
    assert np.flatnonzero(barrier.pressure(crushed)).tolist() == [3]
    slope = (barrier.pressure(crushed) - barrier.pressure(nearly)) / np.log(1.001)
    assert slope == pytest.approx(barrier.bulk_modulus(crushed), rel=2e-3)
