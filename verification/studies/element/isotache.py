"""The isotache law compared with its exact solutions, at one point and on a mesh."""

import math
from typing import Any

import numpy as np
from matplotlib.axes import Axes

from constitutive.arrays import Floats
from constitutive.strengths import stress_ratio
from femvane.case.soils.clay import SekiguchiOhta
from femvane.output.figures.style import panels
from femvane.output.storage.history import Columns
from verification._study import Check, Finding
from verification._support import COARSE, isotache, side_stress, simulated
from verification.studies.element._undrained import UndrainedClay

CREEP, TIME = 0.004, 86400.0
CLAY = SekiguchiOhta.preset("boston-blue-clay")
EXPONENT = CREEP / CLAY.lambda_star
REFERENCE_WORK = CREEP / TIME * (1 + 2 * stress_ratio(0.5) / 3)
POINT, MESH = 0.005, 0.01
RATES = (1e-6, 1e-4, 1e-5)
"""Each lasts for 3 % of strain, and an hour's relaxation follows."""


def _element(drainage: str, *stages: dict[str, Any]) -> Columns:
    test = {"type": "element", "drainage": drainage, "stages": list(stages)}
    return simulated("element", isotache(CREEP), {"test": test}).history


def _ends(history: Columns, values: Floats) -> Floats:
    """The values at the end of each stage."""
    return values[np.flatnonzero(np.diff(history["stage"], append=np.inf))[-len(RATES) - 1 :]]


def _compression_line(strain: float, rate: float) -> float:
    irreversibility = 1 - CLAY.kappa_star / CLAY.lambda_star
    viscous: float = (irreversibility * rate * TIME / CREEP) ** EXPONENT
    return 100 * math.exp(strain / CLAY.lambda_star) * viscous


def _creep(panel: Axes) -> list[Check]:
    point = _element("drained", {"stress": {"zz": "0 kPa"}, "duration": "100 day"})
    held = [{"vertical_stress": "0 kPa", "duration": "100 day", "drainage": "drained"}]
    mesh = simulated("oedometer-crs", {"test.stages": held}).history
    time = point["time_s"][1:]
    panel.semilogx(time, CREEP * np.log1p(time / TIME), label="α ln(1 + t/tc)")
    panel.semilogx(time[::3], point["volume_strain"][1::3], ".", label="one point")
    exact = CREEP * math.log(101)
    return [
        Check("Creep for 100 tc: one point", exact, point["volume_strain"][-1], POINT),
        Check("Creep for 100 tc: mesh", exact, mesh["vertical_strain"][-1], MESH),
        Check("K0 after that creep: mesh", 0.5, mesh["k0"][-1], MESH),
    ]


def _constant_rate() -> list[Check]:
    rate, strain, height, permeability = 1e-6, 0.06, 0.02, 1e-9
    point = _element("drained", {"strain": {"zz": strain}, "duration": f"{strain / rate} s"})
    stages = [{"axial_strain": strain, "strain_rate": f"{rate} 1/s"}]
    mesh = simulated("oedometer-crs", {"test.stages": stages}).history
    exact, water = _compression_line(strain, rate), 9.81 * rate * height**2 / (2 * permeability)
    return [
        Check("Constant rate of strain, σ′v: one point", exact, point["stress_zz_kPa"][-1], POINT),
        Check("The same: mesh", exact, mesh["vertical_effective_stress_kPa"][-1], MESH),
        Check("Its pore pressure at the base", water, mesh["excess_pore_pressure_kPa"][-1], MESH),
    ]


def _critical_state(rate: float) -> list[Check]:
    work = CLAY.critical_state_ratio * rate / REFERENCE_WORK
    exact, speed = CLAY.strengths().triaxial_compression * work**EXPONENT, f"{rate} 1/s"
    point = simulated("element", isotache(CREEP), {"test.strain_rate": speed, "test.strain": 0.3})
    test = {"test.strain_rate": speed, "test.axial_strain": 0.3, "test.ends": "smooth"}
    small = {"test.finite_strain": False, "mesh.cells": [2, 2]}
    mesh = simulated("triaxial", isotache(CREEP), test, small).history
    name = f"Critical state at {rate:g}/s"
    return [
        Check(f"{name}: one point", exact, point.history["shear_stress_kPa"][-1] / 100, POINT),
        Check(f"{name}: mesh", exact, mesh["deviator_kPa"][-1] / 200, MESH),
    ]


def _staged(panel: Axes) -> list[Check]:
    sides = dict.fromkeys(("xx", "yy"), "0 kPa")
    moving = [
        {"strain": {"zz": 0.03}, "stress": sides, "duration": f"{0.03 / rate} s"} for rate in RATES
    ]
    point = _element("undrained", *moving, {"stress": sides, "duration": "1 h"})
    smooth = {"test.ends": "smooth", "test.finite_strain": False, "mesh.cells": [2, 2]}
    mesh = simulated("triaxial-rate-steps", smooth).history
    at_point = (point["stress_zz_kPa"] - point["stress_xx_kPa"]) / 200
    panel.plot(point["axial_strain"], at_point, label="one point")
    panel.plot(mesh["axial_strain"], mesh["deviator_kPa"] / 200, ".", label="mesh")
    legs = [((rate, 0.0), 0.03 / rate) for rate in RATES] + [((0.0, 0.0), 3600.0)]
    paths = UndrainedClay("isotache", CREEP, TIME).follow(legs)
    routes = [
        ("one point", _ends(point, at_point), POINT),
        ("mesh", _ends(mesh, mesh["deviator_kPa"] / 200), MESH),
    ]
    return [
        Check(
            f"Steps in rate, stage {number + 1}: {name}", path[1, -1] / 2, found[number], tolerance
        )
        for name, found, tolerance in routes
        for number, path in enumerate(paths)
    ]


def _vane() -> Check:
    work = 2 * CLAY.critical_state_ratio * math.radians(0.1) / (3**0.5 * EXPONENT * REFERENCE_WORK)
    found = side_stress(simulated("vane", COARSE, isotache(CREEP), {"test.rotation": "20 deg"}))
    exact = CLAY.strengths().horizontal * work**EXPONENT
    return Check("The side of a vane at 0.1°/s", exact, found[-1], MESH)


def run() -> Finding:
    figure, axes = panels(("Time (s)", "Volume strain"), ("Axial strain", "q/2 over σ′v0"))
    checks = [*_creep(axes[0]), *_constant_rate(), *_critical_state(1e-6), *_critical_state(1e-4)]
    checks += [*_staged(axes[1]), _vane()]
    return Finding(
        "The isotache law",
        "ẇ = ẇ0 exp(o/α),   ẇ0 = (α/tc) (1 + 2η0/3),   m = α/λ*\n"
        "creep: α ln(1 + t/tc);   constant rate: σv/σv0 = exp(ε/λ*) (Λ ε̇ tc/α)^m\n"
        "critical state: su (M ε̇/ẇ0)^m;   vane: τh (2Mω/(√3 m ẇ0))^m",
        ["A step in rate moves the stress at once to the curve of the new rate."],
        checks,
        figure,
        given="the closed forms. The ends of the four stages come from scipy's integration of the "
        "same rate equations, with the same parameters.",
    )
