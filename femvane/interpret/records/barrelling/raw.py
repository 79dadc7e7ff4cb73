"""Yamano's raw readings of displacement, load, chains and burette, reduced to strains."""

import math

import numpy as np
from pydantic import Field

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.common.settings import Number, Settings
from femvane.common.units import Flow, Length
from femvane.interpret import barrelling
from femvane.interpret.yamano import GAUGE
from femvane.readers.triaxial.barrelling import BarrellingReadings, BarrellingRecord


class Apparatus(Settings):
    """The specimen and the cell, in m and s. Only raw readings need more than the gauge."""

    gauge_position: Number = Field(GAUGE, ge=0.02, le=0.4)
    diameter: Length | None = Field(None, gt=0)
    height: Length | None = Field(None, gt=0)
    link_length: Length | None = Field(None, gt=0)
    bedding: Length | None = Field(None, ge=0)
    piston_diameter: Length | None = Field(None, ge=0)
    leak_rate: Flow | None = None


def reduce_raw(raw: BarrellingReadings, apparatus: Apparatus) -> tuple[BarrellingRecord, float]:
    """The strains, and the bedding δ in m that was taken off the displacement."""
    diameter, height, warnings = apparatus.diameter, apparatus.height, list(raw.warnings)
    if diameter is None or height is None:
        raise InputError(
            f"{raw.name} has raw readings. Give the specimen's own size, in the form "
            f"{option('diameter', '50 mm')} {option('height', '120 mm')}."
        )
    if raw.in_links and apparatus.link_length is None:
        form = option("link_length", "1.3 mm")
        raise InputError(f"{raw.name} counts links. Give the length of one, in the form {form}.")
    if np.abs(raw.displacement).max() >= height:
        raise InputError(f"{raw.name}: the displacement exceeds the height. Check both units.")
    deviator = barrelling.deviator_stress(raw.load, raw.displacement, diameter, height)
    bedding = apparatus.bedding
    if bedding is None and (bedding := barrelling.find_bedding(raw.displacement, deviator)) is None:
        bedding = 0.0
        warnings.append(f"{raw.name}: no hyperbola fits the start, so {option('bedding')} is 0.")
    axial = (raw.displacement - bedding) / height
    # A chain's scale may count either way; the specimen bulges as it shortens.
    farthest = np.argmax(np.abs(raw.displacement))
    scale = (apparatus.link_length or 1.0) if raw.in_links else 1.0
    scale = math.copysign(scale, raw.chain_mid[farthest] * raw.displacement[farthest])
    middle = barrelling.chain_strain(scale * raw.chain_mid, diameter)
    gauge = barrelling.chain_strain(scale * raw.chain_gauge, diameter)
    volume = _volume_strain(raw, apparatus, bedding, math.pi * diameter**2 / 4 * height, warnings)
    strains = (axial, deviator, middle, gauge, volume, raw.time)
    return BarrellingRecord(raw.name, *strains, tuple(warnings), raw.columns), bedding


def _volume_strain(
    raw: BarrellingReadings,
    apparatus: Apparatus,
    bedding: float,
    volume: float,
    warnings: list[str],
) -> Floats | None:
    if raw.burette is None:
        return None
    if apparatus.leak_rate and raw.time is None:
        raise InputError(f"{raw.name} has no column of time, which {option('leak_rate')} needs.")
    if apparatus.piston_diameter is None:
        mend = f"Give {option('piston_diameter')}"
        warnings.append(f"{raw.name}: the burette is not corrected for the piston. {mend}.")
    piston = math.pi * (apparatus.piston_diameter or 0.0) ** 2 / 4
    time = 0.0 if raw.time is None else raw.time
    strain = barrelling.volume_strain(
        raw.burette, raw.displacement - bedding, time, volume, piston, apparatus.leak_rate or 0.0
    )
    # Volume and time count from where the corrected axial strain is zero.
    travelled = np.maximum.accumulate(raw.displacement)
    strain = strain - float(np.interp(bedding, travelled, strain) if bedding else strain[0])
    if np.abs(strain).max() >= 1:
        raise InputError(f"{raw.name}: the volume change exceeds the specimen. Check its unit.")
    return strain
