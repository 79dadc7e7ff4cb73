"""The element driver against the closed-form undrained strengths, and those against the paper."""

import random

from constitutive.paths import PATHS
from femvane.case.soils.clay import SekiguchiOhta
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification._support import simulated

PRINTED = {
    "K0PUC": 0.347, "K0UC": 0.318, "SBT": 0.239, "DSS": 0.224, "K0PUE": 0.165, "K0UE": 0.135,
    "vane": 0.182,
}  # fmt: skip
LADD = {"K0PUC": 0.34, "K0UC": 0.33, "DSS": 0.20, "K0PUE": 0.19, "K0UE": 0.155, "vane": 0.19}
RANDOM_CLAYS = 4


def _worst_random_clay() -> Check:
    draw, checks = random.Random(1993), []
    for _ in range(RANDOM_CLAYS):
        clay = {"soil.plasticity_index": draw.uniform(10, 80), "soil.k0": draw.uniform(0.5, 1)}
        for path in PATHS:
            found = simulated("element", clay, {"test.path": path}).summary
            name = f"Worst of {RANDOM_CLAYS} random clays: {path}"
            checks.append(Check(name, found.closed_form_ratio, found.strength_ratio, 1e-3))
    return max(checks, key=lambda check: abs(check.error))


def run() -> Finding:
    strengths = SekiguchiOhta.preset("boston-blue-clay").strengths()
    paper = strengths.by_path() | {"DSS": strengths.simple_shear_paper, "vane": strengths.vane()}
    figure, (panel,) = panels(("Driven strain", "Shear stress / σ′v0"))
    checks = []
    for path, exact in strengths.by_path().items():
        result = simulated("element", {"test.path": path})
        checks.append(Check(f"{path}: driver", exact, result.summary.strength_ratio, 1e-3))
        panel.plot(
            result.history["path_strain"], result.history["shear_stress_kPa"] / 100, label=path
        )
        panel.axhline(exact, color=GREY, linewidth=0.6, linestyle=":")
    panel.set(xlim=(0, 0.2), ylim=(0, None))
    checks.append(
        Check("DSS: the paper's approximation", strengths.simple_shear, paper["DSS"], None)
    )
    checks.append(_worst_random_clay())
    checks += [
        Check(f"{n}: as printed", value, paper[n], 5e-4, True) for n, value in PRINTED.items()
    ]
    checks += [
        Check(f"{n}: Ladd's measurement", value, paper[n], None) for n, value in LADD.items()
    ]
    return Finding(
        "Undrained strengths of the K0-consolidated clay",
        "τh = (1+2K0) M exp(−Λ)/(3√3)\nplane strain: τh exp(±β), β = √3 η0 Λ/(2M)\n"
        "triaxial: (1+2K0) M/6 · exp(±Λη0/M − Λ)",
        [
            "The driver integrates the model along each path; the dotted lines are the closed "
            "forms of Nishihara, Ohta and Katayama (1993). Their simple-shear formula is an "
            "ellipse fitted to the plane-strain locus, so the driver is held to the exact "
            "expression instead.",
            "Against Ladd's measurements the model is too anisotropic: it is 13 % low in "
            "extension.",
        ],
        checks,
        figure,
        given="the clay's parameters and initial state, which the driver and the closed forms "
        "share, and the values of Nishihara and of Ladd as Nishihara prints them.",
    )
