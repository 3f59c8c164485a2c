"""Chooses a variable to solve each equality for, and guesses the inverse Jacobian. It is not trusted."""

from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.interval import load, midpoint, width
from gopt.numerics.newton.existence import NO_UNKNOWN
from gopt.numerics.rounding import EPSILON
from gopt.numerics.vectors import add_multiple, fill
from gopt.primal.local.linearisation import Values, can_move, gradient
from gopt.runtime.compiling import Array, kernel

LEAST_PIVOT = 1e-10  # relative to its row: a smaller one means that the row depends on the others


class Pivoting(NamedTuple):
    inverse: Array  # row i weighs the equalities so that they speak of pivot i alone
    jacobian: Array
    row_sizes: Array  # each row's best pivot before elimination


def new_pivoting(rows: int, variables: int) -> Pivoting:
    return Pivoting(np.zeros((rows, rows)), np.zeros((rows, variables)), np.zeros(rows))


@kernel
def choose_pivots(
    tape: Tape, point: Array, values: Values, nodes: Array, pivots: Array, pivoting: Pivoting
) -> None:
    """Gauss-Jordan elimination over the variables that have room to move. A dependent row gets none."""
    jacobian, inverse = pivoting.jacobian, pivoting.inverse
    for row in range(len(nodes)):
        gradient(tape, values, nodes[row], jacobian[row])
        fill(inverse[row], 0.0)
        inverse[row, row] = 1.0
        pivoting.row_sizes[row] = _best_pivot(tape, point, jacobian[row])[1]
    for row in range(len(nodes)):
        variable, size = _best_pivot(tape, point, jacobian[row])
        if not size > LEAST_PIVOT * pivoting.row_sizes[row]:
            continue
        pivots[row] = variable
        for other in range(len(nodes)):
            factor = -jacobian[other, variable] / jacobian[row, variable]
            if other != row and factor != 0.0:
                add_multiple(jacobian[other], factor, jacobian[row])
                add_multiple(inverse[other], factor, inverse[row])
                jacobian[other, variable] = 0.0
    for row in range(len(nodes)):
        if pivots[row] != NO_UNKNOWN:
            for column in range(len(nodes)):
                inverse[row, column] /= jacobian[row, pivots[row]]


@kernel
def newton_step_length(weights: Array, residuals: Array) -> float:
    """How far Newton's step moves one pivot, allowing for the residuals' rounding errors."""
    step = error = 0.0
    for row in range(len(weights)):
        step += weights[row] * midpoint(load(residuals, row))
        error += abs(weights[row]) * 0.5 * width(load(residuals, row))
    return abs(step) + error


@kernel
def _best_pivot(tape: Tape, point: Array, slopes: Array) -> tuple[int, float]:
    best, size = NO_UNKNOWN, 0.0
    for variable in range(tape.variable_count):
        x = point[variable]
        room = min(x - tape.inner[variable, 0], tape.inner[variable, 1] - x, max(abs(x), 1e-3))
        if can_move(tape, variable) and room > 64 * EPSILON * abs(x) and abs(slopes[variable]) * room > size:
            best, size = variable, abs(slopes[variable]) * room
    return best, size
