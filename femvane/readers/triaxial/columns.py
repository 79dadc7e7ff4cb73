"""The strains and the deviator of a triaxial test, from whichever columns its table has."""

import re

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import CONFLICT, change, confirm, gap, peek
from femvane.readers.tables.names import converts
from femvane.readers.tables.quantities import STRESS
from femvane.readers.tables.series import filled
from femvane.readers.tables.table import Table
from femvane.readers.triaxial.stages import joined

SHEAR_STRAINS = {
    "shear_strain": (1.0, "εs = 2(εa − εr)/3, so that εa = εs + εv/3"),
    "engineering_shear_strain": (2 / 3, "γ = εa − εr, so that εa = 2γ/3 + εv/3"),
}
_EFFECTIVE = ("axial_effective_stress", "radial_effective_stress")
_TOTAL = ("axial_stress", "cell_pressure")


def motion_column(table: Table) -> str:
    """The column that gives the axial strain."""
    strains = [name for name in ("axial_strain", *SHEAR_STRAINS) if name in table]
    return strains[0] if strains else table.first_of("axial_strain", "shear_strain", "displacement")


def load_columns(table: Table) -> tuple[str, ...]:
    """The column that gives the deviator or the load, or the two whose difference does."""
    forces = "load" in table and not converts(table.columns["load"].unit or "?", STRESS)
    choices = [("deviator",), _EFFECTIVE, *[("load",)] * forces, ("half_deviator",), _TOTAL]
    for names in choices:
        if all(name in table for name in names):
            return _checked_total(table) if names == _TOTAL else names
    halved = [h for h in table.headings if re.search(r"(?i)shear.?stress|τ|\btau", h)]
    if halved:
        raise InputError(
            f'{table.source} has no column of deviator. If "{halved[0]}" is (σ1 − σ3)/2, give '
            f"{option('columns', {'half_deviator': halved[0]})}. If it is σ1 − σ3, give "
            f"{option('columns', {'deviator': halved[0]})}. If the test is simple shear, "
            "interpret it as that."
        )
    if "axial_stress" in table:
        raise _doubtful_axial_stress(table)
    return (table.with_columns(load=None).first_of("deviator", "load"),)


def _checked_total(table: Table) -> tuple[str, ...]:
    """Some loggers head the deviator "axial stress"; then it starts far below the cell pressure."""
    axial, cell = map(table.values, _TOTAL)
    known = np.isfinite(axial + cell) & (cell > 0)
    if known.any() and (axial[known][0] < 0.5 * cell[known][0] or (axial == cell).all()):
        raise _doubtful_axial_stress(table)
    return _TOTAL


def _doubtful_axial_stress(table: Table) -> InputError:
    heading = table.columns["axial_stress"].heading
    return InputError(
        f'{table.source} has no column of deviator. If "{heading}" is without the cell pressure, '
        f"as in an unconfined test, give {option('columns', {'deviator': heading})}. If it "
        "includes the cell pressure, that needs a column of its own."
    )


def axial_load(table: Table, names: tuple[str, ...]) -> Floats:
    """The deviator or the load, from the columns that `load_columns` names."""
    first = table.values(names[0]) * (2 if names == ("half_deviator",) else 1)
    return first - table.values(names[1]) if len(names) == 2 else first


def confirm_deviator(table: Table, names: tuple[str, ...], deviator: Floats) -> None:
    """Any other columns that give q must agree with those that it came from."""
    size = float(np.ptp(deviator))
    axial, cell = (peek(table, name) for name in _TOTAL)
    if names != _TOTAL and axial is not None and cell is not None:
        # Loggers also head the deviator itself "axial stress", or leave out the back pressure.
        misses = (change(axial - other - deviator) for other in (cell, 0.0))
        heading = table.columns[_TOTAL[0]].heading
        if (miss := min(misses)) < CONFLICT * size or re.search("(?i)total|[1₁]", heading):
            confirm(table, _TOTAL[0], names[0], miss, size, 1.0)
        else:
            table.warn(f'"{heading}" is not the sum of the cell pressure and q. It is not used.')
    if names != ("half_deviator",) and (half := peek(table, "half_deviator")) is not None:
        confirm(table, "half_deviator", names[0], gap(abs(2 * half), abs(deviator)), size, 1.0)


def volume_strain(
    table: Table, load: Floats, diameter: float | None, height: float | None
) -> Floats | None:
    """The volume strain since the start of shear, as logged or from the change of volume."""
    volume, voids = filled(table, "volume_strain"), peek(table, "void_ratio")
    if voids is not None and voids.min() > 0 and not table.simulated:
        by_voids = (voids[0] - voids) / (1 + voids[0])
        if volume is None:
            table.use("void_ratio")
            return np.asarray(by_voids)
        miss = gap(joined(table, volume, load) - volume[0], by_voids)
        confirm(table, "void_ratio", "volume_strain", miss, 2 * np.ptp(volume), 0.003)
    if volume is None and diameter and height and (change := filled(table, "burette")) is not None:
        volume = change / (np.pi * diameter**2 / 4 * height)
        if np.ptp(volume) > 0.5:
            raise InputError(f"{table.source}: the volume changes by half. Check the size.")
        if np.ptp(volume) > 1e-3 and "burette" not in table.units:
            table.warn(
                f'a rise of "{table.columns["burette"].heading}" is taken as compression. '
                f"If it is swelling, give {table.reversal('burette')}."
            )
    if volume is None:
        return None
    volume = joined(table, volume, load)
    return volume - float(volume[0])


def axial_strain(
    table: Table,
    motion: str,
    moved: Floats,
    volume: Floats | None,
    height: float | None,
    notes: list[str],
) -> Floats:
    """The axial strain, from the change `moved` in the column `motion`."""
    if motion in SHEAR_STRAINS:
        share, definition = SHEAR_STRAINS[motion]
        notes.append(f"the shear strain is read as {definition}. Undrained, εv is 0.")
        return share * moved if volume is None else share * moved + volume / 3
    if motion == "displacement" and height:
        if np.abs(moved).max() > 0.6 * height:
            raise InputError(
                f"{table.source}: the displacement reaches {1e3 * np.abs(moved).max():g} mm in a "
                f"specimen {1e3 * height:g} mm high. Check {option('height')} and the unit."
            )
        return moved / height
    return moved


def deviator_stress(
    table: Table,
    load: Floats,
    strain: Floats,
    volume: Floats | None,
    diameter: float,
    notes: list[str],
) -> Floats:
    """The load over the area of a specimen that stays a cylinder."""
    area = np.pi * diameter**2 / 4 * (1 - (0.0 if volume is None else volume))
    notes.append(
        "q is the load over the area A0 (1 − εv)/(1 − εa), with no correction for the membrane."
    )
    if abs(load[0]) > 0.02 * np.abs(load).max():
        table.warn(
            f"the load is {1e3 * load[0]:g} N at the start of shear, and is read as a deviator. "
            "If it is the cell's thrust on the ram or an offset, take it off the column."
        )
    return load * (1 - strain) / area


def opens_late(table: Table, motion: Floats, load: Floats) -> bool:
    """Whether readings seem to count from the start of shear, and to lack only its own row."""
    step = motion[1] - motion[0]
    loaded = abs(load[0]) > 0.02 * np.abs(load).max()
    return "stage" not in table and bool(loaded and step and 0 < motion[0] / step <= 3)


def check_one_test(table: Table, motion: Floats, load: Floats) -> None:
    """Refuse tests that follow one another in the same columns, with nothing to part them."""
    moved, loaded = np.abs(motion - motion[0]), np.abs(load - load[0])
    if table.simulated or np.ptp(motion) > 1.1 * moved.max():  # cycles pass through zero
        return
    at_start = (moved[1:] <= 0.02 * moved.max()) & (loaded[1:] <= 0.2 * loaded.max())
    goes_on = np.maximum.accumulate(moved[::-1])[::-1][1:] > 0.3 * moved.max()
    if (again := at_start & goes_on & (moved[:-1] > 0.3 * moved.max())).any():
        raise InputError(
            f"{table.source}: the strain and the load start again at row "
            f'{table.rows[1:][again][0]}. Add a column "specimen" that tells the tests apart.'
        )


def check_signs(table: Table, motion: Floats, load: Floats, name: str, load_name: str) -> None:
    """Refuse a record in which the specimen stands still, or moves against its load."""
    moved, loaded = motion - motion[0], load - load[0]
    if not moved.any() or not loaded.any():
        raise InputError(
            f"{table.source}: the strain or the load never changes. Check {option('stage')}."
        )
    early = np.abs(moved) <= np.quantile(np.abs(moved[moved != 0]), 0.25)
    against = np.sign(moved[np.argmax(np.abs(moved))]) * loaded[early]
    if against.min() < 0 and against.max() < 0.02 * -against.min():
        if abs(load[0]) > abs(load[np.argmax(np.abs(moved))]) and load[0] * loaded[-1] < 0:
            raise InputError(
                f"{table.source}: the load only falls from row {table.rows[0]} on, so the shear "
                f"began earlier. Read all of its stages, as {option('stage', 'FIRST-LAST')}."
            )
        raise InputError(
            f"{table.source}: the {name.replace('_', ' ')} and the load run opposite ways. "
            "Compression is positive, so reverse the column in which it is not: "
            f"{table.reversal(name)} or {table.reversal(load_name)}."
        )
