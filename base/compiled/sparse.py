"""Products of a vector and a matrix of floats, as weighted sums of the rows that count.

A matrix's last row is its bias, and its width is a whole number of lanes.
"""

import numpy as np
from numba.cpython.unsafe.numbers import trailing_zeros

from collins._core.base.compiled import inline, subroutine
from collins._core.base.compiled.lanes import LANES, differing, larger, load, padded, spread, store

TERM = np.dtype([("row", "i4"), ("scale", "f4")])  # one row of a matrix, in a weighted sum of some


def widened(matrix: np.ndarray, inputs: list[int], outputs: list[int]) -> np.ndarray:
    """With zeros after each of the blocks of rows and of columns of these sizes, to whole lanes."""
    for axis, sizes in enumerate((inputs, outputs)):
        ends = np.repeat(np.cumsum(sizes, dtype=int), [padded(n) - n for n in sizes])
        matrix = np.insert(matrix, ends, 0, axis)
    return matrix


@inline
def add_term(terms: np.ndarray, count: int, row: int, scale: float) -> int:
    terms[count].row, terms[count].scale = row, scale
    return count + 1


@subroutine
def dense(
    inputs: np.ndarray, matrix: np.ndarray, terms: np.ndarray, outputs: np.ndarray, floor: float
) -> None:
    """outputs = max(inputs @ matrix + bias, floor). Most inputs are zeros, and are skipped.

    Inputs past the matrix's rows are not read.
    """
    count = 0
    for first in range(0, len(matrix) - 1, LANES):
        active = differing(load(inputs, first), spread(0))
        while active:
            row = first + trailing_zeros(active)
            count = add_term(terms, count, row, inputs[row])
            active &= active - 1
    sum_rows(matrix, terms[:count], outputs, floor)


@inline
def sum_rows(matrix: np.ndarray, terms: np.ndarray, outputs: np.ndarray, floor: float) -> None:
    width = matrix.shape[1]
    for first in range(0, width, LANES):
        sums = load(matrix, matrix.size - width + first)
        for index in range(len(terms)):
            term = terms[index]
            sums = sums + spread(term.scale) * load(matrix, term.row * width + first)
        store(larger(sums, spread(floor)), outputs, first)
