"""The files of a soil fit, each read as the specimen of its own kind of test."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import Field

from femvane.calibrate.soil.specimens.base import Behaviour, Specimen
from femvane.calibrate.soil.specimens.oedometer import OedometerSpecimen
from femvane.calibrate.soil.specimens.simple_shear import SimpleShearSpecimen
from femvane.calibrate.soil.specimens.triaxial import TriaxialSpecimen
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.common.settings import Number, Settings
from femvane.common.text import distinct
from femvane.common.units import Length, Strain, Stress
from femvane.readers.doubts import ask_drainage
from femvane.readers.kinds import TestKind, kind_of_test
from femvane.readers.oedometer import reader as oedometer
from femvane.readers.oedometer.columns import STRESSES
from femvane.readers.simple_shear import SimpleShearRecord, read_simple_shear
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.triaxial import reader as triaxial

MAX_FILES = 30

type OneOrEach = str | Sequence[str] | None


class Setup(Settings):
    """What one file may leave unsaid."""

    ocr: Number | None = Field(None, ge=1, le=1000)
    consolidation_stress: Stress | None = Field(None, gt=0)
    diameter: Length | None = Field(None, gt=0)
    height: Length | None = Field(None, gt=0)
    weights: Number | None = Field(None, ge=1e-3, le=1e3)
    up_to: Strain | None = Field(None, gt=0, le=1)


def each(given: object, count: int, name: str, of: str = "shear tests") -> list[Any]:
    """A value for each record, from one value or from as many."""
    listed = list(given) if isinstance(given, Sequence) and not isinstance(given, str) else [given]
    if len(listed) not in (1, count):
        raise InputError(f"Give {option(name)} once, or once for each of the {count} {of}.")
    return listed * count if len(listed) == 1 else listed


def read_specimens(
    paths: list[Path],
    options: TableOptions | None,
    behaviour: Behaviour,
    consolidation_stress: OneOrEach,
    diameter: OneOrEach,
    height: OneOrEach,
    up_to: float | str | None,
) -> list[Specimen]:
    """A specimen for each file, in order."""
    if len(paths) > MAX_FILES:
        raise InputError(f"{len(paths)} files are more than the limit of {MAX_FILES} in a fit.")
    if len({path.resolve() for path in paths}) < len(paths):
        raise InputError("A file is given twice, which would narrow the intervals. Give it once.")
    kinds = [kind_of_test(path, options) for path in paths]
    if _count(height) == 1 and len(set(kinds)) > 1:
        _check_height([p for p, k in zip(paths, kinds, strict=True) if k == "triaxial"], options)
    cells = _of_shear_tests(consolidation_stress, kinds, "consolidation_stress")
    if set(kinds) == {"oedometer"} or _count(diameter) == len(kinds):
        diameters = each(diameter, len(kinds), "diameter", "files")
    else:
        diameters = _of_shear_tests(diameter, kinds, "diameter")
    heights = each(height, len(paths), "height", "files")
    setups = (
        Setup(consolidation_stress=c, diameter=d, height=h, up_to=up_to)
        for c, d, h in zip(cells, diameters, heights, strict=True)
    )
    files = zip(paths, distinct([path.stem for path in paths]), kinds, setups, strict=True)
    return [_specimen(*file, options, behaviour) for file in files]


def _of_shear_tests(given: OneOrEach, kinds: Sequence[TestKind], name: str) -> list[str | None]:
    """A value for each file, from those of the shear tests."""
    values = iter(each(given, sum(kind != "oedometer" for kind in kinds), name))
    return [None if kind == "oedometer" else next(values) for kind in kinds]


def _specimen(
    path: Path,
    name: str,
    kind: TestKind,
    setup: Setup,
    options: TableOptions | None,
    behaviour: Behaviour,
) -> Specimen:
    if kind == "oedometer":
        ring = oedometer.read_oedometer(path, options, setup.height, setup.diameter)
        doubts = [] if ring.specimen else _ambiguous_load(path, options)
        ring = replace(ring, name=name, warnings=(*ring.warnings, *doubts))
        return OedometerSpecimen(ring, behaviour, ring.height or setup.height)
    stated = setup.consolidation_stress, setup.diameter, setup.height
    if kind == "simple shear":
        box = replace(read_simple_shear(path, options, *stated), name=name)
        _check_drainage(box)
        return SimpleShearSpecimen(box, behaviour, setup.up_to)
    cell = triaxial.triaxial_record(read_table(path, triaxial.QUANTITIES, options), name, *stated)
    _check_drainage(cell)
    if cell.mean_effective_stress is None and setup.consolidation_stress is None:
        raise InputError(
            f"{path} does not show the effective stress at the start of shear. "
            f"Give σr′, as {option('consolidation_stress', '100 kPa')}."
        )
    return TriaxialSpecimen(cell, setup.consolidation_stress, behaviour, setup.up_to)


def _ambiguous_load(path: Path, options: TableOptions | None) -> list[str]:
    table = read_table(path, oedometer.QUANTITIES, options)
    plain = any(name in table for name in ("void_ratio", "settlement", *STRESSES[:3]))
    if plain or "applied_stress" not in table or "applied_stress" in table.chosen:
        return []
    heading = table.columns["applied_stress"].heading
    table.warn(
        f'"{heading}" is taken as the load of an oedometer test. If the test is triaxial, give '
        f"{option('columns', {'deviator': heading})}."
    )
    return table.warnings[-1:]


def _check_height(triaxials: Sequence[Path], options: TableOptions | None) -> None:
    """One height must not serve both a triaxial specimen and a thin one of another test."""
    for path in triaxials:
        table = read_table(path, triaxial.QUANTITIES, options)
        if "axial_strain" not in table and "displacement" in table:
            raise InputError(
                f"{path} and the other kinds of test have different heights. Give "
                f"{option('height')} once for each file, in their order."
            )


def _count(given: OneOrEach) -> int:
    return 0 if given is None else 1 if isinstance(given, str) else len(given)


def _check_drainage(record: triaxial.TriaxialRecord | SimpleShearRecord) -> None:
    if record.drained is None:
        doubts = " ".join(text for text in record.warnings if "drainage" in text or "held" in text)
        raise InputError(
            f"{record.name} cannot be fitted, since it does not show whether it drained. "
            + (doubts or f"Add a column of σv′, or {ask_drainage()}.")
        )
