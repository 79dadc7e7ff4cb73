"""Vane strength against time to failure: the power law, μR, and where drainage takes over."""

import numpy as np

from constitutive.arrays import Floats
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, simulated

SLOW = True
RATES = (10.0, 1.0, 0.1, 0.01, 1e-3, 1e-4)
CLAY: Keys = {
    "soil.permeability": "1e-9 m/s",
    "test.rotation": "15 deg",
}
EXPONENT = -0.004 / 0.08


def _series(drainage: str) -> Floats:
    """Rows of time to failure, peak strength and cv tf/D²."""
    keys = [{"test.rate": f"{rate} deg/s", "test.drainage": drainage} for rate in RATES]
    found = [simulated("vane-viscid", COARSE, CLAY, one).summary for one in keys]
    return np.array(
        [[one.time_to_failure_s, one.strength_ratio, one.time_factor] for one in found]
    ).T


def run() -> Finding:
    (time, strength, factor), coupled = _series("undrained"), _series("coupled")
    slope = np.polyfit(np.log(time), np.log(strength), 1)[0]
    gain = coupled[1] / strength
    figure, axes = panels(
        ("Time to failure (s)", "Strength / σ′v0"),
        ("cv tf/D², undrained", "Coupled over undrained strength"),
    )
    axes[0].loglog(time, strength, "o-", label="undrained")
    axes[0].loglog(*coupled[:2], "s-", label="coupled, k = 1e-9 m/s")
    axes[0].loglog(time, strength[0] * (time / time[0]) ** EXPONENT, ":", label="tf^(−α/λ*)")
    axes[1].semilogx(factor, gain, "o-")
    return Finding(
        "Rate and drainage in the vane test",
        "strength ∝ tf^(−α/λ*),   μR = strength(1000 tf)/strength(tf)",
        [
            "Undrained, the strength follows the power law. With α/λ* = 0.05 that gives a milder "
            "μR than the 0.61 that Nishihara, Ohta and Katayama (1993) measured on their own clay.",
            "The law needs a plastic strain well above α. A test a million times shorter than the "
            "reference time has none, and gains less strength than the law says.",
            "Coupled, the strength rises again as the thin shear band drains: see vane-drainage.",
        ],
        [
            Check("Exponent of the power law", EXPONENT, slope, 0.05),
            Check("μR against Nishihara's measurement", 0.61, 1000**slope, None),
            Check("Fastest test: coupled against undrained", 1.0, gain[0], 0.01),
        ],
        figure,
        given="the clay's own α/λ*, which the simulated vanes must give back, and Nishihara's μR "
        "as printed.",
    )
