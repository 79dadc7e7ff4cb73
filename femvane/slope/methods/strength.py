"""The strength and the pore pressure on a slip surface, in the short term and in the long."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from constitutive.arrays import Floats
from constitutive.strengths import Strengths
from femvane.slope.case.case import SlopeCase
from femvane.slope.case.layer import Layer, Vane
from femvane.slope.methods.excess import StressChange
from femvane.slope.methods.section import Section

type Condition = Literal["raw_vane", "short_term", "short_term_effective", "long_term"]

CAVITATION = -100.0
"""The greatest suction that unloading may cause, in kPa."""


def conditions(case: SlopeCase) -> list[Condition]:
    """The conditions for which the layers have strengths."""
    layers = case.layers
    total = any(layer.undrained for layer in layers)
    effective = [layer for layer in layers if layer.skempton_a is not None]
    possible: dict[Condition, bool] = {
        "raw_vane": any(layer.vane and layer.vane.correction != 1 for layer in layers),
        "short_term": total,
        "short_term_effective": any(layer.undrained or not total for layer in effective),
        "long_term": all(layer.drained for layer in layers),
    }
    return [condition for condition, holds in possible.items() if holds]


@dataclass(frozen=True, eq=False)
class Model:
    """A section in one condition: all that the factor of safety of a surface depends on."""

    section: Section
    condition: Condition

    def is_undrained(self, layer: Layer) -> bool:
        """Whether the layer is analysed in total stress, with φ = 0."""
        if self.condition == "short_term_effective" and layer.skempton_a is not None:
            return False
        return layer.undrained and self.condition != "long_term"

    def on_base(
        self, x: Floats, y: Floats, sine: Floats, index: Floats
    ) -> tuple[Floats, Floats, Floats]:
        """c or su, tan φ and u at points of layer `index`, on bases of inclination asin(sine)."""
        cohesion, friction = np.zeros(x.shape), np.zeros(x.shape)
        pressure = self.section.now.pore_pressure(x, y, index)
        for number, layer in enumerate(self.section.case.layers):
            here = index == number
            if self.is_undrained(layer):
                cohesion[here] = self._undrained_strength(number, x[here], y[here], sine[here])
                continue
            cohesion[here] = layer.cohesion or 0.0
            friction[here] = np.tan(layer.friction_angle or 0.0)
            if layer.skempton_a is not None and self.condition != "long_term":
                pressure[here] = self._undrained_pressure(number, x[here], y[here])
        return cohesion, friction, pressure

    def _undrained_strength(self, number: int, x: Floats, y: Floats, sine: Floats) -> Floats:
        """su, which the clay gained before the works and keeps through them."""
        section, layer = self.section, self.section.case.layers[number]
        if layer.vane:
            correction = 1.0 if self.condition == "raw_vane" else layer.vane.correction
            depth = (section.before.ground(x) - y) / section.case.metres
            return correction * np.interp(depth, *vane_curve(layer.vane))
        if clay := self._clays.get(number):
            pressure = section.before.pore_pressure(x, y, np.full(x.shape, number))
            stress = np.maximum(section.before.total_stress(x, y) - pressure, 0)
            double_sine = 2 * sine * np.sqrt(np.maximum(1 - sine**2, 0))
            return np.asarray(stress * clay.at_inclination(double_sine))
        top = np.maximum(section.before.tops[number](x), section.now.tops[number](x))
        return (layer.undrained_strength or 0.0) + (layer.strength_gradient or 0.0) * (top - y)

    def _undrained_pressure(self, number: int, x: Floats, y: Floats) -> Floats:
        """u0 + B (Δσ3 + A (Δσ1 − Δσ3)), after Skempton (1954)."""
        layer = self.section.case.layers[number]
        a, b = layer.skempton_a or 0.0, 1.0 if layer.skempton_b is None else layer.skempton_b
        major, minor = self._stress_change.principal(x, y)
        initial = self.section.before.pore_pressure(x, y, np.full(x.shape, number))
        return np.maximum(initial + b * (minor + a * (major - minor)), CAVITATION)

    @cached_property
    def _stress_change(self) -> StressChange:
        return StressChange(self.section)

    @cached_property
    def _clays(self) -> dict[int, Strengths]:
        return {
            number: clay
            for number, layer in enumerate(self.section.case.layers)
            if (clay := layer.clay_strengths())
        }


def vane_curve(vane: Vane) -> tuple[Floats, Floats]:
    """The depths in order, each with the mean of the strengths read there."""
    depths, group = np.unique(np.array(vane.depths or ()), return_inverse=True)
    return depths, np.bincount(group, vane.strengths) / np.bincount(group)
