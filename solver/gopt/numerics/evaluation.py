"""Values and gradients of a tape's nodes over a box.

`ranges` holds one interval a node. Its first rows, those of the variables, are the box.
"""

from typing import Any

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import binary_image, binary_is_defined, partial_derivatives
from gopt.numerics.functions import Function, derivatives, image, is_defined
from gopt.numerics.interval import (
    ONE,
    ZERO,
    Interval,
    add,
    exactly,
    is_subset,
    load,
    multiply,
    store,
)
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, inline_kernel, kernel

Record = Any  # one element of Tape.nodes or Tape.terms


@inline_kernel
def constant_of(record: Record) -> Interval:
    """A node's offset or exponent, or a term's weight."""
    return Interval(record.lower, record.upper)


@inline_kernel
def function_of(node: Record) -> Function:
    return Function(int(node.operator), constant_of(node))


@inline_kernel
def node_image(node: Record, terms: Array, ranges: Array) -> Interval:
    if node.operator == Operator.LINEAR:
        total = constant_of(node)
        for position in range(node.first, node.last):
            term = terms[position]
            total = add(total, multiply(constant_of(term), load(ranges, term.node)))
        return total
    if node.operator >= FIRST_FUNCTION:
        return image(function_of(node), load(ranges, node.left))
    return binary_image(int(node.operator), load(ranges, node.left), load(ranges, node.right))


@inline_kernel
def node_is_defined(node: Record, ranges: Array) -> bool:
    if node.operator <= Operator.MULTIPLY:
        return True
    if node.operator >= FIRST_FUNCTION:
        return is_defined(function_of(node), load(ranges, node.left))
    return binary_is_defined(int(node.operator), load(ranges, node.left), load(ranges, node.right))


@kernel
def evaluate(tape: Tape, ranges: Array) -> bool:
    """Enclose every node over the box. Gives up, with False, unless all are defined on all of it."""
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if not node_is_defined(node, ranges):
            return False
        store(ranges, index, node_image(node, tape.terms, ranges))
    return True


@kernel
def evaluate_at(tape: Tape, point: Array, ranges: Array) -> bool:
    for index in range(tape.variable_count):
        if not abs(point[index]) < INFINITY:
            return False
        store(ranges, index, exactly(point[index]))
    return evaluate(tape, ranges)


@inline_kernel
def _accumulate(adjoints: Array, index: int, adjoint: Interval, slope: Interval) -> None:
    store(adjoints, index, add(load(adjoints, index), multiply(adjoint, slope)))


@kernel
def differentiate(tape: Tape, ranges: Array, root: int, adjoints: Array) -> None:
    """Enclose the root's gradient in the first rows of `adjoints`, after `evaluate`. Reverse mode."""
    for index in range(max(root, tape.variable_count)):
        store(adjoints, index, ZERO)
    store(adjoints, root, ONE)
    pass_adjoints_down(tape, ranges, root, adjoints)


@kernel
def pass_adjoints_down(tape: Tape, ranges: Array, last: int, adjoints: Array) -> None:
    """From each node's own weight in a sum of nodes, to the sum's whole derivative by it."""
    for index in range(last, tape.variable_count - 1, -1):
        adjoint = load(adjoints, index)
        if is_subset(adjoint, ZERO):
            continue
        node = tape.nodes[index]
        if node.operator == Operator.LINEAR:
            for position in range(node.first, node.last):
                term = tape.terms[position]
                _accumulate(adjoints, term.node, adjoint, constant_of(term))
        elif node.operator >= FIRST_FUNCTION:
            _accumulate(
                adjoints, node.left, adjoint, derivatives(function_of(node), load(ranges, node.left)).slope
            )
        else:
            slopes = partial_derivatives(
                int(node.operator), load(ranges, node.left), load(ranges, node.right)
            )
            _accumulate(adjoints, node.left, adjoint, slopes.left)
            _accumulate(adjoints, node.right, adjoint, slopes.right)
