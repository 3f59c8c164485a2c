"""Ranges of traced expressions: over the box, and at a point as NumPy's rounding may move them."""

from collections.abc import Sequence

import numpy as np

from gopt.errors import InputError
from gopt.model.graph import Graph
from gopt.model.model import Model, Variable
from gopt.model.operators import Operator
from gopt.model.tape import Tape, record
from gopt.numerics.evaluation import node_image, node_is_defined
from gopt.numerics.interval import ENTIRE, Interval, is_empty, load, magnitude, store
from gopt.readers.tracing.trace import Trace
from gopt.runtime.compiling import Array, kernel

UNDERFLOW = 1e-300
WHOLE_DOUBLES = 2.0**53  # up to here, NumPy computes with whole numbers exactly


@kernel
def enclose(tape: Tape, ranges: Array, error: float) -> bool:
    """Encloses every node, if each operation may err by this share. Says whether all are surely defined.

    A sum errs by a share of its terms, since NumPy may add them in another order.
    """
    is_defined = True
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if not node_is_defined(node, ranges):
            is_defined = False
        value = node_image(node, tape.terms, ranges)
        if is_empty(value):
            value = ENTIRE
        size = magnitude(value)
        for position in range(node.first, node.last):
            term = tape.terms[position]
            size += abs(term.upper) * magnitude(load(ranges, term.node))
        is_exact = node.operator == Operator.LINEAR and node.first == node.last
        if error > 0.0 and not is_exact and not (node.integer and size < WHOLE_DOUBLES):
            slack = error * size + UNDERFLOW  # even of a zero, whose sign arctan2 and copysign see
            value = Interval(value.lower - slack, value.upper + slack)
        store(ranges, index, value)
    return is_defined


def tape_of(graph: Graph, variables: Sequence[Variable], expressions: Sequence[int]) -> tuple[Tape, Array]:
    return record(Model("", graph, tuple(variables), (), graph.number(0)), expressions)


def require_limits(trace: Trace, variables: Sequence[Variable]) -> None:
    """Refuses integers that may wrap around somewhere in the box."""
    if not trace.limits:
        return
    faults = [Variable("")] * trace.fault_count
    tape, nodes = tape_of(trace.graph, [*variables, *faults], [each.position for each in trace.limits])
    ranges = np.array(tape.outer)
    enclose(tape, ranges, 0.0)
    for (limits, place), (low, high) in zip(trace.limits.items(), ranges[nodes].tolist(), strict=True):
        if not (limits.lower - 1 < low and high < limits.upper + 1):  # the value is whole
            raise InputError(place.message(limits.cause) if place else limits.cause)
