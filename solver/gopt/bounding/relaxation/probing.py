"""Probing: propagate each value of a binary variable, and see what follows (Savelsbergh, 1994).

A node's ranges in the two cases give a row that slides from one to the other. On a big-M constraint, that is
the constraint with the least M that serves. If one case fixes a function's argument, the binary is a switch
for that function, whose tangents can then be turned into perspective cuts.
"""

import numpy as np

from gopt.bounding.contractors.shaving import Scratch
from gopt.bounding.relaxation.lifted import Lifted, add_plane
from gopt.lp.program import NO_OPERATION
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.interval import ENTIRE, Interval, exactly, hull, is_bounded, load, store, subtract, width
from gopt.numerics.lines import Plane
from gopt.numerics.propagation import propagate_from
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

PASSES = 4
WORTH_A_ROW = 0.1  # of a range

# While `variable` is `off`, the function's argument is within `lower` and `upper`.
SWITCH = np.dtype([("lower", "f8"), ("upper", "f8"), ("off", "i4"), ("variable", "i4")])
NO_SWITCH = -1


def new_switches(tape: Tape) -> Array:
    switches = np.zeros(len(tape.nodes), SWITCH)
    switches["variable"] = NO_SWITCH
    return switches


def binaries_of(tape: Tape, ranges: Array) -> Array:
    size = tape.variable_count
    return np.flatnonzero(tape.nodes["integer"][:size] & (ranges[:size] == [0.0, 1.0]).all(axis=1))


@kernel
def probe(
    tape: Tape, binaries: Array, ranges: Array, scratch: Scratch, lifted: Lifted, switches: Array
) -> bool:
    """Narrow the ranges, add the rows to the program, and note the switches. False if no point is left."""
    at_zero, at_one = scratch.saved, scratch.union
    for place in range(len(binaries)):
        binary = binaries[place]
        may_be_zero = _suppose(tape, binary, 0.0, ranges, at_zero, scratch.marks)
        may_be_one = _suppose(tape, binary, 1.0, ranges, at_one, scratch.marks)
        if not (may_be_zero or may_be_one):
            return False
        for node in range(len(ranges)):
            first = load(at_zero if may_be_zero else at_one, node)
            second = load(at_one if may_be_one else at_zero, node)
            store(ranges, node, hull(first, second))
            if first != second and node != binary:
                _add_sliding_rows(tape, lifted, node, binary, first, second)
        if may_be_zero and may_be_one:
            _note_switches(tape, binary, 0, at_zero, ranges, switches)
            _note_switches(tape, binary, 1, at_one, ranges, switches)
    return True


@kernel
def _suppose(tape: Tape, binary: int, value: float, ranges: Array, result: Array, marks: Array) -> bool:
    if not ranges[binary, 0] <= value <= ranges[binary, 1]:
        return False
    for node in range(len(ranges)):
        store(result, node, load(ranges, node))
    store(result, binary, exactly(value))
    return propagate_from(tape, binary, result, marks, PASSES)


@kernel
def _add_sliding_rows(
    tape: Tape, lifted: Lifted, node: int, binary: int, first: Interval, second: Interval
) -> None:
    whole, limits = hull(first, second), load(tape.outer, node)
    is_sum = tape.nodes[node].operator == Operator.LINEAR
    if node == tape.objective or not (node < tape.variable_count or _holds(tape, node, binary)):
        return
    least_rise = WORTH_A_ROW * width(whole) if is_bounded(whole) and not is_sum else 1e-6
    # Of a constraint, only a side that it has is of interest.
    if abs(first.upper - second.upper) > least_rise and (whole.upper == limits.upper or not is_sum):
        plane = switched_plane(0.0, Interval(-INFINITY, first.upper), Interval(-INFINITY, second.upper))
        add_plane(tape, lifted, NO_OPERATION, (node, node, binary), plane)
    if abs(first.lower - second.lower) > least_rise and (whole.lower == limits.lower or not is_sum):
        plane = switched_plane(0.0, Interval(first.lower, INFINITY), Interval(second.lower, INFINITY))
        add_plane(tape, lifted, NO_OPERATION, (node, node, binary), plane)


@kernel
def _holds(tape: Tape, node: int, variable: int) -> bool:
    for position in range(tape.nodes[node].first, tape.nodes[node].last):
        if tape.terms[position].node == variable:
            return True
    return False


@kernel
def switched_plane(slope: float, at_zero: Interval, at_one: Interval) -> Plane:
    """Over z, x and a binary, from the one-sided offsets of z - slope * x at each of its values."""
    rise = at_one.lower - at_zero.lower if at_zero.lower > -INFINITY else at_one.upper - at_zero.upper
    if not abs(rise) < INFINITY:
        return Plane(0.0, 0.0, ENTIRE)
    return Plane(slope, rise, hull(at_zero, subtract(at_one, exactly(rise))))


@kernel
def _note_switches(
    tape: Tape, binary: int, value: int, supposed: Array, ranges: Array, switches: Array
) -> None:
    for index in range(tape.variable_count, len(tape.nodes)):
        node, switch = tape.nodes[index], switches[index]
        if node.operator >= FIRST_FUNCTION and switch.variable == NO_SWITCH and node.left != binary:
            x = load(supposed, node.left)
            if width(x) < 1e-9 < 1e-3 * width(load(ranges, node.left)):
                switch.variable, switch.off, switch.lower, switch.upper = binary, value, x.lower, x.upper
