"""Rate and softening from noisy triaxial records: how often the intervals hold the truth."""

from verification._study import Finding
from verification.studies.calibration._records import (
    SENSITIVE,
    coverage,
    interval_figure,
    median,
    soil_fits,
    stepped_test,
)

SLOW = True
MINUTES = 3
SEEDS = 40
MEDIAN_TOLERANCES = {"creep_index": 0.1, "sensitivity": 0.05, "remoulding_strain": 0.05}


def run() -> Finding:
    fits = soil_fits([stepped_test()], SEEDS, viscosity="isotache", softening=True)
    series = {name: (truth, [fit[name] for fit in fits]) for name, truth in SENSITIVE.items()}
    medians = [median(name, *series[name], limit) for name, limit in MEDIAN_TOLERANCES.items()]
    return Finding(
        title="Rate and softening from noisy triaxial records",
        formula="δ = 1/St + (1 − 1/St) exp(−3 ξ/ξ95),  strength ∝ rate^(α/λ*)",
        notes=[
            "Undrained compression to 20 % in five stages, at rates from 1e-6/s to 1e-4/s, "
            f"{SEEDS} times over. Every q and p′ errs by 2 % of itself. All eight parameters of "
            "the clay are fitted.",
            "The reference time acts through its logarithm, so only its interval is judged.",
        ],
        checks=[*medians, *(coverage(name, *pair) for name, pair in series.items())],
        figure=interval_figure(series),
        given="the model, which makes the record and is also fitted to it, though in other "
        "steps. The clay is known to be normally consolidated.",
    )
