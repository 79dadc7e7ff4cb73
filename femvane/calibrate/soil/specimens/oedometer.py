"""An oedometer record as a drained test on one element, from the end of its first load."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from constitutive.arrays import Floats
from constitutive.driver import SCHEDULE, Leg, drive
from femvane.calibrate import readings
from femvane.calibrate.fitting import Parameter, Series, Values
from femvane.calibrate.outcome import Curve
from femvane.calibrate.readings import Trace
from femvane.calibrate.soil.specimens.base import Behaviour, Specimen
from femvane.case.apparatus.oedometer import OedometerTest
from femvane.case.case import Case
from femvane.case.initial import InitialState
from femvane.case.soils.base import Soil
from femvane.case.soils.clay import Clay
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret.misfit import misfit
from femvane.readers.oedometer.record import LoadStep, OedometerRecord

MAX_LOADS = 60
DAY = 86400.0
USUAL_HEIGHT = 0.02
FREE_DRAINING = 1e-6
SEATING = 5.0
"""A continuous loading is fitted from this many kPa on, or from 2 % of its greatest if less."""
STRESS_STEP = 0.1
"""The greatest change of ln σv in one step."""
LATE = 0.1
"""Creep is fitted from this share of a load's time on, by when the water is taken to have left."""
_HOLD = np.append(0.01, np.geomspace(LATE, 1, 7))
"""The shares of a load's time at which the load is fully on, and at which later steps end."""
_RATE_HOLD = np.geomspace(1e-4, 1, 33)
"""A law in rate form creeps from the end of the loading, so that must be short."""


class OedometerSpecimen(Specimen):
    """The strain at the end of each load is fitted, or with `creep` that over its last decade."""

    kind = "oedometer"

    def __init__(self, record: OedometerRecord, behaviour: Behaviour, height: float | None) -> None:
        creep, self.behaviour, self.specimen = behaviour.creeps, behaviour, record.specimen
        self.height, self.columns, self.notes = height or USUAL_HEIGHT, record.columns, record.notes
        self.name, self.warnings, self.creep = record.name, list(record.warnings), creep
        loaded = [load for step in record.steps for load in _loads(step) if load.stress > 0]
        if len(loaded) < 3:
            raise InputError(f"{self.name} has {len(loaded)} loads, and a fit needs 3.")
        if creep and not all(step.time is not None and step.time[-1] > 0 for step in loaded[1:]):
            raise InputError(
                f"{self.name}: creep needs the time of each reading, under loads that are held. "
                "Add a column of time, or fit without creep."
            )
        first, *steps = _sampled(loaded)
        self.steps = [_late(first, False), *(_late(step, creep) for step in steps)]
        self.times = [
            float(step.time[-1])
            if behaviour.viscous and step.time is not None and step.time[-1] > 0
            else DAY
            for step in steps
        ]
        self.stresses = np.array([step.stress for step in self.steps])
        self.strain = np.concatenate([step.strain for step in self.steps])
        self.size = float(np.ptp(self.strain))
        if np.abs(self.strain).max() >= 1:
            raise InputError(f"{self.name}: the strain reaches 100 %. Check its unit.")
        if self.steps[int(np.argmax(self.stresses))].strain[-1] <= self.strain.min():
            raise InputError(
                f"{self.name}: the specimen does not compress under load. Compression is "
                "positive; a minus reverses a column, as "
                f"{option('units', {'vertical_strain': '-%'})}."
            )

    def parameters(self) -> list[Parameter]:
        first, zero = float(self.stresses[0]), float(self.strain[0])
        name = f"{self.name}.preconsolidation_stress_kPa"
        past = Parameter(name, first, first, max(float(self.stresses.max()), 2 * first))
        offset = Parameter(f"{self.name}._zero", zero, -1.0, 1.0, False, self.size)
        return [past, offset] if self.behaviour.remembers else [offset]

    def guesses(self) -> list[dict[str, float]]:
        """Yield within each load in turn: the misfit has a kink wherever it passes a reading."""
        if not self.behaviour.remembers:
            return [{}]
        levels = np.unique(self.stresses)
        between = np.sqrt(levels[1:] * levels[:-1])[:: -(-len(levels) // 8)]
        return [{self.parameters()[0].name: float(stress)} for stress in between]

    def series(self) -> list[Series]:
        return [Series(self.strain, self.size)]

    def predict(self, soil: Soil, own: Values) -> list[Floats]:
        material, state = soil.material(), soil.state(self._initial(own))
        strains = [np.array([own["_zero"]])]
        for before, step, time in zip(self.stresses, self.steps[1:], self.times, strict=False):
            # As in the simulated oedometer, the clock and εvp start again with each load.
            legs = self._legs(before, step, time)
            points = list(drive(material, material.restarted(state), legs))
            state, gained = points[-1].state, np.array([point.strain[2] for point in points])
            if self.creep and step.time is not None:
                times = np.log([point.time for point in points[1:]])
                gained = np.interp(np.log(step.time), times, gained[1:])
            strains.append(strains[-1][-1] + gained[-len(step.strain) :])
        return [np.concatenate(strains)]

    def compare(self, soil: Soil, own: Values) -> tuple[Curve, Sequence[Trace], list[str]]:
        [fitted], count = self.predict(soil, own), len(self.strain)
        stress = np.repeat(self.stresses, [len(step.strain) for step in self.steps])
        names = (self.name, "vertical_stress_kPa", "vertical_strain")
        gap = misfit(self.strain, fitted, self.size)
        curve = Curve(name=self.name, kind="oedometer", readings=count, misfit=gap)
        part = "the last decade of time under" if self.creep else "the end of"
        remark = (
            f"{self.name} is fitted at {part} each load, from {self.stresses[0]:g} kPa on. "
            "The permeability is not fitted."
        )
        chosen = [f"{self.name} is the specimen {self.specimen}."] if self.specimen else []
        return (
            curve,
            [Trace(*names, stress, self.strain, fitted, count)],
            [*chosen, *self.notes, remark],
        )

    def case(self, soil: Soil, own: Values) -> Case:
        """A clay that creeps is given a permeability at which consolidation is soon over."""
        clay = soil if isinstance(soil, Clay) else None
        test = OedometerTest(
            height=f"{self.height} m",
            loads=[f"{stress} kPa" for stress in self.stresses[1:]],
            duration=[f"{time} s" for time in self.times],
            drainage="coupled" if clay and clay.creep_index else "drained",
        )
        needed = {"permeability": FREE_DRAINING} if test.drainage == "coupled" else {}
        if clay and clay.sensitivity > 1:
            needed["shear_band_thickness"] = self.height  # the strain is uniform, so any serves
        soil = soil.model_copy(update={k: x for k, x in needed.items() if not getattr(soil, k)})
        return Case(soil=soil, initial=self._initial(own), test=test)

    def _initial(self, own: Values) -> InitialState:
        first = float(self.stresses[0])
        ocr = max(own.get("preconsolidation_stress_kPa", first) / first, 1.0)
        return InitialState(vertical_stress=f"{first} kPa", ocr=ocr)

    def _legs(self, before: float, step: LoadStep, time: float) -> list[Leg]:
        change, stops = float(step.stress - before), np.ones(1)
        if (count := int(abs(np.log(step.stress / before)) / STRESS_STEP)) > 0:
            stops = (np.geomspace(before, step.stress, count + 2)[1:] - before) / change
        on, *held = (_RATE_HOLD if self.behaviour.follows_rate else _HOLD).tolist()
        ramp = replace(SCHEDULE, stops=[*stops[:-1].tolist(), 1.0])
        hold = replace(SCHEDULE, stops=[(share - on) / (1 - on) for share in held[:-1]] + [1.0])
        legs = [Leg({}, {"zz": change}, on * time, True, ramp)]
        return legs + [Leg({}, {"zz": 0.0}, (1 - on) * time, True, hold)] * self.behaviour.viscous


def _loads(step: LoadStep) -> list[LoadStep]:
    """A stress that was not held counts as many loads, without times, for each change of 2 %.

    A change within the noise is none, and nor are the first few kPa, which seat the specimen.
    """
    if (stress := step.moving) is None:
        return [step]
    noise = readings.scatter(stress) if len(stress) > MAX_LOADS else 0.0
    seated = max(min(SEATING, 0.02 * stress.max()), 10 * noise)
    levels, loads = np.floor(np.log(stress.clip(min=1e-9)) / 0.02), list[LoadStep]()
    for end in np.flatnonzero(np.diff(levels, append=np.inf)):
        if stress[end] >= seated and not (
            loads and abs(stress[end] - loads[-1].stress) < 6 * noise
        ):
            loads.append(LoadStep(float(stress[end]), step.strain[end : end + 1]))
    return loads


def _sampled(steps: Sequence[LoadStep]) -> list[LoadStep]:
    """A continuous loading at every so many of its loads, and at each at which it turns."""
    rising = np.diff([step.stress for step in steps]) > 0
    keep = np.arange(len(steps)) % -(-len(steps) // MAX_LOADS) == 0
    keep[1:-1] |= rising[1:] != rising[:-1]
    keep[-1] = True
    if keep.sum() > 100:
        raise InputError("The load turns too often: a fit takes 100 loads at most. Cut the record.")
    return [step for step, kept in zip(steps, keep, strict=True) if kept]


def _late(step: LoadStep, creep: bool) -> LoadStep:
    if not creep or step.time is None:
        return LoadStep(step.stress, step.strain[-1:])
    late = np.flatnonzero(step.time >= LATE * step.time[-1])
    late = late[:: -max(len(late) // 10, 1)][::-1]
    return LoadStep(step.stress, step.strain[late], step.time[late])
