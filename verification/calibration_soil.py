"""The soil from noisy triaxial records: its mean, and how often the intervals hold the truth."""

import tempfile
from pathlib import Path

import numpy as np

from femvane.calibrate.outcome import Estimate
from femvane.calibrate.soil import calibrate_soil
from verification._calibration import TRUTH, coverage, interval_figure, triaxial_test, write_noisy
from verification._study import Check, Finding

SLOW = True
SEEDS = 100
CORRELATIONS = {"independent noise": 0.0, "drifting noise": 0.9}
MEASURED = ("deviator_kPa", "mean_effective_stress_kPa")


def estimates(correlation: float, seeds: int = SEEDS) -> dict[str, list[Estimate]]:
    """A compression at 100 kPa and an extension at 200 kPa, fitted together once a seed."""
    tests = [triaxial_test(), triaxial_test(path="K0UE", vertical_stress="200 kPa")]
    found: dict[str, list[Estimate]] = {name: [] for name in TRUTH}
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(seeds):
            random = np.random.default_rng(seed)
            files = [
                write_noisy(Path(folder, f"{index}.csv"), test, MEASURED, random, correlation)
                for index, test in enumerate(tests)
            ]
            parameters = calibrate_soil(files, ocr=1).summary.parameters
            for name in TRUTH:
                found[name].append(parameters[name])
    return found


def run() -> Finding:
    series = {
        f"{name}, {noise}": (TRUTH[name], found)
        for noise, correlation in CORRELATIONS.items()
        for name, found in estimates(correlation).items()
    }
    checks = [
        Check(
            f"{name}: median",
            truth,
            float(np.median([one.value for one in found])),
            None if "drifting" in name else 0.03,
        )
        for name, (truth, found) in series.items()
    ]
    return Finding(
        title="The soil from noisy triaxial records",
        formula="cov = B Σ Bᵀ,  B = (JᵀJ)⁻¹Jᵀ",
        notes=[
            f"Undrained compression and extension, 80 readings each, {SEEDS} times over. Every q "
            "and p′, the first too, errs by 2 % of itself.",
            "Drifting noise has a correlation of 0.9 between neighbours, so a record holds only "
            "about four independent errors. That is how the misfit of a real record behaves.",
            "A drift can pass for softening, and the fit then stops at a peak that is too high. "
            "So the medians under drift are biased, and are only reported; the intervals must "
            "still hold the truth.",
        ],
        checks=[*checks, *(coverage(name, *pair) for name, pair in series.items())],
        figure=interval_figure(series),
        given="the model, which makes the records and is also fitted to them, though in other "
        "steps. The clay is known to be normally consolidated.",
    )
