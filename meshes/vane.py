"""Meshes of the soil round a vane: boxes in (r, θ, z), so that the slip surface is truly round.

Cells are graded toward the cylinder that the blades sweep, from both sides, and toward the blades.
Groups: vane, rod, axis, side and top (the far boundaries), and bottom (mid-height if mirrored).
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from meshes.grid import graded, grid, joined, stretched
from meshes.mesh import HOOP, RADIAL, VERTICAL, Floats, Ints, Mesh

AXES = {
    "axisymmetric": (RADIAL, VERTICAL),
    "cross-section": (RADIAL, HOOP),
    "3d": (RADIAL, HOOP, VERTICAL),
}


@dataclass(frozen=True)
class Grading:
    """The thinnest cell over the radius, the growth from cell to cell, and cells round the vane."""

    first: float
    growth: float
    around: int

    def refined(self, factor: float) -> "Grading":
        """Every cell `factor` times as short."""
        return Grading(
            self.first / factor, self.growth ** (1 / factor), round(self.around * factor)
        )


GRADINGS = {
    "axisymmetric": Grading(0.0025, 1.85, 0),
    "cross-section": Grading(0.0025, 1.5, 64),
    "3d": Grading(0.008, 2.3, 24),
}


@dataclass(frozen=True)
class VaneDomain:
    """A vane at the centre of a cylinder of soil. A rod ends the mirror symmetry.

    An axisymmetric mesh holds the soil between the blades only if it is `filled`. All the nodes of
    that soil are then in the group "vane".
    """

    geometry: str
    radius: float
    half_height: float
    blades: int
    rod_radius: float
    soil_radius: float
    soil_half_height: float
    grading: Grading
    filled: bool = False

    @property
    def axes(self) -> tuple[int, ...]:
        return AXES[self.geometry]

    @property
    def mirrored(self) -> bool:
        return VERTICAL in self.axes and not self.rod_radius

    def edges(self) -> list[Floats]:
        """The cell edges along each axis."""
        along = {RADIAL: self._radii, HOOP: self._angles, VERTICAL: self._heights}
        return [along[axis]() for axis in self.axes]

    def mesh(self) -> Mesh:
        points, cells = grid(self.edges(), self._is_soil)
        polar = self._polar(points)
        groups = {name: np.flatnonzero(face) for name, face in self._faces(polar).items()}
        groups = {name: nodes for name, nodes in groups.items() if len(nodes)}
        sectors = self.blades if HOOP in self.axes else 1
        periodic_nodes = self._periodic_nodes(polar)
        return Mesh(points, cells, self.axes, True, groups, periodic_nodes, sectors, self.mirrored)

    @property
    def _sector(self) -> float:
        return 2 * math.pi / self.blades

    def _away(self, start: float, end: float) -> Floats:
        first = self.grading.first * min(self.radius, 2 * self.half_height)
        return graded(start, end, first, self.grading.growth)

    def _radii(self) -> Floats:
        core = np.array([0.0, self.rod_radius])
        inside = self._away(self.radius, self.rod_radius)
        return joined(core, inside, self._away(self.radius, self.soil_radius))

    def _angles(self) -> Floats:
        count = max(2, round(self.grading.around / (2 * self.blades)))
        middle = self._sector / 2
        return joined(*(stretched(middle, blade, count, 12.0) for blade in (0.0, self._sector)))

    def _heights(self) -> Floats:
        upper = joined(*(self._away(self.half_height, z) for z in (0.0, self.soil_half_height)))
        return upper if self.mirrored else joined(-upper, upper)

    def _polar(self, points: Floats) -> Floats:
        polar = np.zeros((len(points), 3))
        polar[:, self.axes] = points
        return polar

    def _is_soil(self, centres: Floats) -> NDArray[np.bool_]:
        r, _, z = self._polar(centres).T
        steel = (r < self.rod_radius) & (z > -self.half_height)
        if HOOP not in self.axes and not self.filled:  # the soil between the blades turns with them
            steel |= (r < self.radius) & (abs(z) < self.half_height)
        return np.asarray(~steel)

    def _faces(self, polar: Floats) -> dict[str, NDArray[np.bool_]]:
        r, theta, z = polar.T
        swept = (r <= self.radius) & (abs(z) <= self.half_height)
        on_steel = (theta == 0) | (theta == self._sector) | (r <= self.rod_radius)
        faces = {"vane": swept & on_steel, "axis": (r == 0) & ~swept, "side": r == self.soil_radius}
        if VERTICAL in self.axes:
            faces["rod"] = (r > 0) & (r <= self.rod_radius) & (z > self.half_height)
            faces["top"], faces["bottom"] = z == z.max(), z == z.min()
        return faces

    def _periodic_nodes(self, polar: Floats) -> Ints:
        """The far face of the sector is the near one again, except where a blade parts them."""
        r, theta, z = polar.T
        parted = (r < self.radius) & (abs(z) < self.half_height)
        folded = np.where((r == 0) | ((theta == self._sector) & ~parted), 0.0, theta)
        places = np.column_stack([r, folded, z])
        _, first, inverse = np.unique(places, axis=0, return_index=True, return_inverse=True)
        return first[inverse.ravel()]
