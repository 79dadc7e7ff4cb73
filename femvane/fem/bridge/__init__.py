"""Any soil model in the user's own dolfinx forms, and a solver for those forms.

FFCx compiles the forms and dolfinx assembles them. The built-in solver has no part in it.
"""
