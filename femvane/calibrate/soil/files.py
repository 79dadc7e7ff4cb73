"""The files of a soil fit, each read as the specimen of its own kind of test."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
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
from femvane.readers.oedometer import columns as oedometer_columns
from femvane.readers.oedometer import reader as oedometer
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


@dataclass(frozen=True)
class SoilFiles:
    """The files, and what the user says of them."""

    paths: list[Path]
    options: TableOptions | None = None
    consolidation_stress: OneOrEach = None
    diameter: OneOrEach = None
    height: OneOrEach = None
    up_to: float | str | None = None

    def specimens(self, behaviour: Behaviour) -> list[Specimen]:
        """A specimen for each file, in order."""
        paths = self.paths
        if len(paths) > MAX_FILES:
            raise InputError(f"{len(paths)} files are more than the limit of {MAX_FILES} in a fit.")
        if len({path.resolve() for path in paths}) < len(paths):
            raise InputError(
                "A file is given twice, which would narrow the intervals. Give it once."
            )
        kinds = [kind_of_test(path, self.options) for path in paths]
        self._check_height(kinds)
        count = sum(kind != "oedometer" for kind in kinds)
        cells = iter(each(self.consolidation_stress, count, "consolidation_stress"))
        diameters = iter(self._diameters(kinds))
        heights = each(self.height, len(paths), "height", "files")
        names = distinct([path.stem for path in paths])
        readers = {
            "triaxial": self._triaxial,
            "simple shear": self._simple_shear,
            "oedometer": self._oedometer,
        }
        specimens = []
        for path, name, height, kind in zip(paths, names, heights, kinds, strict=True):
            cell = None if kind == "oedometer" else next(cells)
            sizes = {"diameter": next(diameters), "height": height}
            setup = Setup(consolidation_stress=cell, up_to=self.up_to, **sizes)
            specimens.append(readers[kind](path, name, setup, behaviour))
        return specimens

    def _diameters(self, kinds: Sequence[TestKind]) -> list[str | None]:
        """One for each file, from those of the shear tests or from those of all files."""
        count = sum(kind != "oedometer" for kind in kinds)
        if not count or _count(self.diameter) == len(kinds):
            return each(self.diameter, len(kinds), "diameter", "files")
        given = iter(each(self.diameter, count, "diameter"))
        return [None if kind == "oedometer" else next(given) for kind in kinds]

    def _triaxial(self, path: Path, name: str, setup: Setup, behaviour: Behaviour) -> Specimen:
        table, cell = (
            read_table(path, triaxial.QUANTITIES, self.options),
            setup.consolidation_stress,
        )
        sizes = setup.diameter, setup.height
        record = triaxial.triaxial_record(table, name, cell, *sizes)
        _check_drainage(record)
        return TriaxialSpecimen(record, _pressure(record, cell, path), behaviour, setup.up_to)

    def _simple_shear(self, path: Path, name: str, setup: Setup, behaviour: Behaviour) -> Specimen:
        stated = setup.consolidation_stress, setup.diameter, setup.height
        record = replace(read_simple_shear(path, self.options, *stated), name=name)
        _check_drainage(record)
        return SimpleShearSpecimen(record, behaviour, setup.up_to)

    def _oedometer(self, path: Path, name: str, setup: Setup, behaviour: Behaviour) -> Specimen:
        record = oedometer.read_oedometer(path, self.options, setup.height, setup.diameter)
        doubts = [] if record.specimen else self._ambiguous_load(path)
        record = replace(record, name=name, warnings=(*record.warnings, *doubts))
        return OedometerSpecimen(record, behaviour, record.height or setup.height)

    def _ambiguous_load(self, path: Path) -> list[str]:
        table = read_table(path, oedometer.QUANTITIES, self.options)
        plain = ("void_ratio", "settlement", *oedometer_columns.STRESSES[:3])
        if (
            "applied_stress" not in table
            or "applied_stress" in table.chosen
            or any(name in table for name in plain)
        ):
            return []
        heading = table.columns["applied_stress"].heading
        table.warn(
            f'"{heading}" is taken as the load of an oedometer test. If the test is triaxial, give '
            f"{option('columns', {'deviator': heading})}."
        )
        return table.warnings[-1:]

    def _check_height(self, kinds: Sequence[TestKind]) -> None:
        """One height must not serve both a triaxial specimen and a thin one of another test."""
        if _count(self.height) != 1 or len(set(kinds)) == 1:
            return
        for path in (p for p, kind in zip(self.paths, kinds, strict=True) if kind == "triaxial"):
            table = read_table(path, triaxial.QUANTITIES, self.options)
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


def _pressure(record: triaxial.TriaxialRecord, cell: float | None, path: Path) -> float:
    """p′ at the start of shear."""
    if record.mean_effective_stress is not None:
        return float(record.mean_effective_stress[0])
    if cell is None:
        raise InputError(
            f"{path} does not show the effective stress at the start of shear. "
            f"Give σr′, as {option('consolidation_stress', '100 kPa')}."
        )
    return cell + float(record.deviator[0]) / 3
