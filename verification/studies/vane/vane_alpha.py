"""The end-face α at the peak torque, against the clay, the vane's shape, and insertion."""

import math

from matplotlib.axes import Axes

from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, isotache, simulated

SLOW = True
MINUTES = 1.5
SENSITIVITIES = (1.0, 2.0, 4.0, 16.0)
SHORT_STEPS: Keys = {"solver.accuracy": 16}
"""α changes quickly round a sharp peak, so a step must end close to it."""
CLAYS: dict[str, Keys] = {
    "inviscid": {},
    "α/λ* = 0.025, 0.1°/s": isotache(0.002),
    "α/λ* = 0.05, 0.01°/s": {**isotache(0.004), "test.rate": "0.01 deg/s"},
    "α/λ* = 0.05, 0.1°/s": isotache(0.004),
    "α/λ* = 0.05, 1°/s": {**isotache(0.004), "test.rate": "1 deg/s"},
}
SHAPES = (0.25, 0.5, 1.0, 2.0)
"""D/H."""
NATURAL = CLAYS["α/λ* = 0.05, 0.1°/s"]
INSERTED: Keys = {"test.insertion.blade_thickness": "2 mm"}
WAITED: Keys = {**INSERTED, "test.insertion.wait": "1 day", "soil.permeability": "1e-9 m/s"}
PROCEDURES: dict[str, tuple[Keys, float]] = {
    "St = 1": (NATURAL, 1.0),
    "St = 4": (NATURAL, 4.0),
    "St = 4, inserted": ({**NATURAL, **INSERTED}, 4.0),
    "St = 4, inserted, a day's wait": ({**NATURAL, **WAITED}, 4.0),
}
"""The keys and the sensitivity of each test that is run for every shape."""
SHIBATA = {"uniform": 1 / 3, "elliptic": 0.30, "triangular": 0.25}


def _alpha(clay: Keys, sensitivity: float, mesh: Keys = COARSE) -> float:
    soil = {
        "soil.sensitivity": sensitivity,
        "test.rotation": f"{20 if sensitivity == 1 else 8} deg",
    }
    return float(simulated("vane-softening", mesh, clay, soil, SHORT_STEPS).summary.end_face_alpha)


def _by_shape(panel: Axes) -> list[Check]:
    checks = []
    for name, (keys, sensitivity) in PROCEDURES.items():
        alphas = [
            _alpha({**keys, "test.height": f"{65 / each} mm"}, sensitivity) for each in SHAPES
        ]
        panel.plot(SHAPES, alphas, "o-", label=name)
        for shape, alpha in zip(SHAPES, alphas, strict=True):
            checks.append(Check(f"D/H = {shape:g}, {name}: against 0.30", 0.3, alpha, None))
    return checks


def run() -> Finding:
    figure, (panel, shapes) = panels(
        ("Sensitivity", "End-face α at the peak"), ("D/H", "End-face α at the peak")
    )
    found = {name: [_alpha(clay, each) for each in SENSITIVITIES] for name, clay in CLAYS.items()}
    checks = [
        Check("Perfect plasticity: the uniform 1/3", 1 / 3, found["inviscid"][0], 0.01),
        Check("St = 4: coarse against medium", _alpha({}, 4.0, {}), found["inviscid"][2], 0.02),
    ]
    for name, alphas in found.items():
        panel.semilogx(SENSITIVITIES, alphas, "o-", label=name)
        for sensitivity, alpha in zip(SENSITIVITIES, alphas, strict=True):
            checks.append(Check(f"{name}, St = {sensitivity:g}: against 0.30", 0.3, alpha, None))
    for name, alpha in SHIBATA.items():
        panel.axhline(alpha, color="grey", linestyle=":")
        panel.annotate(name, (math.sqrt(128), alpha), va="bottom", color="grey")
    checks += _by_shape(shapes)
    return Finding(
        "Which α to take",
        "T = (π/2) H D² τ + (π/2) D³ α τ",
        [
            "Only a clay with neither viscosity nor softening reaches the uniform 1/3. A viscous "
            "clay is weaker near the axis, where it is sheared more slowly. In a sensitive clay "
            "the side passes its peak before the ends are fully mobilised.",
        ],
        checks,
        figure,
        given="Shibata's three distributions, and a clay with ξ95 = 10 and a band of 2 mm round a "
        "vane 65 mm wide. The shapes are run with α/λ* = 0.05 at 0.1°/s, and inserted "
        "blades are 2 mm thick.",
    )
