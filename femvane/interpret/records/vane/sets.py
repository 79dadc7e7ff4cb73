"""Vane tests taken together: several shapes, several rates, several stress ratios."""

import math
import statistics
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from femvane.interpret import vane
from femvane.interpret.records.vane.reduction import Reduced
from femvane.interpret.records.vane.setup import VaneSetup
from femvane.interpret.records.vane.summary import RateResult, ShapeResult, StressRatioResult
from femvane.interpret.regression import Line

LEAST_SHAPE_SPREAD = 1.3
"""The greatest D/H over the least, below which scatter would swamp the difference of τv and τh."""
LEAST_TIME_SPREAD = 5.0
SAME_LAYER = 1.0
"""The span of depth in m over which tests are taken to be in the same clay."""

type Tests = Sequence[Reduced]


@dataclass(frozen=True)
class ShapeSet:
    """Tests of several shapes, as the points of Cadling's line: D/H and 2T/(πD²H)."""

    tests: Tests
    shape: list[float]
    stress: list[float]
    result: ShapeResult


@dataclass(frozen=True)
class RateSet:
    """Tests at several times to failure."""

    tests: Tests
    line: Line
    result: RateResult


def shape_of(test: Reduced, setup: VaneSetup) -> float:
    """D/H with its tapers; a vane of unknown size is taken to be the standard one."""
    diameter, height = test.reading.diameter, test.reading.height
    sizes = (diameter, height) if diameter and height else (1.0, 2.0)
    return float(vane.end_ratio(*sizes, setup.top_taper, setup.bottom_taper))


def anisotropy_factor(vertical: float, horizontal: float, ends: float) -> float:
    """μA of a vane for which α D/H is `ends`."""
    return float(vane.anisotropy_factor(horizontal, (vertical + ends * horizontal) / (1 + ends)))


def shape_sets(tests: Tests, setup: VaneSetup, warnings: list[str]) -> list[ShapeSet]:
    """Each set of tests that differ in shape and in nothing else."""

    def varied(group: Tests) -> bool:
        return _spread(shape_of(test, setup) for test in group) >= LEAST_SHAPE_SPREAD

    sized = [t for t in tests if t.strength.value and t.reading.diameter and t.reading.height]
    groups = [_at_one_rate(group, setup) for group in _alike(sized, varied)]
    if not any(map(varied, groups)) and varied(sized):
        warnings.append(
            "The vanes differ in shape, but not at one depth, stress and rate, so τv and τh "
            "are not separated."
        )
    sets = [_shape_set(group, setup, warnings) for group in groups if varied(group)]
    return [found for found in sets if found]


def _shape_set(tests: Tests, setup: VaneSetup, warnings: list[str]) -> ShapeSet | None:
    alpha, tapers = setup.end_face_alpha, (setup.top_taper, setup.bottom_taper)
    diameter, height, strength = np.array(
        [(t.reading.diameter, t.reading.height, t.strength.value) for t in tests]
    ).T
    # A stated strength is taken to have come from the conventional formula.
    conventional = vane.cadling_torque(strength, strength, diameter, height, vane.UNIFORM, *tapers)
    torque = np.array([t.torque or stated for t, stated in zip(tests, conventional, strict=True)])
    fit = vane.separate_strengths(torque, diameter, height, alpha, *tapers)
    if min(fit.vertical, fit.horizontal) <= 0:
        warnings.append(
            f"{tests[0].reading.place}: the shapes give τv = {fit.vertical:.3g} kPa and τh = "
            f"{fit.horizontal:.3g} kPa. They scatter too much to separate the two."
        )
        return None
    _warn_of_pooling(tests, "τv and τh", warnings)
    vertical = _interval(fit.vertical, fit.vertical_margin)
    horizontal = _interval(fit.horizontal, fit.horizontal_margin)
    result = ShapeResult(
        hole=_common_hole(tests),
        depth_m=_mean(test.reading.depth for test in tests),
        vertical_stress_kPa=_mean(test.reading.vertical_stress for test in tests),
        k=tests[0].reading.k,
        count=len(tests),
        vertical_strength_kPa=fit.vertical,
        vertical_low_kPa=vertical[0],
        vertical_high_kPa=vertical[1],
        horizontal_strength_kPa=fit.horizontal,
        horizontal_low_kPa=horizontal[0],
        horizontal_high_kPa=horizontal[1],
        vertical_over_horizontal=fit.vertical / fit.horizontal,
        anisotropy_factor=anisotropy_factor(fit.vertical, fit.horizontal, alpha / 2),
    )
    stress = torque / vane.side_modulus(diameter, height)
    return ShapeSet(tests, [shape_of(test, setup) for test in tests], stress.tolist(), result)


def rate_sets(tests: Tests, setup: VaneSetup, warnings: list[str]) -> list[RateSet]:
    """Each set of tests that differ in time to failure and in nothing else."""

    def varied(group: Tests) -> bool:
        return _spread(_times(group)) >= LEAST_TIME_SPREAD

    timed = [test for test in tests if test.strength.value and test.reading.time_to_failure]
    groups = [_of_one_shape(group, setup) for group in _alike(timed, varied)]
    if not any(map(varied, groups)) and varied(timed):
        warnings.append(
            "Times to failure differ, but not at one depth, stress and shape, so μR is not found."
        )
    sets = [_rate_set(group, setup, warnings) for group in groups if varied(group)]
    return [found for found in sets if found]


def _rate_set(tests: Tests, setup: VaneSetup, warnings: list[str]) -> RateSet | None:
    times, usual = _times(tests), _usual_time(tests, setup)
    line = vane.rate_line(times, [test.strength.value or 0.0 for test in tests])
    field, place = vane.FIELD_TIME_RATIO * usual, tests[0].reading.place
    if min(line.at(math.log10(time)) for time in (*times, usual, field)) <= 0:
        warnings.append(f"{place}: strength against log time falls to zero, so μR is not found.")
        return None
    if field > 10 * max(times):
        warnings.append(
            f"{place}: μR extrapolates to {field / max(times):.3g} times the slowest test."
        )
    _warn_of_pooling(tests, "μR", warnings)
    result = RateResult(
        hole=_common_hole(tests),
        depth_m=_mean(test.reading.depth for test in tests),
        count=len(tests),
        test_time_s=usual,
        strength_kPa=line.at(math.log10(usual)),
        change_per_decade_kPa=line.slope,
        rate_factor=vane.rate_factor(line, usual),
    )
    return RateSet(tests, line, result)


def stress_ratios(shapes: Iterable[ShapeResult]) -> list[tuple[float, float, float]]:
    """K, τv/σ1c and τh/σ1c of each set of shapes whose consolidation is known."""
    return [
        (r.k, r.vertical_strength_kPa / stress, r.horizontal_strength_kPa / stress)
        for r in shapes
        if r.k and (stress := r.vertical_stress_kPa)
    ]


def stress_ratio_result(sets: Sequence[ShapeSet]) -> StressRatioResult | None:
    """Shibata's line through sets of shapes that were consolidated at different K."""
    points = stress_ratios(found.result for found in sets)
    if _spread(point[0] for point in points) < 1.1:
        return None
    k, vertical, horizontal = np.array(points).T
    line = vane.vertical_strength_line(k, vertical)
    return StressRatioResult(
        cohesion_ratio=line.intercept,
        friction_coefficient=line.slope,
        horizontal_ratio=float(horizontal.mean()),
    )


def _alike(tests: Tests, varied: Callable[[Tests], bool]) -> list[Tests]:
    """Varied groups at one depth and stress: in one hole, or else in any, or else in one layer."""

    def state(test: Reduced) -> Hashable:
        reading = test.reading
        return reading.instrument, reading.depth, reading.vertical_stress, reading.k

    keys: list[Callable[[Reduced], Hashable]] = [lambda t: (t.reading.hole, state(t)), state]
    for key in keys:
        if groups := [group for group in _grouped(tests, key) if varied(group)]:
            return groups
    depths = [test.reading.depth for test in tests if test.reading.depth is not None]
    stresses = [test.reading.vertical_stress for test in tests if test.reading.vertical_stress]
    close = max(depths, default=0.0) - min(depths, default=0.0) <= SAME_LAYER + 1e-9
    alike = (
        _spread(stresses) <= 1.2 and len({(t.reading.k, t.reading.instrument) for t in tests}) == 1
    )
    return [tests] if close and alike and varied(tests) else []


def _at_one_rate(tests: Tests, setup: VaneSetup) -> Tests:
    """Leave out the slow and fast tests of a series of rates."""
    if _spread(_times(tests)) < LEAST_TIME_SPREAD:
        return tests
    usual = _usual_time(tests, setup)
    return [t for t in tests if 1 / 3 <= (t.reading.time_to_failure or usual) / usual <= 3]


def _of_one_shape(tests: Tests, setup: VaneSetup) -> Tests:
    """Those of the shape whose times to failure differ most."""
    shapes = _grouped(tests, lambda test: round(shape_of(test, setup), 2))
    return max(shapes, key=lambda group: _spread(_times(group)))


def _usual_time(tests: Tests, setup: VaneSetup) -> float:
    """The time to failure of an ordinary test: as given, or the shortest of a minute or more."""
    times = _times(tests)
    return setup.test_time or min((time for time in times if time >= 60), default=max(times))


def _grouped(tests: Tests, key: Callable[[Reduced], Hashable]) -> list[Tests]:
    groups = defaultdict(list)
    for test in tests:
        groups[key(test)].append(test)
    return list(groups.values())


def _times(tests: Tests) -> list[float]:
    return [test.reading.time_to_failure for test in tests if test.reading.time_to_failure]


def _spread(values: Iterable[float]) -> float:
    listed = list(values)
    return max(listed) / min(listed) if listed else 1.0


def _mean(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.mean(known) if known else None


def _warn_of_pooling(tests: Tests, what: str, warnings: list[str]) -> None:
    holes = list(dict.fromkeys(test.reading.hole or "unnamed" for test in tests))
    if len(holes) > 1:
        names = ", ".join(holes)
        warnings.append(f"{tests[0].reading.place}: the holes {names:.200} are pooled for {what}.")


def _common_hole(tests: Tests) -> str | None:
    holes = {test.reading.hole for test in tests}
    return holes.pop() if len(holes) == 1 else None


def _interval(value: float, margin: float | None) -> tuple[float | None, float | None]:
    return (None, None) if margin is None else (value - margin, value + margin)
