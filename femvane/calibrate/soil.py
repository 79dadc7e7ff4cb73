"""`calibrate_soil`: one clay fitted to triaxial and oedometer records."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import tomli_w
from threadpoolctl import threadpool_limits

from constitutive.driver import StalledError
from femvane.calibrate import combinations
from femvane.calibrate.constraints import PRECONSOLIDATION, Constraints
from femvane.calibrate.outcome import Calibration, Estimate, summarise
from femvane.calibrate.soil_files import Setup, SoilFiles, each
from femvane.calibrate.soil_fit import SoilFit, SoilProblem
from femvane.calibrate.soil_model import SoilModel, key_of
from femvane.calibrate.specimen import Behaviour
from femvane.case.soils.base import Soil
from femvane.common.errors import ConvergenceError, InputError
from femvane.common.files import Files, paths
from femvane.common.options import option
from femvane.common.settings import FORMAT_VERSION
from femvane.output.folder import ResultFolder
from femvane.output.progress import Progress, reporter
from femvane.output.report import Section
from femvane.readers.tables.options import TableOptions


@dataclass(frozen=True)
class SoilCalibration(Calibration):
    """A fitted clay. `soil` goes to `simulate` as it is."""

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
    model: str = "sekiguchi-ohta",
    fix: Mapping[str, object] | None = None,
    bounds: Mapping[str, Sequence[object]] | None = None,
    creep: bool = False,
    ocr: float | str | Sequence[float | str] | None = None,
    up_to: float | str | None = None,
    consolidation_stress: str | Sequence[str] | None = None,
    diameter: str | Sequence[str] | None = None,
    height: str | Sequence[str] | None = None,
    options: TableOptions | None = None,
    progress: Progress | bool | None = None,
) -> SoilCalibration:
    """Fit a clay to any mix of triaxial and oedometer records.

    `fix` and `bounds` take the keys of a [soil] table, as {"friction_angle": "30 deg"} and
    {"poisson_ratio": (0.2, 0.4)}. `ocr` is a number or "fit"; it and `consolidation_stress` are
    given once, or once for each triaxial record. A record that softens is fitted up to its peak,
    unless `up_to` gives another axial strain. Raises ConvergenceError if the fit fails.
    """
    progress = reporter(progress)
    constraints = Constraints(SoilModel.named(model), fix, bounds)
    creep = creep or constraints.asks_for("creep")
    if creep and not constraints.model.group("creep"):
        raise InputError(
            f"{model} has no creep. Leave out {option('creep')}, or {option('model')}."
        )
    records = SoilFiles(paths(files), options, consolidation_stress, diameter, height, up_to)
    specimens = records.specimens(Behaviour(creep))
    problem = SoilProblem(specimens, constraints, constraints.unknowns(["creep"] * creep), progress)
    _check(problem, creep)
    histories = each(ocr, len(problem.triaxials), "ocr")
    for specimen, given in zip(problem.triaxials, histories, strict=True):
        specimen.ocr = None if given == "fit" else Setup(ocr=given).ocr or 1.0
    with threadpool_limits(1):
        result = problem.solve_with_any_history() if ocr is None else problem.solve()
    return _outcome(problem, result)


def _check(problem: SoilProblem, creep: bool) -> None:
    problem.rules.check()
    for specimen in problem.triaxials:
        if creep and specimen.rate is None:
            raise InputError(f"{specimen.name}: creep needs the time of each reading. Add it.")
    if key_of(PRECONSOLIDATION) in problem.constraints and problem.triaxials == problem.specimens:
        raise InputError(
            f"preconsolidation_stress is for oedometer records. Give {option('ocr')} instead."
        )


def _estimates(problem: SoilProblem, result: SoilFit) -> dict[str, Estimate]:
    """The soil's parameters first. Those that only place a record's zero are left out."""
    estimates = {name: Estimate.of(result.found, name) for name in result.found.values}
    estimates |= {n: Estimate(value=x, low=x, high=x, fixed=True) for n, x in result.held.items()}
    declared = problem.constraints.model.declared
    soil = {name: one for name, one in estimates.items() if name in declared}
    own = {n: one for n, one in estimates.items() if not n.rpartition(".")[2].startswith("_")}
    return problem.rules.derived(estimates) | soil | own


def _outcome(problem: SoilProblem, result: SoilFit) -> SoilCalibration:
    specimens, soil, estimates = problem.specimens, result.soil, _estimates(problem, result)
    try:
        compared = [one.compare(soil, one.own(result.values)) for one in specimens]
    except StalledError:
        raise ConvergenceError("The fitted soil collapses before the end of a record.") from None
    notes = [remark for _, _, remarks in compared for remark in remarks]
    if normal := [one.name for one in problem.triaxials if one.ocr == 1]:
        names = ", ".join(normal)
        notes.append(f"Taken as normally consolidated: {names}. {option('ocr')} changes that.")
    if problem.measured_k0:
        notes.append(
            "k0 is the stress ratio at which shear starts. "
            f"{option('fix', {'k0': '…'})} changes it."
        )
    warnings = [warning for specimen in specimens for warning in specimen.warnings]
    warnings += [
        f"{name} stopped at its bound, {estimates[name].value:.3g}: the readings ask for a value "
        "beyond it."
        for name in result.found.at_bound
        if name in problem.constraints.model.declared
    ]
    warnings += problem.rules.warnings(soil)
    fixed = combinations.determined(result.found, problem.rules.combinations())
    curves = [curve for curve, _, _ in compared]
    return SoilCalibration(
        summarise("soil", estimates, curves, result.found, warnings, notes, fixed),
        specimens[0].case(soil, specimens[0].own(result.values)),
        [trace for _, traces, _ in compared for trace in traces],
        soil,
    )
