"""The effective stress and the strain of an oedometer test, from whichever columns it has."""

import re

import numpy as np
from numpy.typing import NDArray

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.readers.doubts import AGREE, CONFLICT, advice, confirm, gap, might_be, peek
from femvane.readers.tables.names import converts, words
from femvane.readers.tables.quantities import FORCE
from femvane.readers.tables.series import filled
from femvane.readers.tables.table import Table
from femvane.readers.usage import CHECK

EFFECTIVE = "vertical_effective_stress"
STRESSES = (EFFECTIVE, "vertical_stress", "normal_stress", "applied_stress")
WATER = ("excess_pore_pressure", "pore_pressure", "back_pressure")
MEASURES = ("vertical_strain", "void_ratio", "settlement", "height")
MEAN_OVER_BASE = 2 / 3
"""The mean of a parabola of excess pore pressure, over its value at the undrained base."""


def load_column(table: Table) -> str:
    """The column of the load as it was applied: a total stress, an effective one, or a force."""
    forces = [n for n in table.columns if converts(table.columns[n].unit or "?", FORCE)]
    stresses = (name for name in (*STRESSES[1:], EFFECTIVE) if name in table and name not in forces)
    raw = "load" in table and "load" in forces
    return next(stresses, None) or table.first_of(*["load"] * raw, *STRESSES[1:])


def applied_stress(table: Table, load: str, diameter: float | None) -> Floats:
    """The stress in the column `load`, or its force over the area of the specimen."""
    if load != "load":
        return table.values(load)
    return table.values(load) / area(table, load, diameter)


def area(table: Table, load: str, diameter: float | None) -> float:
    """The area in m² on which the force in the column `load` acts."""
    if diameter is None:
        raise InputError(
            f'{table.source} has a force under "{table.columns[load].heading}". Give the '
            f"specimen's own diameter, in the form {option('diameter', '63.5 mm')}."
        )
    return np.pi * diameter**2 / 4


def is_continuous(stress: Floats) -> bool:
    """Whether the load keeps moving, by small amounts, as it does at a constant rate of strain."""
    stress = stress[:: max(len(stress) // 40, 1)]
    steps = np.diff(stress) / np.maximum(stress[1:], 1e-9)
    if len(steps) < 5 or np.median(np.abs(steps)) > 0.25:
        return False
    return bool(np.mean(steps[1:] * steps[:-1] > 1e-6) > 0.6)


def is_effective(table: Table, load: str) -> bool:
    """Whether a column's quantity or its own heading says that it is an effective stress."""
    return load == EFFECTIVE or "eff" in words(table.columns[load].heading)


def effective_stress(
    table: Table, load: str, applied: Floats, starts: list[int] | None, notes: list[str]
) -> Floats:
    """The mean σv′ at each reading. `starts` has the first row of each step, if loads are held."""
    if is_effective(table, load) or table.simulated:
        return applied
    ends = np.arange(len(applied)) if starts is None else np.array([*starts, len(applied)]) - 1
    stated = filled(table, EFFECTIVE)
    derived = _less_water(table, applied, ends)
    if stated is None:
        _refuse_unknown_water(table, load, applied, starts is None)
        notes += [f"σv′ is the applied stress less {derived[2]}."] if derived else []
        return derived[1] if derived else applied
    if derived is not None:
        # Without a total pore pressure, a back pressure may part the two by a constant.
        miss = (derived[1] - stated)[ends]
        offset = 0.0 if "pore_pressure" in table or "back_pressure" in table else miss[0]
        confirm(table, derived[0], EFFECTIVE, gap(miss, offset), float(np.ptp(stated)), 2.0)
    elif (stated - applied)[ends].mean() > AGREE * np.ptp(stated):
        confirm(table, load, EFFECTIVE, gap(stated[ends], applied[ends]), np.ptp(stated), 2.0)
    return stated


def _less_water(
    table: Table, applied: Floats, ends: NDArray[np.int64]
) -> tuple[str, Floats, str] | None:
    """σv′ = σv − u_back − (2/3) Δu_base, with the column that it rests on and its wording."""
    excess, total, back = (filled(table, name) for name in WATER)
    if excess is None and total is None and back is None:
        return None
    if back is None and total is not None:
        rest = total[0] if len(ends) == len(total) else np.median(total[ends])
        back = total - excess if excess is not None else np.full(len(total), rest)
    stress, said = applied, []
    # A load cell inside the chamber does not feel the back pressure.
    if back is not None and back.any() and (applied[ends] >= 0.98 * back[ends]).all():
        stress, said = applied - back, [f"the back pressure of {np.median(back):.4g} kPa"]
    if excess is None and total is not None and back is not None:
        excess = total - back
    if excess is not None:
        stress, said = stress - MEAN_OVER_BASE * excess, [*said, "2/3 of the excess at the base"]
    name = next(name for name in WATER if name in table)
    return name, stress, " and ".join(said) or "nothing, since it is net of the back pressure"


def _refuse_unknown_water(table: Table, load: str, applied: Floats, continuous: bool) -> None:
    """A total stress passes for effective only if no unknown column may show a pore pressure."""

    excess, total, back = (peek(table, name) for name in WATER)
    base = 0.0 if excess is None else excess
    unmeasured = continuous and excess is None and total is None

    def suspect(values: Floats) -> bool:
        """It may show a back pressure as that, as a pore pressure or as an effective stress."""
        backs = values - base, values, applied - MEAN_OVER_BASE * base - values
        steady = any(np.ptp(v) < 0.2 * v[0] < 0.2 * applied.min() and v[0] > 1 for v in backs)
        hidden = steady and total is None and back is None
        return hidden or bool(unmeasured and np.ptp(values) <= 1.05 * np.ptp(applied))

    sought = [name for name in WATER[1:] if name not in table]
    declined = any(table.chosen.get(name) == "" for name in sought)
    unknown = {h: v for h, v in might_be(table, *sought).items() if suspect(v) and not declined}
    heading = table.columns[load].heading
    if unknown:
        effective = option("columns", {EFFECTIVE: "HEADING"})
        raise InputError(
            f'{table.source}: "{heading}" may be a total stress. '
            f"{advice(unknown, sought[0])} Name an effective stress with {effective}."
        )
    if excess is None and total is None and (continuous or re.search("(?i)total", heading)):
        table.warn(f'with no pore pressure given, the excess under "{heading}" is taken as 0.')


def vertical_strain(table: Table, measure: str, height: float | None, notes: list[str]) -> Floats:
    """The strain by the column `measure`, which the other measures of it must confirm."""
    values = table.values(measure)
    if measure in ("void_ratio", "height") and (values <= 0).any():
        raise table.bad_cell(measure, int(np.argmax(values <= 0)), "must be positive")
    if measure == "settlement" and height is None:
        raise InputError(
            f"{table.source} has settlements and no strain. Give the specimen's own height, "
            f"in the form {option('height', '20 mm')}."
        )
    strain = _as_strain(measure, values, height)
    if measure == "void_ratio":
        strain = _from_the_start(table, strain, notes)
    for other in MEASURES[MEASURES.index(measure) + 1 :]:
        given = None if table.simulated else peek(table, other)
        if given is None or not np.ptp(given) or (other == "settlement" and height is None):
            continue
        check, size = _since_first(_as_strain(other, given, height)), float(np.ptp(strain))
        miss = gap(_since_first(strain), check)
        if measure == "vertical_strain" and gap(_since_first(-np.expm1(-strain)), check) < miss / 3:
            notes.append("the strain is a natural one, and is turned into ΔH/H0.")
            strain, miss = -np.expm1(-strain), gap(_since_first(-np.expm1(-strain)), check)
        # A settlement may count from the start of each step, so it cannot overrule the others.
        if other != "void_ratio" and miss > CONFLICT * size:
            table.warn(
                f'"{table.columns[other].heading}" disagrees with the strain, and is not used.'
            )
        else:
            confirm(table, other, measure, miss, size, 0.004)
    return strain


def _as_strain(measure: str, values: Floats, height: float | None) -> Floats:
    if measure == "height":
        return 1 - values / (height or float(values[0]) or 1.0)
    if measure == "void_ratio":
        return np.asarray((values[0] - values) / (1 + abs(values[0])))
    return values / height if measure == "settlement" and height else values


def _since_first(strain: Floats) -> Floats:
    """Strain over the height at the first row, in which all its measures can be compared."""
    return np.asarray((strain - strain[0]) / max(1 - strain[0], 1e-9))


def _from_the_start(table: Table, strain: Floats, notes: list[str]) -> Floats:
    """Void ratios count from the first row, unless a gauge in step with them is zero earlier."""
    gauges = might_be(table, "vertical_strain", "settlement")
    if (settlement := peek(table, "settlement")) is not None:
        gauges = {table.columns["settlement"].heading: settlement} | gauges
    for heading, gauge in gauges.items():
        if (
            len(np.unique(gauge)) > 3
            and np.ptp(strain)
            and np.corrcoef(gauge, strain)[0, 1] > 0.9999
        ):
            start = float(np.polynomial.Polynomial.fit(gauge, strain, 1)(0.0))
            if -0.15 < start < -1e-3:
                notes.append(f'the strain counts from where "{heading}" is zero.')
                table.used.setdefault(heading, CHECK)
                return (strain - start) / (1 - start)
    return strain
