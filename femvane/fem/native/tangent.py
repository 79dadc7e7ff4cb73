"""The derivative of the weak form's residual, as a matrix for each cell."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from constitutive.arrays import Floats, inlined, kernel
from constitutive.tensors import BASIS, DEVIATORIC, IDENTITY
from constitutive.threads import spread
from femvane.fem.native.blas import multiply
from femvane.fem.native.crushing import Barrier
from femvane.fem.native.kinematics import operator_of
from femvane.fem.native.operators import Operators
from femvane.fem.weak_form import Trial, WeakForm


@dataclass(frozen=True)
class NativeTrial(Trial):
    """A trial with each cell's part of the residual, and with what its tangent needs."""

    by_cell: Floats
    start: Operators
    end: Operators
    springs: Floats | None
    """The nodal stiffness of any sliders and ram."""
    barrier: Barrier | None


class Tangent:
    """Builds the cell matrices of one weak form, always in the same memory."""

    def __init__(self, form: WeakForm[NativeTrial]) -> None:
        self.form = form
        self._allocate(np.float64)

    def _allocate(self, kind: Any) -> None:
        cells, width = self.form.layout.by_cell.shape
        self._matrices: Floats = np.zeros((cells, width, width), kind)
        self._constraints = np.zeros((cells, width, width), kind)
        self._constrained: Operators | None = None

    def __call__(self, trial: NativeTrial, damping: float = 0.0, single: bool = False) -> Floats:
        """The matrices, valid until the next call, with a share of the elastic stiffness added.

        In `single` precision they take half the time to build and to multiply by.
        """
        if self._matrices.dtype != (kind := np.float32 if single else np.float64):
            self._allocate(kind)
        form, end, matrices = self.form, trial.end, self._matrices
        stage, layout = form.stage, form.layout
        if stage.drainage != "drained" and end is not self._constrained:
            self._constrain(end)
        added, rows = 2 * damping * form.shear_modulus * DEVIATORIC, end.rows.distortion.active
        moduli, base = trial.update.tangent, self._constraints
        _stiffen(end.strain, end.volume, moduli, added, rows, base, matrices)
        if stage.finite_strain:
            self._add_geometric(trial)
        if stage.drainage == "coupled":
            volume, water = layout.block["volume_strain"], layout.block["pore_pressure"]
            np.einsum("cii->ci", matrices[:, water, volume])[:] = form.geometry.storage
            matrices[:, water, water] = -form.flow_time * trial.start.flow
        if trial.springs is not None:
            np.einsum("cii->ci", matrices)[:] += layout.shared_out(trial.springs)
        return matrices

    def _constrain(self, end: Operators) -> None:
        """The part that does not depend on the soil. In small strain it never changes."""
        layout, matrices, width = self.form.layout, self._constraints, end.constraint.shape[2]
        moving, pressure = layout.displacements, layout.block["total_pressure"]
        matrices[:, :width, :width] = (
            self.form.penalty * end.constraint.swapaxes(1, 2)
        ) @ end.constraint
        matrices[:, pressure, moving] = end.coupling
        matrices[:, moving, pressure] = end.coupling.swapaxes(1, 2)
        if self.form.stage.drainage == "coupled":
            volume, water = layout.block["volume_strain"], layout.block["pore_pressure"]
            matrices[:, volume, pressure] = matrices[:, pressure, volume] = -end.mass
            matrices[:, volume, water] = end.mass
        self._constrained = end

    def _add_geometric(self, trial: NativeTrial) -> None:
        end, stress, rows = trial.end, trial.update.state.stress, trial.end.rows.gradient
        total = stress @ DEVIATORIC + trial.total_pressure[:, None] * IDENTITY
        moduli = _geometric_moduli(total - self.form.ambient, stress, rows.active)
        if trial.barrier and (bulk := trial.barrier.bulk_modulus(end.volume)).any():
            trace = np.eye(3).ravel()[list(rows.active)]
            moduli += bulk.reshape(-1, 1, 1) * np.outer(trace, trace)
        operator, every = operator_of(end.geometry, rows.factors), tuple(range(len(rows.active)))
        out, nothing = self._matrices, np.zeros((len(every),) * 2)
        _stiffen(operator, end.volume, moduli, nothing, every, out, out)


def _stress_stiffness() -> Floats:
    unit = np.eye(3)
    shape = np.einsum("sij,kl->sijkl", BASIS, unit) - np.einsum("sil,jk->sijkl", BASIS, unit)
    turning = np.einsum("ik,slj->sijkl", unit, BASIS) - np.einsum("sik,jl->sijkl", BASIS, unit)
    spin = (turning - turning.swapaxes(3, 4)) / 2
    return -np.concatenate([shape, spin]).reshape(12, 9, 9)


_STRESS_STIFFNESS = _stress_stiffness()


def _geometric_moduli(net_stress: Floats, stress: Floats, rows: tuple[int, ...]) -> Floats:
    """What reshaping under `net_stress`, and turning `stress`, add to these rows of dσ/dL."""
    factors = _STRESS_STIFFNESS[:, rows][:, :, rows].reshape(12, -1)
    return np.asarray(np.hstack([net_stress, stress]) @ factors).reshape(-1, len(rows), len(rows))


def _stiffen(
    operator: Floats,
    volume: Floats,
    moduli: Floats,
    added: Floats,
    rows: tuple[int, ...],
    base: Floats,
    out: Floats,
) -> None:
    """`base`, plus ∫ Bᵀ (D + `added`) B in its leading part. B has these `rows` of D."""
    moduli = moduli.reshape(*volume.shape, *added.shape)

    def work(start: int, stop: int) -> None:
        part, spare = slice(start, stop), np.empty((2, *operator.shape[1:]), out.dtype)
        weighted = np.empty((len(rows), len(rows)), out.dtype)
        _stiffen_cells(
            operator[part], volume[part], moduli[part], added, rows, base[part], out[part],
            spare, weighted,
        )  # fmt: skip

    spread(work, len(out), out.size)


@kernel
def _stiffen_cells(
    operator: Floats,
    volume: Floats,
    moduli: Floats,
    added: Floats,
    rows: tuple[int, ...],
    base: Floats,
    out: Floats,
    spare: Floats,
    weighted: Floats,
) -> None:
    """The length of `rows` is known when this is compiled, so the short loops are unrolled."""
    cells, points, _, width = operator.shape
    count, strains, stressed = len(rows), spare[0], spare[1]
    flat = points * count, width
    for cell in range(cells):
        _copy(operator[cell], strains)
        for point in range(points):
            for i in range(count):
                for j in range(count):
                    modulus = moduli[cell, point, rows[i], rows[j]] + added[rows[i], rows[j]]
                    weighted[i, j] = volume[cell, point] * modulus
            for i in range(count):
                for column in range(width):
                    total = weighted[i, 0] * strains[point, 0, column]
                    for j in range(1, count):
                        total += weighted[i, j] * strains[point, j, column]
                    stressed[point, i, column] = total
        _copy(base[cell], out[cell])
        multiply(strains.reshape(flat), stressed.reshape(flat), out[cell], 1.0, 1.0, True)


@inlined
def _copy(source: Floats, out: Floats) -> None:
    given, copy = source.reshape(-1), out.reshape(-1)
    for i in range(len(given)):
        copy[i] = given[i]
