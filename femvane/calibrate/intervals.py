"""95 % intervals of a least-squares fit whose errors may be uneven and correlated.

A fit moves by B e for errors e, where B = (JᵀJ)⁻¹Jᵀ, so its covariance is B Σ Bᵀ whatever the
weights were. Σ is built for each series from its residuals. Student's t takes its degrees of
freedom from Satterthwaite's rule, so a smooth misfit counts as a few readings and not as hundreds.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats

ASSUMED_SCATTER = 0.02
"""The error, over its scale, of a series too short to show its own scatter."""
SHORTENING = 3.0
"""Errors stay correlated about this many times as far as what a fit leaves of them."""


@dataclass(frozen=True)
class Block:
    """One series at the best fit. `level` is the fitted curve, or None for separate tests."""

    residuals: Floats
    jacobian: Floats
    level: Floats | None


@dataclass(frozen=True)
class Uncertainty:
    """The share of the covariance that each series gives, with its degrees of freedom.

    The last share is the prior's. `assumed` is set if no series could show its own scatter.
    """

    shares: Floats
    freedom: Floats
    assumed: bool

    @property
    def covariance(self) -> Floats:
        return np.asarray(self.shares.sum(axis=0))

    def margins(self, gradients: Floats) -> Floats:
        """Half of the interval of each linear function, whose gradient is a row."""
        from scipy import stats

        shares = np.einsum("fi,sij,fj->sf", gradients, self.shares, gradients).clip(min=0.0)
        variance = shares.sum(axis=0)
        doubt = (1 / self.freedom) @ (shares / variance) ** 2
        return np.asarray(stats.t.ppf(0.975, 1 / np.maximum(doubt, 1e-6)) * np.sqrt(variance))

    def capped(self, gradient: Floats, index: int, most: float) -> Floats:
        """The gradient, less what it owes to an error of one parameter beyond `most`."""
        unit, covariance = np.eye(len(gradient))[index], self.covariance
        excess = max(1 - most / self.margins(unit[None])[0], 0.0)
        owed = gradient @ covariance[index] / covariance[index, index]
        return np.asarray(gradient - excess * owed * unit)


def uncertainty(blocks: Sequence[Block], prior_weight: Floats) -> Uncertainty:
    """Each parameter is drawn toward zero with the weight `prior_weight`; that zero errs by 1."""
    inverse = np.linalg.inv(
        sum(b.jacobian.T @ b.jacobian for b in blocks) + np.diag(prior_weight**2)
    )
    gains = [inverse @ block.jacobian.T for block in blocks]
    spare = [
        len(b.residuals) > max(np.vdot(gain.T, b.jacobian) + 0.5, 1)
        for b, gain in zip(blocks, gains, strict=True)
    ]
    errors = [_covariance(block, shown) for block, shown in zip(blocks, spare, strict=True)]
    freedom = np.full(len(blocks), np.inf)
    # A fit absorbs part of the errors, so raise each Σ until it leaves the residuals that are seen.
    for _ in range(3):
        total = sum(gain @ error @ gain.T for gain, error in zip(gains, errors, strict=True))
        for index in np.flatnonzero(spare).tolist():
            block, error = blocks[index], errors[index]
            absorbed = block.jacobian @ gains[index] @ error
            left = error - absorbed - absorbed.T + block.jacobian @ total @ block.jacobian.T
            errors[index] = error * _size(block) / np.trace(left)
            freedom[index] = np.trace(left) ** 2 / np.sum(left**2)
    shares = [gain @ error @ gain.T for gain, error in zip(gains, errors, strict=True)]
    prior = inverse * prior_weight**2
    return Uncertainty(
        np.array([*shares, prior @ prior.T]), np.append(freedom, np.inf), not any(spare)
    )


def is_correlated(block: Block) -> bool:
    """Whether neighbouring residuals are more correlated than noise would make them."""
    return bool(np.triu(_covariance(block, True), 1).any())


def _size(block: Block) -> float:
    return max(float(block.residuals @ block.residuals), 1e-24)


def _covariance(block: Block, shows_scatter: bool) -> Floats:
    count = len(block.residuals)
    if not shows_scatter:
        return np.eye(count) * max(ASSUMED_SCATTER**2, _size(block)) / count
    if block.level is None:
        return np.eye(count) * _size(block) / count
    deviation = np.sqrt(_unevenness(block.residuals, block.level))
    correlation = _correlation(block.residuals / deviation)
    return np.asarray(np.outer(deviation, deviation) * correlation * _size(block) / count)


def _unevenness(residuals: Floats, level: Floats) -> Floats:
    """Relative variances: mixtures of constant and proportional noise, weighted by likelihood."""
    constant = np.geomspace(0.005, 1, 12)[:, None]
    constant = np.vstack([constant / 2, 1 - constant / 2])
    shapes = constant + (1 - constant) * (level**2 + 1e-30) / np.mean(level**2 + 1e-30)
    sizes = np.mean(residuals**2 / shapes, axis=1) + 1e-30
    likelihood = -(len(level) * np.log(sizes) + np.log(shapes).sum(axis=1)) / 2
    return np.asarray(np.average(shapes, axis=0, weights=np.exp(likelihood - likelihood.max())))


def _correlation(residuals: Floats) -> Floats:
    """White noise plus a part that decays as exp(−lag/length), if the residuals show one."""
    count = len(residuals)
    products = np.correlate(residuals, residuals, "full")[count - 1 :]
    autocorrelation = products[1:] / max(products[0], 1e-300)
    if count < 5 or autocorrelation[:3].sum() < 2.3 * np.sqrt(3 / count):
        return np.eye(count)
    first = float(autocorrelation[:3].max())
    length = SHORTENING * max(int(np.argmax(np.append(autocorrelation, 0.0) < first / np.e)), 1)
    lags = np.abs(np.subtract.outer(np.arange(count), np.arange(count)))
    share = min(first * np.exp(1 / length), 1.0)
    return np.asarray(share * np.exp(-lags / length) + (1 - share) * np.eye(count))
