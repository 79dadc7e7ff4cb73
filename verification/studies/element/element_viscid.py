"""The viscid clay at a point: strength against strain rate, and creep."""

import numpy as np

from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import simulated
from verification.studies.element._undrained import UndrainedClay

CREEP_INDEX, REFERENCE_TIME = 0.004, 1000.0
VISCID = {"soil.creep_index": CREEP_INDEX, "soil.reference_time": f"{REFERENCE_TIME} s"}
RATES, STRAIN = (1e-4, 1e-5), 0.15


def run() -> Finding:
    figure, (shear, creep) = panels(
        ("Axial strain", "q/2 over σ′v0"), ("Time (s)", "Volume strain")
    )
    checks, clay = [], UndrainedClay("flow-surface", CREEP_INDEX, REFERENCE_TIME)
    for rate in RATES:
        peak = clay.follow([((rate, 0.0), STRAIN / rate)])[0][1].max() / 2
        result = simulated(
            "element", VISCID, {"test.strain_rate": f"{rate} 1/s", "test.strain": STRAIN}
        )
        checks.append(Check(f"K0UC peak at {rate:g}/s", peak, result.summary.strength_ratio, 5e-3))
        history = result.history
        shear.plot(history["axial_strain"], history["shear_stress_kPa"] / 100, label=f"{rate:g}/s")
    faint = simulated("element", VISCID, {"soil.creep_index": 1e-6}).summary
    checks.append(Check("K0UC as α → 0", faint.closed_form_ratio, faint.strength_ratio, 1e-3))

    held = {"stress": dict.fromkeys(("xx", "yy", "zz"), "0 kPa"), "duration": "1e7 s"}
    test = {"type": "element", "drainage": "drained", "stages": [held]}
    history = simulated("element", VISCID, {"test": test}).history
    time, strain = history["time_s"][1:], history["volume_strain"][1:]
    exact = CREEP_INDEX * np.log1p(time / REFERENCE_TIME)
    worst = np.argmax(abs(strain / exact - 1))
    checks.append(Check("Creep strain, at its worst time", exact[worst], strain[worst], 1e-4))
    creep.semilogx(time, exact, label="α ln(1 + t/tc)")
    creep.semilogx(time, strain, ".", label="driver")
    return Finding(
        "Rate and creep of the viscid clay",
        "εvp = α ln(1 + (t/tc) exp(f/α))",
        [
            "The peaks' references come from scipy's integration of the rate equations. "
            "The fall after each peak is the model's clock at work; it is not remoulding."
        ],
        checks,
        figure,
        given="the clay's parameters and its equations, which the two integrations share.",
    )
