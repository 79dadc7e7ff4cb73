"""Sassa and Takei's vane in sand, against a direct integration of their slip-line equation."""

import math

import numpy as np
from scipy.integrate import solve_ivp

from femvane.interpret import sand, vane
from femvane.output.figures.style import panels
from verification._study import Check, Finding

RADIUS, HEIGHT, ANGLE = 1.0, 4.0, math.radians(30)


def _integrated_torque(angle: float, bottom: float = 1.0) -> float:
    """T for Sv = 1 from dσ = 2τ dθ and τ = σ tan φ between blades, with `bottom` on the base."""
    friction = math.tan(angle)

    def rates(_: float, state: np.ndarray) -> list[float]:
        shear = state[0] * friction
        return [2 * shear, shear * HEIGHT * RADIUS**2]

    quadrant = solve_ivp(rates, (0, math.pi / 2), [1 / friction, 0.0], rtol=1e-11, atol=1e-12)
    return float(4 * quadrant.y[1, -1] + bottom * 2 / 3 * math.pi * RADIUS**3)


def run() -> Finding:
    """Their strength, its ratio to the conventional one, and the friction angle from a torque."""
    size, torque = (2 * RADIUS, HEIGHT), _integrated_torque(ANGLE)
    strength = float(sand.sand_strength(torque, *size, ANGLE))
    overstated = float(sand.sand_strength(_integrated_torque(ANGLE, bottom=2.0), *size, ANGLE))
    stress = 1 / ((1 - math.sin(ANGLE)) * math.tan(ANGLE))
    found = sand.sand_friction_angle(torque, *size, stress) or 0.0
    ratio, error = float(vane.vane_strength(torque, *size)) / strength, 1 - 1 / overstated
    checks = [
        Check("Sv from the integrated torque", 1.0, strength, 1e-8),
        Check("Conventional strength over Sv", 2.5, ratio, 0.01),
        Check("Friction angle from the torque (deg)", 30.0, math.degrees(found), 1e-8),
        Check("Error if the bottom carries 2 Sv (%)", 2.6, 100 * error, None, absolute=True),
    ]
    figure, (panel,) = panels(("Friction angle (deg)", "Conventional strength over Sv"))
    degrees = np.linspace(15, 45, 61)
    conventional = vane.vane_strength(1.0, *size)
    panel.plot(degrees, conventional * sand.sand_modulus(*size, np.radians(degrees)), label="eq. 5")
    integrated = [conventional * _integrated_torque(math.radians(d)) for d in degrees[::10]]
    panel.plot(degrees[::10], integrated, "o", label="integrated along the slip circle")
    panel.set_ylim(bottom=0)
    return Finding(
        "Sassa and Takei's vane in sand",
        "Sv = T/((2/3) π r³ + 2 h r² cot φ (exp(π tan φ) − 1))",
        [
            "The vane is the standard one, h = 4r, at φ = 30°. The paper bounds the error of "
            "taking the bottom's strength as Sv by 2.6 %; its own formula gives 2.8 %."
        ],
        checks,
        figure,
        given="the paper's slip-line equation and K0 = 1 − sin φ. The torque is integrated from "
        "that equation, and not measured.",
    )
