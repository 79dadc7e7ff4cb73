"""The methods of slices, for many surfaces at once.

A slice carries V downward and H with the slide on a base of width b, length l and inclination a.
"""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from constitutive.arrays import Flags, Floats
from femvane.slope.case.keys import Method
from femvane.slope.methods.slices import Slices
from femvane.slope.methods.spencer import along_base, solve_spencer
from femvane.slope.methods.surfaces import Circles, Surfaces

LEAST_MA = 0.2
"""Below this, ma inflates the friction on a rising base (Whitman and Bailey 1967)."""


class Status(IntEnum):
    SOLVED = 0
    NOT_DRIVEN = 1
    SMALL_MA = 2
    NOT_CONVERGED = 3


@dataclass(frozen=True, eq=False)
class Solution:
    """One value for each surface. `factor` is infinite unless the status is SOLVED.

    `trial` is the root of the method's equation, before Janbu's f0 and whatever the status, and
    `angle` is the inclination of the interslice forces, NaN where none is known.
    """

    factor: Floats
    status: Floats
    trial: Floats
    angle: Floats
    f0: Floats


def solve(method: Method, surfaces: Surfaces, slices: Slices) -> Solution:
    """The factor of safety of each surface, or the reason why it has none."""
    angle, f0 = np.zeros(len(slices.x)), np.ones(len(slices.x))
    with np.errstate(all="ignore"):
        if isinstance(surfaces, Circles) and method != "janbu":
            arm, driving = _about_centre(surfaces, slices)
        else:
            arm, driving = 1 / slices.cosine, _horizontal_driving(slices)
        driven = driving > 1e-9 * (np.abs(slices.vertical) * arm).sum(axis=1)
        if method == "ordinary":
            trial = _ordinary(slices, arm) / driving
        else:
            trial = _simplified(slices, arm, np.where(driven, driving, np.nan))
        if method == "janbu":
            f0 = janbu_correction(slices)
        if method == "spencer":
            trial, angle = _spencer(surfaces, slices, trial)
        small = _has_small_ma(slices, trial, angle) & (method != "ordinary")
    status = np.select(
        [~driven, ~(np.isfinite(trial) & (trial >= 0)), small],
        [Status.NOT_DRIVEN, Status.NOT_CONVERGED, Status.SMALL_MA],
        Status.SOLVED,
    )
    return Solution(np.where(status == Status.SOLVED, f0 * trial, np.inf), status, trial, angle, f0)


def _about_centre(circles: Circles, slices: Slices) -> tuple[Floats, Floats]:
    """The arm of each base's shear, and the driving moment."""
    left, below = circles.x - slices.x, circles.y - slices.y
    driving = slices.vertical * left + slices.horizontal * below + slices.moment
    return left * slices.sine + below * slices.cosine, driving.sum(axis=1)


def _horizontal_driving(slices: Slices) -> Floats:
    """Σ (V tan a + H)."""
    return np.asarray((slices.vertical * slices.sine / slices.cosine + slices.horizontal).sum(1))


def _ordinary(slices: Slices, arm: Floats) -> Floats:
    """The resisting moment with N′ = V cos a − H sin a − u l, but not below 0 (Fellenius 1936)."""
    strength = np.maximum(along_base(slices)[0], slices.cohesion * slices.length)
    return np.asarray((strength * arm).sum(axis=1))


def _simplified(slices: Slices, arm: Floats, driving: Floats) -> Floats:
    """The F for which Σ arm (c b + (V − u b) tan φ)/(F ma) = driving; NaN if there is none.

    With the radius as the arm this is Bishop (1955), and with 1/cos a it is Janbu (1954). Above
    the F at which some ma is zero, the reciprocal of the sum rises and is concave, so Newton's
    method on it finds the only root at which every ma is positive.
    """
    effective = slices.vertical - slices.pore_pressure * slices.width
    resisting = arm * (slices.cohesion * slices.width + effective * slices.friction)
    resisting = np.maximum(resisting, 0) / slices.cosine
    shift = slices.friction * slices.sine / slices.cosine
    pole = np.maximum(-shift.min(axis=1), 0)
    factor = pole + resisting.sum(axis=1) / driving
    for _ in range(40):
        inverse = 1 / (factor[:, None] + shift)
        terms = resisting * inverse
        total = terms.sum(axis=1)
        residual = total / driving - 1
        if not (np.abs(residual) > 1e-11).any():
            break
        step = residual * total / (terms * inverse).sum(axis=1)
        factor = np.maximum(factor + step, pole + (factor - pole) / 10)
    return np.where(np.abs(residual) < 1e-8, factor, np.where(resisting.any(axis=1), np.nan, 0.0))


def _spencer(surfaces: Surfaces, slices: Slices, guess: Floats) -> tuple[Floats, Floats]:
    factor, angle = solve_spencer(slices, guess)
    if isinstance(surfaces, Circles):
        # With φ = 0 the moment about the centre fixes F, whatever the interslice forces are.
        factor = np.where(slices.friction.any(axis=1), factor, guess)
    return factor, angle


def janbu_correction(slices: Slices) -> Floats:
    """f0 = 1 + b (d/L − 1.4 (d/L)²), the usual fit to Janbu's chart, held at its peak beyond it.

    d is the depth below the chord L. b is 0.69 with c only, 0.31 with φ only, and 0.5 with both.
    """
    x, y = slices.edge_x - slices.edge_x[:, :1], slices.edge_y - slices.edge_y[:, :1]
    run, rise = x[:, -1:], y[:, -1:]
    ratio = np.minimum(((rise * x - run * y) / (run**2 + rise**2)).max(axis=1), 1 / 2.8)
    b = np.select([~slices.friction.any(axis=1), ~slices.cohesion.any(axis=1)], [0.69, 0.31], 0.5)
    return np.asarray(1 + b * (ratio - 1.4 * ratio**2))


def ma(slices: Slices, factor: Floats, angle: Floats) -> tuple[Floats, Flags]:
    """cos(a − θ) + sin(a − θ) tan φ/F for each slice, and whether friction lowers it there."""
    theta = np.nan_to_num(angle)[:, None]
    sine = slices.sine * np.cos(theta) - slices.cosine * np.sin(theta)
    cosine = slices.cosine * np.cos(theta) + slices.sine * np.sin(theta)
    mobilised = slices.friction / np.maximum(factor, 1e-300)[:, None]
    return cosine + sine * mobilised, sine * slices.friction < 0


def _has_small_ma(slices: Slices, factor: Floats, angle: Floats) -> Flags:
    size, lowered = ma(slices, factor, angle)
    return np.asarray(((size < LEAST_MA) & lowered).any(axis=1))
