"""A vane's strength against the time factor, from which the drainage warning takes its limit."""

import math

import numpy as np

from constitutive.arrays import Floats
from femvane.interpret.vane import UNDRAINED_TIME_FACTOR
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, simulated

SLOW = True
FACTORS = np.array([1e-5, 1e-4, 1e-3, 3e-3, 1e-2, 0.05, 1.0])
NOTICEABLE = 1.05
OTHER_CLAY: Keys = {"soil": {"plasticity_index": 60}}
SMALL_VANE: Keys = {"test.diameter": "13 mm", "test.height": "26 mm", "test.rate": "1 deg/s"}


def _gains(factors: Floats, *changes: Keys) -> Floats:
    """The torque with flow over the undrained one, at the rotation where the latter fails."""
    undrained = simulated("vane", *changes, {"soil.permeability": "1e-9 m/s"})
    angle, unit = undrained.summary.failure_rotation_deg, undrained.summary.time_factor
    torque = np.interp(angle, undrained.history["rotation_deg"], undrained.history["torque_Nm"])
    coupled = {"test.drainage": "coupled", "test.rotation": f"{angle} deg"}
    runs = [
        simulated("vane", *changes, coupled, {"soil.permeability": f"{1e-9 * factor / unit} m/s"})
        for factor in factors
    ]
    return np.array([result.history["torque_Nm"][-1] / torque for result in runs])


def _limit(gains: Floats) -> float:
    """The time factor at which drainage adds 5 %."""
    return float(np.exp(np.interp(NOTICEABLE, gains, np.log(FACTORS))))


def run() -> Finding:
    gains, other = _gains(FACTORS), _gains(FACTORS, COARSE, OTHER_CLAY)
    some = [2, 5]
    fine = _gains(FACTORS[some], {"mesh.resolution": "fine"})
    small = _gains(FACTORS[some], SMALL_VANE)
    figure, (panel,) = panels(("cv tf/D²", "Strength over the undrained one"))
    panel.semilogx(FACTORS, gains, "o-", label="the preset clay")
    panel.semilogx(FACTORS, other, "s-", label="PI = 60")
    panel.semilogx(FACTORS[some], fine, "k+", label="the preset clay, fine mesh")
    panel.axvline(UNDRAINED_TIME_FACTOR, color="grey", linestyle=":", label="the warning")
    checks = [Check("cv tf/D² = 1e-5: against undrained", 1.0, gains[0], 0.005)]
    for factor, usual, finer, smaller in zip(FACTORS[some], gains[some], fine, small, strict=True):
        checks.append(Check(f"At {factor:g}: default against fine mesh", finer, usual, 0.005))
        checks.append(Check(f"At {factor:g}: a small, fast vane", usual, smaller, 0.005))
    for name, each in (("Preset", gains), ("PI = 60", other)):
        decades = math.log10(_limit(each) / UNDRAINED_TIME_FACTOR)
        checks.append(Check(f"{name}: decades from the warning to +5 %", 0.5, decades, 0.5, True))
        checks += [
            Check(f"{name}: over undrained at {factor:g}", 1.0, gain, None)
            for factor, gain in zip(FACTORS[1:], each[1:], strict=True)
        ]
    return Finding(
        "Drainage round a vane",
        "T = cv tf/D²,   cv = k σ′v0/(γw λ*),   tf: the time to 99 % of the undrained peak",
        [
            "The shear band is far thinner than the vane, and drains first. The warning's limit is "
            "the power of ten just below the time factor at which that adds 5 % to the strength. "
            "The common rule of 0.05 takes the whole diameter as the drainage path.",
        ],
        checks,
        figure,
        given="a normally consolidated, inviscid clay with an isotropic permeability. The torques "
        "are compared at one rotation, because with flow the torque goes on rising.",
    )
