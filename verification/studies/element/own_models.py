"""Models written as a user writes them, compared with the built-in clay and an exact torque."""

import math

from femvane.common.errors import InputError
from femvane.models.compiled.compiler import find_compiler
from femvane.output.figures.style import panels
from verification._study import Check, Finding, SkippedError
from verification._support import simulated
from verification.models import FOLDER

SLOW = True
CLAY = {"M": 1.2, "lambda_star": 0.08, "kappa_star": 0.015, "poisson_ratio": 0.3}
SOILS: dict[str, dict[str, object]] = {
    "built in": {"model": "modified-cam-clay"}
    | {"critical_state_ratio" if name == "M" else name: value for name, value in CLAY.items()},
    "UMAT": {"model": "umat", "source": FOLDER / "cam_clay.f", "properties": CLAY, "state": [1, 0]},
    "class": {"model": f"{FOLDER / 'cam_clay.py'}:CamClay", **CLAY},
}
TESTS: tuple[tuple[str, dict[str, float], str, str, float], ...] = (
    ("element", {"test.strain": 0.1}, "axial_strain", "deviator_kPa", 0.001),
    ("triaxial", {}, "axial_strain", "deviator_kPa", 0.005),
    ("vane", {}, "rotation_deg", "torque_Nm", 0.005),
)
STRENGTH, DIAMETER, HEIGHT = 30.0, 0.065, 0.13


def _mises_torque() -> float:
    soil = {"model": "umat", "source": FOLDER / "von_mises.f90", "state": [0]}
    result = simulated("vane", {"soil": soil | {"properties": [3000, 0.3, STRENGTH]}})
    return float(result.history["torque_Nm"].max())


def run() -> Finding:
    try:
        find_compiler()
    except InputError:
        raise SkippedError("it needs gfortran. Install that, as with apt or conda.") from None
    figure, axes = panels(
        ("Axial strain, at one point", "q (kPa)"),
        ("Axial strain, between rough ends", "q (kPa)"),
        ("Rotation (deg)", "Torque (N m)"),
    )
    checks = []
    for panel, (example, keys, x, y, tolerance) in zip(axes, TESTS, strict=True):
        last = {}
        for (name, soil), line in zip(SOILS.items(), ("-", "--", ":"), strict=True):
            history = simulated(example, {"soil": soil | {"k0": 0.6}}, keys).history
            last[name] = history[y][-1]
            panel.plot(history[x], history[y], line, label=name)
        for name in ("UMAT", "class"):
            label = f"{example}, last {y}: {name}"
            checks.append(Check(label, last["built in"], last[name], tolerance))
    exact = 1e3 * STRENGTH * math.pi * DIAMETER**2 * (HEIGHT / 2 + DIAMETER / 6)
    checks.append(Check("vane in a von Mises UMAT, torque_Nm", exact, _mises_torque(), 0.01))
    return Finding(
        "Users' own models: a UMAT and a Python class",
        "T = su π D² (H/2 + D/6)",
        [
            "Modified Cam-Clay is written again as a UMAT with its tangent, and as a class with "
            "none. The von Mises UMAT returns only the elastic tangent."
        ],
        checks,
        figure,
        given="the built-in Cam-Clay, and the solver, which all three models share.",
    )
