"""What a wait adds to the strength of four clays, and what Kimura and Saitoh measured."""

from typing import NamedTuple

import numpy as np

from femvane.output.figures.style import log_x, panels
from verification._study import Check, Finding
from verification._support import COARSE, Keys, simulated
from verification.studies.insertion._waiting import FULL, dissipation, waited

SLOW = True
TURN: Keys = {"test.rotation": "20 deg"}


class Stored(NamedTuple):
    """Over σ′v0: u after insertion and at T = 0.1, and su at once and in the end."""

    raised: float
    left: float
    at_once: float
    in_the_end: float


CLAYS: dict[str, tuple[Keys, Stored]] = {
    "Preset": ({}, Stored(0.58, 0.345, 0.240, 0.318)),
    "PI = 20": ({"soil.plasticity_index": 20}, Stored(0.465, 0.284, 0.240, 0.309)),
    "PI = 50": ({"soil.plasticity_index": 50}, Stored(0.216, 0.129, 0.246, 0.286)),
    "PI = 11, K = 1": (
        {"soil.plasticity_index": 11, "initial.k": 1},
        Stored(1.245, 0.47, 0.364, 0.486),
    ),
}
MEASURED = {20: 1.45, 50: 1.20}
"""The strength after a wait over that at once, by PI (Kimura and Saitoh 1983)."""
OTHERS = (10, 35, 80)


def _gain(*keys: Keys) -> float:
    """The strength after full dissipation, over that at once."""
    late, early = (waited(factor, TURN, *keys).summary.strength_ratio for factor in (FULL, 0.0))
    return float(late / early)


def run() -> Finding:
    figure, axes = panels(
        ("cv t/D²", "u/σ′v0 on the side"),
        ("Plasticity index (%)", "su after the wait over su at once"),
    )
    checks, gains = [], {}
    for name, (keys, stored) in CLAYS.items():
        early, late = (waited(factor, TURN, keys) for factor in (0.0, FULL))
        curve = dissipation(late)
        strengths = [each.summary.strength_ratio for each in (early, late)]
        raised, left = late.summary.insertion_pore_pressure_kPa / 100, float(np.interp(0.1, *curve))
        checks += [
            Check(f"{name}: u after insertion", stored.raised, raised, 0.05, regression=True),
            Check(f"{name}: u at T = 0.1", stored.left, left, 0.05, regression=True),
            Check(f"{name}: su at once", stored.at_once, strengths[0], 0.02, regression=True),
            Check(f"{name}: su in the end", stored.in_the_end, strengths[1], 0.02, regression=True),
        ]
        gains[name] = strengths[1] / strengths[0]
        axes[0].plot(*curve, label=name)
    by_index = {index: gains[f"PI = {index}"] for index in MEASURED}
    by_index |= {index: _gain(COARSE, {"soil.plasticity_index": index}) for index in OTHERS}
    for index, measured in MEASURED.items():
        checks.append(
            Check(f"PI = {index}: gain against Kimura and Saitoh", measured, by_index[index], None)
        )
    tiny = waited(FULL, COARSE, {"test.insertion.area_ratio": 1e-4}).summary.strength_ratio
    plain = simulated("vane", COARSE).summary.strength_ratio
    checks += [
        Check("Gain: coarse against fine", _gain({"mesh.resolution": "fine"}), _gain(COARSE), 0.01),
        Check("Area ratio 0.0001 against no insertion", plain, tiny, 0.002),
    ]
    axes[1].plot(*zip(*sorted(by_index.items()), strict=True), "o-", label="Simulated")
    axes[1].plot(list(MEASURED), list(MEASURED.values()), "ks", label="Kimura and Saitoh")
    log_x(axes[0])
    return Finding(
        "The wait after insertion",
        "T = cv t/D²,   cv = k σ′v0/(γw λ*)",
        [
            "Displacement alone does not change the undrained strength. As its pore pressure goes, "
            "the clay on the side consolidates under a higher radial stress, and gains strength.",
            "The gain falls with the plasticity index, as Kimura and Saitoh (1983) measured, but "
            "less steeply, and it is lower than theirs. The blades do not remould these clays, "
            "and the area ratio of 0.12 is assumed. Nothing is tuned.",
        ],
        checks,
        figure,
        given="the correlations with the plasticity index, and the abstract of Kimura and Saitoh. "
        "The regression values come from an earlier program with the same idealisation.",
    )
