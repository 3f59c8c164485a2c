"""Enclosures of second derivatives, from those of each operation and the gradients of its arguments."""

from typing import NamedTuple

import numpy as np

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import function_of, pass_adjoints_down
from gopt.numerics.exponential import log
from gopt.numerics.functions import derivatives
from gopt.numerics.gradients import Gradients, enclose_gradients, new_gradients
from gopt.numerics.interval import (
    ENTIRE,
    ONE,
    ZERO,
    Interval,
    add,
    divide,
    exactly,
    is_subset,
    load,
    multiply,
    negate,
    scale,
    square,
    store,
    subtract,
)
from gopt.numerics.power import power
from gopt.runtime.compiling import Array, kernel


class Curvatures(NamedTuple):
    """Of one operation: by its left argument twice, by both, and by its right twice."""

    left: Interval
    mixed: Interval
    right: Interval


def hessian(tape: Tape, ranges: Array, root: int, sign: float = 1.0, without_convex: bool = False) -> Array:
    """Of sign * root, over an evaluated box.

    `without_convex` leaves out each function that can only add convexity.
    """
    result = np.zeros((tape.variable_count, tape.variable_count, 2))
    adjoints, gradients = np.zeros_like(ranges), new_gradients(tape)
    adjoints[root] = sign
    pass_adjoints_down(tape, ranges, root, adjoints)
    enclose_gradients(tape, ranges, gradients)
    add_curvature(tape, ranges, adjoints, gradients, without_convex, result)
    return result


@kernel
def add_curvature(
    tape: Tape, ranges: Array, adjoints: Array, gradients: Gradients, without_convex: bool, result: Array
) -> None:
    """Add the Hessian of the function that has these adjoints."""
    for index in range(tape.variable_count, len(tape.nodes)):
        node, adjoint = tape.nodes[index], load(adjoints, index)
        if node.operator == Operator.LINEAR or is_subset(adjoint, ZERO):
            continue
        left, right = node.left, node.right
        if node.operator >= FIRST_FUNCTION:
            bend = multiply(adjoint, derivatives(function_of(node), load(ranges, left)).curvature)
            if not (without_convex and bend.lower >= 0.0):
                _add_outer_product(bend, left, left, gradients, result)
        else:
            bends = _binary_curvatures(int(node.operator), load(ranges, left), load(ranges, right))
            _add_outer_product(multiply(adjoint, bends.left), left, left, gradients, result)
            _add_outer_product(multiply(adjoint, bends.mixed), left, right, gradients, result)
            _add_outer_product(multiply(adjoint, bends.mixed), right, left, gradients, result)
            _add_outer_product(multiply(adjoint, bends.right), right, right, gradients, result)


@kernel
def add_outer_products(weights: Array, gradients: Gradients, result: Array) -> None:
    """Adds the weighted outer product of each node's gradient with itself."""
    for index in range(len(weights)):
        _add_outer_product(exactly(weights[index]), index, index, gradients, result)


@kernel
def _add_outer_product(weight: Interval, left: int, right: int, gradients: Gradients, result: Array) -> None:
    if is_subset(weight, ZERO):
        return
    for first in range(gradients.starts[left], gradients.starts[left + 1]):
        row, slope = result[gradients.variables[first]], load(gradients.slopes, first)
        scaled = multiply(weight, slope)
        for second in range(gradients.starts[right], gradients.starts[right + 1]):
            if first == second:
                entry = multiply(weight, square(slope))
            else:
                entry = multiply(scaled, load(gradients.slopes, second))
            store(row, gradients.variables[second], add(load(row, gradients.variables[second]), entry))


@kernel
def _binary_curvatures(operator: int, x: Interval, y: Interval) -> Curvatures:
    if operator == Operator.MULTIPLY:
        return Curvatures(ZERO, ONE, ZERO)
    if operator == Operator.DIVIDE:
        inverse = divide(ONE, y)
        return Curvatures(
            ZERO, negate(square(inverse)), multiply(scale(2.0, x), power(inverse, exactly(3.0)))
        )
    if operator == Operator.VARIABLE_POWER and x.lower > 0.0:
        less_one = subtract(y, ONE)
        return Curvatures(
            multiply(multiply(y, less_one), power(x, subtract(less_one, ONE))),
            multiply(power(x, less_one), add(ONE, multiply(y, log(x)))),
            multiply(power(x, y), square(log(x))),
        )
    return Curvatures(ENTIRE, ENTIRE, ENTIRE)
