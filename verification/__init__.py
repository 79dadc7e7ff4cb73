"""Numerical results beside formulas and published values: one module a study."""
