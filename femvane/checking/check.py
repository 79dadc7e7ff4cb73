"""Runs every check on the soil of a case."""

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from constitutive.protocol import Material, State
from femvane.case.case import Case, read_case_table
from femvane.case.initial import InitialState
from femvane.case.soils import AnySoil, as_soil
from femvane.case.soils.base import Soil
from femvane.checking.bench import Bench
from femvane.checking.checks import CHECKS
from femvane.checking.finding import Finding
from femvane.checking.paths import completed, usual_paths
from femvane.checking.result import ModelCheck, ModelCheckSummary
from femvane.common.ledger import file_digest
from femvane.common.settings import Settings, with_overrides
from femvane.models.interface import SoilModel
from femvane.models.law import ModelError


class _Ground(Settings):
    """The tables of a case that a check needs."""

    soil: AnySoil
    initial: InitialState


def check_model(
    case: Case | str | Path | Soil | SoilModel, overrides: Mapping[str, Any] | None = None
) -> ModelCheck:
    """Try a soil model for faults, and take it along the usual laboratory paths.

    `case` is a Case, a case file, an example's name, or a soil. Only its soil and initial state
    are read, and the vertical stress is 100 kPa if it has none. `overrides` changes dotted keys,
    as {"initial.ocr": 4}. This runs the model's code.

    >>> import femvane as fv
    >>> class Careless(fv.SoilModel):
    ...     def update(self, stress, strain, state, time_step):
    ...         strain *= 2000
    ...         return stress + strain
    >>> checks = fv.check_model(Careless()).summary.checks
    >>> [check.name for check in checks if check.status == "failed"]
    ['inputs']
    """
    ground = _ground(case, overrides or {})
    soil, material, state = ground.soil, ground.soil.material(), ground.soil.state(ground.initial)
    with np.errstate(all="ignore"):
        findings = _findings(material, state)
        traces = dict(usual_paths(material, state))
    findings.append(completed(traces))
    files = soil.input_files()
    summary = ModelCheckSummary(
        model=files[0].name if soil.model == "umat" else soil.model.rpartition(":")[2],
        passed=all(finding.status != "failed" for finding in findings),
        checks=findings,
        sources={str(file): file_digest(file) for file in files},
        warnings=soil.cautions(ground.initial),
    )
    return ModelCheck(summary, traces)


def _ground(case: Case | str | Path | Soil | SoilModel, overrides: Mapping[str, Any]) -> _Ground:
    if isinstance(case, Case | str | Path):
        table, source = read_case_table(case, overrides), "case" if isinstance(case, Case) else case
    else:
        table, source = with_overrides({"soil": as_soil(case).to_table()}, overrides), "soil"
    if isinstance(table.setdefault("initial", {}), dict):
        table["initial"].setdefault("vertical_stress", "100 kPa")
    wanted = {key: part for key, part in table.items() if key not in ("test", "mesh", "solver")}
    return _Ground.from_table(wanted, source)


def _findings(material: Material, state: State) -> list[Finding]:
    try:
        bench = Bench.of(material, state)
    except ModelError as error:
        others = [Finding(name=name, status="skipped") for name in CHECKS if name != "answers"]
        return [_ended("answers", error), *others]
    return [_attempt(name, check, bench) for name, check in CHECKS.items()]


def _attempt(name: str, check: Callable[[Bench], Finding], bench: Bench) -> Finding:
    try:
        return check(bench)
    except ModelError as error:
        return _ended(name, error)


def _ended(name: str, error: ModelError) -> Finding:
    return Finding(name=name, status="failed", remark=f"The check ended because {error}.")
