"""Finite-element simulation of soil tests. The names in `__all__` are the public interface.

Each is imported when first used, so that `import femvane` and `femvane --help` stay quick.
"""

import importlib
from typing import Any

_HOMES = {
    "closed_forms": ["strengths"],
    "interpret.barrelling_outcome": ["interpret_barrelling"],
    "interpret.sand_outcome": ["interpret_sand_vane"],
    "interpret.triaxial_outcome": ["interpret_triaxial"],
    "interpret.vane_outcome": ["interpret_vane"],
    "io.tables.options": ["TableOptions"],
    "slope.analysis": ["analyse_slope"],
    "slope.case": ["SlopeCase"],
    "catalogue": ["example_cases"],
    "mesh_export": ["export_mesh"],
    "sweeping": ["sweep"],
    "calibrate.alpha": ["calibrate_alpha"],
    "calibrate.restraint": ["calibrate_restraint"],
    "calibrate.soil": ["calibrate_soil"],
    "errors": ["ConvergenceError", "InputError"],
    "io.apparatus": [
        "Consolidation", "ElementStage", "ElementTest", "OedometerTest", "TriaxialTest", "VaneTest",
    ],
    "io.case": ["Case", "MeshOptions", "SolverOptions", "load_case"],
    "io.initial": ["InitialState"],
    "io.soil": ["Elastic", "ModifiedCamClay", "SekiguchiOhta"],
    "result": ["Result", "load_result"],
    "simulation": ["StoppedError", "simulate"],
}  # fmt: skip
__all__ = sorted(name for names in _HOMES.values() for name in names)


def __getattr__(name: str) -> Any:
    for home, names in _HOMES.items():
        if name in names:
            return getattr(importlib.import_module(f"femvane.{home}"), name)
    raise AttributeError(f"module 'femvane' has no attribute '{name}'")


def __dir__() -> list[str]:
    return __all__
