"""Straight lines through readings, with 95 % intervals."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Line:
    """y = intercept + slope x. Each margin is half a 95 % interval; two points give none."""

    intercept: float
    slope: float
    intercept_margin: float | None = None
    slope_margin: float | None = None

    def at(self, x: float) -> float:
        """y at x."""
        return self.intercept + self.slope * x


def fit_line(x: ArrayLike, y: ArrayLike) -> Line:
    """Least squares, with Student's t on n − 2 degrees of freedom."""
    from scipy import stats

    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if x.size < 2 or np.ptp(x) == 0:
        raise ValueError("a line needs points at two or more values of x")
    fit = stats.linregress(x, y)
    if x.size == 2:
        return Line(float(fit.intercept), float(fit.slope))
    # From the residuals: linregress's own errors are NaN where y is constant.
    scatter = np.sqrt(np.sum((y - fit.intercept - fit.slope * x) ** 2) / (x.size - 2))
    margin = float(stats.t.ppf(0.975, x.size - 2) * scatter / np.sqrt(x.size * np.var(x)))
    return Line(
        float(fit.intercept), float(fit.slope), margin * float(np.sqrt(np.mean(x**2))), margin
    )
