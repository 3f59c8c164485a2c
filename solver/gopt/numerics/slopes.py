"""The gradients of all nodes of a tape over a box, along a few of its variables. Forward mode."""

from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.binary import Pair, partial_derivatives
from gopt.numerics.evaluation import Record, constant_of, function_of, node_image, node_is_defined
from gopt.numerics.functions import derivatives
from gopt.numerics.interval import (
    ENTIRE,
    ONE,
    ZERO,
    Interval,
    add,
    is_empty,
    is_subset,
    load,
    multiply,
    store,
)
from gopt.runtime.compiling import Array, kernel


@kernel
def enclose_values(tape: Tape, ranges: Array) -> None:
    """Each node's values where it is defined. Of one that is defined nowhere, nothing is known."""
    for index in range(tape.variable_count, len(tape.nodes)):
        image = node_image(tape.nodes[index], tape.terms, ranges)
        store(ranges, index, ENTIRE if is_empty(image) else image)


@kernel
def enclose_slopes(tape: Tape, ranges: Array, axes: Array, slopes: Array) -> None:
    """After `enclose_values`: slopes[axis, node] serves in a mean value form anywhere in the box."""
    for axis in range(len(axes)):
        along = slopes[axis]
        for variable in range(tape.variable_count):
            store(along, variable, ONE if variable == axes[axis] else ZERO)
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator == Operator.LINEAR:
            for axis in range(len(axes)):
                total = ZERO
                for position in range(node.first, node.last):
                    term = tape.terms[position]
                    total = add(total, multiply(constant_of(term), load(slopes[axis], term.node)))
                store(slopes[axis], index, total)
            continue
        partials = _partials(node, ranges)
        for axis in range(len(axes)):
            by_left = _chained(partials.left, load(slopes[axis], node.left))
            by_right = _chained(partials.right, load(slopes[axis], node.right))
            store(slopes[axis], index, add(by_left, by_right))


@kernel
def _chained(partial: Interval, slope: Interval) -> Interval:
    """A level operation, such as min(u, 1), must not hide that u may be undefined on the way."""
    return ENTIRE if is_subset(ENTIRE, slope) else multiply(partial, slope)


@kernel
def _partials(node: Record, ranges: Array) -> Pair:
    if not node_is_defined(node, ranges):
        return Pair(ENTIRE, ENTIRE)
    if node.operator >= FIRST_FUNCTION:
        return Pair(derivatives(function_of(node), load(ranges, node.left)).slope, ZERO)
    return partial_derivatives(int(node.operator), load(ranges, node.left), load(ranges, node.right))
