"""The friction that a clay mobilises where it shears most, and the warning if that is too much."""

import math

from constitutive.arrays import Floats
from constitutive.correlations import friction_angle
from femvane.case.soils.base import Soil
from femvane.case.soils.clay import Clay

MOBILISED = "mobilised_friction_angle_deg"
"""The column of a clay's history on a mesh."""
MOST_FRICTION = 1.25
"""The tangent of the mobilised angle, over tan φ′, beyond which a run warns.

The failure surface itself allows about 1.15, in plane strain.
"""
TENSION = 85.0
"""A mean angle above this, in degrees, is nearly all from points in tension, which count as 90°."""


def friction_warnings(soil: Soil, angles: Floats | None) -> list[str]:
    """One line if a clay with no failure surface went far beyond φ′. `angles` are in degrees."""
    if not isinstance(soil, Clay) or soil.is_bounded or angles is None:
        return []
    own, most = friction_angle(soil.critical_state_ratio), float(angles.max())
    if math.tan(math.radians(most)) < MOST_FRICTION * math.tan(own):
        return []
    tension = ", and goes into tension" * (most > TENSION)
    return [
        f"Where the clay shears most, it mobilises far more than its friction angle{tension}. "
        'To keep it within that angle, set soil.failure_surface = "matsuoka-nakai".'
    ]
