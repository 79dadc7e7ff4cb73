"""A simulated vane, scaled to a torque–rotation record.

The simulation obeys two exact similarities. Scaling every stress scales the torque, and scaling
λ*, κ* and the creep index scales the rotation. So T(θ) = A T0(θ/c) is the simulation of a clay A
times as strong and A/c times as stiff, and one run serves all A and c. Only a clay that depends on
time, or one that was not turned far enough, is run again.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.interpolate import PchipInterpolator

from constitutive.arrays import Floats
from femvane.calibrate import readings
from femvane.calibrate.cases import changed
from femvane.calibrate.fitting import Fit, Parameter, Series, Values, fit
from femvane.case.case import Case
from femvane.common.errors import InputError
from femvane.interpret.records.vane_reduction import Reduced
from femvane.interpret.records.vane_setup import VaneSetup
from femvane.interpret.torque_curve import REMOULDING, since_engaged
from femvane.simulation.batch import Run


@dataclass(frozen=True)
class VaneRecord:
    """Degrees since the blades engaged, and N m less rod friction."""

    name: str
    rotation: Floats
    torque: Floats
    used: int
    case: Case
    rate: float

    @classmethod
    def of(cls, test: Reduced, name: str, setup: VaneSetup, base: Case) -> Self:
        reading = test.reading
        assert reading.record is not None
        if reading.diameter is None or reading.height is None or not test.torque:
            raise InputError(f"{reading.place}: this record needs a size of vane and a net torque.")
        curve = reading.record.intact
        turned = since_engaged(curve.rotation, setup.slip)
        keep = (turned >= 0) & (turned < REMOULDING)
        rotation = readings.thinned(np.degrees(turned[keep]))
        torque = readings.thinned(1e3 * (curve.torque[keep] - (reading.rod_friction or 0.0)))
        used = peak[0] + 1 if (peak := readings.softening(torque)) else len(torque)
        if len(np.unique(rotation[:used])) < readings.LEAST_READINGS:
            raise InputError(
                f"{reading.place}: the record has {used} readings up to its peak, and a fit "
                f"needs {readings.LEAST_READINGS}."
            )
        rate = setup.rate or dict(base.test)["rate"]
        if test.rotation_at_peak and reading.time_to_failure:
            rate = test.rotation_at_peak / reading.time_to_failure
        sizes = {"test.diameter": f"{reading.diameter} m", "test.height": f"{reading.height} m"}
        return cls(name, rotation, torque, used, changed(base, sizes), rate)

    @property
    def reach(self) -> float:
        return float(self.rotation[: self.used].max())

    @property
    def peak_span(self) -> tuple[float, float]:
        """The rotations between which noise hides the peak of a record that softens."""
        if self.used == len(self.torque):
            return self.reach, self.reach
        smooth = readings.trend(self.torque, float(self.torque.max()))
        near = self.rotation[smooth >= smooth.max() - readings.scatter(self.torque)]
        return float(near.min()), float(near.max())


@dataclass(frozen=True)
class Match:
    """A record, and the simulation that is scaled to it."""

    record: VaneRecord
    run: Run

    def torque(self, strength: float, stretch: float, rotation: Floats) -> Floats:
        return strength * self._column("torque_Nm", rotation / stretch)

    def scales(self, by_stiffness: bool = False) -> Fit:
        """A as "strength", and either c as "stretch" or A/c as "stiffness"."""
        record, second = self.record, "stiffness" if by_stiffness else "stretch"
        size = float(record.torque.max())
        usual = size / float(self.run.history["torque_Nm"].max())

        def model(values: Values) -> list[Floats]:
            strength = values["strength"]
            stretch = strength / values[second] if by_stiffness else values[second]
            return [self.torque(strength, stretch, record.rotation[: record.used])]

        centre = usual if by_stiffness else 1.0
        parameters = [
            Parameter("strength", usual, usual / 100, usual * 100, spread=0.5),
            Parameter(second, centre, centre / 1e3, centre * 1e3, spread=0.7),
        ]
        guesses = [{second: centre * factor} for factor in np.geomspace(0.01, 100, 17)]
        return fit(parameters, [Series(record.torque[: record.used], size)], model, guesses)

    def peak_rotation(self, stretch: float, reach: float) -> float:
        """Of the simulation: its own peak if it has one, or else the record's, at `reach`."""
        rotation, torque = self.run.history["rotation_deg"], self.run.history["torque_Nm"]
        if torque[-1] < 0.995 * torque.max():
            return float(rotation[np.argmax(torque)])
        return min(reach / stretch, float(rotation[-1]))

    def alpha(self, stretch: float, reach: float) -> float:
        rotation, alpha = (self.run.history[key][1:] for key in ("rotation_deg", "end_face_alpha"))
        return float(np.interp(self.peak_rotation(stretch, reach), rotation, alpha))

    def next_case(self) -> Case | None:
        """The run that the fitted scales call for, or None if this one serves."""
        case, history, stretch = self.run.case, self.run.history, self.scales().values["stretch"]
        reach, torque = history["rotation_deg"][-1], history["torque_Nm"][-1]
        wanted, rate = self.record.reach / stretch, self.record.rate / stretch
        level = self._column("torque_Nm", np.array([0.8 * reach]))[0] > 0.998 * torque
        timed = getattr(case.soil, "creep_index", None) or case.test.drainage == "coupled"
        far_enough = wanted <= 1.01 * reach or level or reach > 89
        if far_enough and not (timed and abs(dict(case.test)["rate"] / rate - 1) > 0.1):
            return None
        rotation = reach if far_enough else min(1.2 * wanted, 4 * reach, 89.9)
        return changed(case, {"test.rotation": f"{rotation} deg", "test.rate": f"{rate} rad/s"})

    def _column(self, name: str, rotation: Floats) -> Floats:
        known = self.run.history["rotation_deg"]
        curve = PchipInterpolator(known, self.run.history[name])
        return np.asarray(curve(np.minimum(rotation, known[-1])))
