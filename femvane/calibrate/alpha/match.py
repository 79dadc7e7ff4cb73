"""A simulated vane, scaled to a torque–rotation record.

The simulation obeys two exact similarities. Scaling every stress scales the torque, and scaling
λ*, κ*, the creep index and the remoulding strain scales the rotation. So T(θ) = A T0(θ/c) is the
simulation of a clay A times as strong and A/c times as stiff, and one run serves all A and c.

Softening has no such similarity. A closed form carries the run from its own softening to any other,
and the vane is run again until that correction is small. So is a clay that depends on time, or a
vane that was not turned far enough.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.interpolate import CubicSpline, PchipInterpolator

from constitutive.arrays import Floats
from femvane.calibrate.alpha.record import VaneRecord, turning
from femvane.calibrate.cases import changed
from femvane.calibrate.fitting import Fit, Parameter, Series, Values, as_sensitivity, fit
from femvane.case.apparatus.vane import VaneTest
from femvane.case.case import Case
from femvane.experiments.vane.findings import turn_part
from femvane.output.storage.history import Columns
from femvane.simulation.batch import Run

SLIP = "remoulding_slip_mm"
"""The slip at 95 % remoulding: `shear_band_thickness` times `remoulding_strain`."""
USUAL_BAND = 2 / 65
"""The thickness of the shear band over the vane's diameter, where the case gives none."""
SETTLED = 0.01
"""The share of the peak torque that the closed form may add to the last run."""
_REMOULDED = 1e5
"""A rotation, in degrees, that remoulds any clay."""


def strength_left(slip: Floats, sensitivity: float) -> Floats:
    """δ on the side, and its mean over the end faces, for a slip of the rim over that at 95 %."""
    points, weights = np.polynomial.legendre.leggauss(12)
    radii = (points + 1) / 2
    intact = np.exp(-3 * slip), np.exp(-3 * np.outer(slip, radii)) @ (1.5 * weights * radii**2)
    return 1 / sensitivity + (1 - 1 / sensitivity) * np.array(intact)


@dataclass(frozen=True)
class Match:
    """A record, and the simulation that is scaled to it.

    The unknowns are A as "strength" and c as "stretch", and for a falling branch "sensitivity"
    and `SLIP`. Such a fit goes on from the `earlier` values, those for which the run was made.
    """

    record: VaneRecord
    run: Run
    earlier: Values | None = None

    @cached_property
    def found(self) -> Fit:
        """The branches before and after the peak count equally, and so does a remoulded torque."""
        record, size = self.record, float(self.record.torque.max())
        usual = size / float(self.history["torque_Nm"].max())
        parameters = [
            Parameter("strength", usual, usual / 100, usual * 100, spread=0.5),
            Parameter("stretch", 1.0, 1e-3, 1e3, spread=0.7),
        ]
        guesses: list[Values] = [{"stretch": factor} for factor in np.geomspace(0.01, 100, 17)]
        parts = [(record.rotation[: record.rising], record.torque[: record.rising])]
        if record.falls:
            slip = self._radius_mm * np.radians(record.reach)
            parameters += [
                as_sensitivity(Parameter("sensitivity", 3.0, 1.0, 100.0)),
                Parameter(SLIP, slip, slip / 1e3, slip * 1e3),
            ]
            guesses = [self.earlier] if self.earlier else self._softening_guesses(slip)
            parts.append((record.rotation[record.rising :], record.torque[record.rising :]))
        if record.remoulded:
            parts.append((np.array([_REMOULDED]), np.array([record.remoulded])))

        def model(values: Values) -> list[Floats]:
            return [self.torque(values, rotation) for rotation, _ in parts]

        return fit(parameters, [Series(torque, size) for _, torque in parts], model, guesses)

    def _softening_guesses(self, slip: float) -> list[Values]:
        """The stiffness must let the run reach its peak about where the record does."""
        record, torque = self.record, self.history["torque_Nm"]
        failure = self._rotation[np.argmax(torque > 0.95 * torque.max())]
        stretch = record.rotation[record.rising - 1] / failure
        return [
            {"stretch": stretch * factor, SLIP: slip * 3.0**power}
            for factor in (0.3, 0.5, 0.7, 1.0, 1.4)
            for power in range(-3, 3)
        ]

    def torque(self, values: Values, rotation: Floats) -> Floats:
        """In N m, at rotations of the record."""
        own = rotation / values["stretch"]
        parts = self._parts(np.minimum(own, self._rotation[-1])).T * self._correction(values, own)
        return np.asarray(values["strength"] * parts.sum(axis=0))

    def peak_rotation(self, values: Values, reach: float) -> float:
        """On the record's scale: the simulation's own peak if it has one, or else `reach`."""
        rotation = self._rotation * values["stretch"]
        torque = self.torque(values, rotation)
        if torque[-1] >= 0.995 * torque.max():
            return min(reach, float(rotation[-1]))
        spline, best = CubicSpline(rotation, torque), int(np.argmax(torque))
        crests = np.append(spline.derivative().roots(extrapolate=False), rotation[best])
        return float(crests[np.argmax(spline(crests))])

    def alpha(self, values: Values, reach: float) -> float:
        """α of the end faces at that peak."""
        own = np.array([self.peak_rotation(values, reach) / values["stretch"]])
        side, ends = self._correction(values, own)[:, 0]
        alpha = np.interp(own[0], self._rotation[1:], self.history["end_face_alpha"][1:])
        return float(alpha * ends / side)

    @property
    def alpha_step(self) -> float:
        """How far α moves in half a step at the peak of a run that softens: its peak is flat."""
        best, history = int(np.argmax(self.history["torque_Nm"])), self.history
        if not self.record.falls or not 1 < best < len(self._rotation) - 1:
            return 0.0
        return float(np.abs(np.diff(history["end_face_alpha"][best - 1 : best + 2])).max() / 2)

    def softening_keys(self, stretch: float) -> dict[str, object]:
        """The fitted softening, for a clay whose rotations are `stretch` times the record's."""
        if not self.record.falls:
            return {}
        values, case = self.found.values, self.run.case
        band = dict(case.soil)["shear_band_thickness"] or USUAL_BAND * dict(case.test)["diameter"]
        return {
            "soil.sensitivity": values["sensitivity"],
            "soil.remoulding_strain": stretch * 1e-3 * values[SLIP] / band,
            "soil.shear_band_thickness": f"{band} m",
        }

    def next_case(self) -> Case | None:
        """The run that the fitted values call for, or None if this one serves."""
        case, values, reach = self.run.case, self.found.values, float(self._rotation[-1])
        wanted, rate = self.record.reach / values["stretch"], self.record.rate / values["stretch"]
        if self.record.remoulded:  # far enough to remould the side, and most of the ends
            wanted = max(wanted, np.degrees(2 * values[SLIP] / self._radius_mm) / values["stretch"])
        late, last = self._parts(np.array([0.8 * reach, reach])).sum(axis=1)
        level = abs(late - last) < 0.002 * last and not self.record.falls
        far_enough = wanted <= 1.01 * reach or level or (reach > 89 and not self.record.falls)
        timed = getattr(case.soil, "creep_index", None) or case.test.drainage == "coupled"
        in_time = not timed or abs(dict(case.test)["rate"] / rate - 1) <= 0.1
        if far_enough and in_time and self._added(min(wanted, reach)) <= SETTLED:
            return None
        if self.record.falls:
            rotation = min(1.05 * wanted, 1e5)
        else:
            rotation = reach if far_enough else min(1.2 * wanted, 4 * reach, 89.9)
        return turning(changed(case, self.softening_keys(1 / values["stretch"])), rotation, rate)

    def _added(self, reach: float) -> float:
        """The most that the closed form changes the run, over its peak torque."""
        rotation = self._rotation[self._rotation <= reach]
        parts = self._parts(rotation).T
        added = (parts * (self._correction(self.found.values, rotation) - 1)).sum(axis=0)
        return float(np.abs(added).max() / self.history["torque_Nm"].max())

    def _correction(self, values: Values, rotation: Floats) -> Floats:
        """The factors on the run's side and ends, from its own softening to that of `values`."""
        if SLIP not in values:
            return np.ones((2, len(rotation)))
        soil, within = dict(self.run.case.soil), np.minimum(rotation, self._rotation[-1])
        torque = self.history["torque_Nm"]
        elastic = self._parts(within).sum(axis=1) * self._rotation[1] / torque[1]
        slips = [self._radius_mm * np.radians(r - elastic).clip(min=0) for r in (rotation, within)]
        wanted = strength_left(slips[0] * values["stretch"] / values[SLIP], values["sensitivity"])
        if soil["sensitivity"] == 1:
            return wanted
        own = 1e3 * soil["shear_band_thickness"] * soil["remoulding_strain"]
        return wanted / strength_left(slips[1] / own, soil["sensitivity"])

    @cached_property
    def history(self) -> Columns:
        """That of the run, from where its vane starts to turn."""
        assert isinstance(self.run.case.test, VaneTest)
        return turn_part(self.run.case.test, self.run.history)

    @cached_property
    def _parts(self) -> PchipInterpolator:
        """The run's torque on the side and on the ends."""
        torques = [self.history[name] for name in ("side_torque_Nm", "end_torque_Nm")]
        return PchipInterpolator(self._rotation, np.column_stack(torques))

    @property
    def _rotation(self) -> Floats:
        return self.history["rotation_deg"]

    @property
    def _radius_mm(self) -> float:
        return float(500 * dict(self.run.case.test)["diameter"])
