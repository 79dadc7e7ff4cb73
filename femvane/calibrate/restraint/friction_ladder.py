"""The platens' friction, by least squares on curves interpolated between simulations.

Radial strains change quickly with a small friction coefficient, and not at all once the ends
stick. So the unknown is the distance along the family of simulated curves, in which the misfit is
nearly quadratic. Its interval maps back to the coefficient, and is one-sided for ends that stick.
"""

from dataclasses import dataclass, field

import numpy as np
from scipy.interpolate import PchipInterpolator

from constitutive.arrays import Floats
from femvane.calibrate.cases import changed
from femvane.calibrate.fitting import Fit, Parameter, Series, Values, fit
from femvane.calibrate.outcome import Estimate
from femvane.case.case import Case
from femvane.common.errors import ConvergenceError, InputError
from femvane.output.storage.history import Columns, rows
from femvane.simulation.batch import Run, Runner

ROUGH = 0.8
"""The greatest coefficient tried: about that of clay on itself."""
RUNGS = (ROUGH, 0.2, 0.1, 0.05, 0.02, 0.0)
MAX_ROUNDS = 4
BRACKET = 1.15
"""Each round simulates this factor above and below the best coefficient so far."""
SAME = 1e-3
"""Curves that differ by less than this share of their size cannot be told apart."""
GAUGES = ("radial_strain_mid", "radial_strain_gauge")


def at_strains(history: Columns, name: str, strain: Floats) -> Floats:
    """A column at these sizes of axial strain."""
    known = np.abs(history["axial_strain"])
    return np.asarray(PchipInterpolator(known, history[name])(np.minimum(strain, known[-1])))


@dataclass
class Ladder:
    """The simulated shear of one specimen by friction coefficient, and the two measured gauges."""

    case: Case
    strain: Floats
    gauges: tuple[Floats, Floats]
    runs: dict[float, Columns] = field(default_factory=dict)
    failures: dict[float, str] = field(default_factory=dict)

    def climb(self, runner: Runner) -> Fit:
        """Simulate the rungs, and then around the best coefficient until it lies close to two."""
        wanted = list(RUNGS)
        for _ in range(MAX_ROUNDS + 1):
            self._simulate(wanted, runner)
            found = self._fit()
            if not (wanted := self._missing(found)):
                return found
        reason = next(iter(self.failures.values()), "")
        raise ConvergenceError(f"The friction did not settle in {MAX_ROUNDS} rounds. {reason}")

    def along(self, values: dict[float, Floats] | dict[float, float]) -> PchipInterpolator:
        """A quantity of each run, as a function of the distance: 0 smooth, 1 sticking."""
        places = self._places()
        return PchipInterpolator(list(places.values()), [values[mu] for mu in places])

    def friction(self, found: Fit) -> Estimate:
        """The coefficient. If sticking ends fit too, it has only a lower bound."""
        distance = Estimate.of(found, "distance")
        to_friction = self.along({m: m for m in self.runs})
        estimate = distance.mapped(lambda place: max(float(to_friction(place)), 0.0))
        if distance.high < 1:
            return estimate
        return estimate.model_copy(update={"high": ROUGH, "determined": False})

    def _curves(self) -> dict[float, Floats]:
        return {
            mu: np.array([at_strains(run, name, self.strain) for name in GAUGES])
            for mu, run in sorted(self.runs.items())
        }

    def _gaps(self) -> tuple[Floats, Floats]:
        """The coefficients in order, and how far the curves of each lie from those of the last."""
        curves = self._curves()
        stack = np.array(list(curves.values()))
        gaps = np.sqrt(np.mean(np.diff(stack, axis=0) ** 2, axis=(1, 2))) / np.abs(stack).max()
        return np.array(list(curves)), gaps

    def _places(self) -> dict[float, float]:
        """The distance of each run, up to the first whose ends stick."""
        frictions, gaps = self._gaps()
        travelled = np.append(0.0, np.cumsum(gaps + 1e-12))
        if travelled[-1] < SAME:
            raise InputError("Friction changes no radial strain of this test. Check the case.")
        last = max(int(np.argmax(travelled[-1] - travelled < SAME / 10)), 1)
        places = travelled[: last + 1] / travelled[last]
        return dict(zip(frictions.tolist(), places.tolist(), strict=False))

    def _simulate(self, frictions: list[float], runner: Runner) -> None:
        cases = [changed(self.case, {"test.ends": friction}) for friction in frictions]
        for friction, run in zip(frictions, runner(cases), strict=True):
            if isinstance(run, Run):
                stage = run.history["stage"]
                self.runs[friction] = rows(run.history, stage == stage[-1])
            else:
                self.failures[friction] = f"With a friction coefficient of {friction:g}: {run}"
        if 0.0 not in self.runs or ROUGH not in self.runs:
            reason = self.failures[0.0 if 0.0 in self.failures else ROUGH]
            raise ConvergenceError(f"The specimen was not simulated. {reason}")

    def _fit(self) -> Fit:
        """A gain common to both gauges takes up what the soil's volume change gets wrong."""
        curves, size = self.along(self._curves()), float(np.abs(self.gauges).max())

        def model(values: Values) -> list[Floats]:
            return list(values["gain"] * curves(values["distance"]))

        parameters = [
            Parameter("distance", 0.5, 0.0, 1.0, logarithmic=False, spread=0.5),
            Parameter("gain", 1.0, 0.01, 100.0),
        ]
        guesses = [{"distance": place} for place in np.linspace(0, 1, 21)]
        return fit(parameters, [Series(gauge, size) for gauge in self.gauges], model, guesses)

    def _missing(self, found: Fit) -> list[float]:
        """The runs still needed, unless those on either side are close or alike."""
        (frictions, gaps), best = self._gaps(), self.friction(found).value
        above = int(np.clip(np.searchsorted(frictions, best), 1, len(gaps)))
        low, high = frictions[above - 1 : above + 1]
        if gaps[above - 1] < SAME or high <= 1.1 * BRACKET**2 * low or high < 0.003:
            return []
        wanted = [best / BRACKET, best * BRACKET]
        if not low * 1.05 < wanted[0] < wanted[1] < high / 1.05 or best < 0.002:
            wanted = [
                low + (high - low) * share
                for share in ((0.1, 0.4) if best < (low + high) / 2 else (0.4, 0.75))
            ]
        return [float(f"{friction:.3g}") for friction in wanted]
