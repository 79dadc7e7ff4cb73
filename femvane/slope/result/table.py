"""The table of a surface's slices, and the stresses on their bases."""

import numpy as np

from constitutive.arrays import Floats
from femvane.common.arrays import known
from femvane.output.figures.report import Table
from femvane.slope.methods.slip import Slip
from femvane.slope.methods.spencer import along_base
from femvane.slope.result.summary import base_ma


def effective_stress(slip: Slip) -> Floats:
    """σ′n on each base in kPa, where F and θ are known.

    N = V cos a − H sin a − Q sin(a − θ), with Q as in Spencer's method. It has θ = 0 in the
    methods of Bishop and Janbu, and it vanishes in the ordinary method.
    """
    slices, factor, theta = slip.slices, slip.solution.trial[0], slip.solution.angle[0]
    normal = slices.vertical * slices.cosine - slices.horizontal * slices.sine
    real = slices.width > 0
    with np.errstate(all="ignore"):
        if slip.method != "ordinary":
            resisting, driving = along_base(slices)
            tilt = np.arctan2(slices.sine, slices.cosine) - theta
            divisor = factor * np.cos(tilt) + slices.friction * np.sin(tilt)
            normal = normal - (resisting - factor * driving) / divisor * np.sin(tilt)
        stress = (normal / slices.length - slices.pore_pressure)[real]
    return np.maximum(stress, 0) if slip.method == "ordinary" else stress


def slice_table(slip: Slip, name: str, in_report: bool) -> Table:
    """One row a slice, from the head of the slide to its toe."""
    slices, real = slip.slices, slip.slices.width > 0
    cohesion, friction = slices.cohesion[real], slices.friction[real]
    stress = effective_stress(slip) if np.isfinite(slip.factor) else np.full(real.sum(), np.nan)
    frictional = friction > 0
    measured = {
        "x_m": slip.model.section.facing * slices.x[real],
        "base_y_m": slices.y[real],
        "width_m": slices.width[real],
        "base_length_m": slices.length[real],
        "inclination_deg": np.degrees(np.arctan2(slices.sine, slices.cosine))[real],
        "weight_kN_per_m": slices.weight[real],
        "vertical_kN_per_m": slices.vertical[real],
        "horizontal_kN_per_m": slices.horizontal[real],
        "cohesion_kPa": cohesion,
        "friction_angle_deg": np.degrees(np.arctan(friction)),
        "pore_pressure_kPa": np.where(
            frictional, (slices.pore_pressure + slices.buoyancy)[real], np.nan
        ),
        "effective_normal_kPa": np.where(frictional, stress, np.nan),
        "strength_kPa": cohesion + np.where(frictional, stress * friction, 0),
        "ma": base_ma(slip) * (np.nan if slip.method == "ordinary" else 1),
    }
    counted = {
        "slice": range(1, len(cohesion) + 1),
        "layer": [int(index) + 1 for index in slices.layer[real]],
    }
    columns = {key: [known(value + 0) for value in values] for key, values in measured.items()}
    return Table(name, {**counted, **columns}, in_report=in_report)
