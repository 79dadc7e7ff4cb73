"""The derivative of the weak form's residual, as a matrix for each cell."""

from functools import partial
from typing import Any

import numpy as np
import scipy.linalg.cython_blas  # noqa: F401  (numba's BLAS: loaded, it can be held to one thread)

from constitutive.arrays import Floats, inlined, kernel
from constitutive.second_core import in_halves
from constitutive.tensors import DEVIATORIC, IDENTITY
from femvane.fem.operators import Operators
from femvane.fem.rotation import geometric_moduli
from femvane.fem.weak_form import Trial, WeakForm


class Tangent:
    """Builds the cell matrices of one weak form, always in the same memory."""

    def __init__(self, form: WeakForm) -> None:
        self.form = form
        self._allocate(np.float64)

    def _allocate(self, kind: Any) -> None:
        cells, width = self.form.unknowns.by_cell.shape
        self._matrices: Floats = np.zeros((cells, width, width), kind)
        self._constraints = np.zeros_like(self._matrices)
        self._constrained: Operators | None = None

    def __call__(self, trial: Trial, damping: float = 0.0, single: bool = False) -> Floats:
        """The matrices, valid until the next call, with a share of the elastic stiffness added.

        In `single` precision they take half the time to build and to multiply by.
        """
        if self._matrices.dtype != (kind := np.float32 if single else np.float64):
            self._allocate(kind)
        form, end, matrices = self.form, trial.end, self._matrices
        stage, unknowns = form.stage, form.unknowns
        if stage.drainage != "drained" and end is not self._constrained:
            self._constrain(end)
        added, rows = 2 * damping * form.shear_modulus * DEVIATORIC, end.rows.distortion.active
        moduli, base = trial.update.tangent, self._constraints
        work = partial(_stiffen, end.strain, end.volume, moduli, added, rows, base, matrices)
        in_halves(work, len(matrices), matrices.size)
        if stage.finite_strain:
            self._add_geometric(trial)
        if stage.drainage == "coupled":
            volume, water = map(unknowns.block, ("volume_strain", "pore_pressure"))
            np.einsum("cii->ci", matrices[:, water, volume])[:] = form.start.storage
            matrices[:, water, water] = -form.flow_time * form.start.flow
        if trial.springs is not None:
            np.einsum("cii->ci", matrices)[:] += unknowns.shared_out(trial.springs)
        return matrices

    def _constrain(self, end: Operators) -> None:
        """The part that does not depend on the soil. In small strain it never changes."""
        unknowns, matrices, width = self.form.unknowns, self._constraints, end.leak.shape[2]
        moving, pressure = unknowns.displacements, unknowns.block("total_pressure")
        matrices[:, :width, :width] = (self.form.seal * end.leak.swapaxes(1, 2)) @ end.leak
        matrices[:, pressure, moving] = end.coupling
        matrices[:, moving, pressure] = end.coupling.swapaxes(1, 2)
        if self.form.stage.drainage == "coupled":
            volume, water = map(unknowns.block, ("volume_strain", "pore_pressure"))
            matrices[:, volume, pressure] = matrices[:, pressure, volume] = -end.mass
            matrices[:, volume, water] = end.mass
        self._constrained = end

    def _add_geometric(self, trial: Trial) -> None:
        end, stress, rows = trial.end, trial.update.state.stress, trial.end.rows.gradient
        total = stress @ DEVIATORIC + trial.total_pressure[:, None] * IDENTITY
        moduli = geometric_moduli(total - self.form.ambient, stress, rows.active)
        if (bulk := self.form.barrier.bulk_modulus(end.volume)).any():
            trace = np.eye(3).ravel()[list(rows.active)]
            moduli += bulk.reshape(-1, 1, 1) * np.outer(trace, trace)
        operator, every = end.geometry.operator(rows.factors), tuple(range(len(rows.active)))
        out, nothing = self._matrices, np.zeros((9, 9))
        work = partial(_stiffen, operator, end.volume, moduli, nothing, every, out, out)
        in_halves(work, len(out), out.size)


@kernel
def _stiffen(
    operator: Floats,
    volume: Floats,
    moduli: Floats,
    added: Floats,
    rows: tuple[int, ...],
    base: Floats,
    out: Floats,
    start: int,
    stop: int,
) -> None:
    """`base`, plus ∫ Bᵀ (D + `added`) B in its leading part. B has these `rows` of D.

    The tuple's length is known when this is compiled, so the short loops are unrolled.
    """
    _, points, _, width = operator.shape
    count = len(rows)
    strains = np.empty((points, count, width), out.dtype)
    stressed = np.empty((points, count, width), out.dtype)
    block, weighted = np.empty((width, width), out.dtype), np.empty(count, out.dtype)
    for cell in range(start, stop):
        given, copy = operator[cell].reshape(-1), strains.reshape(-1)
        for i in range(len(given)):
            copy[i] = given[i]
        for point in range(points):
            for i in range(count):
                for j in range(count):
                    modulus = moduli[cell * points + point, rows[i], rows[j]]
                    weighted[j] = volume[cell, point] * (modulus + added[rows[i], rows[j]])
                for column in range(width):
                    total = weighted[0] * strains[point, 0, column]
                    for j in range(1, count):
                        total += weighted[j] * strains[point, j, column]
                    stressed[point, i, column] = total
        np.dot(strains.reshape(-1, width).T, stressed.reshape(-1, width), block)
        _add_leading(base[cell], block, out[cell])


@inlined
def _add_leading(base: Floats, block: Floats, out: Floats) -> None:
    width = len(block)
    for i in range(len(out)):
        first = width if i < width else 0
        for column in range(first):
            out[i, column] = base[i, column] + block[i, column]
        for column in range(first, len(out)):
            out[i, column] = base[i, column]
