"""The tape: a model as flat arrays of doubles, which is what kernels read."""

import math
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import ZERO, Node
from gopt.model.model import Bound, Model
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.rounded import Uncertain, exact, least, most
from gopt.runtime.compiling import Array

# A LINEAR node's terms are terms[first:last]; other nodes have `left` and perhaps `right`.
# `lower` and `upper` enclose Node.constant. `integer` says that the value is always whole.
NODE = np.dtype(
    [(name, np.float64) for name in ("lower", "upper")]
    + [(name, np.uint32) for name in ("left", "right", "first", "last")]
    + [("operator", np.int32), ("integer", np.bool_), ("equality", np.bool_)],
    align=True,
)
# `lower` and `upper` enclose the weight. `weight` is one double that stands for it, or NaN if none can.
TERM = np.dtype(
    [(name, np.float64) for name in ("lower", "upper", "weight")] + [("node", np.uint32)], align=True
)
MAX_WEIGHT_ERROR = 1e-10


class Tape(NamedTuple):
    """Minimise node `objective` with every node defined and within its limits.

    The first nodes are the variables, whose limits are their bounds. The limits of other nodes are the
    constraints. Both are rounded twice: outward from whatever was meant, to search, and inward from what
    was written, to prove a point feasible.
    """

    nodes: Array
    terms: Array
    outer: Array
    inner: Array
    constraints: Array  # the nodes past the variables that have a finite limit
    variable_count: int
    objective: int


def record(model: Model, outputs: Sequence[int] = ()) -> tuple[Tape, Array]:
    """The tape of a model, and the nodes on it of some further expressions."""
    order, size = recorded_positions(model, outputs), len(model.variables)
    index_of = {position: index for index, position in enumerate(order)}

    nodes, terms = _operations(model, index_of)
    outer, inner = np.tile([-math.inf, math.inf], (2, len(order), 1))
    for index, (low, high) in limits_of(model, index_of).items():
        is_integer = index < size and model.variables[index].integer
        if is_integer:
            low, high = _whole(low, math.ceil), _whole(high, math.floor)
        # Proofs take a fixed variable to be at its bound, which an integer cannot be unless that is whole.
        may_be_fraction = is_integer and type(low) is Uncertain
        nodes["equality"][index] = low == high and not may_be_fraction
        outer[index], inner[index] = _rounded_limits(low, high)
    for row in model.constraints:
        index = index_of[row.body]
        if row.implied and not nodes["equality"][index]:  # proofs take an equality's value from `outer`
            low, high = outer[index].tolist()
            outer[index] = max(low, enclose(row.lower)[0]), min(high, enclose(row.upper)[1])
    constraints = np.flatnonzero(np.isfinite(inner).any(axis=1) | np.isfinite(outer).any(axis=1))
    constraints = constraints[constraints >= size]
    tape = Tape(nodes, terms, outer, inner, constraints, size, index_of[model.minimised_objective()])
    return tape, np.array([index_of[output] for output in outputs], np.int64)


def recorded_positions(model: Model, outputs: Sequence[int] = ()) -> list[int]:
    """The expression in the graph that each node of the tape stands for."""
    graph = model.graph
    variables = [graph.variable(index) for index in range(len(model.variables))]
    used = graph.reachable([model.minimised_objective(), *outputs, *(row.body for row in model.constraints)])
    return variables + sorted(set(used).difference(variables))


def arguments_of(tape: Tape) -> list[list[int]]:
    """The indices of each node's arguments."""
    terms, arguments = tape.terms["node"].tolist(), []
    for operator, left, right, first, last in tape.nodes[
        ["operator", "left", "right", "first", "last"]
    ].tolist():
        if operator <= Operator.LINEAR:
            arguments.append(terms[first:last])
        else:
            arguments.append([left] if operator >= FIRST_FUNCTION else [left, right])
    return arguments


def weight_error(tape: Tape) -> float:
    """How far a term's `weight` may be from the true one, as a share of itself."""
    terms = tape.terms[np.abs(tape.terms["weight"]) > 0.0]
    return float(((terms["upper"] - terms["lower"]) / np.abs(terms["weight"])).max(initial=0.0))


def _operations(model: Model, index_of: dict[int, int]) -> tuple[Array, Array]:
    nodes: list[tuple[object, ...]] = []
    terms: list[tuple[float, float, float, int]] = []
    integer = [variable.integer for variable in model.variables]
    for position, index in index_of.items():
        node = model.graph.nodes[position]
        arguments = [index_of[argument] for argument in node.arguments]
        if index >= len(model.variables):
            keeps = all(integer[argument] for argument in arguments) and _keeps_integers(node)
            integer.append(keeps or node.operator in (Operator.FLOOR, Operator.IS_NEGATIVE))
        first = len(terms)
        terms.extend(map(_term, node.weights, arguments))
        left, right = (arguments[0], arguments[-1]) if arguments else (0, 0)
        constant = (0.0, 0.0) if node.constant is ZERO else enclose(node.constant)
        nodes.append((*constant, left, right, first, len(terms), node.operator, integer[index], False))
    return np.array(nodes, NODE), np.array(terms, TERM)


def limits_of(model: Model, index_of: dict[int, int]) -> dict[int, tuple[Bound, Bound]]:
    """The bounds of each variable and constrained node. Implied rows are left out."""
    limits = {index: (variable.lower, variable.upper) for index, variable in enumerate(model.variables)}
    for row in model.constraints:
        if not row.implied:
            index, low, high = index_of[row.body], row.lower, row.upper
            if index in limits:
                low, high = max(limits[index][0], low), min(limits[index][1], high)
            limits[index] = low, high
    return limits


def _whole(bound: Bound, to_whole: Callable[[Fraction], int]) -> Bound:
    """An uncertain bound stays as it is, since it may lie on either side of a whole number."""
    return bound if isinstance(bound, float | Uncertain) else Fraction(to_whole(bound))


def _rounded_limits(low: Bound, high: Bound) -> tuple[tuple[float, float], tuple[float, float]]:
    """Outer and inner. Crossed limits must stay crossed."""
    lows, highs = enclose(low), enclose(high)
    if lows[1] >= highs[0] and (least(low) > most(high) or low == math.inf or high == -math.inf):
        return (1.0, 0.0), (1.0, 0.0)
    if Uncertain not in (type(low), type(high)):
        return (lows[0], highs[1]), (lows[1], highs[0])
    written_low, written_high = (side if isinstance(side, float) else exact(side) for side in (low, high))
    return (lows[0], highs[1]), (enclose(written_low)[1], enclose(written_high)[0])


def _term(weight: Fraction, node: int) -> tuple[float, float, float, int]:
    lower, upper = enclose(weight)
    is_accurate = 1e-150 < abs(lower) < 1e150 and upper - lower <= MAX_WEIGHT_ERROR * abs(lower)
    return lower, upper, 0.5 * (lower + upper) if is_accurate or not weight else math.nan, node


def _keeps_integers(node: Node) -> bool:
    if node.operator is Operator.LINEAR:
        numbers = (node.constant, *node.weights)
        return all(number.denominator == 1 and type(number) is not Uncertain for number in numbers)
    if node.operator is Operator.POWER:
        return node.constant.denominator == 1 and node.constant >= 0
    return node.operator in (Operator.MULTIPLY, Operator.MIN, Operator.MAX, Operator.ABS, Operator.CHOICE)
