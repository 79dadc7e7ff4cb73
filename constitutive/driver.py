"""The element test: one point of soil under mixed stress and strain control."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial

import numpy as np

from constitutive.arrays import Floats
from constitutive.protocol import Increment, Material, State, Update
from constitutive.stepping import MAX_PREDICTOR_ERROR, Schedule, Stepper, line_search
from constitutive.tensors import COMPONENTS, IDENTITY, MANDEL, mean

SCHEDULE = Schedule(tolerance=1e-4, first=1e-5, largest=0.01)
CORNER_STIFFNESS = 1e-6
MAX_ITERATIONS = 40

type _Trial = tuple[Floats, Update, Floats]  # the free strains' correction, response, residual


class StalledError(RuntimeError):
    """No step, however short, converges: as a rule the soil cannot carry the stress asked for."""


@dataclass(frozen=True)
class Leg:
    """A straight piece of a path, in changes of strain and of total stress (kPa), by component.

    Shear strains are engineering strains, γ. A component named in neither does not strain.
    """

    strain: Mapping[str, float] = field(default_factory=dict)
    stress: Mapping[str, float] = field(default_factory=dict)
    duration: float = 1.0
    drained: bool = False
    schedule: Schedule = SCHEDULE


@dataclass(frozen=True)
class Point:
    """The element after a step. `strain` is a Mandel vector; `pore_pressure` is the excess."""

    state: State
    strain: Floats
    pore_pressure: float = 0.0
    time: float = 0.0
    leg: int = 0
    fraction: float = 0.0
    status: int = 0

    @property
    def stress(self) -> Floats:
        return self.state.stress[0]  # type: ignore[no-any-return]


def drive(material: Material, state: State, legs: Sequence[Leg]) -> Iterator[Point]:
    """The start, and then each accepted step. Raises StalledError if one cannot be taken."""
    point = Point(state, np.zeros(6))
    yield point
    for index, leg in enumerate(legs):
        control = _Control(material, point, leg, index)
        for point in control.steps():
            yield point


def _vector(components: Mapping[str, float]) -> Floats:
    return np.array([components.get(name, 0.0) for name in COMPONENTS], dtype=float)


class _Control:
    """One leg. The strain is the imposed part, plus a combination of the `free` directions."""

    def __init__(self, material: Material, start: Point, leg: Leg, index: int) -> None:
        self.material, self.start, self.leg, self.index = material, start, leg, index
        loaded = np.array([name in leg.stress for name in COMPONENTS])
        self.imposed = _vector(leg.strain) / MANDEL
        self.load = _vector(leg.stress) * MANDEL
        self.total = start.stress + start.pore_pressure * IDENTITY
        self.free = np.eye(6)[:, loaded]
        # The pore pressure is the total less the effective stress, in the mean of the
        # stress-controlled normal components. With none of those, the total p is held.
        normals = loaded * IDENTITY
        self.weights = normals / normals.sum() if normals.any() else IDENTITY / 3
        if not leg.drained and normals.any():
            self.imposed = self.imposed - self.weights * self.imposed[:3].sum()
            self.free = self.free @ np.linalg.svd((normals @ self.free)[None])[2][1:].T
        self.scale = max(abs(float(mean(start.stress))), float(np.abs(self.load).max()), 1e-6)
        self.modulus = material.shear_modulus(self.scale)

    def steps(self) -> Iterator[Point]:
        stepper, point = Stepper(self.leg.schedule), self.start
        strain_rate, stress_rate = self.imposed, np.zeros(6)
        while not stepper.finished:
            end = stepper.target()
            size = end - stepper.position
            new = self._equilibrate(point, strain_rate * size, end, size, stepper.ratio)
            if new is None:
                if not stepper.cut():
                    raise StalledError(f"{stepper.position:.1%} of the way along the stage")
                continue
            strain, stress = new.strain - point.strain, new.stress - point.stress
            predictor_error = 0.0
            if not self.leg.schedule.stops:
                predictor_error = np.abs(stress - stress_rate * size).max() / self.scale
                predictor_error += (
                    0.1 * np.abs(strain - strain_rate * size).max() * self.modulus / self.scale
                )
            if stepper.accept(predictor_error):
                point, strain_rate, stress_rate = new, strain / size, stress / size
                yield point

    def _equilibrate(
        self, old: Point, guess: Floats, end: float, size: float, ratio: float
    ) -> Point | None:
        """Newton's method on the stress-controlled components."""
        target = self.total + end * self.load
        time, duration = self.start.time + end * self.leg.duration, size * self.leg.duration

        # The iterate is the correction, not the strain. Near failure Newton's steps are huge, and
        # their round-off would otherwise stay in the strain as a change of volume.
        def evaluate(correction: Floats) -> _Trial | None:
            increment = Increment(
                (guess + self.free @ correction)[None],
                time,
                duration,
                CORNER_STIFFNESS,
                ratio,
                strain_before=old.strain[None],
            )
            update = self.material.update(old.state, increment)
            if update.failed:
                return None
            return correction, update, (update.state.stress[0] - target) @ self.free

        def along(start: Floats, step: Floats, length: float) -> tuple[float, _Trial] | None:
            moved = evaluate(start + length * step)
            return None if moved is None else (float(step @ moved[2]), moved)

        trial = evaluate(np.zeros(self.free.shape[1]))
        for _ in range(MAX_ITERATIONS):
            if trial is None:
                return None
            correction, update, residual = trial
            if residual @ residual <= (1e-10 * self.scale) ** 2:
                if np.abs(correction).max(initial=0.0) > MAX_PREDICTOR_ERROR:
                    return None
                pore = 0.0 if self.leg.drained else (target - update.state.stress[0]) @ self.weights
                strain, status = old.strain + guess + self.free @ correction, int(update.status[0])
                return Point(update.state, strain, float(pore), time, self.index, end, status)
            stiffness = self.free.T @ update.tangent[0] @ self.free
            step = np.linalg.lstsq(stiffness, -residual, rcond=1e-14)[0]
            with np.errstate(over="ignore", invalid="ignore"):  # a stress that cannot be carried
                trial = line_search(partial(along, correction, step), float(step @ residual))
        return None
