"""Vane strength against depth, for a slope analysis."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from constitutive.arrays import Floats
from femvane.common.errors import InputError
from femvane.interpret.records.vane.reduction import Cautions, reduce_reading
from femvane.interpret.records.vane.setup import VaneSetup, gather
from femvane.readers.tables.options import TableOptions


@dataclass(frozen=True)
class VaneProfile:
    """Uncorrected peak strengths in kPa at strictly increasing depths in m."""

    depth: Floats
    strength: Floats
    warnings: tuple[str, ...] = ()


def read_vane_profile(
    path: str | Path, hole: str | None = None, options: TableOptions | None = None, **vane: object
) -> VaneProfile:
    """The profile of one hole, or of all together. Tests at one depth are averaged.

    `vane` holds keys of `VaneSetup`, such as the diameter and height that a file of torques needs.
    A test with no depth, or with only a bound on its strength, is left out with a warning.
    """
    setup, cautions = VaneSetup.of(hole=hole, **vane), Cautions()
    file = gather(path, setup, options)
    points, holes, kinds = [], set(), set()
    for reading in (reading for reading in file.readings if not reading.no_test):
        strength = reduce_reading(reading, setup, cautions).strength.value
        if reading.depth is None or strength is None:
            cautions.add(reading, "left out of the profile, which needs a depth and a peak")
        else:
            points.append((reading.depth, strength))
            holes.add(reading.hole)
            kinds.add(reading.instrument)
    if not points:
        raise InputError(
            f"{path} has no test with both a depth and a strength. "
            'Head the columns with their units, as "depth (m)" and "su (kPa)".'
        )
    warnings = [*file.warnings, *(w for w in cautions.warnings() if " kept with " not in w)]
    if len(holes) > 1:
        names = ", ".join(sorted(name or "unnamed" for name in holes))
        warnings.append(f"{path}: the holes {names:.200} are pooled by depth. Name one to use it.")
    if len(kinds) > 1:
        warnings.append(f"{path}: unlike vanes are pooled: {', '.join(sorted(kinds))}.")
    depths, strengths = np.array(points).T
    depth, level = np.unique(depths, return_inverse=True)
    return VaneProfile(depth, np.bincount(level, strengths) / np.bincount(level), tuple(warnings))
