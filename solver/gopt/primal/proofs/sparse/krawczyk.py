"""Krawczyk's test on a sparse square system. The approximate inverse is made a few rows at a time."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import Gradients, enclose_gradients
from gopt.numerics.interval import (
    ONE,
    ZERO,
    Interval,
    add,
    load,
    magnitude,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.runtime.compiling import Array, kernel

ROWS_AT_A_TIME = 128


class Square(NamedTuple):
    """Each of the nodes is to equal its target, by moving as many variables, the pivots."""

    nodes: Array
    targets: Array  # an interval that holds each
    pivots: Array


def box_with_zero(
    tape: Tape,
    gradients: Gradients,
    centre: Array,
    system: Square,
    times_inverse: Callable[[Array], Array],
    radii: Array,
) -> Array | None:
    """A box that holds a solution, for each value of the other variables within their sides of `centre`.

    The pivots' sides of `centre` are points, and the solution is sought within `radii` of them.
    `times_inverse` multiplies rows by the inverse of the Jacobian, roughly.
    """
    ranges, count = tape.outer.copy(), len(system.pivots)
    ranges[: len(centre)] = centre
    if not evaluate(tape, ranges):
        return None
    values = ranges[system.nodes]
    ranges[: len(centre)] = _widened(centre, system.pivots, radii)
    if not evaluate(tape, ranges):
        return None
    enclose_gradients(tape, ranges, gradients)

    columns = np.full(len(centre), -1)
    columns[system.pivots] = np.arange(count)
    reaches, scratch = np.zeros(count), np.zeros((count, 2))
    for first in range(0, count, ROWS_AT_A_TIME):
        identity = np.eye(min(ROWS_AT_A_TIME, count - first), count, first)
        inverse = np.ascontiguousarray(times_inverse(identity))
        if not np.isfinite(inverse).all():
            return None
        _bound_image(system, values, gradients, columns, radii, inverse, first, scratch, reaches)
        if not (reaches < radii).all():
            return None
    return _widened(centre, system.pivots, reaches)


def _widened(centre: Array, pivots: Array, radii: Array) -> Array:
    box = centre.copy()
    box[pivots, 0] = np.nextafter(centre[pivots, 0] - radii, -np.inf)
    box[pivots, 1] = np.nextafter(centre[pivots, 1] + radii, np.inf)
    return box


@kernel
def _bound_image(
    system: Square,
    values: Array,
    gradients: Gradients,
    columns: Array,
    radii: Array,
    inverse: Array,
    first: int,
    defects: Array,
    reaches: Array,
) -> None:
    """The size of inverse * residuals + (I - inverse * slopes) * radii, in the rows from `first` on."""
    for row in range(len(inverse)):
        for column in range(len(defects)):
            store(defects, column, ONE if column == first + row else ZERO)
        step = ZERO
        for equation in range(len(system.nodes)):
            weight, node = inverse[row, equation], system.nodes[equation]
            if weight == 0.0:
                continue
            step = add(step, scale(weight, subtract(load(system.targets, equation), load(values, equation))))
            for entry in range(gradients.starts[node], gradients.starts[node + 1]):
                column = columns[gradients.variables[entry]]
                if column >= 0:
                    term = scale(weight, load(gradients.slopes, entry))
                    store(defects, column, subtract(load(defects, column), term))
        for column in range(len(defects)):
            if defects[column, 0] != 0.0 or defects[column, 1] != 0.0:
                step = add(step, multiply(load(defects, column), Interval(-radii[column], radii[column])))
        reaches[first + row] = magnitude(step)
