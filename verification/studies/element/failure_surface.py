"""The clay within the Matsuoka–Nakai surface: its exact strengths, and Ladd's six measurements."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from femvane.case.soils.clay import SekiguchiOhta
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import BOUNDED, COARSE, Keys, simulated

LADD = {"K0PUC": 0.34, "K0UC": 0.33, "SBT": 0.20, "K0PUE": 0.19, "K0UE": 0.155, "vane": 0.19}
PEAKS = {"K0PUC": 0.3353, "SBT": 0.2189, "K0PUE": 0.1595, "γxy alone": 0.1943}
LAST = {"K0PUC": 0.2936, "K0PUE": 0.1393}
"""These two hold the values that have no closed form."""


def _curve(test: str, surface: Keys) -> tuple[Floats, Floats]:
    """The motion, and the shear stress over σ′v0."""
    if test == "vane":
        history = simulated("vane", surface, COARSE).history
        return history["rotation_deg"], history["strength_ratio"]
    if test == "γxy alone":
        history = simulated("element", surface, {"test.stages": [{"strain": {"xy": 0.5}}]}).history
        return history["strain_xy"], history["stress_xy_kPa"] / 100
    history = simulated("element", surface, {"test.path": test}).history
    return history["path_strain"], history["shear_stress_kPa"] / 100


def _draw_ladd(panel: Axes, peaks: Mapping[str, Mapping[str, float]]) -> None:
    places = np.arange(len(LADD))
    for offset, (name, values) in enumerate({**peaks, "measured by Ladd": LADD}.items()):
        panel.bar(places + (offset - 1) * 0.27, [values[test] for test in LADD], 0.27, label=name)
    panel.set_xticks(places, list(LADD))


def run() -> Finding:
    bounded = {test: _curve(test, BOUNDED) for test in (*LADD, "γxy alone")}
    peaks = {
        "without the surface": {test: _curve(test, {})[1].max() for test in LADD},
        "with it": {test: stress.max() for test, (_, stress) in bounded.items()},
    }
    last = {test: stress[-1] for test, (_, stress) in bounded.items()}
    strengths = SekiguchiOhta.preset(
        "boston-blue-clay", failure_surface="matsuoka-nakai"
    ).strengths()
    exact = strengths.by_path() | {"γxy alone": strengths.horizontal}
    checks = [
        *(Check(f"{test}: at large strain", exact[test], last[test], 1e-3)
          for test in ("K0UC", "SBT", "K0UE", "γxy alone")),
        Check("The vane, on the coarse mesh", strengths.horizontal, peaks["with it"]["vane"], 0.01),
        *(Check(f"{test}: at large strain", value, last[test], 3e-3, regression=True)
          for test, value in LAST.items()),
        *(Check(f"{test}: peak", value, peaks["with it"][test], 3e-3, regression=True)
          for test, value in PEAKS.items()),
        *(Check(f"{test}: Ladd's, {name}", measured, found[test], None)
          for test, measured in LADD.items() for name, found in peaks.items()),
    ]  # fmt: skip
    figure, axes = panels(("Driven strain", "Shear stress / σ′v0"), ("Test", "Peak / σ′v0"))
    for test in list(LADD)[:-1]:
        axes[0].plot(*bounded[test], label=test)
    axes[0].set_ylim(bottom=0)
    _draw_ladd(axes[1], peaks)
    return Finding(
        "The clay within its friction angle",
        "simple shear and the vane: p0 (Ms/√3) exp(−Λ √(Ms² + η0²)/M)\n"
        "K0UE: p0 (Me/2) exp(−Λ (Me + η0)/M)",
        [
            "The surface has no parameter of its own. It brings the vane and simple shear nearer "
            "to Ladd's measurements, and takes both kinds of extension further from them.",
            "The surface was chosen when Ladd's 0.19 for the vane was already known, so that "
            "agreement is no blind test.",
        ],
        checks,
        figure,
        given="the clay's parameters, which the driver and the closed forms share, and Ladd's "
        "values as Nishihara prints them. Plane strain and the peaks have no closed form, and are "
        "regression values.",
    )
