"""`calibrate_soil`: one clay fitted to triaxial and oedometer records."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import tomli_w
from pydantic import Field
from threadpoolctl import threadpool_limits

from constitutive.correlations import friction_angle
from constitutive.driver import StalledError
from constitutive.strengths import stress_ratio
from femvane.calibrate import readings
from femvane.calibrate.fitting import Progress
from femvane.calibrate.oedometer_specimen import OedometerSpecimen
from femvane.calibrate.outcome import Calibration, Estimate, summarise
from femvane.calibrate.soil_fit import SoilFit, SoilProblem
from femvane.calibrate.soil_parameters import CREEP, Constraints, clay_model
from femvane.calibrate.specimen import Specimen
from femvane.calibrate.triaxial_specimen import TriaxialSpecimen
from femvane.errors import ConvergenceError, InputError
from femvane.interpret.vane_setup import Files, paths
from femvane.io.folder import ResultFolder
from femvane.io.settings import FORMAT_VERSION, Number, Settings
from femvane.io.soil import Clay, SekiguchiOhta
from femvane.io.tables import oedometer, triaxial
from femvane.io.tables.options import TableOptions
from femvane.io.tables.reader import read_table
from femvane.io.units import Length, Strain, Stress
from femvane.view.report import Section

MAX_FILES = 30


class _Setup(Settings):
    """What one file may leave unsaid."""

    ocr: Number | None = Field(None, ge=1, le=1000)
    consolidation_stress: Stress | None = Field(None, gt=0)
    height: Length | None = Field(None, gt=0)
    up_to: Strain | None = Field(None, gt=0, le=1)


@dataclass(frozen=True)
class SoilCalibration(Calibration):
    """A fitted clay. `soil` goes to `simulate` as it is."""

    soil: Clay

    def _describe(self) -> Section:
        return replace(super()._describe(), listing=self._soil_table())

    def _write_inputs(self, folder: ResultFolder) -> None:
        super()._write_inputs(folder)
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
    setup = _Setup(height=height, up_to=up_to)
    specimens = _read(paths(files), setup, consolidation_stress, creep, options)
    problem = SoilProblem(specimens, clay, constraints, creep, progress)
    _check(problem)
    histories = _each(ocr, len(problem.triaxials), "--ocr")
    for specimen, given in zip(problem.triaxials, histories, strict=True):
        specimen.ocr = None if given == "fit" else _Setup(ocr=given).ocr or 1.0
    with threadpool_limits(1):
        result = problem.solve_with_any_history() if ocr is None else problem.solve()
    return _outcome(problem, result)


def _each(given: object, count: int, flag: str) -> list[Any]:
    listed = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if len(listed) not in (1, count):
        raise InputError(f"Give {flag} once, or once for each of the {count} triaxial records.")
    return listed * count if len(listed) == 1 else listed


def _read(
    files: list[Path],
    setup: _Setup,
    stresses: str | Sequence[str] | None,
    creep: bool,
    options: TableOptions | None,
) -> list[Specimen]:
    """A file is an oedometer test if it has the columns of one, and no deviator."""
    if len(files) > MAX_FILES:
        raise InputError(f"{len(files)} files are more than the limit of {MAX_FILES} in one fit.")
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A file is given twice, which would narrow the intervals. Give it once.")
    tables = [read_table(path, triaxial.QUANTITIES, options) for path in files]
    sheared = [
        "deviator" in table or "radial_effective_stress" in table or not _is_loaded(path, options)
        for path, table in zip(files, tables, strict=True)
    ]
    cells = iter(_each(stresses, sum(sheared), "--consolidation-stress"))
    names = readings.distinct([path.stem for path in files])
    specimens: list[Specimen] = []
    for path, name, table, is_triaxial in zip(files, names, tables, sheared, strict=True):
        if is_triaxial:
            cell = _Setup(consolidation_stress=next(cells)).consolidation_stress
            record = triaxial.triaxial_record(table, name, options, cell)
            specimens.append(TriaxialSpecimen(record, _pressure(record, cell, path), setup.up_to))
        else:
            steps = oedometer.read_oedometer(path, options, setup.height)
            specimens.append(OedometerSpecimen(replace(steps, name=name), creep, setup.height))
    return specimens


def _is_loaded(path: Path, options: TableOptions | None) -> bool:
    table = read_table(path, oedometer.QUANTITIES, options)
    return any(name in table for name in ("vertical_stress", "void_ratio", "settlement"))


def _pressure(record: triaxial.TriaxialRecord, cell: float | None, path: Path) -> float:
    """p′ at the start of shear."""
    if record.mean_effective_stress is not None:
        return float(record.mean_effective_stress[0])
    if cell is None:
        raise InputError(
            f"{path} does not show the effective stress at the start of shear. "
            'Give σr′, as --consolidation-stress "100 kPa".'
        )
    return cell + float(record.deviator[0]) / 3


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


def _estimates(problem: SoilProblem, result: SoilFit) -> dict[str, Estimate]:
    """The soil's parameters first. Those that only place a record's zero are left out."""
    estimates = {name: Estimate.of(result.found, name) for name in result.found.values}
    estimates |= {n: Estimate(value=x, low=x, high=x, fixed=True) for n, x in result.held.items()}
    ratio = estimates["critical_state_ratio"]
    angle = {"friction_angle_deg": ratio.mapped(lambda m: math.degrees(friction_angle(m)))}
    shown = [name for name in estimates if not name.rpartition(".")[2].startswith("_")]
    return angle | {name: estimates[name] for name in sorted(shown, key=lambda name: "." in name)}


def _outcome(problem: SoilProblem, result: SoilFit) -> SoilCalibration:
    specimens, soil, estimates = problem.specimens, result.soil, _estimates(problem, result)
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
