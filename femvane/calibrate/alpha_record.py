"""α from torque–rotation records, by fitting the simulated vane."""

import math
from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from constitutive.tensors import mean
from femvane.calibrate import readings
from femvane.calibrate.cases import changed
from femvane.calibrate.fitting import Fit
from femvane.calibrate.outcome import Calibration, Curve, Estimate, summarise
from femvane.calibrate.trace import Trace
from femvane.calibrate.vane_match import Match, VaneRecord
from femvane.case.case import Case
from femvane.common.errors import ConvergenceError, InputError, OptionError
from femvane.common.options import option
from femvane.common.pool import job_count, with_pool
from femvane.interpret import vane
from femvane.interpret.misfit import misfit
from femvane.interpret.records.vane_reduction import Reduced
from femvane.interpret.records.vane_setup import VaneSetup
from femvane.output.outcome import Progress
from femvane.simulation.batch import Runner

MAX_RECORDS = 30
MAX_ROUNDS = 5
MESH_ERROR = 0.001
"""Added to each side of α's interval. The coarse and medium meshes differ by less."""


def fit_records(
    tests: Sequence[Reduced],
    setup: VaneSetup,
    base: Case,
    warnings: list[str],
    jobs: int | None,
    progress: Progress | None,
) -> Calibration:
    """Fit each record alone. With several, α is their mean and its interval spans them all."""
    if len(tests) > MAX_RECORDS:
        raise InputError(
            f"There are more than the limit of {MAX_RECORDS} records. Give {option('hole')}."
        )
    if dict(base.test)["geometry"] == "cross-section":
        raise OptionError("case", 'a cross-section has no ends. Set test.geometry="axisymmetric".')
    stems = [test.reading.test or Path(test.reading.source).stem for test in tests]
    records = [
        VaneRecord.of(test, name, setup, base)
        for test, name in zip(tests, readings.distinct(stems), strict=True)
    ]

    def work(executor: Executor) -> list[Match]:
        return _settle(records, Runner(executor, len(records), progress))

    return _outcome(with_pool(min(job_count(jobs), len(records)), work), warnings)


def _settle(records: Sequence[VaneRecord], runner: Runner) -> list[Match]:
    matches: dict[int, Match] = {}
    waiting = {index: record.case for index, record in enumerate(records)}
    for _ in range(MAX_ROUNDS):
        for index, run in zip(waiting, runner(list(waiting.values())), strict=True):
            if isinstance(run, ConvergenceError):
                raise ConvergenceError(f"{records[index].name}: the vane was not simulated. {run}")
            matches[index] = Match(records[index], run)
        waiting = {index: case for index in waiting if (case := matches[index].next_case())}
        if not waiting:
            return list(matches.values())
    raise ConvergenceError(f"The fit did not settle in {MAX_ROUNDS} simulations of a record.")


def _estimates(match: Match, found: Fit) -> dict[str, Estimate]:
    case, stretch = match.run.case, Estimate.of(found, "stretch")
    reach, test = match.record.reach, dict(case.test)
    alpha, early, late = (
        stretch.mapped(partial(match.alpha, reach=end)) for end in (reach, *match.record.peak_span)
    )
    peak = np.array([match.peak_rotation(stretch.value, reach)])
    torque = 1e-3 * match.torque(1.0, 1.0, peak)[0]
    side = float(vane.vane_strength(torque, test["diameter"], test["height"], alpha.value))
    pressure = float(mean(case.soil.state(case.initial).stress[0]))
    modulus = case.soil.material().shear_modulus(pressure)
    stiffness = Estimate.of(match.scales(by_stiffness=True), "stiffness")
    low, high = min(alpha.low, early.low) - MESH_ERROR, max(alpha.high, late.high) + MESH_ERROR
    return {
        "end_face_alpha": Estimate(
            value=alpha.value, low=low, high=high, determined=high - low < 0.05
        ),
        "strength_kPa": Estimate.of(found, "strength").mapped(lambda scale: scale * side),
        "shear_modulus_kPa": stiffness.mapped(lambda scale: scale * modulus),
    }


def _similar_case(match: Match, strength: float, stretch: float) -> Case | None:
    """The case whose own simulation is the fitted curve, if a case can hold such a clay."""
    case = match.run.case
    soil, test = dict(case.soil), dict(case.test)
    scaled = {
        key: soil[key] * stretch
        for key in ("lambda_star", "kappa_star", "creep_index")
        if soil.get(key)
    }
    for key in ("permeability", "horizontal_permeability"):  # to keep cv
        scaled |= {key: f"{soil[key] * stretch / strength} m/s"} if soil[key] else {}
    changes = {f"soil.{key}": value for key, value in scaled.items()} | {
        "initial.vertical_stress": f"{case.initial.vertical_stress * strength} kPa",
        "test.rotation": f"{min(math.radians(match.record.reach), test['rotation'] * stretch)} rad",
        "test.rate": f"{match.record.rate} rad/s",
    }
    try:
        return changed(case, changes)
    except InputError:
        return None


def _outcome(matches: Sequence[Match], warnings: list[str]) -> Calibration:
    fits = [match.scales() for match in matches]
    each = [_estimates(match, found) for match, found in zip(matches, fits, strict=True)]
    curves, traces = [], []
    notes = [
        "α is that of the simulated vane at the peak. The record fixes the strength and the "
        "stiffness; the stress on the end faces comes from the model."
    ]
    for match, found in zip(matches, fits, strict=True):
        record, strength, stretch = match.record, found.values["strength"], found.values["stretch"]
        fitted, count = match.torque(strength, stretch, record.rotation), len(record.torque)
        curves.append(
            Curve(
                name=record.name,
                kind="vane",
                readings=count,
                measured_peak_Nm=record.torque.max(),
                fitted_peak_Nm=fitted.max(),
                misfit=found.misfit,
                whole_misfit=misfit(record.torque, fitted, record.torque.max()),
            )
        )
        names = (record.name, "rotation_deg", "torque_Nm")
        traces.append(Trace(*names, record.rotation, record.torque, fitted, record.used))
        notes.append(
            f"{record.name} is {strength:.3g} times as strong as the case's clay, and "
            f"{strength / stretch:.3g} times as stiff. Twist of the rods counts as softness."
        )
        notes += readings.softening_remark(record.name, record.torque, fitted, "torque")
    estimates = each[0] if len(each) == 1 else _together([c.name for c in curves], each)
    case = _similar_case(matches[0], fits[0].values["strength"], fits[0].values["stretch"])
    if case is None:
        warnings.append("No clay is as soft as this record, so no case.toml is written.")
    found = replace(fits[0], scatter_assumed=any(one.scatter_assumed for one in fits))
    return Calibration(summarise("alpha", estimates, curves, found, warnings, notes), case, traces)


def _together(names: Sequence[str], each: Sequence[dict[str, Estimate]]) -> dict[str, Estimate]:
    alphas = [one["end_face_alpha"] for one in each]
    overall = Estimate(
        value=float(np.mean([alpha.value for alpha in alphas])),
        low=min(alpha.low for alpha in alphas),
        high=max(alpha.high for alpha in alphas),
        determined=all(alpha.determined for alpha in alphas),
    )
    own = {f"{n}.{key}": x for n, one in zip(names, each, strict=True) for key, x in one.items()}
    return {"end_face_alpha": overall} | own
