"""Every kind of test on a mesh, solved by the UFL forms in dolfinx and by the native kernels."""

import numpy as np

from femvane.output.figures.style import legends, panels
from femvane.simulation.result import Result
from verification._study import Check, Finding
from verification._support import Keys, simulated

SLOW = True
VANE: Keys = {"mesh.refinement": 0.5}
SPECIMEN: Keys = {"mesh.cells": [4, 8]}
CASES: dict[str, tuple[str, Keys]] = {
    "Vane": ("vane", VANE),
    "Vane with flow": ("vane-coupled", VANE),
    "Remoulding vane": ("vane-softening", VANE),
    "Cross-section": ("vane-cross-section", VANE),
    "3D vane": ("vane-3d", {"mesh.refinement": 0.4}),
    "Rough specimen": ("triaxial", SPECIMEN),
    "Consolidated specimen": ("triaxial-consolidated", SPECIMEN),
    "Creeping specimen": ("triaxial-creep", SPECIMEN),
    "Oedometer": ("oedometer", {"mesh.resolution": "coarse"}),
}
TOLERANCES = {
    "torque_Nm": ("torque", 1e-3),
    "deviator_kPa": ("deviator", 1e-3),
    "settlement_m": ("settlement", 1e-3),
    "end_face_alpha": ("α", 5e-3),
    "bulge_m": ("bulge", 5e-3),
    "excess_pore_pressure_kPa": ("pore pressure", 5e-3),
}
LEAST_PRESSURE = 0.02
"""Over the initial vertical stress. 0.5 % of that is the 1e-4 that Newton's method may leave."""


def differences(native: Result, forms: Result) -> dict[str, float]:
    """How far apart two runs end, by column, over the column's largest value.

    Where the water drains all but freely, its pressure is the solver's error, so it has a floor.
    """
    first, second = native.history, forms.history
    floors = {"excess_pore_pressure_kPa": LEAST_PRESSURE * native.case.initial.vertical_stress}
    return {
        name: float(abs(second[name][-1] - first[name][-1]) / max(largest, floors.get(name, 0)))
        for name in TOLERANCES
        if name in first and (largest := abs(first[name]).max()) > 1e-9
    }


def run() -> Finding:
    from verification.studies.solver._forms import require_forms

    require_forms()
    figure, (panel,) = panels(("Time over the test's", "Torque, deviator or settlement, scaled"))
    checks = []
    for title, (example, keys) in CASES.items():
        runs = [simulated(example, keys, {"solver.engine": name}) for name in ("native", "dolfinx")]
        found, (native, forms) = differences(*runs), (run.history for run in runs)
        for column, difference in found.items():
            name, tolerance = TOLERANCES[column]
            checks.append(Check(f"{title}: {name}", 0.0, difference, tolerance, absolute=True))
        column, end = next(iter(found)), native["time_s"][-1]
        size = np.abs(native[column]).max()
        (line,) = panel.plot(native["time_s"] / end, native[column] / size, label=title)
        panel.plot(forms["time_s"] / end, forms[column] / size, ".", color=line.get_color(), ms=3)
    legends([panel])
    return Finding(
        "The two engines",
        "|dolfinx − native| at the end of the test, over the largest value in the test",
        [
            "The lines are the native engine, and the dots are dolfinx. The cases cover torsion, "
            "periodic sectors, the three drainages, finite strain, rigid platens, friction, a "
            "loaded ram and the averaging of remoulding, on coarse meshes. A pore pressure is "
            "divided by at least 2 % of the initial vertical stress."
        ],
        checks,
        figure,
        given="the soil model, the meshes, Newton's method and the step control, which the engines "
        "share. They share no assembly and no factorisation.",
    )
