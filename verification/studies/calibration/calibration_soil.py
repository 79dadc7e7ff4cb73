"""The soil from noisy triaxial records: its mean, and how often the intervals hold the truth."""

from verification._study import Finding
from verification.studies.calibration._records import (
    TRUTH,
    coverage,
    interval_figure,
    median,
    soil_fits,
    triaxial_test,
)

SLOW = True
MINUTES = 5
NOISES = {"independent noise": (0.0, 100, 0.03), "drifting noise": (0.9, 200, 0.05)}
"""The correlation between neighbouring errors, the seeds, and the tolerance of a median."""


def run() -> Finding:
    """A compression at 100 kPa and an extension at 200 kPa, fitted together once a seed."""
    tests = [triaxial_test(), triaxial_test(path="K0UE", vertical_stress="200 kPa")]
    series, checks = {}, []
    for noise, (correlation, seeds, tolerance) in NOISES.items():
        fits = soil_fits(tests, seeds, correlation)
        for name, truth in TRUTH.items():
            label = f"{name}, {noise}"
            series[label] = truth, [fit[name] for fit in fits]
            checks.append(median(label, *series[label], tolerance))
    return Finding(
        title="The soil from noisy triaxial records",
        formula="cov = B Σ Bᵀ,  B = (JᵀJ)⁻¹Jᵀ",
        notes=[
            "Undrained compression and extension, 80 readings each. Every q and p′, the first too, "
            "errs by 2 % of itself.",
            "Drifting noise has a correlation of 0.9 between neighbours, so a record holds only "
            "about four independent errors. That is how the misfit of a real record behaves. Its "
            "fits scatter more, so it has 200 seeds, and independent noise has 100.",
            "A fall counts as softening only if the drift that the record shows could not explain "
            "it. Otherwise the fit would stop at a false peak, and λ* would be about 20 % high.",
        ],
        checks=[*checks, *(coverage(name, *pair) for name, pair in series.items())],
        figure=interval_figure(series),
        given="the model, which makes the records and is also fitted to them, though in other "
        "steps. The clay is known to be normally consolidated.",
    )
