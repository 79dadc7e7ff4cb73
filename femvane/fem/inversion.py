"""The inverse of a dense matrix, in place, by Gauss–Jordan elimination with partial pivoting."""

import numpy as np

from constitutive.arrays import Floats, Ints, inlined, kernel

PANEL = 32
"""So many columns are eliminated at a time. The others then follow in one matrix product."""


@kernel
def invert(matrix: Floats) -> None:
    """A singular matrix gives infinities or NaN."""
    size = len(matrix)
    pivots = np.empty(size, np.int64)
    if size <= 1.5 * PANEL:
        _sweep(matrix, 0, pivots)
    else:
        change = np.empty((size, size), matrix.dtype)
        for first in range(0, size, PANEL):
            _eliminate_panel(matrix, first, pivots, change)
    for row in matrix:
        for k in range(size - 1, -1, -1):
            row[k], row[pivots[k]] = row[pivots[k]], row[k]


@kernel
def _eliminate_panel(matrix: Floats, first: int, pivots: Ints, change: Floats) -> None:
    size = len(matrix)
    width = min(PANEL, size - first)
    panel, rows = np.empty((size, width), matrix.dtype), matrix[first : first + width]
    for i in range(size):
        for j in range(width):
            panel[i, j] = matrix[i, first + j]
    _sweep(panel, first, pivots)
    for k in range(first, first + width):
        for j in range(size):
            matrix[k, j], matrix[pivots[k], j] = matrix[pivots[k], j], matrix[k, j]
    np.dot(panel, rows, change)
    for i in range(size):
        kept = not first <= i < first + width
        for j in range(size):
            matrix[i, j] = change[i, j] + matrix[i, j] if kept else change[i, j]
        for j in range(width):
            matrix[i, first + j] = panel[i, j]


@inlined
def _sweep(panel: Floats, first: int, pivots: Ints) -> None:
    """Eliminate these columns, of which the first has its diagonal in row `first`."""
    size, width = panel.shape
    for column in range(width):
        best = k = first + column
        for i in range(k + 1, size):
            if abs(panel[i, column]) > abs(panel[best, column]):
                best = i
        pivots[k], reciprocal = best, 1 / panel[best, column]
        panel[best, column] = 1.0
        for j in range(width):
            value = panel[best, j] * reciprocal
            panel[best, j] = panel[k, j]
            panel[k, j] = value
        pivot_row = panel[k]
        for i in range(size):
            factor, row = panel[i, column], panel[i]
            if i != k and factor != 0:
                row[column] = 0.0
                for j in range(width):
                    row[j] -= factor * pivot_row[j]
