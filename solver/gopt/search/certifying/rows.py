"""The lifted relaxation, from only those rows that the checker can make again."""

from typing import NamedTuple

from gopt.bounding.relaxation.lifted import (
    Lifted,
    add_node,
    add_terms,
    bend_on,
    corner_plane,
    node_index,
    point_to_cut,
    read_solution,
    tangent_points,
)
from gopt.lp.program import add_entry, finish_row, set_objective, start_program
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape
from gopt.numerics.evaluation import function_of
from gopt.numerics.functions import Function, derivatives, image, is_defined
from gopt.numerics.interval import (
    EMPTY,
    ENTIRE,
    NON_NEGATIVE,
    NON_POSITIVE,
    ZERO,
    Interval,
    add,
    divide,
    exactly,
    hull,
    intersect,
    is_bounded,
    is_empty,
    is_subset,
    load,
    midpoint,
    multiply,
    negate,
    scale,
    square,
    subtract,
    width,
)
from gopt.numerics.lines import Plane, central_plane, chord, tangent
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel
from gopt.search.certifying.log import NO_NUMBERS, Log, Numbers, Rule, is_open, note, use_end, use_range

PIECES = 6  # of a range on which a function bends both ways


class Logged(NamedTuple):
    lifted: Lifted
    log: Log
    row_steps: Array  # the step that made each row of the program


@kernel
def build_rows(tape: Tape, ranges: Array, logged: Logged) -> None:
    lifted = logged.lifted
    start_program(lifted.program, ranges)
    set_objective(lifted.program, add_node(tape, lifted, tape.objective, 1.0).lower)
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator == Operator.LINEAR:
            _add_sum_row(tape, logged, index)
        elif node.operator >= FIRST_FUNCTION:
            _add_function_rows(tape, logged, index, load(ranges, node.left))
        elif node.operator == Operator.MULTIPLY or node.operator == Operator.DIVIDE:
            _add_product_rows(tape, logged, index, ranges)
        else:
            _add_binary_rows(tape, logged, index, ranges)


@kernel
def _finish(logged: Logged, index: int, sides: Interval) -> bool:
    """A row that is kept must be noted next."""
    program = logged.lifted.program
    logged.row_steps[program.header[0].rows] = logged.log.header[0].steps
    return finish_row(program, sides if is_open(logged.log) else ENTIRE, index)


@kernel
def _add_sum_row(tape: Tape, logged: Logged, index: int) -> None:
    """Its terms equal its column, or else lie within its limits."""
    lifted, column = logged.lifted, logged.lifted.nodes[index].column
    constant = add_terms(tape, lifted, index, 1.0)
    if column >= 0:
        add_entry(lifted.program, column, -1.0)
        sides = negate(constant)
    else:
        sides = subtract(load(tape.outer, index), constant)
    if _finish(logged, index, sides):
        note(logged.log, Rule.SUM, index, NO_NUMBERS)


@kernel
def _add_plane(tape: Tape, logged: Logged, index: int, nodes: tuple[int, int, int], plane: Plane) -> bool:
    """The row z - left * x - right * y in offset, for nodes (z, x, y). As in the checker, sums are opened."""
    lifted, constant = logged.lifted, ZERO
    for node, factor in zip(nodes, (1.0, -plane.left, -plane.right)):  # noqa: B905 (Numba has no `strict`)
        if tape.nodes[node].operator != Operator.LINEAR:
            add_entry(lifted.program, lifted.nodes[node].column, factor)
        elif factor != 0.0:
            constant = add(constant, add_terms(tape, lifted, node, factor))
    return _finish(logged, index, subtract(plane.offset, constant))


@kernel
def _add_product_rows(tape: Tape, logged: Logged, index: int, ranges: Array) -> None:
    node = tape.nodes[index]
    z, x, y = index, node_index(node.left), node_index(node.right)
    if node.operator == Operator.DIVIDE:
        z, x = x, z
    for x_end in range(2):
        for y_end in range(2):
            a, b = ranges[x, x_end], ranges[y, y_end]
            if _add_plane(tape, logged, index, (z, x, y), corner_plane(a, b, x_end == y_end)):
                use_end(logged.log, x, x_end)
                use_end(logged.log, y, y_end)
                note(logged.log, Rule.PRODUCT, index, (a, b, 0.0, 0.0))


@kernel
def _add_binary_rows(tape: Tape, logged: Logged, index: int, ranges: Array) -> None:
    node = tape.nodes[index]
    x, y = load(ranges, node.left), load(ranges, node.right)
    nodes = (index, node_index(node.left), node_index(node.right))
    plane = central_plane(int(node.operator), load(ranges, index), x, y)
    if _add_plane(tape, logged, index, nodes, plane):
        use_range(logged.log, node.left)
        use_range(logged.log, node.right)
        note(logged.log, Rule.PLANE, index, (plane.left, plane.right, midpoint(x), midpoint(y)))
    if node.operator == Operator.MIN or node.operator == Operator.MAX:
        side = NON_POSITIVE if node.operator == Operator.MIN else NON_NEGATIVE
        for which in (0.0, 1.0):
            if _add_plane(tape, logged, index, nodes, Plane(1.0 - which, which, side)):
                note(logged.log, Rule.OPERAND, index, (which, 0.0, 0.0, 0.0))


@kernel
def _add_function_rows(tape: Tape, logged: Logged, index: int, x: Interval) -> None:
    f = function_of(tape.nodes[index])
    logged.lifted.nodes[index].curvature = bend_on(f, x)
    if width(x) == 0.0:
        return
    if f.operator == Operator.FLOOR:
        _add_line(tape, logged, index, Rule.OPERAND, (1.0, 0.0, 0.0, 0.0), Interval(-1.0, 0.0))
    _add_chord(tape, logged, index, chord(f, x).slope, x)
    for point in tangent_points(x):
        _add_tangent(tape, logged, index, point, x)


@kernel
def _add_line(tape: Tape, logged: Logged, index: int, rule: int, numbers: Numbers, offset: Interval) -> bool:
    """The slope is the first of the numbers."""
    argument = node_index(tape.nodes[index].left)
    if not _add_plane(tape, logged, index, (index, argument, argument), Plane(numbers[0], 0.0, offset)):
        return False
    use_range(logged.log, argument)
    note(logged.log, rule, index, numbers)
    return True


@kernel
def _add_tangent(tape: Tape, logged: Logged, index: int, point: float, x: Interval) -> bool:
    f, bend = function_of(tape.nodes[index]), logged.lifted.nodes[index].curvature
    if not (abs(point) < INFINITY and is_defined(f, exactly(point))):
        return False
    if bend == 0:
        return _add_chord(tape, logged, index, midpoint(derivatives(f, exactly(point)).slope), x)
    line = tangent(f, point, x, bend > 0)
    return _add_line(tape, logged, index, Rule.TANGENT, (line.slope, point, 0.0, 0.0), line.offset)


@kernel
def _add_chord(tape: Tape, logged: Logged, index: int, slope: float, x: Interval) -> bool:
    if not (is_bounded(x) and abs(slope) < INFINITY):
        return False
    f, bend = function_of(tape.nodes[index]), logged.lifted.nodes[index].curvature
    pieces = 1 if bend else PIECES
    offset = _chord_offset(f, slope, x, pieces)
    if bend:  # tangents serve the other side
        offset = add(offset, NON_POSITIVE if bend > 0 else NON_NEGATIVE)
    return _add_line(tape, logged, index, Rule.CHORD, (slope, x.lower, x.upper, float(pieces)), offset)


@kernel
def _chord_offset(f: Function, slope: float, x: Interval, pieces: int) -> Interval:
    """Encloses what the checker finds, whose pieces are exactly equal."""
    step = divide(subtract(exactly(x.upper), exactly(x.lower)), exactly(float(pieces)))
    reach = Interval(0.0, scale(0.125, square(step)).upper)
    offset, start = EMPTY, exactly(x.lower)
    for count in range(1, pieces + 1):
        stop = intersect(x, add(exactly(x.lower), scale(float(count), step)))
        stop = exactly(x.upper) if count == pieces else stop
        ends = hull(_offset_at(f, slope, start), _offset_at(f, slope, stop))
        curvature = derivatives(f, hull(start, stop)).curvature
        offset = hull(offset, ENTIRE if is_empty(curvature) else subtract(ends, multiply(curvature, reach)))
        start = stop
    return offset


@kernel
def _offset_at(f: Function, slope: float, knot: Interval) -> Interval:
    if f.operator == Operator.X_LOG_X and is_subset(knot, ZERO):
        return ZERO
    return subtract(image(f, knot), scale(slope, knot)) if is_defined(f, knot) else ENTIRE


@kernel
def add_cuts(tape: Tape, ranges: Array, logged: Logged) -> bool:
    """Tangents that cut off the LP's point. False if there are none."""
    added = False
    read_solution(tape, logged.lifted)
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator >= FIRST_FUNCTION:
            point = point_to_cut(tape, ranges, logged.lifted, index)
            added |= _add_tangent(tape, logged, index, point, load(ranges, node.left))
    return added
