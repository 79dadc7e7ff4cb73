"""A measured strength, modulus and Poisson's ratio, corrected to smooth ends.

Each is read from the record as a laboratory would read it, and divided by the ratio that the
simulation gives between the fitted ends and smooth ones.
"""

import numpy as np

from constitutive.arrays import Floats
from femvane.calibrate import readings
from femvane.calibrate.friction_ladder import at_strains
from femvane.calibrate.outcome import Estimate
from femvane.experiments.triaxial_findings import apparent
from femvane.io.history import Columns

NAMES = ("strength_kPa", "secant_modulus_kPa", "poisson_ratio")
RESAMPLES = 200


def read_off(history: Columns) -> Floats:
    """The three quantities of a shear stage."""
    found = apparent(history, history["stage"][-1])
    assert found is not None
    return np.array([found.strength, found.modulus, found.poisson_ratio])


def measured(
    simulated: Columns, strain: Floats, deviator: Floats, middle: Floats
) -> dict[str, Estimate]:
    """The record's own values, with the intervals that its scatter gives.

    A peak or a secant read from noisy readings is biased, so each curve is the simulated one plus
    the trend of its departure from it. The scatter about that trend is resampled by its signs.
    """
    grid, size = np.abs(simulated["axial_strain"]), float(np.abs(deviator).max())
    excess = deviator - at_strains(simulated, "deviator_kPa", strain)
    modelled = at_strains(simulated, "radial_strain_mid", strain)
    moved = np.abs(modelled) > 1e-3 * np.abs(modelled).max()
    factor = middle[moved] / modelled[moved]
    place = np.maximum.accumulate(strain)

    def values(excess: Floats, factor: Floats) -> Floats:
        added = np.interp(grid, place, readings.trend(excess, size))
        added[0] = added[0] if deviator[0] else excess[0]  # a zero was set, and not measured
        times = np.interp(grid, place[moved], readings.trend(factor, 1.0))
        curves = {
            "deviator_kPa": simulated["deviator_kPa"] + added,
            "radial_strain_mid": simulated["radial_strain_mid"] * times,
        }
        return read_off(simulated | curves)

    random = np.random.default_rng(0)
    trends = readings.trend(excess, size), readings.trend(factor, 1.0)

    def resampled(series: Floats, trend: Floats) -> Floats:
        return np.asarray(trend + (series - trend) * random.choice([-1, 1], len(series)))

    samples = [values(*map(resampled, (excess, factor), trends)) for _ in range(RESAMPLES)]
    rows = zip(NAMES, values(excess, factor), 2.2 * np.std(samples, axis=0), strict=True)
    return {name: Estimate(value=x, low=x - half, high=x + half) for name, x, half in rows}


def corrected(reading: Estimate, ratio: Estimate) -> Estimate:
    """The reading over the ratio, with their two errors added as squares."""
    value = reading.value / ratio.value
    noise = (reading.high - reading.value) / abs(ratio.value)
    ends = sorted(reading.value / end - value for end in (ratio.low, ratio.high))
    low, high = value - np.hypot(noise, ends[0]), value + np.hypot(noise, ends[1])
    return Estimate(value=value, low=low, high=high, determined=bool(high - low < abs(value)))
