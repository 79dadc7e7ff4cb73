"""Pictures of the fields, in pyvista: the stored mesh is made whole, cut open and painted.

`output.show` is the way in. Only the modules that it imports late load pyvista.
"""
