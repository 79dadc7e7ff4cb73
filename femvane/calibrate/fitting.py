"""Bounded least squares over several curves, which count equally unless they are weighted."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from constitutive.arrays import Floats
from femvane.calibrate.intervals import Block, Uncertainty, is_correlated, uncertainty
from femvane.common.errors import ConvergenceError
from femvane.output.outcome import Progress

type Values = Mapping[str, float]
type Model = Callable[[Values], Sequence[Floats] | None]
"""Predicts the readings of each series, or gives None for values that are impossible."""

MAX_EVALUATIONS = 150
MAX_POINTS = 120
"""A longer series is compared in this many means of neighbouring readings."""
PRIOR_WEIGHT = 3e-4
"""The misfit that it costs to move a parameter by its `spread`. It settles only what no reading
does, so that such a parameter stays at its usual value."""
_PROBE = 1e-4


@dataclass(frozen=True)
class Parameter:
    """An unknown. `spread` is how far it strays from `usual` among soils, on its own scale.

    One that is `assumed` stays at `usual`, and its spread widens the intervals of the others.
    The scale of one that is `reciprocal` is −1/value.
    """

    name: str
    usual: float
    low: float
    high: float
    logarithmic: bool = True
    spread: float = 1.0
    assumed: bool = False
    reciprocal: bool = False

    def position(self, value: float) -> float:
        """The value as a number of spreads from the usual one."""
        if self.reciprocal:
            return (1 / self.usual - 1 / value) / self.spread
        gap = math.log(value / self.usual) if self.logarithmic else value - self.usual
        return gap / self.spread

    def value(self, position: float) -> float:
        """The inverse of `position`, kept within the bounds."""
        gap = position * self.spread
        value = self.usual * math.exp(min(gap, 100)) if self.logarithmic else self.usual + gap
        if self.reciprocal:
            value = 1 / max(1 / self.usual - gap, 1e-30)
        if self.low == 0 and value < 1e-4 * self.spread:  # the solver never quite reaches a bound
            return 0.0
        return float(min(max(value, self.low), self.high))

    def is_determined(self, position: float, margin: float) -> bool:
        """Whether an interval stays within a spread. A reciprocal's must span a factor under e²."""
        if self.reciprocal:
            least, most = (1 / self.usual - (position + s * margin) * self.spread for s in (1, -1))
            return margin <= 1.0 and most <= math.e**2 * least
        return margin <= 1.0


def as_sensitivity(parameter: Parameter) -> Parameter:
    """The sensitivity on the scale of 1/St, which has a spread of about 1/3 among clays.

    Strength is linear in 1/St, and so is the fit. On the scale of log St, a curve that has not
    levelled off would seem to fix the remoulding strain wherever the best St happened to be large.
    """
    return replace(parameter, reciprocal=True, spread=1 / 3)


@dataclass(frozen=True)
class Series:
    """Readings in their order, and the size against which their misfit is judged.

    Those of a series that is `separate` are separate tests, with errors proportional to `scale`.
    """

    measured: Floats
    scale: float | Floats
    separate: bool = False
    weight: float = 1.0

    def pooled(self, values: Floats) -> Floats:
        """Means of neighbouring values over the scale, whose squares sum to a mean square."""
        sums = np.add.reduceat(values / self.scale, self._starts)
        counts = np.diff(self._starts, append=len(values))
        return np.asarray(sums / np.sqrt(counts * len(values) / self.weight))

    @property
    def _starts(self) -> np.ndarray:
        return np.arange(0, len(self.measured), -(-len(self.measured) // MAX_POINTS))


@dataclass(frozen=True)
class Fit:
    """The best values and their 95 % intervals. `misfit` is the root mean square over all series.

    `scatter_assumed` is set if too few readings were left over to show their own scatter, and
    `systematic` unless the residuals look like noise.
    """

    values: dict[str, float]
    misfit: float
    intervals: dict[str, tuple[float, float]] = field(default_factory=dict)
    undetermined: list[str] = field(default_factory=list)
    at_bound: list[str] = field(default_factory=list)
    scatter_assumed: bool = False
    systematic: bool = True
    parameters: Sequence[Parameter] = ()
    uncertainty: Uncertainty | None = None

    def log_margin(self, function: Callable[[Values], float]) -> float:
        """Half of the interval of the logarithm of a positive function, linearised."""
        assert self.uncertainty
        value, gradient = function(self.values), []
        for p in self.parameters:
            here = p.position(self.values[p.name])
            step = _PROBE if here + _PROBE < p.position(p.high) else -_PROBE
            moved = function(self.values | {p.name: p.value(here + step)})
            gradient.append((moved / value - 1) / step)
        slope = np.array(gradient)
        for index, p in enumerate(self.parameters):
            if p.reciprocal:  # its whole range is short, and its error cannot be longer
                slope = self.uncertainty.capped(
                    slope, index, p.position(p.high) - p.position(p.low)
                )
        return float(self.uncertainty.margins(slope[None])[0]) if slope.any() else 0.0


class StartError(ConvergenceError):
    """The model is impossible at every first guess."""


class _Problem:
    def __init__(
        self, parameters: Sequence[Parameter], series: Sequence[Series], model: Model
    ) -> None:
        self.parameters, self.series, self.model = parameters, series, model
        self.low = np.array([p.position(p.low) for p in parameters])
        self.high = np.array([p.position(p.high) for p in parameters])
        self.prior_weight = np.array([1.0 if p.assumed else PRIOR_WEIGHT for p in parameters])
        self.measured = [one.pooled(one.measured) for one in series]
        self.ends = np.cumsum([len(pooled) for pooled in self.measured])

    def values(self, positions: Floats) -> dict[str, float]:
        return {p.name: p.value(x) for p, x in zip(self.parameters, positions, strict=True)}

    def positions(self, values: Values) -> Floats:
        inset = 1e-3 * np.minimum(self.high - self.low, 1.0)
        wanted = [p.position(values.get(p.name, p.usual)) for p in self.parameters]
        return np.asarray(np.clip(wanted, self.low + inset, self.high - inset))

    def residuals(self, positions: Floats) -> Floats:
        """Infinite where the model is impossible, which makes the solver shorten its step."""
        predicted = self.model(self.values(positions))
        if predicted is None:
            return np.full(self.ends[-1] + len(positions), np.inf)
        pairs = zip(self.series, predicted, self.measured, strict=True)
        gaps = [one.pooled(fitted) - measured for one, fitted, measured in pairs]
        return np.concatenate([*gaps, self.prior_weight * positions])

    def jacobian(self, positions: Floats) -> Floats:
        """One-sided differences, taken toward whichever side is possible."""
        here, columns = self.residuals(positions), []
        for unit in np.eye(len(positions)):
            for step in (_PROBE, -_PROBE):
                moved = positions + step * unit
                inside = (self.low <= moved).all() and (moved <= self.high).all()
                if inside and np.isfinite(there := self.residuals(moved)).all():
                    columns.append((there - here) / step)
                    break
            else:
                columns.append(np.concatenate([np.zeros(self.ends[-1]), self.prior_weight * unit]))
        return np.column_stack(columns)

    def blocks(self, residuals: Floats, jacobian: Floats) -> list[Block]:
        gaps, slopes = (np.split(array, self.ends)[:-1] for array in (residuals, jacobian))
        return [
            Block(gap, slope, None if one.separate else measured + gap)
            for one, measured, gap, slope in zip(
                self.series, self.measured, gaps, slopes, strict=True
            )
        ]


def fit(
    parameters: Sequence[Parameter],
    series: Sequence[Series],
    model: Model,
    guesses: Sequence[Values] = ({},),
    progress: Progress | None = None,
) -> Fit:
    """Minimise the sum over the series of the mean squared misfit, from the best of `guesses`."""
    from scipy.optimize import least_squares

    problem, misfits = _Problem(parameters, series, model), []

    def misfit(residuals: Floats) -> float:
        return float(np.linalg.norm(residuals[: problem.ends[-1]])) / math.sqrt(len(series))

    def jacobian(positions: Floats) -> Floats:
        misfits.append(misfit(problem.residuals(positions)))
        if progress:
            progress(1 - 0.85 ** len(misfits), f"misfit {misfits[-1]:.2%}")
        return problem.jacobian(positions)

    start = min(map(problem.positions, guesses), key=lambda x: misfit(problem.residuals(x)))
    if not math.isfinite(first := misfit(problem.residuals(start))):
        raise StartError(
            "The fit cannot start: the model fails these tests at its first values. "
            "Check the fixed values and the bounds."
        )
    if not parameters:
        return Fit({}, first)
    found = least_squares(
        problem.residuals, start, jacobian, (problem.low, problem.high),
        ftol=1e-5, xtol=1e-6, gtol=1e-14, max_nfev=MAX_EVALUATIONS,
    )  # fmt: skip
    if not found.success:
        raise ConvergenceError(
            f"The fit did not converge in {MAX_EVALUATIONS} trials; its misfit stood at "
            f"{misfit(found.fun):.1%}. Fix a parameter, or narrow its bounds."
        )
    return _judged(problem, found.x, problem.blocks(found.fun, found.jac), misfit(found.fun))


def _judged(problem: _Problem, best: Floats, blocks: Sequence[Block], misfit: float) -> Fit:
    """The best positions as values, with their intervals and what is doubtful in them."""
    errors = uncertainty(blocks, problem.prior_weight)
    halves = errors.margins(np.eye(len(best)))
    rows = list(zip(problem.parameters, best, halves, strict=True))
    gaps = np.minimum(best - problem.low, problem.high - best)
    return Fit(
        problem.values(best),
        misfit,
        {p.name: (p.value(x - half), p.value(x + half)) for p, x, half in rows},
        [p.name for p, x, half in rows if not p.is_determined(x, half)],
        [p.name for p, gap in zip(problem.parameters, gaps, strict=True) if gap < 2e-3],
        errors.assumed,
        any(map(is_correlated, blocks)),
        problem.parameters,
        errors,
    )
