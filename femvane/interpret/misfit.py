"""How far a simulated curve lies from a measured one."""

import numpy as np

from constitutive.arrays import Floats


def misfit(measured: Floats, simulated: Floats, size: float) -> float:
    """The root mean square of the difference at the readings, over the size of the measured curve.

    That size is the greatest absolute reading of a deviator or a torque. A curve whose zero is
    arbitrary, as an oedometer's strain, gives its range instead.
    """
    return float(np.sqrt(np.mean((measured - simulated) ** 2)) / size)
