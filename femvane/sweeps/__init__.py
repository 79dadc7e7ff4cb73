"""A grid of cases, with one table and one plot."""
