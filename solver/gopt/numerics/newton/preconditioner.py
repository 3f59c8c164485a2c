"""A rough inverse of one block of the Jacobian. It is a guess: any matrix would be valid in its place."""

from typing import NamedTuple

import numpy as np

from gopt.numerics.gradients import Gradients
from gopt.numerics.interval import is_bounded, load, magnitude, midpoint
from gopt.numerics.newton.equations import System
from gopt.numerics.rounding import INFINITY, SMALLEST
from gopt.runtime.compiling import Array, kernel

FADED = 1e-18  # of the largest weight in a row
TINY = 1e-150  # products of smaller numbers are subnormal, and slow


class Preconditioner(NamedTuple):
    inverse: Array  # row i weighs the block's equations so that they speak of its column i alone
    matrix: Array
    sizes: Array  # of the block's rows
    places: Array  # of each variable in `System.columns`, or -1


def new_preconditioner(system: System) -> Preconditioner:
    rows, columns = (np.diff(starts).max(initial=0) for starts in (system.row_starts, system.column_starts))
    places = np.full(system.tape.variable_count, -1)
    places[system.columns] = np.arange(len(system.columns))
    return Preconditioner(np.zeros((rows, rows)), np.zeros((rows, columns)), np.zeros(rows), places)


@kernel
def precondition(system: System, block: int, gradients: Gradients, guess: Preconditioner) -> bool:
    """Gaussian elimination that skips zeros, so a band is cheap. False if the block looks singular."""
    rows = system.row_starts[block + 1] - system.row_starts[block]
    columns = system.column_starts[block + 1] - system.column_starts[block]
    _fill(system, block, gradients, guess)
    matrix = guess.matrix
    for column in range(columns):
        pivot = column
        for row in range(column + 1, rows):
            if abs(matrix[row, column]) > abs(matrix[pivot, column]):
                pivot = row
        size = matrix[pivot, column]
        if not SMALLEST < abs(size) < INFINITY:
            return False
        _raise_pivot(matrix, column, pivot, columns, size)
        _raise_pivot(guess.inverse, column, pivot, rows, size)
        for row in range(column + 1, rows):
            factor = matrix[row, column]
            if factor != 0.0:
                _subtract_row(matrix, row, factor, column, columns)
                _subtract_row(guess.inverse, row, factor, column, rows)
    for column in range(columns - 1, 0, -1):
        for row in range(column):
            if matrix[row, column] != 0.0:
                _subtract_row(guess.inverse, row, matrix[row, column], column, rows)
    for column in range(columns):
        _unscale(guess.inverse[column], guess.sizes, rows)
    return True


@kernel
def _fill(system: System, block: int, gradients: Gradients, guess: Preconditioner) -> None:
    """Rows are scaled by their largest slope. One with an unbounded slope is left as zeros."""
    first_row, first_column = system.row_starts[block], system.column_starts[block]
    rows, columns = system.row_starts[block + 1] - first_row, system.column_starts[block + 1] - first_column
    for row in range(rows):
        node, size = system.rows[first_row + row], SMALLEST
        for column in range(columns):
            guess.matrix[row, column] = 0.0
        for entry in range(gradients.starts[node], gradients.starts[node + 1]):
            column, slope = (
                guess.places[gradients.variables[entry]] - first_column,
                load(gradients.slopes, entry),
            )
            if 0 <= column < columns:
                guess.matrix[row, column] = midpoint(slope)
                size = max(size, magnitude(slope) if is_bounded(slope) else INFINITY)
        for column in range(columns):
            guess.matrix[row, column] /= size
        for other in range(rows):
            guess.inverse[row, other] = 1.0 if other == row else 0.0
        guess.sizes[row] = size


@kernel
def _unscale(weights: Array, sizes: Array, length: int) -> None:
    """Undo the scaling. The inverse of a band fades fast, and what has faded is not worth its work."""
    largest = 0.0
    for index in range(length):
        largest = max(largest, abs(weights[index]))
    for index in range(length):
        weights[index] = weights[index] / sizes[index] if abs(weights[index]) > FADED * largest else 0.0


@kernel
def _raise_pivot(matrix: Array, row: int, pivot: int, length: int, size: float) -> None:
    """Swap two rows, and divide the one that moves up by the size."""
    for index in range(length):
        raised = matrix[pivot, index] / size
        matrix[pivot, index] = matrix[row, index]
        matrix[row, index] = raised


@kernel
def _subtract_row(matrix: Array, target: int, factor: float, source: int, length: int) -> None:
    for index in range(length):
        value = matrix[target, index] - factor * matrix[source, index]
        matrix[target, index] = 0.0 if abs(value) < TINY else value
