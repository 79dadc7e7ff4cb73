"""`calibrate_soil`: one clay fitted to triaxial and oedometer records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import tomli_w
from threadpoolctl import threadpool_limits

from constitutive.correlations import friction_angle
from constitutive.driver import StalledError
from constitutive.strengths import stress_ratio
from femvane.calibrate.outcome import Calibration, Estimate, summarise
from femvane.calibrate.soil_files import Setup, each, read_specimens
from femvane.calibrate.soil_fit import SoilFit, SoilProblem
from femvane.calibrate.soil_parameters import CREEP, Constraints, clay_model
from femvane.case.soils.clay import Clay, SekiguchiOhta
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.files import Files, paths
from femvane.common.settings import FORMAT_VERSION
from femvane.output.folder import ResultFolder
from femvane.output.outcome import Progress
from femvane.output.report import Section
from femvane.readers.tables.options import TableOptions


@dataclass(frozen=True)
class SoilCalibration(Calibration):
    """A fitted clay. `soil` goes to `simulate` as it is."""

    soil: Clay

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
    model: str = "sekiguchi-ohta",
    fix: Mapping[str, object] | None = None,
    bounds: Mapping[str, Sequence[object]] | None = None,
    creep: bool = False,
    ocr: float | str | Sequence[float | str] | None = None,
    up_to: float | str | None = None,
    consolidation_stress: str | Sequence[str] | None = None,
    height: str | None = None,
    options: TableOptions | None = None,
    progress: Progress | None = None,
) -> SoilCalibration:
    """Fit a clay to any mix of triaxial and oedometer records.

    `fix` and `bounds` take the keys of a [soil] table, as {"friction_angle": "30 deg"} and
    {"poisson_ratio": (0.2, 0.4)}. `ocr` is a number or "fit"; it and `consolidation_stress` are
    given once, or once for each triaxial record. A record that softens is fitted up to its peak,
    unless `up_to` gives another axial strain. Raises ConvergenceError if the fit fails.
    """
    clay, constraints = clay_model(model), Constraints(fix, bounds)
    creep = creep or any(parameter.name in constraints for parameter in CREEP)
    if creep and clay is not SekiguchiOhta:
        raise InputError(f"{model} has no creep. Leave out --creep, or --model.")
    setup = Setup(height=height, up_to=up_to)
    specimens = read_specimens(paths(files), setup, consolidation_stress, creep, options)
    problem = SoilProblem(specimens, clay, constraints, creep, progress)
    _check(problem)
    histories = each(ocr, len(problem.triaxials), "--ocr")
    for specimen, given in zip(problem.triaxials, histories, strict=True):
        specimen.ocr = None if given == "fit" else Setup(ocr=given).ocr or 1.0
    with threadpool_limits(1):
        result = problem.solve_with_any_history() if ocr is None else problem.solve()
    return _outcome(problem, result)


def _check(problem: SoilProblem) -> None:
    constraints = problem.constraints
    strength = "critical_state_ratio"
    most = constraints.fixed.get(strength, constraints.bounds.get(strength, (0.0, 3.0))[1])
    for specimen in problem.triaxials:
        if problem.creep and specimen.rate is None:
            raise InputError(f"{specimen.name}: creep needs the time of each reading. Add it.")
        if abs(specimen.stress_ratio) >= most:
            raise InputError(
                f"{specimen.name} starts at q/p′ = {specimen.stress_ratio:.3g}, beyond the M of "
                f"{most:.3g} that --fix or --bound allows. Raise it."
            )
    if "preconsolidation_stress_kPa" in constraints and problem.triaxials == problem.specimens:
        raise InputError("preconsolidation_stress is for oedometer records. Give --ocr instead.")


def _estimates(result: SoilFit) -> dict[str, Estimate]:
    """The soil's parameters first. Those that only place a record's zero are left out."""
    estimates = {name: Estimate.of(result.found, name) for name in result.found.values}
    estimates |= {n: Estimate(value=x, low=x, high=x, fixed=True) for n, x in result.held.items()}
    ratio = estimates["critical_state_ratio"]
    angle = {"friction_angle_deg": ratio.mapped(lambda m: math.degrees(friction_angle(m)))}
    shown = [name for name in estimates if not name.rpartition(".")[2].startswith("_")]
    return angle | {name: estimates[name] for name in sorted(shown, key=lambda name: "." in name)}


def _outcome(problem: SoilProblem, result: SoilFit) -> SoilCalibration:
    specimens, soil, estimates = problem.specimens, result.soil, _estimates(result)
    try:
        compared = [one.compare(soil, one.own(result.values)) for one in specimens]
    except StalledError:
        raise ConvergenceError("The fitted soil collapses before the end of a record.") from None
    notes = [remark for _, _, remarks in compared for remark in remarks]
    if normal := [one.name for one in problem.triaxials if one.ocr == 1]:
        notes.append(f"Taken as normally consolidated: {', '.join(normal)}. --ocr changes that.")
    if problem.measured_k0:
        notes.append("k0 is the stress ratio at which shear starts. --fix k0=… changes it.")
    warnings = [warning for specimen in specimens for warning in specimen.warnings]
    warnings += [
        f"{name} stopped at its bound, {estimates[name].value:.3g}: the readings ask for a value "
        "beyond it."
        for name in result.found.at_bound
        if "." not in name
    ]
    if soil.k0 and abs(stress_ratio(soil.k0)) >= soil.critical_state_ratio:
        warnings.append(f"A clay of this M cannot rest at k0 = {soil.k0:g}. Bring k0 nearer 1.")
    if soil.kappa_star > 0.7 * soil.lambda_star:
        warnings.append(
            f"kappa_star is {soil.kappa_star / soil.lambda_star:.2f} of lambda_star, where 0.1 to "
            "0.4 is usual. This soil fits these records, but do not use it for consolidation "
            "unless an oedometer record or --fix lambda_star=… supports it."
        )
    curves = [curve for curve, _, _ in compared]
    return SoilCalibration(
        summarise("soil", estimates, curves, result.found, warnings, notes),
        specimens[0].case(soil, specimens[0].own(result.values)),
        [trace for _, traces, _ in compared for trace in traces],
        soil,
    )
