"""Which variables make the lifted relaxation wrong at its LP's point."""

from gopt.bounding.relaxation.lifted import Lifted, value_at_point
from gopt.lp.program import FAR
from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.numerics.interval import is_bounded, is_empty, load, magnitude, midpoint, width
from gopt.numerics.rounding import SMALLEST
from gopt.runtime.compiling import Array, kernel

UNPRICED = 1e-2  # weight of an error whose rows have no multiplier, against one that spans the LP's cost
HUGE = 1e30


@kernel
def score_variables(tape: Tape, ranges: Array, root: Array, lifted: Lifted, scores: Array) -> None:
    """After `read_solution`: price each operation's error by its rows' multipliers, and pass it down."""
    program, nodes = lifted.program, lifted.nodes
    for index in range(len(nodes)):
        nodes[index].blame = 0.0
    for index in range(program.header[0].rows):
        row = program.rows[index]
        nodes[row.node].blame += abs(row.dual) / row.length
    for index in range(len(nodes)):
        node = tape.nodes[index]
        if node.operator <= Operator.LINEAR:
            nodes[index].blame = 0.0
            continue
        column = program.columns[nodes[index].column]
        # A quotient's rows bound its product with the divisor.
        price = nodes[index].blame * (
            abs(nodes[node.right].value) if node.operator == Operator.DIVIDE else 1.0
        )
        radius = 0.5 * (column.upper - column.lower)
        radius = radius if radius <= FAR * max(1.0, column.radius) else column.radius
        price += abs(column.reduced_lower) / program.header[0].cost_length + UNPRICED / (radius + SMALLEST)
        blame = price * error_of(tape, ranges, nodes, index)
        nodes[index].blame = min(blame, HUGE) if blame > 0.0 else 0.0
    for index in range(len(nodes) - 1, tape.variable_count - 1, -1):
        if nodes[index].blame > 0.0:
            _pass_down(tape, ranges, root, nodes, index)
    for variable in range(tape.variable_count):
        scores[variable] = nodes[variable].blame


@kernel
def error_of(tape: Tape, ranges: Array, nodes: Array, index: int) -> float:
    value = value_at_point(tape, ranges, nodes, index)
    if is_empty(value) or not is_bounded(value):
        return min(width(load(ranges, index)), HUGE)
    error = abs(midpoint(value) - nodes[index].value)
    return error if error > 1e-14 * magnitude(value) else 0.0


@kernel
def _pass_down(tape: Tape, ranges: Array, root: Array, nodes: Array, index: int) -> None:
    node, blame = tape.nodes[index], nodes[index].blame
    if node.operator == Operator.LINEAR:
        total = SMALLEST
        for position in range(node.first, node.last):
            term = tape.terms[position]
            total += abs(term.lower) * min(width(load(ranges, term.node)), HUGE)
        for position in range(node.first, node.last):
            term = tape.terms[position]
            nodes[term.node].blame += blame * (
                abs(term.lower) * min(width(load(ranges, term.node)), HUGE) / total
            )
    else:
        left, right = looseness(ranges, root, node.left), looseness(ranges, root, node.right)
        nodes[node.left].blame += blame * left / (left + right)
        nodes[node.right].blame += blame * right / (left + right)


@kernel
def looseness(ranges: Array, root: Array, index: int) -> float:
    """A range's width, against its width at the root or its own size."""
    x = load(ranges, index)
    if not is_bounded(x):
        return 10.0
    return width(x) / (min(width(load(root, index)), 2.0 * magnitude(x)) + SMALLEST) + SMALLEST
