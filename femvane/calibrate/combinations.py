"""What the readings do fix, where they cannot fix the parameters one by one."""

import itertools
import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass

import numpy as np

from femvane.calibrate.fitting import Fit, Values
from femvane.calibrate.outcome import Estimate

NARROW = 1.0
"""A combination is fixed if its interval stays within this of it, in the logarithm."""
CORRELATED = 0.98


@dataclass(frozen=True)
class Combination:
    """A positive function of these `members` that a record may fix when it fixes none of them."""

    members: tuple[str, ...]
    function: Callable[..., float]


def rate_of_loss(remoulding: str) -> dict[str, Combination]:
    """What the start of a falling branch fixes, given the name of a remoulding strain or slip."""
    loss = Combination(("sensitivity", remoulding), lambda st, length: (1 - 1 / st) / length)
    return {f"(1 − 1/sensitivity)/{remoulding}": loss}


def determined(found: Fit, known: Mapping[str, Combination]) -> dict[str, Estimate]:
    """The combinations of undetermined parameters that are determined, by their formula.

    Those that the model knows come first, and then a product of powers for any other pair.
    """
    if found.uncertainty is None:
        return {}
    combinations, explained = {}, set[str]()
    for formula, combination in [*known.items(), *_products(found)]:
        members = set(combination.members)
        open_ = members.intersection(found.undetermined)
        if formula not in known:
            open_ = set() if members & explained else open_
        if open_ and members <= found.values.keys() and (one := _estimate(found, combination)):
            combinations[formula] = one
            explained |= members
    return combinations


def _estimate(found: Fit, combination: Combination) -> Estimate | None:
    def value(values: Values) -> float:
        return float(combination.function(*(values[name] for name in combination.members)))

    if not 0 < value(found.values) < math.inf:
        return None
    estimate = Estimate.derived(found, value, NARROW)
    return estimate if estimate.determined else None


def _products(found: Fit) -> list[tuple[str, Combination]]:
    """a·b^k for each pair whose logarithms err together, with the k that cancels their errors."""
    assert found.uncertainty
    covariance, products = found.uncertainty.covariance, []
    open_ = [
        (index, p)
        for index, p in enumerate(found.parameters)
        if p.logarithmic and p.name in found.undetermined and not (p.assumed or p.reciprocal)
    ]
    for (i, a), (j, b) in itertools.combinations(open_, 2):
        if covariance[i, j] ** 2 > CORRELATED**2 * covariance[i, i] * covariance[j, j]:
            power = float(f"{-covariance[i, j] / covariance[j, j] * a.spread / b.spread:.3g}")
            sign, exponent = "·" if power > 0 else "/", f"^{abs(power):g}" * (abs(power) != 1)
            product = Combination((a.name, b.name), lambda x, y, k=power: x * np.float64(y) ** k)
            products += [(f"{a.name}{sign}{b.name}{exponent}", product)] * (abs(power) < 10)
    return products
