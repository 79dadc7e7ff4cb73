"""Fits of the soil, of the end faces' α and of the platens' friction.

`fitting` and `intervals` are the least squares that all three share, and `outcome` their result.
"""
