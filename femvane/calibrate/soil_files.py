"""The files of a soil fit, each read as a triaxial or an oedometer specimen."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from femvane.calibrate import readings
from femvane.calibrate.oedometer_specimen import OedometerSpecimen
from femvane.calibrate.specimen import Specimen
from femvane.calibrate.triaxial_specimen import TriaxialSpecimen
from femvane.common.errors import InputError
from femvane.common.settings import Number, Settings
from femvane.common.units import Length, Strain, Stress
from femvane.readers import oedometer, triaxial
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.table import Table

MAX_FILES = 30
_SHEAR = ("deviator", "radial_effective_stress", "cell_pressure")
_LIKELY_SHEAR = ("mean_effective_stress", "mean_stress", "pore_pressure", "excess_pore_pressure")


class Setup(Settings):
    """What one file may leave unsaid."""

    ocr: Number | None = Field(None, ge=1, le=1000)
    consolidation_stress: Stress | None = Field(None, gt=0)
    height: Length | None = Field(None, gt=0)
    up_to: Strain | None = Field(None, gt=0, le=1)


def each(given: object, count: int, flag: str) -> list[Any]:
    """A value for each triaxial record, from one value or from as many."""
    listed = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if len(listed) not in (1, count):
        raise InputError(f"Give {flag} once, or once for each of the {count} triaxial records.")
    return listed * count if len(listed) == 1 else listed


def read_specimens(
    files: list[Path],
    setup: Setup,
    stresses: str | Sequence[str] | None,
    creep: bool,
    options: TableOptions | None,
) -> list[Specimen]:
    """A specimen for each file, in order."""
    if len(files) > MAX_FILES:
        raise InputError(f"{len(files)} files are more than the limit of {MAX_FILES} in one fit.")
    if len({path.resolve() for path in files}) < len(files):
        raise InputError("A file is given twice, which would narrow the intervals. Give it once.")
    tables = [read_table(path, triaxial.QUANTITIES, options) for path in files]
    sheared = [
        not _is_oedometer(path, table, options) for path, table in zip(files, tables, strict=True)
    ]
    cells = iter(each(stresses, sum(sheared), "--consolidation-stress"))
    names = readings.distinct([path.stem for path in files])
    specimens: list[Specimen] = []
    for path, name, table, is_triaxial in zip(files, names, tables, sheared, strict=True):
        if is_triaxial:
            cell = Setup(consolidation_stress=next(cells)).consolidation_stress
            record = triaxial.triaxial_record(table, name, options, cell)
            specimens.append(TriaxialSpecimen(record, _pressure(record, cell, path), setup.up_to))
        else:
            steps = oedometer.read_oedometer(path, options, setup.height)
            steps = replace(steps, name=name, warnings=(*steps.warnings, *table.warnings))
            specimens.append(OedometerSpecimen(steps, creep, setup.height))
    return specimens


def _is_oedometer(path: Path, as_triaxial: Table, options: TableOptions | None) -> bool:
    """Whether a file has the columns of an oedometer test, and none that show shear."""
    if any(name in as_triaxial for name in _SHEAR):
        return False
    table = read_table(path, oedometer.QUANTITIES, options)
    if any(name in table for name in ("vertical_stress", "void_ratio", "settlement")):
        return True
    if "applied_stress" not in table or any(name in as_triaxial for name in _LIKELY_SHEAR):
        return False
    heading = table.columns["applied_stress"].heading
    as_triaxial.warn(
        f'"{heading}" is taken as the load of an oedometer test. If the test is triaxial, give '
        f'--column deviator="{heading}".'
    )
    return True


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
