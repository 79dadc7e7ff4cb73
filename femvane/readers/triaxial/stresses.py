"""The effective stress and the drainage of a triaxial test, from whichever columns show them."""

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import AGREE, CONFLICT, advice, change, confirm, gap, might_be, peek
from femvane.readers.tables.series import filled
from femvane.readers.tables.table import Table
from femvane.readers.triaxial.stages import joined
from femvane.readers.usage import CHECK

DRAINED_VOLUME_RATIO = 0.02
"""A test is drained if its volume strain exceeds this share of its axial strain."""
STEADY = 0.02
"""A pore pressure is steady if it changes by less than this share of the deviator."""
TOTAL = 0.05
"""A stress is on the total path if it leaves it by less than this share of the deviator."""
_EFFECTIVE = {
    "mean_effective_stress": 1 / 3,
    "radial_effective_stress": 0.0,
    "axial_effective_stress": 1.0,
    "mohr_centre": 1 / 2,
}
"""Each measure of effective stress is σr′ and this share of q."""
_PLAIN = {
    "mean_effective_stress": "p′",
    "mohr_centre": "s′ = (σ1′ + σ3′)/2",
    "axial_effective_stress": "σ1′",
}
_VOLUMES = ("volume_strain", "void_ratio", "burette")
_WATER = ("pore_pressure", "excess_pore_pressure")


def stated_mean(table: Table, deviator: Floats) -> tuple[str, Floats] | None:
    """p′ from the first column of any effective stress, with that column's quantity."""
    for name, share in _EFFECTIVE.items():
        if (stress := filled(table, name)) is not None:
            return name, stress + (1 / 3 - share) * deviator
    return None


def pore_pressure(table: Table, deviator: Floats) -> tuple[str, Floats] | None:
    """The column of pore pressure, total or excess, with its quantity."""
    if (total := filled(table, "pore_pressure")) is not None:
        if (excess := peek(table, "excess_pore_pressure")) is not None:
            miss = change(total - joined(table.quiet(), excess, deviator))
            confirm(table, "excess_pore_pressure", "pore_pressure", miss, np.ptp(deviator), 1.0)
        return "pore_pressure", total
    excess = filled(table, "excess_pore_pressure")
    return None if excess is None else ("excess_pore_pressure", joined(table, excess, deviator))


def effective_stress(
    table: Table, deviator: Floats, cell_pressure: float | None, drained: bool
) -> tuple[Floats | None, Floats | None]:
    """p′ and the excess pore pressure, each from the other if the cell pressure is constant.

    `drained` is whether something other than the pore pressure shows that the test drained.
    """
    water, cell = pore_pressure(table, deviator), filled(table, "cell_pressure")
    pore = water[1] if water else np.zeros(len(deviator)) if drained else None
    excess = None if pore is None else pore - pore[0]
    raised = 0.0 if cell is None or not _moves(cell, deviator) else cell - cell[0]
    stated = stated_mean(table, deviator)
    stated = stated or _plain_mean(table, deviator, excess, raised, cell_pressure is not None)
    mean = None
    if stated:
        mean, volumes = stated[1], [name for name in _VOLUMES if name in table]
        witness = water or ((volumes[0], pore) if volumes and pore is not None else None)
        _confirm_mean(table, *stated, deviator, witness, cell)
    elif cell_pressure is not None and excess is not None:
        mean = cell_pressure + raised + deviator / 3 - excess
    elif cell is not None and pore is not None and (back := _back(table, water, cell)) is not None:
        mean = cell + deviator / 3 - pore - back
    if mean is not None:
        _check_start(table, mean, deviator)
    if water is None:
        excess = None if mean is None else raised + deviator / 3 - mean
    return mean, None if excess is None else excess - excess[0]


def _moves(stress: Floats, deviator: Floats) -> bool:
    return change(stress) > max(AGREE * np.ptp(deviator), 1.0)


def _back(table: Table, water: tuple[str, Floats] | None, cell: Floats) -> float | None:
    """The back pressure that the column of pore pressure leaves out, or None if it is in doubt."""
    back = filled(table, "back_pressure")
    if water and water[0] == "pore_pressure":
        if abs(water[1][0]) > 0.05 * max(cell[0] if back is None else back[0], 0.0):
            if back is not None and abs(water[1][0] - back[0]) > max(0.1 * back[0], 10.0):
                start = f"{water[1][0]:g} kPa, and the back pressure is {back[0]:g} kPa"
                table.warn(f"shear starts with a pore pressure of {start}.")
            return 0.0
        if back is not None and back[0]:
            heading = table.columns["pore_pressure"].heading
            table.warn(
                f'"{heading}" starts near 0, and is read as an excess over the back pressure.'
            )
    if back is not None:
        return float(back[0])
    name = "back_pressure" if water else "pore_pressure"
    if unknown := {h: v for h, v in might_be(table, name).items() if v[0]}:
        table.warn(f"the cell pressure may include a back pressure. {advice(unknown, name)}")
        return None
    if not water or water[0] == "excess_pore_pressure":
        table.warn("with no back pressure given, the cell pressure is taken as effective.")
    return 0.0


def _confirm_mean(
    table: Table,
    name: str,
    mean: Floats,
    deviator: Floats,
    water: tuple[str, Floats] | None,
    cell: Floats | None,
) -> None:
    """Every other column of effective stress must agree, and so must the pore pressure.

    In a drained test with no gauge, `water` is the column of volume and a pore pressure of zero.
    """
    radial = mean - deviator / 3
    size, least = float(np.ptp(deviator)), max(0.01 * abs(mean[0]), 1.0, _drift(radial, water))
    for other, share in _EFFECTIVE.items():
        if other != name and (stress := peek(table, other)) is not None:
            confirm(table, other, name, gap(stress - share * deviator, radial), size, least)
    if water is None:
        return
    total = radial + water[1]
    miss = change(total if cell is None else total - cell)
    if cell is not None and water[0] == "pore_pressure" and water[1][0] > 0.05 * cell[0]:
        miss = gap(total, cell)
    # At constant p, s or axial stress the cell pressure falls as the deviator rises.
    paths = (total + share * deviator for share in (1 / 3, 1 / 2, 1))
    if cell is None and miss > CONFLICT * size and min(map(change, paths)) < AGREE * size:
        table.warn("by the path of p′, the cell pressure changes during shear.")
    else:
        heading = table.columns[name].heading
        hint = (
            f" If it is (σ1′ + σ3′)/2, give {option('columns', {'mohr_centre': heading})}; and if "
            f"q is (σ1 − σ3)/2, give {option('columns', {'half_deviator': 'HEADING'})}."
        )
        confirm(table, water[0], name, miss, size, least, hint * (name != "mohr_centre"))


def _drift(radial: Floats, water: tuple[str, Floats] | None) -> float:
    """How far gauges may wander that scatter as much as these: at most 5 % of the first stress."""
    if water is None or len(radial) < 20:
        return 0.0
    scatter = np.median(np.abs(np.diff(radial + water[1], 2)))
    return float(min(10 * scatter, 0.05 * abs(radial[0])))


def _plain_mean(
    table: Table, deviator: Floats, excess: Floats | None, raised: Floats | float, given: bool
) -> tuple[str, Floats] | None:
    """p′ from a plain p, which laboratories use for p′, s′ or σ1′, and for the total of each.

    Where the pore pressure is steady, total and effective stress follow one path. Then p counts as
    effective only if nothing suggests a back pressure, and σr′ is not `given`.
    """
    if (plain := filled(table, "mean_stress")) is None:
        return None
    heading, size = table.columns["mean_stress"].heading, float(np.ptp(deviator))
    totals = {name: plain - _EFFECTIVE[name] * deviator - raised for name in _PLAIN}
    total = min(map(change, totals.values()))
    name = "mean_effective_stress"
    if excess is not None:
        name = min(totals, key=lambda name: change(totals[name] + excess))
        miss = change(totals[name] + excess)
        backs = [peek(table, "pore_pressure"), peek(table, "back_pressure")]
        backs += might_be(table, "back_pressure").values()
        hidden = given or any(back is not None and back[0] > 0.1 for back in backs)
        # The paths of a total and an effective stress may coincide, and then p is left out.
        doubt = AGREE * size * _moves(excess, deviator)
        is_total = total < min(miss + doubt, TOTAL * size) or (hidden and not doubt)
    else:
        unknown = might_be(table, *_WATER)
        is_total = bool(unknown) or total < TOTAL * size
    if is_total:
        del table.used[heading]
        mends = " or ".join(option("columns", {key: heading}) for key in list(_PLAIN)[:2])
        table.warn(f'"{heading}" may be total, and is left out. If it is p′ or s′, give {mends}.')
        return None
    table.warn(f'"{heading}" is read as {_PLAIN[name]}, by the path that it follows.')
    table.used[heading] = name
    return "mean_stress", plain + (1 / 3 - _EFFECTIVE[name]) * deviator


def _check_start(table: Table, mean: Floats, deviator: Floats) -> None:
    if min(mean[0] - deviator[0] / 3, mean[0] + 2 * deviator[0] / 3) <= 0:
        negative = "mean_effective_stress" in table and mean.max() < 0
        mend = f"give {table.reversal('mean_effective_stress')}" if negative else ""
        raise InputError(
            f"{table.source}, row {table.rows[0]}: shear starts with p′ = {mean[0]:g} kPa and "
            f"q = {deviator[0]:g} kPa, which needs tension. Compression is positive: "
            f"{mend or f'check the signs of the pressures, and {option("stage")}'}."
        )


def changes_volume(volume: Floats, strain: Floats) -> bool:
    """Whether the volume changes by more than an undrained specimen's gauge may show."""
    return bool(np.ptp(volume) > DRAINED_VOLUME_RATIO * np.ptp(strain))


def drainage(
    table: Table, strain: Floats, deviator: Floats, volume: Floats | None, pore: Floats | None
) -> tuple[bool | None, str]:
    """Whether the test drained, by its volume or its pore pressure; or why that is unknown."""
    rise = None if pore is None else change(pore) / np.ptp(deviator)
    if volume is not None:
        drained = changes_volume(volume, strain)
        if drained and rise and rise > 2 * CONFLICT and not table.simulated:
            table.warn("both volume and pore pressure change, so the test drained only in part.")
        return drained, ""
    if rise is not None and not STEADY <= rise <= CONFLICT:
        return bool(rise < STEADY), ""
    if (burette := peek(table, "burette")) is not None and np.ptp(burette):
        size = f"{option('diameter')} and {option('height')}"
        return None, f'"{table.columns["burette"].heading}" needs {size}.'
    if burette is not None:
        table.used.setdefault(table.columns["burette"].heading, CHECK)
    elif unknown := might_be(table, "volume_strain", "burette"):
        return None, advice(unknown, "volume_strain", absent=False)
    elif rise is None and (unknown := might_be(table, *_WATER)):
        return None, advice(unknown, "pore_pressure", absent=False)
    elif rise is None and "mean_stress" in table:
        return None, f'"{table.columns["mean_stress"].heading}" does not show it.'
    return False, ""
