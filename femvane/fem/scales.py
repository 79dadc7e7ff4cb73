"""How large each equation and unknown of a stage is under the test's stress.

Dividing by these judges a thin cell as strictly as a thick one, and makes the tolerances
independent of units, of the size of the test, and of a reaction that may well be zero.
"""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.fem.weak_form import Trial, WeakForm


@dataclass(frozen=True)
class Scales:
    form: WeakForm[Any]
    equation: Floats
    flow: Floats
    """What each equation's size gains per second of the step."""
    unknown: Floats
    driven: Flags | None
    """The nodal displacements that this rank owns, and that are imposed and not zero.

    None if no rank has any.
    """
    driven_force: Floats

    @classmethod
    def of(cls, form: WeakForm[Any]) -> Self:
        layout, strain = form.layout, form.stress / form.shear_modulus
        sizes = {"volume_strain": form.stress, "penalty": form.stress / form.penalty}
        force, volume, flow = map(layout.assemble, _by_cell(form, strain))
        cells = form.geometry.volume.sum(axis=1)[:, None]
        in_cells = np.reshape([sizes.get(name, strain) for name in layout.cell_fields], (-1, 1, 1))
        equation = form.reduce(layout.flat(force, in_cells * cells))
        work = form.reduce(layout.flat(volume, cells)) * form.stress * strain
        driven = (layout.imposed != 0) & form.space.owned[:, None]
        flow = form.reduce(layout.flat(flow))
        moves = form.space.total(float(driven.any()))
        return cls(form, equation, flow, work / equation, driven if moves else None, force[driven])

    def weights(self, duration: float) -> Floats:
        """What each residual is multiplied by, in a step of this duration."""
        return 1 / (self.equation + duration * self.flow)

    def lost_work(self, trial: Trial) -> float:
        """The work of the forces out of balance, over that of the imposed motion."""
        if self.driven is None:
            return 0.0
        space, count = self.form.space, len(self.form.stage.components)
        motion, moved = trial.change[self.driven], trial.change[:, :count]
        applied, whole, least = space.total(
            np.array([
                motion @ trial.forces[self.driven],
                np.vdot(moved * space.owned[:, None], trial.forces[:, :count]),
                0.02 * np.abs(motion) @ self.driven_force,
            ])
        )  # fmt: skip
        if not least:
            return 0.0
        largest = space.comm.allgather([np.abs(motion).max(initial=0.0), np.abs(moved).max()])
        driving, moving = np.max(largest, axis=0)  # a soil that snaps moves more than it is driven
        return float(abs(whole - applied) * driving / moving / max(abs(applied), least))


def _by_cell(form: WeakForm[Any], strain: float) -> Floats:
    """Each cell's part of its nodal equations' size, of their volume, and of their flow."""
    layout, geometry, stage, stress = form.layout, form.geometry, form.stage, form.stress
    slopes = np.linalg.norm(geometry.gradients(form.space.quadratic), axis=3)
    area = np.repeat((geometry.volume[:, None] @ slopes)[:, 0], len(layout.components), axis=1)
    force, volume, flow = sizes = np.zeros((3, *layout.by_cell.shape))
    force[:, layout.displacements] = area * stress
    volume[:, layout.displacements] = geometry.volume.sum(axis=1)[:, None] / slopes.shape[2]
    for name in layout.scalars:
        block = layout.block[name]
        volume[:, block] = geometry.storage
        force[:, block] = geometry.storage * (stress if name == "volume_strain" else strain)
        if name == "pore_pressure":
            conductance = geometry.conductance(stage.conductivity, stage.drains)
            flow[:, block] = np.einsum("cii->ci", conductance) * stress
    return sizes
