"""Values in the units in which they are shown."""


def scaled(value: float | None, factor: float) -> float | None:
    """A value in another unit, if it is known."""
    return None if value is None else value * factor
