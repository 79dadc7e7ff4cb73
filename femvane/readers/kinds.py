"""Which kind of soil test a file holds, by the columns that it has and the shape of its curve."""

from contextlib import suppress
from pathlib import Path
from typing import Literal

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers import simple_shear
from femvane.readers.ags.groups import read_groups
from femvane.readers.doubts import advice, as_written, might_be, peek
from femvane.readers.oedometer import reader as oedometer
from femvane.readers.oedometer.columns import MEASURES, WATER, load_column
from femvane.readers.tables.options import TableOptions
from femvane.readers.tables.quantities import in_words
from femvane.readers.tables.reader import build_table, read_table
from femvane.readers.tables.specimens import split_specimens
from femvane.readers.tables.table import Table
from femvane.readers.triaxial import reader as triaxial
from femvane.readers.triaxial.columns import load_columns, motion_column
from femvane.readers.usage import quoted

type TestKind = Literal["triaxial", "simple shear", "oedometer"]

STIFFENS = 0.42
"""The mean of load over strain, each from 0 to 1, below which a curve is an oedometer's."""
_NOUNS = {
    "triaxial": "a triaxial test",
    "simple shear": "simple shear",
    "oedometer": "an oedometer test",
}
_NEEDS = {
    "triaxial": ("axial_strain", "deviator"),
    "simple shear": ("path_strain", "shear_stress", "vertical_stress"),
    "oedometer": ("vertical_stress", "vertical_strain"),
}
_TRIAXIAL_ONLY = (
    "deviator", "half_deviator", "cell_pressure", "radial_effective_stress", "mohr_centre",
    "mean_effective_stress", "shear_strain", "engineering_shear_strain",
)  # fmt: skip


def kind_of_test(path: str | Path, options: TableOptions | None = None) -> TestKind:
    """The kind whose columns the file has. One that a column is merely missing from is refused."""
    if read_groups(Path(path), options or TableOptions()) is not None:
        return "oedometer"  # AGS holds no other curves
    faults: list[InputError] = []
    cell, box, ring = (
        _first_specimen(path, reader.QUANTITIES, options, faults)
        for reader in (triaxial, simple_shear, oedometer)
    )
    if cell.chosen.get("deviator") or cell.chosen.get("half_deviator"):
        return "triaxial"
    pressed, confined = _has_triaxial_curve(cell), _oedometer_curve(ring)
    if _is_simple_shear(box, pressed):
        return "simple shear"
    if confined and _is_oedometer(ring, confined, cell, box, pressed):
        return "oedometer"
    if pressed:
        return "triaxial"
    if faults:
        raise faults[0]
    if not any(map(len, (cell, box, ring))) and (ring.columns or box.columns or cell.columns):
        raise InputError(f"{cell.source} has headings, and no readings below them.")
    asks = "axial_stress" in cell or ("shear_stress" in box and "vertical_stress" not in box)
    if asks and "axial_strain" in cell:
        load_columns(cell)  # which says what is doubtful in them
    raise _no_kind(cell, box, ring)


def check_kind(path: str | Path, options: TableOptions | None, kind: TestKind) -> None:
    """Refuse a file that is plainly of another kind. In doubt, this kind's reader will say more."""
    try:
        found = kind_of_test(path, options)
    except InputError:
        return
    if found != kind:
        raise InputError(f"{path} has the columns of {_NOUNS[found]}, and not of {_NOUNS[kind]}.")


def _first_specimen(
    path: str | Path,
    quantities: tuple[str, ...],
    options: TableOptions | None,
    faults: list[InputError],
) -> Table:
    """An empty table if it cannot be read so, as when a column is named for another file."""
    try:
        return next(iter(split_specimens(read_table(path, quantities, options)).values()))
    except InputError as error:
        faults.append(error)
        return build_table(str(path), [], [], {}, TableOptions())


def _has_triaxial_curve(table: Table) -> bool:
    with suppress(InputError):
        return bool(motion_column(table) and load_columns(table))
    return False


def _oedometer_curve(table: Table) -> tuple[str, str] | None:
    try:
        return table.first_of(*MEASURES), load_column(table)
    except InputError:
        return None


def _is_simple_shear(table: Table, triaxial_too: bool) -> bool:
    """A triaxial logger may list a shear strain and stress too, but its height changes as much."""
    motions = [name for name in simple_shear.MOTIONS if name in table]
    if not motions or not any(name in table for name in simple_shear.LOADS):
        return False
    shear = peek(table, motions[0])
    if table.simulated:
        plane = as_written(table, table.unknown_column("strain_xz"))
        return bool(plane is not None and shear is not None and np.ptp(plane) > 0.9 * np.ptp(shear))
    axial = peek(table, "vertical_strain" if motions[0] == "path_strain" else "settlement")
    if shear is None or axial is None:
        return not triaxial_too or "shear_load" in table
    moving = np.abs(shear - shear[0]) >= 0.05 * np.ptp(shear)
    return bool(np.ptp(axial[moving]) <= 0.45 * np.ptp(shear))


def _is_oedometer(
    ring: Table, curve: tuple[str, str], cell: Table, box: Table, triaxial_too: bool
) -> bool:
    """Its curve must stiffen, unless no other column could be part of a shear test."""
    sheared = any(name in box for name in ("shear_stress", "shear_load", "shear_displacement"))
    if "path_strain" in box:  # a plain "Strain" may be either
        sheared |= box.columns["path_strain"].heading != ring.columns[curve[0]].heading
    if ring.simulated:
        return not triaxial_too
    # A triaxial specimen that is consolidated in the same file stiffens until its shear.
    lateral = any(name in cell for name in _TRIAXIAL_ONLY[:2]) and "stage" in cell
    if _stiffens(ring, *curve) and not (sheared or lateral):
        return True
    if sheared or triaxial_too or any(name in cell for name in _TRIAXIAL_ONLY):
        return False
    if "void_ratio" in ring or any(map(ring.chosen.get, curve)):
        return True
    if curve[1] == "applied_stress" and any(name in ring for name in WATER):
        return False
    if unknown := might_be(ring, "deviator", "shear_stress"):
        named = option("columns", {curve[1]: ring.columns[curve[1]].heading})
        raise InputError(
            f"{ring.source} may be of a shear test. {advice(unknown, 'deviator', absent=False)} "
            f"In simple shear, name it as shear_stress. For an oedometer test, give {named}."
        )
    return True


def _stiffens(table: Table, motion: str, load: str) -> bool:
    """Whether the load gains on the strain up to its greatest, as it does only if confined."""
    strain, stress = (as_written(table, table.columns[name]) for name in (motion, load))
    if strain is None or stress is None:
        return False
    last = int(np.argmax(np.abs(stress))) + 1
    strain, stress = (np.abs(values[:last] - values[0]) for values in (strain, stress))
    if last < 3 or not (strain[-1] and stress[-1]):
        return False
    return bool(np.trapezoid(stress / stress[-1], strain / strain[-1]) < STIFFENS)


def _no_kind(*tables: Table) -> InputError:
    """The error that says what each kind of test needs."""
    needs = []
    for (kind, names), table in zip(_NEEDS.items(), tables, strict=True):
        lacking = [name for name in names if name not in table]
        wanted = " and the ".join(map(in_words, names))
        flags = option("columns", {name.replace("path", "shear"): "HEADING" for name in lacking})
        needs.append(
            f"{_NOUNS[kind].capitalize()} needs the {wanted}"
            + f": give {flags}" * bool(lacking)
            + "."
        )
    widest = max(tables, key=lambda table: len(table.columns))
    return InputError(
        f"{widest.source} has no column of deviator, and is not plainly of another kind of test. "
        f"Its columns are: {quoted(filter(None, widest.headings), 30) or 'none that were found'}. "
        f"{' '.join(needs)} For its strain, void_ratio or settlement also serves. "
        "A column may be given by its number from 1."
    )
