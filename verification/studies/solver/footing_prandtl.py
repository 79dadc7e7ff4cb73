"""A strip footing on Tresca's soil, in dolfinx forms, against Prandtl's collapse load."""

import math

from femvane.case.soils.mohr_coulomb import MohrCoulomb
from femvane.output.figures.style import GREY, panels
from verification._study import Check, Finding
from verification.studies.solver.footing import load_curve

SLOW = True
STRENGTH, MESHES = 30.0, (12, 24)


def run() -> Finding:
    keys = {"friction_angle": "0 deg", "cohesion": f"{STRENGTH} kPa", "youngs_modulus": "10 MPa"}
    soil, exact = MohrCoulomb.from_table(keys | {"poisson_ratio": 0.3}, "soil"), 2 + math.pi
    figure, (panel,) = panels(("Settlement over half-width", "Net pressure over c"))
    checks = []
    for rows in MESHES:
        curve = load_curve(rows, ground=soil)
        factor, name = curve.pressure / STRENGTH, f"{curve.unknowns} unknowns"
        panel.plot(curve.settlement, factor, label=name)
        tolerance = 0.01 if rows == MESHES[-1] else None
        checks.append(Check(f"Collapse pressure over c, {name}", exact, factor[-1], tolerance))
    panel.axhline(exact, color=GREY, linestyle="--", label="Prandtl")
    return Finding(
        "Prandtl's footing",
        "q_net = (2 + π) c",
        [
            "The soil is the built-in Mohr–Coulomb with no friction, weightless and undrained. The "
            "forms and the mesh are those of the study `footing`. Nothing is extrapolated."
        ],
        checks,
        figure,
        given="Prandtl's load, as it is commonly quoted.",
    )
