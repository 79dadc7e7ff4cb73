"""The change in total stress that the works cause, from which Skempton's equation gives Δu.

The soil added or dug away above a point, and the surcharge, act as strip loads on an elastic
half-space whose surface is the ground above that point. With β the angle from the vertical at
which a load is seen, Flamant's radial stress σr = 2 (P cos β + Q sin β)/(π r) adds σr/2 to the
centre of Mohr's circle and (σr/2) exp(2iβ) to its radius.
"""

import numpy as np

from constitutive.arrays import Floats
from femvane.slope.methods.section import Section

_COLUMNS, _ROWS, _MAX_CORNERS = 160, 48, 60


class StressChange:
    """Δσ1 and Δσ3 in kPa, compression positive, tabulated against x and depth."""

    def __init__(self, section: Section) -> None:
        self._ground = section.ground
        self._x = _columns(section)
        self._depth = section.height * np.linspace(0.01, 1, _ROWS) ** 2
        rows = [_mohr_circle(section, self._x, depth) for depth in self._depth]
        self._centre, self._radius = np.array(rows).swapaxes(0, 1)

    def principal(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        """The greater and the lesser principal value of the change at each point."""
        from scipy.ndimage import map_coordinates

        where = [
            np.interp(self._ground(x) - y, self._depth, np.arange(len(self._depth))),
            np.interp(x, self._x, np.arange(len(self._x))),
        ]
        centre, radius = (
            map_coordinates(table, where, order=1, mode="nearest")
            for table in (self._centre, self._radius)
        )
        return centre + radius, centre - radius


def _columns(section: Section) -> Floats:
    """x crowded toward the corners, where the stress changes fastest."""
    loads = [load[0] for load in section.line_loads]
    corners = np.unique(np.concatenate([section.corners, section.before.ground.x, loads]))
    if len(corners) > _MAX_CORNERS:
        corners = np.quantile(corners, np.linspace(0, 1, _MAX_CORNERS))
    fractions = (1 - np.cos(np.linspace(0, np.pi, max(_COLUMNS // len(corners), 6)))) / 2
    return np.unique(corners[:-1, None] * (1 - fractions) + corners[1:, None] * fractions)


def _mohr_circle(section: Section, x: Floats, depth: float) -> tuple[Floats, Floats]:
    """The centre and the radius at one depth. The end strips run on beyond the section."""
    strips = (x[:-1] + x[1:]) / 2
    y = (section.ground(x) - depth)[:, None]
    load = section.now.total_stress(strips, y) - section.before.total_stress(strips, y)
    load += section.surcharge_at(strips)
    angle = np.arctan2(np.concatenate([[-np.inf], x[1:-1], [np.inf]]) - x[:, None], depth)
    centre = (load * np.diff(angle)).sum(axis=1) / np.pi
    radius = (load * np.diff(np.exp(2j * angle))).sum(axis=1) / (2j * np.pi)
    for position, vertical, horizontal in section.line_loads:
        offset = position - x
        half_stress = (vertical * depth - horizontal * offset) / (np.pi * (offset**2 + depth**2))
        centre += half_stress
        radius += half_stress * np.exp(2j * np.arctan2(offset, depth))
    return centre, np.abs(radius)
