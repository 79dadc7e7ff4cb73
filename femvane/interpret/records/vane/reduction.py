"""One vane reading, or one record, reduced to strengths."""

import math
from dataclasses import dataclass, replace

import numpy as np

from femvane.common.errors import InputError
from femvane.common.options import option
from femvane.interpret import vane
from femvane.interpret.records.vane.setup import VaneSetup
from femvane.interpret.torque_curve import curve_features, plateau
from femvane.readers.tables.cells import Entry, is_number
from femvane.readers.vane.reading import Cautions as Cautions
from femvane.readers.vane.reading import VaneReading
from femvane.readers.vane.torque import TorqueRecord


@dataclass(frozen=True)
class Reduced:
    """A reading and its strengths in kPa. `torque` is the peak in kN m, less rod friction."""

    reading: VaneReading
    strength: Entry
    remoulded: Entry
    torque: float | None = None
    rotation_at_peak: float | None = None
    residual: float | None = None

    @property
    def odd_entry(self) -> str | None:
        """The result as it is written, if that is not a plain number."""
        text = self.strength.text
        return None if not text or (self.strength.value is not None and is_number(text)) else text

    @property
    def sensitivity(self) -> float | None:
        """Peak over remoulded strength."""
        if self.strength.value and self.remoulded.value:
            return self.strength.value / self.remoulded.value
        return self.reading.sensitivity


def reduce_reading(reading: VaneReading, setup: VaneSetup, cautions: Cautions) -> Reduced:
    """Strengths from the torques if the vane's size is known, and otherwise as they are stated."""
    rotation, residual = None, Entry()
    if reading.record is not None:
        reading, rotation, residual = _from_record(reading, reading.record, setup, cautions)
    stated, modulus = reading.strength, _modulus(reading, setup, cautions)
    if modulus is None and _only_torque(reading):
        raise InputError(
            f"{reading.place} has a torque and no size of vane. Add columns of diameter and "
            f"height, or give the vane's own, in the form {option('diameter', '65 mm')} "
            f"{option('height', '130 mm')}."
        )
    strength, remoulded, torque = stated, reading.remoulded_strength, None
    if modulus is not None and (reading.torque.known or not stated.text):
        strength = _net(reading.torque, reading, modulus, cautions)
        torque = None if strength.value is None else strength.value * modulus
        if stated.value and strength.value and abs(stated.value / strength.value - 1) > 0.05:
            cautions.add(reading, "given the torque's strength, over 5 % from the one stated")
    elif setup.model_fields_set & {"end_face_alpha", "top_taper", "bottom_taper", "rod_friction"}:
        cautions.add(
            reading, "given as a strength, to which α, taper and rod friction do not apply"
        )
    if modulus is not None and reading.remoulded_torque.known:
        remoulded = _net(reading.remoulded_torque, reading, modulus, cautions)
    if not remoulded.text:
        remoulded = _implied_remoulded(reading, strength) or remoulded
    _check(reading, strength, remoulded, cautions)
    after = _net(residual, reading, modulus, cautions).value if modulus else None
    after = after or reading.residual_strength or (remoulded.value if reading.residual else None)
    return Reduced(reading, strength, remoulded, torque, rotation, after)


def _implied_remoulded(reading: VaneReading, strength: Entry) -> Entry | None:
    """From the brackets of the entry, the sensitivity, or the ratio of the two torques."""
    if strength.remoulded is not None:
        return Entry(value=strength.remoulded)
    friction, sensitivity = reading.rod_friction or 0.0, reading.sensitivity
    peak, after = reading.torque.value or 0.0, reading.remoulded_torque.value or 0.0
    if not sensitivity and min(peak, after) > friction:
        sensitivity = (peak - friction) / (after - friction)
    return Entry(value=strength.value / sensitivity) if strength.value and sensitivity else None


def _only_torque(reading: VaneReading) -> bool:
    stated = reading.strength.text or reading.remoulded_strength.text
    peak = reading.torque.known and not reading.strength.text
    return peak or (reading.remoulded_torque.known and not stated)


def _modulus(reading: VaneReading, setup: VaneSetup, cautions: Cautions) -> float | None:
    """The torque of a unit strength, or None if the vane's size is not known."""
    if reading.diameter is None or reading.height is None:
        return None
    low, high = vane.SHAPE_RANGE
    if not low - 1e-9 <= reading.diameter / reading.height <= high + 1e-9:
        cautions.add(reading, f"outside {low} < D/H < {high:g}, where Cadling's equation holds")
    ends = (setup.end_face_alpha, setup.top_taper, setup.bottom_taper)
    return float(vane.cadling_torque(1.0, 1.0, reading.diameter, reading.height, *ends))


def _net(torque: Entry, reading: VaneReading, modulus: float, cautions: Cautions) -> Entry:
    """A torque, or a bound on one, less rod friction and as a strength."""
    sizes = (torque.value, torque.at_least, torque.at_most, torque.remoulded)
    net = [None if size is None else (size - (reading.rod_friction or 0.0)) for size in sizes]
    if any(size is not None and size < 0 for size in net):
        cautions.add(reading, "short of a strength, because rod friction exceeds a torque")
    return Entry(torque.text, *(None if s is None or s < 0 else s / modulus for s in net))


def _check(reading: VaneReading, strength: Entry, remoulded: Entry, cautions: Cautions) -> None:
    if reading.no_test:
        cautions.add(reading, "no test, and not counted")
    elif not strength.text and not strength.known and remoulded.known:
        return
    elif strength.value is None:
        lack = "only a bound on the strength" if strength.known else "no strength"
        cautions.add(reading, f"kept with {lack}")
    elif strength.value > 1000:
        cautions.add(reading, "above 1000 kPa, which no vane measures. Check the units")
    elif remoulded.value and remoulded.value > strength.value:
        cautions.add(reading, "stronger remoulded than intact")


def _from_record(
    reading: VaneReading, record: TorqueRecord, setup: VaneSetup, cautions: Cautions
) -> tuple[VaneReading, float, Entry]:
    """The reading with what its record shows, the rotation at the peak and the residual torque."""
    curve = record.intact
    found = curve_features(curve.rotation, curve.torque, setup.slip)
    turned = float(curve.rotation[found.peak] - (curve.rotation[0] if setup.slip else 0.0))
    if setup.slip and (found.rod_friction is None or turned <= setup.slip):
        raise InputError(
            f"{reading.source}: a slip of {math.degrees(setup.slip):g} deg holds no readings of "
            f"the rods alone before the peak. Check {option('slip')}."
        )
    friction = reading.rod_friction
    if friction is None:
        friction = float(np.median(record.rods.torque)) if record.rods else found.rod_friction
    if friction is None and (end := plateau(curve.rotation, curve.torque)):
        flag = option("slip", f"{math.degrees(end):.3g} deg")
        cautions.add(reading, f"the start of a level stretch. If that is rod friction, give {flag}")
    if found.residual is None and found.remoulded is None:
        cautions.add(reading, "the start of a record that ends before its torque falls")
    remoulded = float(record.remoulded.torque.max()) if record.remoulded else found.remoulded
    rotation = turned - (setup.slip or 0.0)
    duration = rotation / setup.rate if setup.rate else None
    if curve.time is not None:
        engaged = np.argmax(curve.rotation - curve.rotation[0] >= (setup.slip or 0.0))
        duration = float(curve.time[found.peak] - curve.time[engaged])
    reading = replace(
        reading,
        torque=Entry(value=float(curve.torque[found.peak])),
        remoulded_torque=Entry(value=remoulded),
        rod_friction=friction,
        time_to_failure=duration or None,
    )
    return reading, rotation, Entry(value=found.residual)
