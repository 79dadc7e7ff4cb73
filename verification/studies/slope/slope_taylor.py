"""The search for toe circles in clay with φ = 0, compared with Taylor's stability numbers."""

import math

import numpy as np
from scipy.optimize import minimize

from constitutive.arrays import Floats
from femvane.output.figures.style import panels
from femvane.slope.analysis import models
from femvane.slope.case.case import SlopeCase
from femvane.slope.methods.search import find_critical
from verification._study import Check, Finding

TAYLOR = {90: 0.261, 75: 0.219, 60: 0.191}
HEIGHT, UNIT_WEIGHT, STRENGTH = 10.0, 20.0, 50.0


def searched(degrees: float) -> float:
    """c/(F γ H) from the search, which knows nothing of the toe."""
    run = 0.0 if degrees == 90 else HEIGHT / math.tan(math.radians(degrees))
    case = SlopeCase(
        length_unit="m",
        ground=[[-30, HEIGHT], [0, HEIGHT], [run, 0], [35, 0]],
        base=-10,
        layers=[{"unit_weight": f"{UNIT_WEIGHT} kN/m^3", "undrained_strength": f"{STRENGTH} kPa"}],
    )
    slips, _ = find_critical(models(case, "short_term"), ["bishop"])
    return STRENGTH / (slips["bishop"].factor * UNIT_WEIGHT * HEIGHT)


def toe_circle(degrees: float) -> float:
    """c/(F γ H) of the worst toe circle, from the moment of the whole mass without slices."""

    def number(angles: Floats) -> float:
        (chord, half), slope = angles, math.radians(degrees)
        cot_chord, cot_half, cot_slope = (1 / math.tan(angle) for angle in (chord, half, slope))
        moment = 1 - 2 * cot_slope**2 + 3 * (cot_slope * cot_chord + cot_chord * cot_half)
        moment -= 3 * cot_slope * cot_half
        return float(moment * (math.sin(chord) * math.sin(half)) ** 2 / (6 * half))

    return -float(minimize(lambda angles: -number(angles), [0.7, 0.4], method="Nelder-Mead").fun)


def run() -> Finding:
    found = {degrees: searched(degrees) for degrees in TAYLOR}
    checks = [Check(f"{d}°, Taylor's chart", TAYLOR[d], found[d], None) for d in TAYLOR]
    checks += [Check(f"{d}°, closed form", toe_circle(d), found[d], 0.001) for d in TAYLOR]
    figure, [axes] = panels(("Slope angle (deg)", "Stability number c/(F γ H)"))
    angles = np.linspace(55, 90, 15)
    axes.plot(angles, [toe_circle(angle) for angle in angles], label="Toe circle, closed form")
    axes.plot(list(TAYLOR), list(TAYLOR.values()), "s", ms=9, mfc="none", label="Taylor's chart")
    axes.plot(list(found), list(found.values()), "o", ms=4, label="Search")
    return Finding(
        title="Taylor's slopes in clay",
        formula="c/(F γ H) = max (1 − 2 cot² i + 3 cot i cot α + 3 cot α cot θ − 3 cot i cot θ)"
        " sin² α sin² θ/(6 θ)",
        notes=[
            "In a slope of angle i above 53° with φ = 0, the critical circle passes through the "
            "toe. Its chord is inclined at α and subtends 2θ.",
            "The chart's values are those commonly quoted from Taylor (1937), to three figures. "
            "They are only reported, since the same searches are held to the closed form.",
        ],
        checks=checks,
        figure=figure,
        given="that the worst slip surface is a circle through the toe, on which the closed form "
        "rests.",
    )
