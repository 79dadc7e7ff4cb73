"""The specimen between smooth and rough ends, compared with exact values and OpenGeoSys."""

import numpy as np
from scipy.integrate import quad
from scipy.optimize import brentq

from femvane.interpret.yamano import two_gauge_mean
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import Keys, simulated

SMALL: Keys = {"test.finite_strain": False}
STRAINS = (0.004, 0.016, 0.036, 0.064, 0.1)
REGRESSION = {
    "q/2 over σ′v0": (0.2739, 0.3062, 0.3168, 0.3185, 0.3187),
    "mid-height over mean strain": (1.100, 1.145, 1.325, 1.551, 1.705),
    "two-gauge over true mean": (1.030, 1.002, 0.986, 0.999, 1.014),
}
CAM_CLAY: Keys = {
    "soil": {
        "model": "modified-cam-clay",
        "critical_state_ratio": 1.2,
        "lambda_star": 0.075,
        "kappa_star": 0.015,
        "poisson_ratio": 0.3,
    },
    "initial": {"vertical_stress": "100 kPa", "k": 1, "ocr": 1.2},
    "test.drainage": "drained",
    "test.finite_strain": False,
    "mesh.cells": [16, 32],
    "solver.steps": 50,
}
"""The changes to the example `triaxial` that give the specimen run in OpenGeoSys 6.5.9."""


def _smooth(path: str, strain: float) -> Check:
    keys = {"test.ends": "smooth", "test.axial_strain": strain, "mesh.cells": [2, 4]}
    result = simulated("triaxial", keys)
    exact = result.case.soil.strengths().by_path()[path]  # type: ignore[attr-defined]
    return Check(f"Smooth ends: {path}", exact, result.summary.strength_ratio, 2e-3)


def _cam_clay_strain(q: float) -> float:
    """The axial strain of the smooth, drained specimen at this deviator, by quadrature."""
    soil = CAM_CLAY["soil"]
    ratio, kappa, nu = soil["critical_state_ratio"], soil["kappa_star"], soil["poisson_ratio"]

    def plastic_compliance(q: float) -> float:
        p = 100 + q / 3
        eta = q / p
        hardening = 1 / (3 * p) + 2 * eta * (1 - eta / 3) / (p * (ratio**2 + eta**2))  # d ln pc/dq
        return float(
            (soil["lambda_star"] - kappa) * hardening * (1 / 3 + 2 * eta / (ratio**2 - eta**2))
        )

    first_yield = brentq(lambda q: 100 + q / 3 + q**2 / (ratio**2 * (100 + q / 3)) - 120, 0, 100)
    elastic = kappa * np.log1p(q / 300) / (1 - 2 * nu)
    return float(elastic + quad(plastic_compliance, first_yield, q)[0])


def _open_geo_sys(steps: int, deviator: float, bulge: float) -> list[Check]:
    found = simulated("triaxial", CAM_CLAY, {"solver.steps": steps}).summary
    return [
        Check(f"OpenGeoSys, {steps} steps: q (kPa)", deviator, found.deviator_kPa, 0.005),
        Check(f"OpenGeoSys, {steps} steps: bulge (mm)", bulge, 1e3 * found.bulge_m, 0.015),
    ]


def run() -> Finding:
    history = {name: column[1:] for name, column in simulated("triaxial", SMALL).history.items()}
    axial, mean = history["axial_strain"], history["radial_strain_mean"]
    gauges = history["radial_strain_mid"], history["radial_strain_gauge"], history["stress_level"]
    curves = history["deviator_kPa"] / 200, gauges[0] / mean, two_gauge_mean(*gauges) / mean
    figure, axes = panels(*(("Axial strain", name) for name in REGRESSION), columns=3)
    checks = [_smooth("K0UC", 0.2), _smooth("K0UE", -0.2)]
    for panel, curve, (name, table) in zip(axes, curves, REGRESSION.items(), strict=True):
        panel.plot(axial, curve, label="femvane")
        panel.plot(STRAINS, table, "o", label="regression values")
        found = np.interp(STRAINS, axial, curve)
        worst = int(np.argmax(abs(found / table - 1)))
        label = f"Rough: {name}, worst of five"
        checks.append(Check(label, table[worst], found[worst], 0.01, regression=True))
    checks += _open_geo_sys(50, 148.29, 0.7475) + _open_geo_sys(200, 148.73, 0.7417)
    smooth = simulated(
        "triaxial", CAM_CLAY, {"test.ends": "smooth", "mesh.cells": [1, 1], "solver.steps": 1000}
    )
    exact = brentq(lambda q: _cam_clay_strain(q) - 0.1, 100, 190)
    checks.append(Check("Cam-Clay, smooth: q (kPa)", exact, smooth.summary.deviator_kPa, 1e-3))
    return Finding(
        "Smooth and rough ends",
        "smooth: su/σ′v0 = (1+2K0) M/6 · exp(±Λη0/M − Λ)",
        [
            "The rough specimen of the preset clay is held to regression values, which carry the "
            "error of their own steps. The study barrel-by-forms solves it by a second route.",
            "OpenGeoSys 6.5.9 ran a drained Cam-Clay specimen on the same mesh. In both codes "
            "the largest bulge lies well above mid-height.",
        ],
        checks,
        figure,
        given="the closed forms, and the four values that OpenGeoSys 6.5.9 gave. The benchmark "
        "opengeosys holds its input, and runs it again for 50 steps.",
    )
