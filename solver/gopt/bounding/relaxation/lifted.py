"""The lifted relaxation: one column for each nonlinear operation, tied to its arguments by a few planes.

Constraints are then linear in the columns, and an operation that several of them share is relaxed once
(McCormick, 1976; Smith and Pantelides, 1999). A sum gets no column: its terms are written in its place.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.lp.program import (
    Program,
    add_entry,
    finish_row,
    new_program,
    set_objective,
    solution,
    start_program,
)
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape, weight_error
from gopt.numerics.binary import binary_image
from gopt.numerics.evaluation import constant_of, function_of
from gopt.numerics.functions import Function, derivatives, image
from gopt.numerics.interval import (
    ENTIRE,
    NON_NEGATIVE,
    NON_POSITIVE,
    ZERO,
    Interval,
    add,
    clip,
    exactly,
    is_bounded,
    load,
    midpoint,
    negate,
    scale,
    subtract,
    width,
)
from gopt.numerics.lines import (
    NO_PLANE,
    Line,
    Plane,
    central_plane,
    chord,
    offset_of,
    tangent,
    whole_number_chord,
)
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

ROWS_PER_COLUMN = 12  # room for cuts
LEAST_SLOPE = 1e-150  # times a weight, it cannot underflow
OUTPOST = 8.0  # on an open side, a tangent this many sizes out lets the function's growth show
WORTH_A_CUT = 1e-3  # the error of a column at the LP's point, relative to its range

# `curvature` is 1 where a function is convex on its argument's range, -1 where concave, and else 0.
LIFTED_NODE = np.dtype([("value", "f8"), ("blame", "f8"), ("column", "i4"), ("curvature", "i4")])


class Lifted(NamedTuple):
    program: Program
    nodes: Array


def new_lifted(tape: Tape, spare_rows: int = 0, spare_entries: int = 0) -> Lifted:
    is_sum = tape.nodes["operator"] == Operator.LINEAR
    is_sum[tape.terms["node"]] = False  # a sum inside another is a column, with a row that defines it
    column_nodes = np.flatnonzero(~is_sum)
    nodes = np.zeros(len(tape.nodes), LIFTED_NODE)
    nodes["column"] = np.where(is_sum, -1, np.cumsum(~is_sum) - 1)
    lengths = 1 + (tape.nodes["last"] - tape.nodes["first"]).astype(np.int64)
    lifted = tape.nodes[column_nodes[tape.variable_count :]]
    plane_entries = int((1 + lengths[lifted["left"]] + lengths[lifted["right"]]).sum())
    rows = ROWS_PER_COLUMN * len(lifted) + len(tape.constraints) + 1
    entries = ROWS_PER_COLUMN * plane_entries + 2 * int(lengths.sum())
    return Lifted(
        new_program(column_nodes, rows + spare_rows, entries + spare_entries, weight_error(tape)), nodes
    )


@kernel
def build_lifted_rows(tape: Tape, ranges: Array, lifted: Lifted) -> None:
    start_program(lifted.program, ranges)
    add_lifted_rows(tape, ranges, lifted, ranges[tape.objective, 1])


@kernel
def add_lifted_rows(tape: Tape, ranges: Array, lifted: Lifted, cutoff: float) -> None:
    program = lifted.program
    set_objective(program, add_node(tape, lifted, tape.objective, 1.0).lower)
    add_sum_row(tape, lifted, tape.objective, Interval(-INFINITY, cutoff))
    for position in range(len(tape.constraints)):
        add_sum_row(tape, lifted, tape.constraints[position], load(tape.outer, tape.constraints[position]))
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator >= FIRST_FUNCTION:
            _add_function_rows(tape, lifted, index, load(ranges, node.left))
        elif node.operator != Operator.LINEAR:
            add_binary_rows(tape, lifted, index, ranges)
        elif lifted.nodes[index].column >= 0:
            add_entry(program, lifted.nodes[index].column, 1.0)
            finish_row(program, negate(add_terms(tape, lifted, index, -1.0)), index)


@kernel
def add_node(tape: Tape, lifted: Lifted, index: int, factor: float) -> Interval:
    """Add factor * node to the row being built. Returns the constant part."""
    if factor == 0.0:
        return ZERO
    if lifted.nodes[index].column < 0:
        return add_terms(tape, lifted, index, factor)
    add_entry(lifted.program, lifted.nodes[index].column, factor)
    return ZERO


@kernel
def add_terms(tape: Tape, lifted: Lifted, index: int, factor: float) -> Interval:
    node, slope = tape.nodes[index], factor if abs(factor) > LEAST_SLOPE else math.nan
    for position in range(node.first, node.last):
        term = tape.terms[position]
        add_entry(lifted.program, lifted.nodes[term.node].column, slope * term.weight)
    return scale(factor, constant_of(node))


@kernel
def add_sum_row(tape: Tape, lifted: Lifted, index: int, limits: Interval) -> None:
    """The limits of any other node are the bounds of its column."""
    if lifted.nodes[index].column < 0:
        finish_row(lifted.program, subtract(limits, add_node(tape, lifted, index, 1.0)), index)


@kernel
def node_index(stored: int) -> int:
    """Widened from the tape's unsigned 32 bits, so that tuples of nodes have one type."""
    return stored + 0


@kernel
def add_plane(tape: Tape, lifted: Lifted, origin: int, nodes: tuple[int, int, int], plane: Plane) -> bool:
    """The row z - left * x - right * y in offset, for nodes (z, x, y)."""
    if plane.offset.lower == -INFINITY and plane.offset.upper == INFINITY:
        return False
    z, x, y = nodes
    constant = add(add_node(tape, lifted, z, 1.0), add_node(tape, lifted, x, -plane.left))
    constant = add(constant, add_node(tape, lifted, y, -plane.right))
    return finish_row(lifted.program, subtract(plane.offset, constant), origin)


@kernel
def add_line(tape: Tape, lifted: Lifted, index: int, line: Line) -> bool:
    argument = node_index(tape.nodes[index].left)
    return add_plane(tape, lifted, index, (index, argument, argument), Plane(line.slope, 0.0, line.offset))


@kernel
def add_binary_rows(tape: Tape, lifted: Lifted, index: int, ranges: Array) -> None:
    node = tape.nodes[index]
    left, right = node_index(node.left), node_index(node.right)
    if node.operator == Operator.MULTIPLY:
        _add_product_rows(tape, lifted, index, (index, left, right), ranges)
    elif node.operator == Operator.DIVIDE:
        _add_product_rows(tape, lifted, index, (left, index, right), ranges)
    else:
        plane = central_plane(
            int(node.operator), load(ranges, index), load(ranges, left), load(ranges, right)
        )
        add_plane(tape, lifted, index, (index, left, right), plane)
        if node.operator == Operator.MIN or node.operator == Operator.MAX:
            side = NON_POSITIVE if node.operator == Operator.MIN else NON_NEGATIVE
            add_plane(tape, lifted, index, (index, left, right), Plane(1.0, 0.0, side))
            add_plane(tape, lifted, index, (index, left, right), Plane(0.0, 1.0, side))


@kernel
def _add_product_rows(
    tape: Tape, lifted: Lifted, origin: int, nodes: tuple[int, int, int], ranges: Array
) -> None:
    """McCormick's four planes, for nodes (z, x, y) with z = x * y."""
    _, x, y = nodes
    for x_end in range(2):
        for y_end in range(2):
            plane = corner_plane(ranges[x, x_end], ranges[y, y_end], x_end == y_end)
            add_plane(tape, lifted, origin, nodes, plane)


@kernel
def corner_plane(a: float, b: float, are_like_ends: bool) -> Plane:
    """McCormick's, for z = x * y. From a corner (a, b), (x - a)(y - b) = z - b*x - a*y + a*b has one sign."""
    if not (abs(a) < INFINITY and abs(b) < INFINITY):
        return NO_PLANE
    return Plane(b, a, subtract(NON_NEGATIVE if are_like_ends else NON_POSITIVE, scale(a, exactly(b))))


@kernel
def _add_function_rows(tape: Tape, lifted: Lifted, index: int, x: Interval) -> None:
    lifted.nodes[index].curvature = bend_on(function_of(tape.nodes[index]), x)
    if width(x) == 0.0:
        return
    add_chord(tape, lifted, index, x)
    for point in tangent_points(x):
        add_tangent(tape, lifted, index, point, x)


@kernel
def tangent_points(x: Interval) -> tuple[float, float, float]:
    """Where a function gets tangents before any LP is solved."""
    reach = OUTPOST * max(1.0, abs(midpoint(x)))
    first = x.lower if x.lower > -INFINITY else midpoint(x) - reach
    last = x.upper if x.upper < INFINITY else midpoint(x) + reach
    return first, midpoint(x), last


@kernel
def bend_on(f: Function, x: Interval) -> int:
    curvature = derivatives(f, x).curvature
    return 1 if curvature.lower >= 0.0 else -1 if curvature.upper <= 0.0 else 0


@kernel
def add_chord(tape: Tape, lifted: Lifted, index: int, x: Interval) -> None:
    f, bend = function_of(tape.nodes[index]), lifted.nodes[index].curvature
    if f.operator == Operator.FLOOR:
        add_line(tape, lifted, index, Line(1.0, Interval(-1.0, 0.0)))
    line = chord(f, x)
    if is_bounded(line.offset):
        if bend == 0:
            offset = offset_of(f, line.slope, x)
        else:
            offset = add(line.offset, NON_POSITIVE if bend > 0 else NON_NEGATIVE)
        add_line(tape, lifted, index, Line(line.slope, offset))


@kernel
def add_tangent(tape: Tape, lifted: Lifted, index: int, point: float, x: Interval) -> bool:
    f, bend = function_of(tape.nodes[index]), lifted.nodes[index].curvature
    if not abs(point) < INFINITY:
        return False
    if bend == 0:
        slope = midpoint(derivatives(f, exactly(point)).slope)
        line = Line(slope, offset_of(f, slope, x) if is_bounded(x) else ENTIRE)
    elif tape.nodes[tape.nodes[index].left].integer and is_bounded(x):
        line = whole_number_chord(f, point, x, bend > 0)
    else:
        line = tangent(f, point, x, bend > 0)
    return add_line(tape, lifted, index, line)


@kernel
def read_solution(tape: Tape, lifted: Lifted) -> None:
    """Every node's value at the LP's point."""
    for index in range(len(tape.nodes)):
        node = tape.nodes[index]
        if lifted.nodes[index].column < 0:
            value = node.lower
            for position in range(node.first, node.last):
                value += tape.terms[position].lower * lifted.nodes[tape.terms[position].node].value
        else:
            value = solution(lifted.program, lifted.nodes[index].column)
        lifted.nodes[index].value = value


@kernel
def value_at_point(tape: Tape, ranges: Array, nodes: Array, index: int) -> Interval:
    """After `read_solution`: what an operation gives for its arguments' values. Empty if it is undefined."""
    node = tape.nodes[index]
    x = exactly(clip(nodes[node.left].value, load(ranges, node.left)))
    if node.operator >= FIRST_FUNCTION:
        return image(function_of(node), x)
    y = exactly(clip(nodes[node.right].value, load(ranges, node.right)))
    return binary_image(int(node.operator), x, y)


@kernel
def add_cuts(tape: Tape, ranges: Array, lifted: Lifted) -> bool:
    """Tangents that cut off the LP's point. False if there are none."""
    read_solution(tape, lifted)
    added = False
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator >= FIRST_FUNCTION:
            point = point_to_cut(tape, ranges, lifted, index)
            added |= add_tangent(tape, lifted, index, point, load(ranges, node.left))
    return added


@kernel
def point_to_cut(tape: Tape, ranges: Array, lifted: Lifted, index: int) -> float:
    """A function's argument at the LP's point. NaN if a tangent there would cut off too little."""
    node, bend = tape.nodes[index], lifted.nodes[index].curvature
    point = clip(lifted.nodes[node.left].value, load(ranges, node.left))
    error = midpoint(image(function_of(node), exactly(point))) - lifted.nodes[index].value
    size = min(width(load(ranges, index)), 1.0 + abs(lifted.nodes[index].value))
    return point if (abs(error) if bend == 0 else bend * error) > WORTH_A_CUT * size else math.nan
