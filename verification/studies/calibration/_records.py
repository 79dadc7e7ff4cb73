"""Simulated records with noise, written as the files that the calibrations read."""

import math
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from scipy.signal import lfilter

from constitutive.arrays import Floats
from femvane.calibrate.outcome import Estimate
from femvane.calibrate.soil.calibration import calibrate_soil
from femvane.case.apparatus.element import ElementStage, ElementTest
from femvane.case.initial import InitialState
from femvane.case.options import SolverOptions
from femvane.case.soils.base import Soil
from femvane.case.soils.clay import SekiguchiOhta
from femvane.output.figures.style import COLOURS, GREY, panels
from femvane.output.storage.folder import csv_table
from femvane.simulation.run import simulate
from verification._study import Check

NOISE = 0.02
TRUTH = {
    "critical_state_ratio": 1.1,
    "lambda_star": 0.11,
    "kappa_star": 0.025,
    "poisson_ratio": 0.25,
}
CLAY = SekiguchiOhta(**TRUTH)
SENSITIVE = {
    "creep_index": 0.005,
    "reference_time_s": 86400.0,
    "sensitivity": 2.5,
    "remoulding_strain": 0.4,
}
MEASURED = ("deviator_kPa", "mean_effective_stress_kPa")

type Columns = Mapping[str, Floats]


def resampled(history: Columns, by: str, names: Sequence[str], count: int) -> dict[str, Floats]:
    """Readings that lie closer together at the start, as a logger's do."""
    share = np.linspace(0, 1, count) ** 1.5
    place = np.abs(history[by])
    return {name: np.interp(share * place[-1], place, history[name]) for name in (by, *names)}


def triaxial_test(
    soil: Soil = CLAY, path: str = "K0UC", drainage: str = "undrained", **initial: object
) -> dict[str, Floats]:
    """An element test to 15 % by error control, which shares no step with the fit's own."""
    state = InitialState(**{"vertical_stress": "100 kPa", "k": 1} | initial)
    test = ElementTest(path=path, strain=0.15, drainage=drainage)
    history = simulate(test, soil, state, solver=SolverOptions(accuracy=100)).history
    other = "volume_strain" if drainage == "drained" else "excess_pore_pressure_kPa"
    names = ("time_s", "deviator_kPa", "mean_effective_stress_kPa", other)
    return resampled(history, "axial_strain", names, 80)


def stepped_test(
    rates: Sequence[float] = (1e-5, 1e-4, 1e-6, 1e-4, 1e-5), **changes: object
) -> dict[str, Floats]:
    """A sensitive isotache clay, undrained, by 4 % of strain at each rate in turn."""
    laws: dict[str, object] = {name.removesuffix("_s"): value for name, value in SENSITIVE.items()}
    laws |= {"reference_time": f"{laws['reference_time']} s", "viscosity": "isotache"}
    held = {"xx": "0 kPa", "yy": "0 kPa"}
    stages = [
        ElementStage(strain={"zz": 0.04}, stress=held, duration=f"{0.04 / r} s") for r in rates
    ]
    history = simulate(
        ElementTest(stages=stages),
        SekiguchiOhta(**TRUTH | laws | changes),
        InitialState(vertical_stress="100 kPa", k=1),
        solver=SolverOptions(accuracy=10),
    ).history
    strain = np.linspace(0, 0.04 * len(rates), 40 * len(rates) + 1)
    columns = {
        n: np.interp(strain, history["axial_strain"], history[n]) for n in ("time_s", *MEASURED)
    }
    return {"axial_strain": strain} | columns


def write_noisy(
    path: Path,
    columns: Columns,
    noisy: Sequence[str],
    random: np.random.Generator,
    correlation: float = 0.0,
) -> Path:
    """Write a table whose `noisy` columns err by 2 % of each reading.

    `correlation` is that between the errors of neighbouring readings.
    """
    table = dict(columns)
    for name in (name for name in noisy if name in table):
        shocks = random.standard_normal(len(table[name]))
        shocks[1:] *= math.sqrt(1 - correlation**2)
        table[name] = table[name] * (1 + NOISE * lfilter([1], [1, -correlation], shocks))
    path.write_text(csv_table({name: column.tolist() for name, column in table.items()}), "utf-8")
    return path


def soil_fits(
    tests: Sequence[Columns], seeds: int, correlation: float = 0.0, **options: Any
) -> list[Mapping[str, Estimate]]:
    """For each seed, the parameters of a normally consolidated clay from all the noisy tests."""
    fits: list[Mapping[str, Estimate]] = []
    with tempfile.TemporaryDirectory() as folder:
        for random in map(np.random.default_rng, range(seeds)):
            files = [
                write_noisy(Path(folder, f"{index}.csv"), test, MEASURED, random, correlation)
                for index, test in enumerate(tests)
            ]
            fits.append(calibrate_soil(files, ocr=1, **options).summary.parameters)
    return fits


def median(name: str, truth: float, estimates: Sequence[Estimate], tolerance: float) -> Check:
    value = float(np.median([estimate.value for estimate in estimates]))
    return Check(f"{name}: median", truth, value, tolerance)


def coverage(name: str, truth: float, estimates: Sequence[Estimate]) -> Check:
    """The share of intervals that hold the truth, to within three binomial deviations of 95 %."""
    held = np.mean([estimate.low <= truth <= estimate.high for estimate in estimates])
    tolerance = 3 * math.sqrt(0.95 * 0.05 / len(estimates))
    return Check(f"{name}: coverage", 0.95, float(held), tolerance, absolute=True)


def interval_figure(series: Mapping[str, tuple[float, Sequence[Estimate]]]) -> Figure:
    """Each seed's interval compared with the truth, with those that miss it in another colour."""
    figure, axes = panels(*(("Seed", name) for name in series))
    for panel, (truth, estimates) in zip(axes, series.values(), strict=True):
        low, value, high = np.array([(e.low, e.value, e.high) for e in estimates[:100]]).T
        colours = [COLOURS[int(missed)] for missed in (low > truth) | (high < truth)]
        panel.vlines(np.arange(len(value)), low, high, colors=colours, linewidth=1)
        panel.scatter(np.arange(len(value)), value, s=6, c=colours)
        panel.axhline(truth, color=GREY)
    return figure
