"""How far a simulated curve lies from a measured one."""

import numpy as np

from femvane.common.arrays import Floats


def misfit(measured: Floats, simulated: Floats, size: float | None = None) -> float:
    """The root mean square of the difference at the readings, over the size of the measured curve.

    That size is by default the greatest absolute reading, as for a deviator or a torque. A curve
    whose zero is arbitrary, as an oedometer's strain, gives its range instead.
    """
    size = float(np.abs(measured).max()) if size is None else size
    return float(np.sqrt(np.mean((measured - simulated) ** 2)) / size)
