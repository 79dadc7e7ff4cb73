"""A measured curve beside the fitted one."""

from dataclasses import dataclass

from constitutive.arrays import Floats


@dataclass(frozen=True)
class Trace:
    """A measured quantity beside the fitted one. The first `used` readings were fitted."""

    record: str
    x_name: str
    y_name: str
    x: Floats
    measured: Floats
    fitted: Floats
    used: int
