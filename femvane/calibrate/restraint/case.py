"""The specimen that a restraint fit simulates: the user's case, or one made from the record."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from femvane.calibrate import readings
from femvane.calibrate.soil.clay_rules import STRENGTH
from femvane.calibrate.soil.constraints import Constraints
from femvane.calibrate.soil.fit import SoilProblem
from femvane.calibrate.soil.fitted_model import FittedModel
from femvane.calibrate.soil.specimens.base import Behaviour
from femvane.calibrate.soil.specimens.triaxial import TriaxialSpecimen
from femvane.case.apparatus.triaxial import TriaxialTest
from femvane.case.case import Case, read_case_table
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret import yamano
from femvane.readers.triaxial.barrelling import BarrellingRecord
from femvane.readers.triaxial.reader import TriaxialRecord
from femvane.readers.triaxial.stresses import changes_volume

YAMANO_SPECIMEN = {"diameter": "50 mm", "height": "120 mm"}
USUAL_STRENGTH = 1.2
DRAINED = 0.2
"""The volume strain, over the axial, beyond what two gauges can show by error alone."""
_COLUMNS = ("axial_strain", "deviator", "radial_strain_mid", "radial_strain_gauge", "volume_strain")


def from_the_start(record: BarrellingRecord, deviator: float) -> BarrellingRecord:
    """The record from zero strain, thinned. If it opens later, it starts at this `deviator`."""
    axial = record.axial_strain
    if np.abs(axial).max() > 0.5:
        raise InputError(f"{record.name}: the axial strain exceeds 50 %. Check its unit.")
    seated = axial * axial[np.argmax(np.abs(axial))] >= 0
    if len(np.unique(axial[seated])) < readings.LEAST_READINGS:
        raise InputError(f"{record.name}: a fit needs {readings.LEAST_READINGS} readings or more.")
    columns: dict[str, Any] = {"time": None}
    for name in _COLUMNS:
        if (values := getattr(record, name)) is not None:
            start = [deviator * (name == "deviator")] if axial[seated][0] else []
            columns[name] = readings.thinned(np.append(start, values[seated]))
    return replace(record, **columns)


def case_from_record(
    record: BarrellingRecord, cell: float | None, overrides: Mapping[str, Any], notes: list[str]
) -> Case:
    """A normally consolidated clay, fitted as one element to the deviator and the volume."""
    axial, volume = record.axial_strain, record.volume_strain
    if volume is None:
        level = np.abs(record.deviator) / np.abs(record.deviator).max()
        radial = yamano.two_gauge_mean(record.radial_strain_mid, record.radial_strain_gauge, level)
        volume = 1 - (1 - axial) * (1 - radial) ** 2
        drained = np.abs(volume).sum() > DRAINED * np.abs(axial).sum()
        volume = volume * drained
    drains = changes_volume(volume, axial)
    element = TriaxialRecord(
        record.name, axial, record.deviator, volume_strain=volume, drained=drains
    )
    specimen = TriaxialSpecimen(element, cell, Behaviour())
    held = {STRENGTH: USUAL_STRENGTH} if cell is None else {}
    constraints = Constraints(FittedModel.named("sekiguchi-ohta"), held)
    result = SoilProblem([specimen], constraints, constraints.unknowns([])).solve()
    fitted = specimen.case(result.soil, specimen.own(result.values))
    test = TriaxialTest(**YAMANO_SPECIMEN, drainage=fitted.test.drainage)
    guess = f", with M = {USUAL_STRENGTH} for lack of {option('consolidation_stress')}"
    notes.append(
        f"With no {option('case')}, the test is taken as {test.drainage}, and a normally "
        f"consolidated clay is fitted to it{guess if held else ''}. The intervals leave out the "
        "error of that clay."
    )
    if not {"test.diameter", "test.height"} <= overrides.keys():
        notes.append(
            f"A size that {option('diameter')} or {option('height')} does not give is that of "
            "50 × 120 mm."
        )
    case = Case(soil=fitted.soil, initial=fitted.initial, test=test)
    return Case(**read_case_table(case, overrides))
