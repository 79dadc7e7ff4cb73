"""`calibrate_restraint`: the platens' friction, and a triaxial test corrected to smooth ends."""

from collections.abc import Mapping
from concurrent.futures import Executor
from pathlib import Path
from typing import Any

import numpy as np

from constitutive.arrays import Floats
from femvane.calibrate import readings
from femvane.calibrate.cases import base_case, changed
from femvane.calibrate.fitting import Fit
from femvane.calibrate.outcome import POOR_FIT, Calibration, Curve, Estimate, summarise
from femvane.calibrate.readings import Trace
from femvane.calibrate.restraint import smooth_ends
from femvane.calibrate.restraint.case import case_from_record, from_the_start
from femvane.calibrate.restraint.friction_ladder import GAUGES, RUNGS, Ladder, at_strains
from femvane.calibrate.soil.files import Setup
from femvane.case.case import Case, CaseSource
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.common.pool import job_count, with_pool
from femvane.interpret.misfit import misfit
from femvane.interpret.records.barrelling.raw import Apparatus, reduce_raw
from femvane.output.progress import Progress, reporter
from femvane.readers.tables.options import TableOptions
from femvane.readers.triaxial.barrelling import (
    BarrellingReadings,
    BarrellingRecord,
    read_barrelling,
)
from femvane.simulation.batch import Runner

STILL_RISING = 0.03
"""A record has not reached its strength if q gains this share in the last fifth of the strain."""


def calibrate_restraint(
    file: str | Path,
    *,
    case: CaseSource | None = None,
    overrides: Mapping[str, Any] | None = None,
    consolidation_stress: str | None = None,
    diameter: str | None = None,
    height: str | None = None,
    link_length: str | None = None,
    bedding: str | None = None,
    jobs: int | None = None,
    options: TableOptions | None = None,
    progress: Progress | bool | None = None,
) -> Calibration:
    """Fit the Coulomb coefficient of the platens to the radial strains at two heights.

    Args:
        file: the axial strain, the deviator and two radial strains, or the raw readings.
        case: a triaxial case, its file or an example. It gives the soil, its stresses, the specimen
            and the drainage. Without it, a clay is first fitted to the record.
        overrides: changes to the case, as {"mesh.resolution": "fine"}.
        consolidation_stress: σr′ before shear, as "300 kPa", where there is no case.
        diameter, height: the specimen's size, as "50 mm".
        link_length, bedding: lengths for raw readings, as in `interpret_barrelling`.
        jobs: the number of simulations at once. By default there is one for each core.
        options: how to read the file.
        progress: True to show it, or a function of the fraction that is done, and a remark.

    This record is simulated on four cells, with a coefficient of 0.05.

    >>> import femvane as fv
    >>> keys = {"mesh.cells": [2, 2], "solver.steps": 5, "test.ends": 0.05}
    >>> case = fv.load_case("triaxial-yamano", keys)
    >>> _ = fv.simulate(case, out="barrel")
    >>> fit = fv.calibrate_restraint("barrel/history.csv", case=case, jobs=1)
    >>> round(fit.summary.parameters["friction_coefficient"].value, 2)
    0.05
    """
    cell = Setup(consolidation_stress=consolidation_stress).consolidation_stress
    workers = job_count(jobs)
    if case and cell:
        raise InputError(
            f"The case already gives the stresses. Leave out {option('consolidation_stress')}."
        )
    sizes = {"diameter": diameter, "height": height}
    changes = {**(overrides or {}), **{f"test.{key}": size for key, size in sizes.items() if size}}
    base = base_case(case, changes, "triaxial") if case else None
    record = read_barrelling(file, options)
    if isinstance(record, BarrellingReadings):
        sizes = {key: base.to_table()["test"][key] for key in sizes} if base else sizes
        record, _ = reduce_raw(record, Apparatus(**sizes, link_length=link_length, bedding=bedding))
    record = from_the_start(record, _initial_deviator(base))
    warnings = list(record.warnings)
    base = base or case_from_record(record, cell, changes, warnings)
    strain = np.abs(record.axial_strain)
    sense = float(np.sign(record.axial_strain[np.argmax(strain)]))
    peak = readings.softening(sense * record.deviator)
    used = max(peak[0] + 1, readings.LEAST_READINGS) if peak else len(strain)
    specimen = changed(base, {"test.axial_strain": sense * float(strain[:used].max())})
    gauges = record.radial_strain_mid[:used], record.radial_strain_gauge[:used]
    if not (gauges[0].any() and gauges[1].any()):
        raise InputError(f"{file}: a radial gauge never moves. Check its column.")

    def work(executor: Executor) -> tuple[Ladder, Fit]:
        ladder = Ladder(specimen, strain[:used], gauges)
        return ladder, ladder.climb(Runner(executor, len(RUNGS) + 2, reporter(progress)))

    return _outcome(record, *with_pool(min(workers, len(RUNGS)), work), warnings)


def _initial_deviator(case: Case | None) -> float:
    if case is None or dict(case.test)["consolidation"]:
        return 0.0
    stress = case.soil.state(case.initial).stress[0]
    return float(stress[2] - stress[0])


def _estimates(record: BarrellingRecord, ladder: Ladder, found: Fit) -> dict[str, Estimate]:
    friction, distance = ladder.friction(found), Estimate.of(found, "distance")
    nearest = ladder.runs[min(ladder.runs, key=lambda tried: abs(tried - friction.value))]
    used = len(ladder.strain)
    measured = smooth_ends.measured(
        nearest, ladder.strain, record.deviator[:used], ladder.gauges[0]
    )
    simulated = {mu: smooth_ends.read_off(run) for mu, run in ladder.runs.items()}
    corrected = {}
    for index, (name, reading) in enumerate(measured.items()):
        smooth = simulated[0.0][index]
        ratios = {mu: x[index] / smooth if smooth else 1.0 for mu, x in simulated.items()}
        corrected[name] = smooth_ends.corrected(reading, distance.mapped(ladder.along(ratios)))
    apparent = {f"apparent_{name}": reading for name, reading in measured.items()}
    return {"friction_coefficient": friction} | corrected | apparent


def _traces(record: BarrellingRecord, ladder: Ladder, found: Fit) -> list[Trace]:
    """The two gauges, the bulge between them, and the deviator, which was not fitted."""
    used = len(ladder.strain)

    def fitted(name: str) -> Floats:
        each = {mu: at_strains(r, name, ladder.strain) for mu, r in ladder.runs.items()}
        return np.asarray(ladder.along(each)(found.values["distance"]))

    middle, gauge = (found.values["gain"] * fitted(name) for name in GAUGES)
    pairs = {
        GAUGES[0]: (ladder.gauges[0], middle),
        GAUGES[1]: (ladder.gauges[1], gauge),
        "bulge_strain": (ladder.gauges[1] - ladder.gauges[0], gauge - middle),
        "deviator_kPa": (record.deviator[:used], fitted("deviator_kPa")),
    }
    axial = record.axial_strain[:used]
    return [Trace(record.name, "axial_strain", y, axial, *pair, used) for y, pair in pairs.items()]


def _outcome(
    record: BarrellingRecord, ladder: Ladder, found: Fit, warnings: list[str]
) -> Calibration:
    estimates, traces = _estimates(record, ladder, found), _traces(record, ladder, found)
    friction, load, gain = estimates["friction_coefficient"], traces[-1], found.values["gain"]
    sense = np.sign(load.x[np.argmax(np.abs(load.x))])
    curve = Curve(
        name=record.name,
        kind="barrelling",
        readings=len(record.deviator),
        measured_peak_kPa=sense * np.max(sense * record.deviator),
        fitted_peak_kPa=sense * np.max(sense * load.fitted),
        misfit=found.misfit,
    )
    gap = misfit(load.measured, load.fitted, float(np.abs(load.measured).max()))
    if max(gap, abs(gain - 1)) > POOR_FIT:
        warnings.append(
            f"The simulated deviator is {gap:.0%} from the record's, and the radial strains had to "
            f"be scaled by {gain:.2f}. Check the case's soil, stresses and drainage."
        )
    warnings += [f"A simulation is left out. {reason}" for reason in ladder.failures.values()]
    notes = [
        "The greatest q/2, and secant_modulus_kPa and poisson_ratio (secants at half of the "
        "rise to it) are corrected to smooth ends. The apparent ones are as measured."
    ]
    if (gained := readings.late_gain(sense * load.x, sense * load.measured)) > STILL_RISING:
        estimates = {n.replace("strength", "final_shear_stress"): x for n, x in estimates.items()}
        warnings.append(
            f"{record.name} gives no strength, since q is still rising: it gains {gained:.0%} in "
            "the last fifth of the strain. final_shear_stress_kPa is q/2 at its last reading, "
            "which also stands for the peak in the secants."
        )
    if not friction.determined:
        notes.append(f"The ends may stick: any coefficient above {friction.low:.2g} fits.")
    if (used := len(ladder.strain)) < curve.readings:
        notes.append(
            f"The model cannot follow the softening, so the first {used} readings, up to the "
            "peak, are fitted."
        )
    case = changed(ladder.case, {"test.ends": friction.value})
    summary = summarise("restraint", estimates, [curve], found, warnings, notes, record.columns)
    return Calibration(summary, case, traces)
