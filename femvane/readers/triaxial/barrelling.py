"""Radial strains of a triaxial specimen, from a table of strains or of raw readings."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.readers.doubts import advice, might_be, peek
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.reader import read_table
from femvane.readers.tables.series import complete_rows, elapsed, filled
from femvane.readers.tables.table import Table
from femvane.readers.triaxial.columns import check_signs, opens_late
from femvane.readers.triaxial.stages import Loading, joined, shear_stages
from femvane.readers.usage import ColumnUse

QUANTITIES = (
    "stage", "axial_strain", "deviator", "radial_strain_mid", "radial_strain_gauge",
    "radial_strain_top", "radial_strain_bottom", "volume_strain", "displacement", "load",
    "chain_mid", "chain_gauge", "links_mid", "links_gauge", "burette", "time", "cell_pressure",
)  # fmt: skip


@dataclass(frozen=True)
class BarrellingRecord:
    """Strains as fractions from the start of shear, the deviator in kPa and the time in s.

    Compression is positive, so a bulge is negative. The gauge is near 0.114 of the height.
    """

    name: str
    axial_strain: Floats
    deviator: Floats
    radial_strain_mid: Floats
    radial_strain_gauge: Floats
    volume_strain: Floats | None = None
    time: Floats | None = None
    warnings: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()


@dataclass(frozen=True)
class BarrellingReadings:
    """Yamano's raw readings since the start of shear, in m, kN, m³ and s.

    The chains' travel is a count of links if `in_links`. The burette is positive for water that
    flows into the cell.
    """

    name: str
    displacement: Floats
    load: Floats
    chain_mid: Floats
    chain_gauge: Floats
    in_links: bool = False
    burette: Floats | None = None
    time: Floats | None = None
    warnings: tuple[str, ...] = ()
    columns: tuple[ColumnUse, ...] = ()


def read_barrelling(
    path: str | Path, options: TableOptions | None = None
) -> BarrellingRecord | BarrellingReadings:
    """Strains if the file has radial strains, and otherwise its raw readings."""
    table = read_table(path, QUANTITIES, options)
    middle = table.first_of("radial_strain_mid", "chain_mid", "links_mid")
    if middle == "radial_strain_mid":
        return _strains(table, Path(path).stem)
    gauge = middle.replace("mid", "gauge")
    table = _shear(table, "displacement", "load", middle, gauge)
    if opens_late(table, table.values("displacement"), table.values("load")):
        table.warn(f"row {table.rows[0]} is under load, yet is taken as the zero of every gauge.")
    displacement, load = _change(table, "displacement"), _change(table, "load")
    check_signs(table, displacement, load, "displacement", "load")
    burette = filled(table, "burette")
    return BarrellingReadings(
        Path(path).stem,
        displacement,
        load,
        _change(table, middle),
        _change(table, gauge),
        middle == "links_mid",
        None if burette is None else burette - burette[0],
        elapsed(table),
        tuple(table.warnings),
        (ColumnUse.of(table),),
    )


def _shear(table: Table, motion: str, load: str, *gauges: str) -> Table:
    """The rows of the shear that have all these readings."""
    table = complete_rows(table, motion, load, *gauges)
    cell = peek(table, "cell_pressure")
    return shear_stages(table, Loading(table.values(motion), table.values(load), cell=cell))


def _gauge(table: Table, name: str) -> Floats:
    return joined(
        table, table.values(name), table.values("load" if "load" in table else "deviator")
    )


def _change(table: Table, name: str) -> Floats:
    values = table.values(name) if name == "load" else _gauge(table, name)
    return values - float(values[0])


def _strains(table: Table, name: str) -> BarrellingRecord:
    pair = [name for name in ("radial_strain_top", "radial_strain_bottom") if name in table]
    gauges = pair if pair and "radial_strain_gauge" not in table else ["radial_strain_gauge"]
    if len(pair) == 1 and gauges == pair:
        other = "radial_strain_top" if "bottom" in pair[0] else "radial_strain_bottom"
        if unknown := might_be(table, other):
            raise InputError(f"{table.source} has one gauge of a pair. {advice(unknown, other)}")
    table = _shear(table, "axial_strain", "deviator", "radial_strain_mid", *gauges)
    axial, deviator = _gauge(table, "axial_strain"), table.values("deviator")
    check_signs(table, axial, deviator, "axial_strain", "deviator")
    middle, volume = _gauge(table, "radial_strain_mid"), filled(table, "volume_strain")
    gauge = np.mean([_gauge(table, name) for name in gauges], axis=0)
    if not opens_late(table, axial, deviator):
        axial, middle, gauge = axial - axial[0], middle - middle[0], gauge - gauge[0]
        volume = None if volume is None else volume - volume[0]
    farthest = np.argmax(np.abs(axial))
    if middle[farthest] * axial[farthest] > 0:
        table.warn("the radial strains have the sign of the axial strain, and are reversed.")
        middle, gauge = -middle, -gauge
    readings = axial, deviator, middle, gauge, volume, elapsed(table)
    return BarrellingRecord(name, *readings, tuple(table.warnings), (ColumnUse.of(table),))
