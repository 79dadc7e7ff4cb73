"""The sensitivity as an unknown.

Strength is linear in 1/St, and so is the fit. On the scale of log St, a curve that has not levelled
off would seem to fix the remoulding strain wherever the best St happened to be large.
"""

from dataclasses import replace

from femvane.calibrate.fitting import Parameter

SPREAD = 1 / 3
"""Of 1/St among clays."""


def as_sensitivity(parameter: Parameter) -> Parameter:
    """The parameter on the scale of its reciprocal."""
    return replace(parameter, reciprocal=True, spread=SPREAD)


def rate_of_loss(sensitivity: float, remoulding: float) -> float:
    """What the start of a falling branch fixes, for a remoulding strain or slip."""
    return (1 - 1 / sensitivity) / remoulding
