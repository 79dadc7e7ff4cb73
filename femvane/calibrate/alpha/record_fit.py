"""α from torque–rotation records, by fitting the simulated vane."""

from collections.abc import Sequence
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from constitutive.tensors import mean
from femvane.calibrate import combinations, readings
from femvane.calibrate.alpha.match import SLIP, Match
from femvane.calibrate.alpha.record import VaneRecord, turning
from femvane.calibrate.cases import changed
from femvane.calibrate.fitting import Values
from femvane.calibrate.outcome import Calibration, Curve, Estimate, summarise
from femvane.calibrate.readings import Trace
from femvane.case.case import Case
from femvane.common.errors import ConvergenceError, InputError, OptionError
from femvane.common.options import option
from femvane.common.pool import job_count, with_pool
from femvane.common.text import distinct
from femvane.interpret import vane
from femvane.interpret.misfit import misfit
from femvane.interpret.records.vane.reduction import Reduced
from femvane.interpret.records.vane.setup import VaneSetup
from femvane.output.outcome import Progress
from femvane.readers.usage import ColumnUse
from femvane.simulation.batch import Runner

MAX_RECORDS = 30
MAX_ROUNDS = 5
MESH_ERROR = 0.001
"""Added to each side of α's interval. The coarse and medium meshes differ by less."""
STRAINS = ("lambda_star", "kappa_star", "creep_index", "remoulding_strain")
_LOSS = combinations.rate_of_loss(SLIP)
_ABOUT_ALPHA = (
    "A record of torque cannot measure α. It is that of the simulated vane at the peak, and its "
    "range leaves out any error of the model. The record fixes the strength and the stiffness."
)
_ABOUT_SLIP = (
    f"{SLIP} is the product of shear_band_thickness and remoulding_strain: a vane cannot tell "
    "the two apart. The sensitivity is the clay's. The vane's own peak over its remoulded torque "
    "is a little less, since the side has begun to soften at the peak."
)


def fit_records(
    tests: Sequence[Reduced],
    setup: VaneSetup,
    base: Case,
    softening: bool,
    warnings: list[str],
    columns: Sequence[ColumnUse],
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
        VaneRecord.of(test, name, setup, base, softening)
        for test, name in zip(tests, distinct(stems), strict=True)
    ]

    def work(executor: Executor) -> tuple[list[Match], list[str]]:
        return _settle(records, Runner(executor, len(records), progress))

    matches, doubts = with_pool(min(job_count(jobs), len(records)), work)
    return _outcome(matches, [*warnings, *doubts], columns)


def _settle(records: Sequence[VaneRecord], runner: Runner) -> tuple[list[Match], list[str]]:
    """Each record's match, and a warning for each whose softening no simulation confirms."""
    matches: list[list[Match]] = [[] for _ in records]
    waiting, stopped = {index: record.case for index, record in enumerate(records)}, []
    for _ in range(MAX_ROUNDS):
        runs, waiting = dict(zip(waiting, runner(list(waiting.values())), strict=True)), {}
        for index, run in runs.items():
            record, before = records[index], matches[index]
            if not isinstance(run, ConvergenceError):
                before.append(Match(record, run, before[-1].found.values if before else None))
                waiting |= {index: case} if (case := before[-1].next_case()) else {}
            elif record.falls and before:
                stopped.append(index)
            else:
                raise ConvergenceError(f"{record.name}: the vane was not simulated. {run}")
    if not all(records[index].falls for index in waiting):
        raise ConvergenceError(f"The fit did not settle in {MAX_ROUNDS} simulations of a record.")
    unsettled = sorted([*stopped, *waiting])
    warnings = [
        f"{records[index].name}: no simulated vane settles on this falling branch, which may be "
        "too abrupt for the model. The values rest partly on the closed form of a slip surface. "
        f"{option('softening', False)} fits the record up to its peak."
        for index in unsettled
    ]
    best = {index: min(matches[index], key=lambda match: match.found.misfit) for index in unsettled}
    return [best.get(index, tried[-1]) for index, tried in enumerate(matches)], warnings


def _alpha(match: Match) -> Estimate:
    found, reach = match.found, match.record.reach

    def stretched(end: float, stretch: float) -> float:
        return match.alpha(found.values | {"stretch": stretch}, end)

    if match.record.falls:
        alpha = early = late = Estimate.derived(found, partial(match.alpha, reach=reach), 1.0)
    else:
        alpha, early, late = (
            Estimate.of(found, "stretch").mapped(partial(stretched, end))
            for end in (reach, *match.record.peak_span)
        )
    error = MESH_ERROR + match.alpha_step
    low, high = min(alpha.low, early.low) - error, max(alpha.high, late.high) + error
    return Estimate(value=alpha.value, low=low, high=high, determined=False, from_model=True)


def _estimates(match: Match) -> dict[str, Estimate]:
    case, found, alpha = match.run.case, match.found, _alpha(match)
    test, pressure = dict(case.test), float(mean(case.soil.state(case.initial).stress[0]))
    modulus = case.soil.material().shear_modulus(pressure)

    def side(values: Values) -> float:
        peak = np.array([match.peak_rotation(values, match.record.reach)])
        torque = 1e-3 * match.torque(values, peak)[0]
        return float(vane.vane_strength(torque, test["diameter"], test["height"], alpha.value))

    def stiffness(values: Values) -> float:
        return modulus * values["strength"] / values["stretch"]

    softening = ("sensitivity", SLIP) if match.record.falls else ()
    return {
        "end_face_alpha": alpha,
        "strength_kPa": Estimate.derived(found, side, 0.5),
        "shear_modulus_kPa": Estimate.derived(found, stiffness, 0.7),
    } | {name: Estimate.of(found, name) for name in softening}


def _similar_case(match: Match) -> Case | None:
    """The case whose own simulation is the fitted curve, if a case can hold such a clay."""
    case, record = match.run.case, match.record
    strength, stretch = (match.found.values[name] for name in ("strength", "stretch"))
    soil = dict(case.soil)
    scaled = {key: soil[key] * stretch for key in STRAINS if soil.get(key)}
    for key in ("permeability", "horizontal_permeability"):  # to keep cv
        scaled |= {key: f"{soil[key] * stretch / strength} m/s"} if soil[key] else {}
    changes = {f"soil.{key}": value for key, value in scaled.items()} | match.softening_keys(1.0)
    changes["initial.vertical_stress"] = f"{case.initial.vertical_stress * strength} kPa"
    reach = min(record.reach, match.run.history["rotation_deg"][-1] * stretch)
    try:
        return turning(changed(case, changes), reach, record.rate)
    except InputError:
        return None


def _compare(match: Match) -> tuple[Curve, Trace, list[str]]:
    record, values = match.record, match.found.values
    fitted, size, used = match.torque(values, record.rotation), record.torque.max(), record.used
    curve = Curve(
        name=record.name,
        kind="vane",
        readings=len(fitted),
        measured_peak_Nm=size,
        fitted_peak_Nm=fitted.max(),
        misfit=misfit(record.torque[:used], fitted[:used], size),
        whole_misfit=misfit(record.torque, fitted, size),
    )
    notes = [
        f"{record.name} is {values['strength']:.3g} times as strong as the case's clay, and "
        f"{values['strength'] / values['stretch']:.3g} times as stiff. Twist of the rods counts "
        "as softness.",
        *readings.softening_remark(record.name, record.torque, fitted, "torque"),
    ]
    if record.remoulded:
        notes.append(f"{record.name}: its remoulded torque, {record.remoulded:.3g} N m, is fitted.")
    names = (record.name, "rotation_deg", "torque_Nm")
    return curve, Trace(*names, record.rotation, record.torque, fitted, used), notes


def _outcome(
    matches: Sequence[Match], warnings: list[str], columns: Sequence[ColumnUse]
) -> Calibration:
    compared, each = [_compare(match) for match in matches], [_estimates(m) for m in matches]
    curves, notes = [curve for curve, _, _ in compared], [_ABOUT_ALPHA]
    notes += [_ABOUT_SLIP] * any(match.record.falls for match in matches)
    notes += [note for _, _, remarks in compared for note in remarks]
    estimates = each[0] if len(each) == 1 else _together([c.name for c in curves], each)
    fixed = {
        f"{formula} in {match.record.name}" if len(matches) > 1 else formula: estimate
        for match in matches
        if match.record.falls
        for formula, estimate in combinations.determined(match.found, _LOSS).items()
        if formula in _LOSS
    }
    if (case := _similar_case(matches[0])) is None:
        warnings.append("No clay is as soft as this record, so no case.toml is written.")
    found = replace(matches[0].found, scatter_assumed=any(m.found.scatter_assumed for m in matches))
    summary = summarise("alpha", estimates, curves, found, warnings, notes, columns, fixed)
    return Calibration(summary, case, [trace for _, trace, _ in compared])


def _together(names: Sequence[str], each: Sequence[dict[str, Estimate]]) -> dict[str, Estimate]:
    alphas = [one["end_face_alpha"] for one in each]
    overall = Estimate(
        value=float(np.mean([alpha.value for alpha in alphas])),
        low=min(alpha.low for alpha in alphas),
        high=max(alpha.high for alpha in alphas),
        determined=False,
        from_model=True,
    )
    own = {f"{n}.{key}": x for n, one in zip(names, each, strict=True) for key, x in one.items()}
    return {"end_face_alpha": overall} | own
