"""What can be painted, and the scale of colours that suits it."""

import math
from dataclasses import dataclass

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError, suggest
from femvane.output.fields import FIELDS, Values

_STRESSES = ("rr", "tt", "zz", "rt", "tz", "rz")
_DECADES = 4
_BANDS = 20
_SPARED = 1.0
"""The percentage of points that may lie beyond each end of a scale: edges and rims are singular."""


@dataclass(frozen=True)
class Quantity:
    """A stored field as one number a node. An `odd` one changes sign in the mirror z = 0."""

    field: str
    label: str
    component: int | None = None
    odd: bool = False

    def of(self, values: Values) -> Floats:
        """The component, or else the length of a vector."""
        array = values[self.field]
        if self.component is not None:
            return array[:, self.component]
        return np.asarray(np.linalg.norm(array, axis=1)) if array.ndim == 2 else array


def _stress(component: str) -> Quantity:
    shear = component[0] != component[1]
    name = "Shear stress τ" if shear else "Effective stress σ′"
    label = f"{name}{component.replace('t', 'θ')} (kPa)"
    return Quantity(
        "effective_stress", label, _STRESSES.index(component), shear and "z" in component
    )


QUANTITIES = (
    {name: Quantity(name, label) for name, label in FIELDS.items()}
    | {"effective_stress": _stress("zz")}
    | {f"effective_stress_{component}": _stress(component) for component in _STRESSES}
)


def quantity(name: str) -> Quantity:
    """The quantity of this name."""
    if name not in QUANTITIES:
        raise InputError(f"field: there is no {name!r}. {suggest(str(name), QUANTITIES)}")
    return QUANTITIES[name]


@dataclass(frozen=True)
class Scale:
    """Bands of colour between two limits. Both are exponents of ten if it is `logarithmic`."""

    low: float
    high: float
    bands: int
    ticks: dict[float, str]
    colours: str
    logarithmic: bool = False


def logarithm(values: Floats) -> Floats:
    """log10, with a floor under zero and under what nodal recovery leaves below it."""
    return np.log10(np.maximum(values, 1e-12))


def log_scale(exponents: Floats) -> Scale:
    """Whole decades, up from the quiet soil. Strain within the band itself depends on the mesh."""
    quiet, band = np.percentile(exponents, [3, 100 - _SPARED])
    low = max(math.floor(quiet + 0.3), math.floor(band) - _DECADES, -9)
    high = int(np.clip(round(band), low + 2, low + _DECADES))
    ticks = {float(power): f"{10.0**power:g}" for power in range(low, high + 1)}
    return Scale(low, high, 6 * (high - low), ticks, "YlOrRd", logarithmic=True)


def linear_scale(values: Floats, at_least: float = 0.0) -> Scale:
    """Round limits for values by (point, frame). With both signs, the colours part at zero."""
    from matplotlib.ticker import MaxNLocator

    lows, highs = np.percentile(values, [_SPARED, 100 - _SPARED], axis=0)
    low, high = lows.min(), highs.max()
    size = max(abs(low), abs(high))
    uniform = high - low <= max(1e-3 * size, at_least)
    if uniform:  # rounding error must not show as a pattern
        margin = max(0.05 * size, at_least) or 1.0
        low, high = (0.0, margin) if size <= at_least else (low - margin, high + margin)
    diverging = min(-low, high) > 0.1 * size > 0
    if diverging:
        low, high = -size, size
    elif low * high < 0:
        low, high = (0.0, high) if high > -low else (low, 0.0)
    slack = 0.01 * (high - low)  # 50.001 does not call for a scale to 60
    ticks = np.asarray(
        MaxNLocator(7, steps=[1, 2, 2.5, 5, 10]).tick_values(low + slack, high - slack)
    )
    bands = (len(ticks) - 1) * round(_BANDS / (len(ticks) - 1))
    bands += bool(
        diverging or uniform
    )  # the resting value then lies within a band, not between two
    labels = {float(tick): f"{tick + 0.0:.6g}".replace("-", "−") for tick in ticks}
    return Scale(ticks[0], ticks[-1], bands, labels, "RdBu_r" if diverging else "YlOrRd")
