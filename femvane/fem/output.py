"""The solver's state as plain arrays: nodal fields to look at, and checkpoints to go on from."""

import math
from collections.abc import Mapping

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import State
from constitutive.tensors import MANDEL, deviator, mean, shear_strain
from femvane.fem.problem import Body
from femvane.fem.rotation import rotate
from femvane.fem.solver import Step
from femvane.fem.space import Space
from femvane.fem.system import Progress
from meshes.mesh import HOOP

_AS_STORED = np.diag(1 / MANDEL)[:, [0, 1, 2, 3, 5, 4]]
"""From a Mandel vector to plain components, in the order of VTK."""


def pore_pressure(space: Space, step: Step) -> Floats:
    """The excess pore pressure at the nodes. Undrained, it is what p′ lacks of the total."""
    body = step.progress.body
    if step.drainage == "undrained":
        return space.recover(body.total_pressure - mean(body.soil.stress))
    if not body.has_pore_pressure(space):
        return np.zeros_like(body.pore_pressure)
    return space.interpolate(body.pore_pressure)


def polar_stress(space: Space, step: Step) -> Floats:
    """The effective stress at the nodes, as a Mandel vector along (r, θ, z)."""
    stress = space.recover(step.progress.body.soil.stress)
    if space.mesh.cylindrical:
        return stress
    return rotate(stress, np.ascontiguousarray(space.to_cartesian.transpose(0, 2, 1)))


def nodal_fields(space: Space, step: Step) -> dict[str, Floats]:
    """The fields that `femvane.output.fields` describes, whole on rank 0."""
    body, mesh = step.progress.body, space.mesh
    stress, displacement = polar_stress(space, step), body.displacement
    if mesh.cylindrical and HOOP in mesh.axes:  # else the section lies where the frames agree
        displacement = np.einsum("nij,nj->ni", space.to_cartesian, displacement)
    fields = {
        "displacement": displacement,
        "effective_stress": stress @ _AS_STORED,
        "p": mean(stress),
        "q": space.recover(deviator(body.soil.stress)),
        "pore_pressure": pore_pressure(space, step),
        **{name: space.recover(values) for name, values in step.variables.items()},
        "shear_strain": space.recover(shear_strain(body.strain)),
    }
    return {name: space.whole_nodal(values) for name, values in fields.items()}


def pack(space: Space, progress: Progress) -> dict[str, Floats]:
    """Progress as arrays, whole on rank 0, that either engine and any ranks can unpack."""
    body = progress.body
    at_points = {
        "stress": body.soil.stress,
        "fabric": body.soil.fabric,
        "internal": body.soil.internal,
        "strain": body.strain,
        "total_pressure": body.total_pressure,
        "stress_rate": progress.stress_rate,
        "stress_curvature": progress.stress_curvature,
    }
    nodal = {
        "displacement": body.displacement,
        "pore_pressure": body.pore_pressure,
        "friction_force": body.friction_force,
        "origin": progress.origin,
    }
    rate = progress.nodal_rate
    return {
        **{name: space.whole_points(values) for name, values in at_points.items()},
        **{name: space.whole_nodal(values) for name, values in nodal.items()},
        "nodal_rate": space.whole_nodal(rate) if rate.size else rate,
        "setbacks": np.array(progress.failed_steps),
        "unsteadiness": np.array(progress.unsteadiness),
        "stepper": np.array([progress.fraction, progress.next_size, progress.last_size]),
    }


def unpack(space: Space, arrays: Mapping[str, Floats]) -> Progress:
    """This rank's part of what `pack` gave."""

    def mine(*names: str) -> list[Floats]:
        return [space.own_points(arrays[name]) for name in names]

    names = "displacement", "pore_pressure", "friction_force", "origin", "nodal_rate"
    *nodal, origin, rate = (
        a[space.node_ids] if a.size else a for a in map(arrays.__getitem__, names)
    )
    soil = State(*mine("stress", "fabric", "internal"))
    body = Body(soil, *mine("strain", "total_pressure"), *nodal)
    stress_rate = space.own_points(arrays["stress_rate"])
    fraction, next_size, last_size = arrays["stepper"].tolist()
    curvature = space.own_points(arrays.get("stress_curvature", 0 * arrays["stress_rate"]))
    return Progress(
        body, origin, rate, stress_rate, curvature,
        fraction, next_size, last_size,
        float(arrays.get("setbacks", 0.0)), float(arrays.get("unsteadiness", math.inf)),
    )  # fmt: skip
