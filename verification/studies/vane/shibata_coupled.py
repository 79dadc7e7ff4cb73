"""Shibata's vanes with the flow of pore water, from the plasticity index alone."""

import numpy as np

from femvane.experiments.vane.findings import unit_torques
from femvane.output.figures.style import panels
from verification._study import Check, Finding
from verification._support import side_stress, simulated

SLOW = True
RATIOS = np.array([1.0, 0.7, 0.5, 0.4])
READINGS = {
    "cv per minute, as printed": (8.7e-11, (0.455, 0.345, 0.270, 0.230)),
    "cv per second": (5.2e-9, (0.593, 0.462, 0.374, 0.331)),
}
"""The permeability in m/s that cv = 5e-3 cm² gives, and regression values of the side's stress."""
MEASURED_ENDS = 0.12


def _stresses(permeability: float, k: float) -> tuple[float, float]:
    """τv and α τh over σ′v, at 20°."""
    keys = {"soil.permeability": f"{permeability} m/s", "test.drainage": "coupled", "initial.k": k}
    result = simulated("vane-shibata", keys)
    _, ends = unit_torques(result.case.test)  # type: ignore[arg-type]
    return side_stress(result)[-1], 1e-3 * result.history["end_torque_Nm"][-1] / ends / 100


def run() -> Finding:
    figure, axes = panels(("K = σ′h/σ′v", "τv/σ′v"), ("K = σ′h/σ′v", "α τh/σ′v"))
    line, checks, sides = 0.16 + 0.35 * RATIOS, [], []
    axes[0].plot(RATIOS, line, "k--", label="Shibata's kaolin")
    axes[1].axhline(MEASURED_ENDS, color="k", linestyle="--", label="Shibata's kaolin")
    for name, (permeability, stored) in READINGS.items():
        side, ends = np.array([_stresses(permeability, float(k)) for k in RATIOS]).T
        for k, reference, value in zip(RATIOS, stored, side, strict=True):
            checks.append(
                Check(f"{name}: side at K = {k}", reference, value, 0.02, regression=True)
            )
        sides.append(side)
        slope, intercept = np.polyfit(RATIOS, side, 1)
        checks += [
            Check(f"{name}: slope against his", 0.35, slope, None),
            Check(f"{name}: intercept against his", 0.16, intercept, None),
            Check(f"{name}: α τh at K = 1, against his", MEASURED_ENDS, ends[0], None),
            Check(f"{name}: α τh at K = 0.4, against his", MEASURED_ENDS, ends[-1], None),
        ]
        axes[0].plot(RATIOS, side, "o-", label=name)
        axes[1].plot(RATIOS, ends, "o-", label=name)
    for k, share in zip(RATIOS, (line - sides[0]) / (sides[1] - sides[0]), strict=True):
        checks.append(
            Check(f"K = {k}: his line between the readings, 0 to 1", 0.5, share, 0.5, True)
        )
    return Finding(
        "Shibata's vanes, with flow",
        "τv/σ′v = 0.16 + 0.35 K,   α τh/σ′v = 0.12   (Shibata 1967)",
        [
            "As the shear band drains, its strength follows the horizontal stress, and the side's "
            "strength falls with K as he measured. He prints cv = 5e-3 cm²/min and calls it large; "
            "per second it would be usual for kaolin. His line lies between the two readings. "
            "Nothing is tuned.",
            "The model's α τh falls with K, and his does not. His specimen's drain was shut during "
            "the test; here it is open.",
        ],
        checks,
        figure,
        given="the correlations with the plasticity index, and Shibata's lines as printed. The "
        "eight stresses are compared with regression values, from this solver itself.",
    )
