"""Pictures of the fields, in pyvista: the stored mesh is made whole, cut open and painted.

`output.show` is the way in. Only the modules that it imports late load pyvista.
"""


class _Default(str):
    """Text that can be told from the same text given by the caller."""


DEFAULT_FIELD: str = _Default("shear_strain")
"""What is painted if no field is named. Unlike a named field, it gives way where it is uniform."""
