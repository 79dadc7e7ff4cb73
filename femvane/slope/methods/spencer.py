"""Spencer's (1967) method: parallel interslice forces, with forces and moments in balance.

The net interslice force on a slice, inclined at θ and positive with the slide, is

    Q = (R − F D)/(F cos(a − θ) + tan φ sin(a − θ)),

and F and θ are the root of Σ Q = 0 and Σ (Q (x sin θ + y cos θ) + M) = 0.
"""

from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats
from femvane.slope.methods.slices import Slices
from femvane.slope.methods.surfaces import Batch

_STARTS = (0.7, 1.0, 0.3)
"""First guesses of θ, as fractions of the inclination of the surface's chord."""


def along_base(slices: Slices) -> tuple[Floats, Floats]:
    """R = c l + (V cos a − H sin a − u l) tan φ and D = V sin a + H cos a."""
    normal = slices.vertical * slices.cosine - slices.horizontal * slices.sine
    effective = normal - slices.pore_pressure * slices.length
    return (
        slices.cohesion * slices.length + effective * slices.friction,
        slices.vertical * slices.sine + slices.horizontal * slices.cosine,
    )


@dataclass(frozen=True, eq=False)
class _Equations(Batch):
    """The two equations, with forces scaled by Σ |D| and lengths by that of the surface."""

    resisting: Floats
    driving: Floats
    friction: Floats
    sine: Floats
    cosine: Floats
    x: Floats
    y: Floats
    moment: Floats

    def newton(self, factor: Floats, angle: Floats) -> tuple[Floats, Floats, Floats]:
        """The residual, infinite where some ma is not positive, and Newton's steps in F and θ."""
        f, sin, cos = factor[:, None], np.sin(angle)[:, None], np.cos(angle)[:, None]
        sine, cosine = self.sine * cos - self.cosine * sin, self.cosine * cos + self.sine * sin
        inverse = 1 / (f * cosine + self.friction * sine)
        force = (self.resisting - f * self.driving) * inverse
        d_factor = -(self.driving + force * cosine) * inverse
        d_angle = force * (self.friction * cosine - f * sine) * inverse
        arm = self.x * sin + self.y * cos
        net, moment = force.sum(axis=1), np.vecdot(force, arm) + self.moment
        a, b, c = d_factor.sum(axis=1), d_angle.sum(axis=1), np.vecdot(d_factor, arm)
        d = np.vecdot(d_angle, arm) + np.vecdot(force, self.x * cos - self.y * sin)
        admissible = (inverse.min(axis=1) > 0) & (factor > 0) & (np.abs(angle) < np.pi / 2)
        residual = np.where(admissible, np.hypot(net, moment), np.inf)
        determinant = a * d - b * c
        return residual, (b * moment - d * net) / determinant, (c * net - a * moment) / determinant


def solve_spencer(slices: Slices, guess: Floats) -> tuple[Floats, Floats]:
    """F and θ in radians, from a first F. Both are NaN where no root was found."""
    resisting, driving = along_base(slices)
    force = np.abs(driving).sum(axis=1, keepdims=True)
    length = slices.length.sum(axis=1, keepdims=True)
    x, y = ((v - v.mean(axis=1, keepdims=True)) / length for v in (slices.x, slices.y))
    equations = _Equations(
        resisting / force, driving / force, slices.friction, slices.sine, slices.cosine, x, y,
        (slices.moment / (force * length)).sum(axis=1),
    )  # fmt: skip
    fall = slices.edge_y[:, 0] - slices.edge_y[:, -1]
    chord = np.arctan2(fall, slices.width.sum(axis=1))
    factor, angle = np.full(len(guess), np.nan), np.full(len(guess), np.nan)
    for start in _STARTS:
        rows = np.isnan(factor) & (guess > 0)
        if rows.any():
            factor[rows], angle[rows] = _root(
                equations.take(rows), guess[rows], start * chord[rows]
            )
    return factor, angle


def _root(equations: _Equations, factor: Floats, angle: Floats) -> tuple[Floats, Floats]:
    """Newton's method. A step that does not lower the residual is halved."""
    root = np.full((2, len(factor)), np.nan)
    rows = np.arange(len(factor))
    # θ = 0 with the simplified method's F has every ma positive, so it is safe to retreat to.
    point, step = np.array([factor, 0 * angle]), np.array([0 * factor, angle])
    best, halvings = np.full(len(factor), np.inf), np.zeros(len(factor))
    for _ in range(30):
        trial = point + step
        residual, *newton = equations.newton(trial[0], trial[1])
        done, better = residual < 1e-10, residual < best
        root[:, rows[done]] = trial[:, done]
        reach = np.maximum(np.abs(newton[0]) / (0.5 * trial[0]), np.abs(newton[1]) / 0.3)
        point = np.where(better, trial, point)
        step = np.where(better, np.array(newton) / np.maximum(reach, 1), step / 2)
        best, halvings = np.minimum(best, residual), np.where(better, 0, halvings + 1)
        going = ~done & (halvings < 6)
        if not going.any():
            break
        if not going.all():
            equations, rows, best = equations.take(going), rows[going], best[going]
            point, step, halvings = point[:, going], step[:, going], halvings[going]
    return root[0], root[1]
