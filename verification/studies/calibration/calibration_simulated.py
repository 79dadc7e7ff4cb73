"""The two fits by finite elements, on simulated records with 2 % noise."""

import tempfile
from pathlib import Path

import numpy as np

from femvane.calibrate.alpha.calibration import calibrate_alpha
from femvane.calibrate.outcome import Calibration
from femvane.calibrate.restraint.calibration import calibrate_restraint
from verification._study import Check, Finding
from verification._support import COARSE, Keys, simulated
from verification.studies.calibration._records import resampled, write_noisy

SLOW = True
FRICTION = 0.07
SPECIMEN = "triaxial-yamano"
BARRELLING = ("deviator_kPa", "radial_strain_mid", "radial_strain_gauge")


def vane_checks(folder: Path) -> list[Check]:
    """The fit starts from the example's clay, which is weaker and stiffer than this one."""
    clay = {"soil.lambda_star": 0.2, "soil.friction_angle": "37 deg", "test.rotation": "4 deg"}
    truth = simulated("vane", clay)
    table = resampled(truth.history, "rotation_deg", ["torque_Nm"], 80)
    file = write_noisy(folder / "vane.csv", table, ["torque_Nm"], np.random.default_rng(0))
    found = calibrate_alpha(file, case="vane").summary.parameters
    side = truth.history["side_torque_Nm"].max() / 1e3 / (np.pi / 2 * 0.065**2 * 0.13)
    return [
        Check("Vane: α", truth.summary.end_face_alpha, found["end_face_alpha"].value, 0.03),
        Check("Vane: stress on the side (kPa)", side, found["strength_kPa"].value, 0.02),
    ]


def softening_checks(folder: Path) -> list[Check]:
    """The fit starts from a clay that does not soften, and assumes a band of 2 mm, not 1.5 mm."""
    clay = {"soil.sensitivity": 5, "soil.shear_band_thickness": "1.5 mm", "soil.lambda_star": 0.15}
    truth = simulated("vane-softening", clay)
    table = resampled(truth.history, "rotation_deg", ["torque_Nm"], 300)
    file = write_noisy(folder / "soft.csv", table, ["torque_Nm"], np.random.default_rng(0))
    found = calibrate_alpha(file, case="vane").summary.parameters
    rows = {
        "end_face_alpha": (truth.summary.end_face_alpha, 0.03),
        "sensitivity": (5.0, 0.05),
        "remoulding_slip_mm": (15.0, 0.05),
    }
    return [
        Check(f"Softening vane: {name}", value, found[name].value, tolerance)
        for name, (value, tolerance) in rows.items()
    ]


def barrelling_record(folder: Path, changes: Keys) -> Path:
    """Yamano's specimen between platens of the true friction."""
    history = simulated(SPECIMEN, changes, {"test.ends": FRICTION}).history
    table = resampled(history, "axial_strain", BARRELLING, 200)
    return write_noisy(folder / "barrelling.csv", table, BARRELLING, np.random.default_rng(0))


def restraint_checks(fitted: Calibration) -> list[Check]:
    """The corrected values compared with those of a simulation that really has smooth ends."""
    run = simulated(SPECIMEN, COARSE, {"test.ends": "smooth"})
    smooth, final = run.summary, float(run.history["deviator_kPa"][-1]) / 2
    rows = {
        "friction_coefficient": (FRICTION, 0.1),
        "final_shear_stress_kPa": (final, 0.015),
        "secant_modulus_kPa": (smooth.secant_modulus_kPa, 0.03),
        "poisson_ratio": (smooth.apparent_poisson_ratio, 0.03),
    }
    return [
        Check(f"Specimen: {name}", truth, fitted.summary.parameters[name].value, tolerance)
        for name, (truth, tolerance) in rows.items()
    ]


def run() -> Finding:
    with tempfile.TemporaryDirectory() as folder:
        checks = vane_checks(Path(folder)) + softening_checks(Path(folder))
        file = barrelling_record(Path(folder), COARSE)
        fitted = calibrate_restraint(file, case=SPECIMEN, overrides=COARSE)
    return Finding(
        title="α and platen friction from noisy simulated records",
        formula="T(θ) = A T0(θ/c);  value with smooth ends = measured/(simulated rough/smooth)",
        notes=[
            "The first vane is stopped short of full failure, so that its α is not simply 1/3. "
            "The second softens, and is turned to 45°.",
            "The specimen's record and its fit share a mesh, so this tests the fit and not the "
            "mesh.",
        ],
        checks=[*checks, *restraint_checks(fitted)],
        figure=fitted.figures()["fit"],
        given="the simulations, which make the records and also serve the fits. Each record has "
        "one seed of noise.",
    )
