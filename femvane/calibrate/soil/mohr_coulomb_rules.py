"""What a fit knows of the Mohr–Coulomb soil: ψ ≤ φ′, and where to start."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from femvane.calibrate.fitting import Parameter, Values
from femvane.calibrate.outcome import Estimate
from femvane.calibrate.soil.rules import Rules
from femvane.case.soils.base import Soil
from femvane.common.errors import InputError
from femvane.common.options import option

FRICTION, DILATANCY = "friction_angle_rad", "dilatancy_angle_rad"


class MohrCoulombRules(Rules):
    ordered = ((DILATANCY, FRICTION, 1.0),)

    def check(self) -> None:
        least = self.constraints.range(DILATANCY, (0.0, 0.0))[0]
        if least > self.constraints.range(FRICTION, (0.0, math.pi))[1]:
            raise InputError(
                "dilatancy_angle must not be above friction_angle. "
                f"Change {option('fix')} or {option('bounds')}."
            )

    def guesses(self, free: Sequence[Parameter]) -> list[Values]:
        """Soils that yield within the records, since one that does not shows no strength."""
        if not self.sheared:
            return super().guesses(free)
        sines = [3 * m / (6 + s.sense * m) for s in self.sheared if (m := s.greatest_ratio)]
        angle = math.asin(min(float(np.mean(sines or [0.5])), 0.85))
        strength = float(np.mean([one.size / 2 for one in self.sheared]))
        secant = float(np.mean([one.size / one.strain.max() for one in self.sheared]))
        soils: list[Values] = [
            {"youngs_modulus_kPa": factor * secant, FRICTION: friction, "cohesion_kPa": cohesion}
            for factor in (3, 10, 30)
            for friction, cohesion in ((angle, 0.02 * strength), (0.05, strength))
        ]
        return [*soils, {}]

    def derived(self, estimates: Mapping[str, Estimate]) -> dict[str, Estimate]:
        angles = (key for key in (FRICTION, DILATANCY) if key in estimates)
        return {key.replace("_rad", "_deg"): estimates[key].mapped(math.degrees) for key in angles}

    def notes(self, soil: Soil) -> list[str]:
        if all(one.drained for one in self.sheared):
            return []
        return [
            "This soil cannot contract as it shears, so its p′ never falls in an undrained test. "
            "Where the measured p′ falls, the fitted friction angle is below the true φ′."
        ]
