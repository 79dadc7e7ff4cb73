"""`calibrate_soil`: one soil fitted to triaxial, simple-shear and oedometer records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import tomli_w
from threadpoolctl import threadpool_limits

from constitutive.driver import StalledError
from femvane.calibrate import combinations
from femvane.calibrate.outcome import Calibration, summarise
from femvane.calibrate.soil.choice import behaviour, chosen_groups, chosen_model
from femvane.calibrate.soil.constraints import PRECONSOLIDATION, Constraints
from femvane.calibrate.soil.files import Setup, each, read_specimens
from femvane.calibrate.soil.fit import SoilProblem
from femvane.calibrate.soil.fitted_model import key_of
from femvane.calibrate.soil.joint import JointFit, fit_jointly
from femvane.case.case import CaseSource
from femvane.case.soils.base import Soil
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.common.settings import FORMAT_VERSION
from femvane.output.figures.report import Section
from femvane.output.progress import Progress, reporter
from femvane.output.storage.folder import ResultFolder
from femvane.readers.tables.options import TableOptions


@dataclass(frozen=True)
class SoilCalibration(Calibration):
    """A fitted soil, as `calibrate_soil` returns it. `soil` goes to `simulate` as it is.

    `summary.parameters` has each value with its 95 % interval, and `summary.combinations` what the
    records fix of those that they leave undetermined. `save` writes the soil as soil.toml.

    >>> import femvane as fv
    >>> _ = fv.simulate("element", out="test")
    >>> fit = fv.calibrate_soil("test/history.csv", ocr=1)
    >>> round(fit.soil.strengths().horizontal, 2)
    0.24
    """

    soil: Soil

    def describe(self) -> Section:
        return replace(super().describe(), listing=self._soil_table())

    def write_inputs(self, folder: ResultFolder) -> None:
        super().write_inputs(folder)
        folder.write("soil.toml", self._soil_table())

    def _soil_table(self) -> str:
        return tomli_w.dumps({"format_version": FORMAT_VERSION, "soil": self.soil.to_table()})


def calibrate_soil(
    files: Files,
    *,
    model: object = "sekiguchi-ohta",
    case: CaseSource | None = None,
    overrides: Mapping[str, Any] | None = None,
    fit: str | Sequence[str] | None = None,
    fix: Mapping[str, object] | None = None,
    bounds: Mapping[str, Sequence[object]] | None = None,
    creep: bool = False,
    viscosity: str | None = None,
    softening: bool = False,
    ocr: float | str | Sequence[float | str] | None = None,
    up_to: float | str | None = None,
    weights: float | Sequence[float] | None = None,
    consolidation_stress: str | Sequence[str] | None = None,
    diameter: str | Sequence[str] | None = None,
    height: str | Sequence[str] | None = None,
    options: TableOptions | None = None,
    progress: Progress | bool | None = None,
) -> SoilCalibration:
    """Fit one soil to any mix of triaxial, simple-shear and oedometer records.

    Raises ConvergenceError if the fit fails.

    Args:
        files: one record, or several of the same soil.
        model: a model's name, or a soil to start from, such as a `Umat` or your own `SoilModel`.
        case: a case, its file or an example, whose [soil] table is the soil to start from.
        overrides: changes to that table, as {"soil.k0": 0.6}.
        fit: the parameters to fit, as ["lambda_star", "k0"]. The others of a given soil are held.
        fix: values to hold, as {"friction_angle": "30 deg"}.
        bounds: ranges to search, as {"poisson_ratio": (0.2, 0.4)}.
        creep: whether to fit `creep_index` and `reference_time` too.
        viscosity: the law of that creep, "isotache" or "flow-surface". Giving it fits the creep.
        softening: whether to fit `sensitivity` and `remoulding_strain` too, to the whole curve.
        ocr: a number or "fit", once or once for each shear test.
        up_to: the strain up to which to fit a shear test, as "10 %". By default it is the peak of a
            record that softens, if the model cannot.
        weights: how much each file counts, in their order, as [1, 1, 3]. Absent: all alike.
        consolidation_stress: σr′ before shear, or σv′ in simple shear, as "100 kPa", once or once
            for each shear test.
        diameter: of a specimen that was read in loads, as "38 mm", once or once a shear test.
        height: of a specimen that was read in displacements, as "76 mm", once or once a file.
        options: how to read the files, with the stages of the shear or the specimen of an AGS file.
        progress: True shows a bar. A function is called with the fraction done and a remark.

    This record is simulated, with λ* = 0.1.

    >>> import femvane as fv
    >>> _ = fv.simulate(fv.load_case("element", {"soil.lambda_star": 0.1}), out="test")
    >>> fit = fv.calibrate_soil("test/history.csv", ocr=1)
    >>> round(fit.soil.lambda_star, 2)
    0.1
    >>> fit = fv.calibrate_soil("test/history.csv", case="element", fit="lambda_star,kappa_star")
    >>> list(fit.summary.parameters)
    ['lambda_star', 'kappa_star']
    """
    progress = reporter(progress)
    constraints = Constraints(chosen_model(model, case, overrides, viscosity), fix, bounds, fit)
    asked = {
        "creep": "viscosity" if viscosity else "creep" if creep else None,
        "softening": "softening" if softening else None,
    }
    groups = chosen_groups(constraints, asked)
    follows = behaviour(constraints, groups)
    stated = consolidation_stress, diameter, height, up_to
    specimens = read_specimens(paths(files), options, follows, *stated)
    listed = each(weights, len(specimens), "weights", "files")
    for specimen, weight in zip(specimens, listed, strict=True):
        specimen.weight = Setup(weights=weight).weights or 1.0
    problem = SoilProblem(specimens, constraints, constraints.unknowns(groups), progress)
    _check(problem, follows.creeps)
    histories = each(ocr, len(problem.sheared), "ocr")
    for specimen, given in zip(problem.sheared, histories, strict=True):
        specimen.ocr = None if given == "fit" else Setup(ocr=given).ocr or 1.0
    with threadpool_limits(1):
        unknown = ocr is None and follows.remembers
        solve = SoilProblem.solve_with_any_history if unknown else SoilProblem.solve
        return _outcome(problem, fit_jointly(problem, solve))


def _check(problem: SoilProblem, creep: bool) -> None:
    problem.rules.check()
    for specimen in problem.sheared:
        if creep and specimen.rate is None:
            raise InputError(f"{specimen.name}: creep needs the time of each reading. Add it.")
    if key_of(PRECONSOLIDATION) in problem.constraints and problem.sheared == problem.specimens:
        raise InputError(
            f"preconsolidation_stress is for oedometer records. Give {option('ocr')} instead."
        )


def _outcome(problem: SoilProblem, joint: JointFit) -> SoilCalibration:
    specimens, result, soil = problem.specimens, joint.result, joint.result.soil
    estimates = problem.estimates(result) | joint.kept
    try:
        compared = [one.compare(soil, one.own(result.values)) for one in specimens]
    except StalledError:
        raise ConvergenceError("The fitted soil collapses before the end of a record.") from None
    notes = [remark for _, _, remarks in compared for remark in remarks]
    if normal := [one.name for one in problem.sheared if one.ocr == 1 and one.behaviour.remembers]:
        names = ", ".join(normal)
        notes.append(f"Taken as normally consolidated: {names}. {option('ocr')} changes that.")
    if problem.measured_k0:
        notes.append(
            "k0 is the stress ratio at which shear starts. "
            f"{option('fix', {'k0': '…'})} changes it."
        )
    notes += problem.rules.notes(soil)
    warnings = [warning for specimen in specimens for warning in specimen.warnings]
    warnings += [
        f"{name} stopped at its bound, {estimates[name].value:.3g}: the readings ask for a value "
        "beyond it."
        for name in result.found.at_bound
        if name in problem.constraints.model.declared
    ]
    warnings += [*joint.warnings, *problem.rules.warnings(soil)]
    fixed = combinations.determined(result.found, problem.rules.combinations)
    curves = [curve for curve, _, _ in compared]
    columns = [use for specimen in specimens for use in specimen.columns]
    summary = summarise("soil", estimates, curves, result.found, warnings, notes, columns, fixed)
    return SoilCalibration(
        summary.model_copy(update={"alone": joint.alone}),
        specimens[0].case(soil, specimens[0].own(result.values)),
        [trace for _, traces, _ in compared for trace in traces],
        soil,
    )
