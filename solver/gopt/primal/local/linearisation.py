"""A model to first order at one point, in plain doubles: what local methods work with."""

from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import differentiate
from gopt.numerics.interval import is_bounded, load, midpoint
from gopt.numerics.rounding import INFINITY, add_up
from gopt.runtime.compiling import Array, kernel


class Values(NamedTuple):
    """Scratch space: an interval for each node's value, and one for its adjoint."""

    ranges: Array
    adjoints: Array


def new_values(tape: Tape) -> Values:
    return Values(np.zeros_like(tape.outer), np.zeros_like(tape.outer))


@kernel
def gradient(tape: Tape, values: Values, root: int, result: Array) -> None:
    """At the evaluated point. A variable that may not move, or has an infinite slope, gets zero."""
    differentiate(tape, values.ranges, root, values.adjoints)
    for variable in range(tape.variable_count):
        slope = load(values.adjoints, variable)
        result[variable] = midpoint(slope) if is_bounded(slope) and can_move(tape, variable) else 0.0


@kernel
def can_move(tape: Tape, variable: int) -> bool:
    return not tape.nodes[variable].integer and tape.inner[variable, 0] < tape.inner[variable, 1]


@kernel
def excess(tape: Tape, ranges: Array, node: int) -> float:
    """How far a node's range may be outside its limits, rounded up."""
    below = add_up(tape.inner[node, 0], -ranges[node, 0]) if tape.inner[node, 0] > -INFINITY else 0.0
    above = add_up(ranges[node, 1], -tape.inner[node, 1]) if tape.inner[node, 1] < INFINITY else 0.0
    return max(below, above, 0.0)


@kernel
def violation(tape: Tape, ranges: Array) -> float:
    """The largest excess of any bound or constraint."""
    worst = 0.0
    for node in range(len(tape.nodes)):
        worst = max(worst, excess(tape, ranges, node))
    return worst
