"""What the records of triaxial and simple shear tests share, as tests on one element."""

from abc import abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import ClassVar

import numpy as np

from constitutive.arrays import Floats
from constitutive.paths import PATHS
from femvane.calibrate import readings
from femvane.calibrate.fitting import Parameter, Series, Values
from femvane.calibrate.outcome import Curve
from femvane.calibrate.readings import Trace
from femvane.calibrate.shear_history import ShearHistory
from femvane.calibrate.soil.specimens.base import Behaviour, Specimen
from femvane.case.apparatus.base import LABORATORY_RATE
from femvane.case.apparatus.element import ElementStage, ElementTest
from femvane.case.case import Case
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret.misfit import misfit
from femvane.readers.simple_shear import SimpleShearRecord
from femvane.readers.triaxial.reader import TriaxialRecord
from femvane.readers.usage import quoted

STEPS = {"undrained": 32, "drained": 16}
RATE_STEPS = 32
"""For a model that follows the rate, whose early curve is sharper."""
NOISY = 0.004
"""The scatter, over p′, above which the first reading is too rough to be taken as the start."""
MAX_OCR = 40.0


@dataclass(frozen=True)
class Shear:
    """The readings along a named path. `other` is a stress if undrained, and else a strain."""

    path: str
    strain: Floats
    load: Floats
    other: Floats | None
    time: Floats | None


class ShearSpecimen(Specimen):
    """The load is fitted against the strain, and so is the other reading if there is one.

    `pressure` is the effective stress at the start; None makes it an unknown, as it does `ocr`.
    """

    quantities: ClassVar[tuple[str, str, str, str]]
    """The names of the strain, of the load, and of the other reading undrained and drained."""

    def __init__(
        self,
        record: TriaxialRecord | SimpleShearRecord,
        shear: Shear,
        pressure: float | None,
        behaviour: Behaviour,
        up_to: float | None,
    ) -> None:
        self.name, self.warnings, self.columns = record.name, list(record.warnings), record.columns
        self.behaviour, self.notes, self.drained = behaviour, record.notes, bool(record.drained)
        self.drainage = "drained" if self.drained else "undrained"
        self.pressure, self.rate = pressure, record.strain_rate
        self.ocr: float | None = 1.0
        self.path_name, self.path = shear.path, PATHS[shear.path]
        self.sense, other = self.path.sense, shear.other
        loading = _first_loading(self.sense * shear.strain, self.sense * shear.load)
        if not loading.all():
            self.warnings.append(f"{self.name}: readings of unloading and reloading are left out.")
        if other is None and (unused := [h for use in self.columns for h in use.unused]):
            lacking = self.quantities[2 + self.drained].removesuffix("_kPa").replace("_", " ")
            self.warnings.append(
                f"{self.name} is fitted without its {lacking}, which would change the values. If "
                f"that is among {quoted(unused)}, name it with {option('columns')}."
            )
        self.other = None if other is None else readings.thinned(other[loading])
        self.load = readings.thinned(shear.load[loading])
        self.strain = readings.thinned(self.sense * shear.strain[loading]).clip(min=0.0)
        whole = behaviour.softens or self._dilates()
        peak = None if whole else readings.softening(self.sense * self.load)
        self.stops_at_peak = up_to is None and peak is not None
        self.used = self._count_used(up_to, peak)
        self.size = float(np.abs(self.load).max())
        self.other_size = 1.0 if other is None else max(float(np.abs(other).max()), 0.005)
        self._check()
        self.timed = None
        if self.rate and shear.time is not None:  # the time spent in a loop is left out with it
            time = np.cumsum(np.diff(shear.time, prepend=shear.time[0]) * loading)[loading]
            if np.ptp(time := readings.thinned(time)) > 0:
                self.timed = ShearHistory.following(self.strain, time, RATE_STEPS)

    @property
    def stress_ratio(self) -> float:
        """q/p′ at the start, as far as the record shows it."""
        return 0.0

    @property
    @abstractmethod
    def greatest_ratio(self) -> float | None:
        """|q|/p′ at the last of the fitted readings, as a first guess at M."""

    @abstractmethod
    def _initial(self, soil: Soil, own: Values) -> InitialState:
        """The state at the start of shear."""

    @abstractmethod
    def _measure(self, stress: Floats, strain: Floats) -> Floats:
        """The load and the other reading, in a row for each state of the element."""

    def parameters(self) -> list[Parameter]:
        name, pressure, own = self.name, self.pressure or self.size, []
        if self.ocr is None:
            own.append(Parameter(f"{name}.ocr", 1.0, 1.0, MAX_OCR, spread=0.7))
        if self.pressure is None:
            own.append(Parameter(f"{name}._pressure", pressure, pressure / 5, pressure * 5))
        elif not self.drained and self.other is not None:
            own += self._rough_start("_pressure", pressure, self.other)
        return own

    def series(self) -> list[Series]:
        series = [Series(self.load[: self.used], self.size)]
        if self.other is not None:
            series.append(Series(self.other[: self.used], self.other_size))
        if self.stops_at_peak:  # lest the model go on rising where the record has fallen
            peak = readings.trend(self.sense * self.load, self.size).max(keepdims=True)
            series.append(Series(peak, self.size))
        return series

    def predict(self, soil: Soil, own: Values) -> list[Floats]:
        if not self.stops_at_peak:
            return self._respond(soil, own, self.used)
        curves = self._respond(soil, own, len(self.strain))
        peak = np.max(self.sense * curves[0], keepdims=True)
        return [*(curve[: self.used] for curve in curves), peak]

    def compare(self, soil: Soil, own: Values) -> tuple[Curve, Sequence[Trace], list[str]]:
        response, *others = self._respond(soil, own, len(self.strain))
        used, moved, names = self.used, self.sense * self.strain, self.quantities
        traces = [Trace(self.name, names[0], names[1], moved, self.load, response, used)]
        path_misfit = None
        if self.other is not None:
            other, fitted = self.other, others[0]
            name = names[3 if self.drained else 2]
            traces.append(replace(traces[0], y_name=name, measured=other, fitted=fitted))
            path_misfit = misfit(other[:used], fitted[:used], self.other_size)
        curve = Curve(
            name=self.name,
            kind=self.drainage if self.kind == "triaxial" else f"{self.drainage} {self.kind}",
            readings=len(moved),
            measured_peak_kPa=self.sense * np.max(self.sense * self.load),
            fitted_peak_kPa=self.sense * np.max(self.sense * response),
            misfit=misfit(self.load[:used], response[:used], self.size),
            whole_misfit=misfit(self.load, response, self.size),
            path_misfit=path_misfit,
        )
        return curve, traces, self._remarks(response)

    def case(self, soil: Soil, own: Values) -> Case:
        segments = self._history(len(self.strain)).segments
        strain = sum(segment.strain for segment in segments)
        motion: dict[str, object] = {
            "path": self.path_name,
            "strain": strain,
            "strain_rate": f"{strain / sum(segment.duration for segment in segments):.12g} 1/s",
        }
        if len(segments) > 1 and not self.path.levelled:
            held = dict.fromkeys(self.path.held, "0 kPa")
            pieces = (
                ({self.path.driven: self.sense * s.strain}, f"{s.duration} s") for s in segments
            )
            motion = {
                "stages": [ElementStage(strain=e, stress=held, duration=t) for e, t in pieces]
            }
        test = ElementTest(**motion, drainage=self.drainage)
        return Case(soil=soil, initial=self._initial(soil, own), test=test)

    def _remarks(self, response: Floats) -> list[str]:
        load, modelled, name = self.sense * self.load, self.sense * response, self.name
        quantity = self.quantities[1].removesuffix("_kPa").replace("_", " ")
        remarks = readings.softening_remark(name, load, modelled, quantity)
        if self.used < len(load):
            remarks.append(f"{name} is fitted up to {self.strain[self.used - 1]:.1%} strain.")
        if self.timed and self.timed.has_steps:
            count = len(self.timed.segments)
            how = f"in {count} segments" if self.behaviour.follows_rate else "at its mean rate"
            remarks.append(f"{name} has steps in rate, and is simulated {how}.")
        return [*self.notes, *remarks]

    def _history(self, count: int) -> ShearHistory:
        """The motion that reaches at least the first `count` readings."""
        if self.timed and self.behaviour.follows_rate:
            return self.timed
        rate = self.rate or LABORATORY_RATE
        return ShearHistory.steady(self.strain[:count], rate, STEPS[self.drainage])

    def _respond(self, soil: Soil, own: Values, count: int) -> list[Floats]:
        state = soil.state(self._initial(soil, own))
        history = self._history(count)
        curves = history.respond(soil.material(), state, self.path, self.drained, self._measure)
        return list(curves[: 1 if self.other is None else 2, :count])

    def _rough_start(self, key: str, first: float, values: Floats) -> list[Parameter]:
        """A reading of exactly zero was set, and not measured."""
        noise = readings.scatter(values)
        if first == 0 or noise < NOISY * (self.pressure or self.size):
            return []
        reach = min(8 * noise, 0.3 * (self.pressure or self.size))
        return [Parameter(f"{self.name}.{key}", first, first - reach, first + reach, False, reach)]

    def _dilates(self) -> bool:
        """Softening that comes of dilation is the one kind that the model can follow."""
        if not self.drained or self.other is None:
            return False
        return bool(self.other.max() - self.other[-1] > 0.2 * np.ptp(self.other))

    def _count_used(self, up_to: float | None, peak: tuple[int, float] | None) -> int:
        if up_to is not None:
            return int(np.sum(np.maximum.accumulate(self.strain) <= up_to))
        if peak is None:
            return len(self.strain)
        return min(max(peak[0] + 1, readings.LEAST_READINGS), len(self.strain))

    def _check(self) -> None:
        if self.strain.max() >= (1 if self.path.driven == "zz" else 10):
            raise InputError(
                f"{self.name}: the strain reaches {self.strain.max():.0%}. Check its unit."
            )
        if len(np.unique(self.strain[: self.used])) < readings.LEAST_READINGS - 1:
            raise InputError(
                f"{self.name} has {self.used} readings to fit, and needs "
                f"{readings.LEAST_READINGS - 1} at different strains. "
                f"Check {option('stage')} and {option('up_to')}."
            )


def _first_loading(strain: Floats, load: Floats) -> np.ndarray:
    """False inside a loop: where the strain has gone back, and the load has fallen with it."""
    farthest = np.maximum.accumulate(strain)
    latest = np.maximum.accumulate(np.where(strain == farthest, np.arange(len(strain)), 0))
    unloaded = (strain < farthest) & (load < load[latest] - 0.2 * np.abs(load).max())
    return np.asarray((strain == farthest) | ~np.isin(latest, latest[unloaded]))
