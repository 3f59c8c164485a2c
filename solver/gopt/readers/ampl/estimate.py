"""Floating-point values of expressions. They only serve as starting points, which prove nothing."""

import math
import operator
from collections.abc import Callable, Sequence
from contextlib import suppress

from gopt.model.graph import Graph, Node
from gopt.model.model import Variable
from gopt.model.operators import Operator

# The other operators have a function of their own name in `math`, or a formula.
_FUNCTIONS: dict[Operator, Callable[..., float]] = {
    Operator.VARIABLE_POWER: math.pow,  # where `**` would give a complex number
    Operator.MIN: min,
    Operator.MAX: max,
    Operator.IS_NEGATIVE: lambda x: float(x < 0),
}


def estimates(graph: Graph, expressions: Sequence[int], variables: Sequence[Variable]) -> list[float | None]:
    """The value of each at the variables' starting values, or None where that is not finite."""
    values: dict[int, float] = {}
    for position in graph.reachable(expressions):
        node = graph.nodes[position]
        if all(argument in values for argument in node.arguments):
            with suppress(ArithmeticError, ValueError):
                values[position] = _value(node, [values[argument] for argument in node.arguments], variables)
    found = (values.get(expression, math.nan) for expression in expressions)
    return [value if math.isfinite(value) else None for value in found]


def _value(node: Node, arguments: list[float], variables: Sequence[Variable]) -> float:
    match node.operator:
        case Operator.VARIABLE:
            return variables[int(node.constant)].start or 0.0
        case Operator.LINEAR:
            return float(node.constant) + sum(map(operator.mul, node.weights, arguments))
        case Operator.POWER:
            return math.pow(arguments[0], node.constant)
    function = _FUNCTIONS.get(node.operator) or node.operator.function_in(math)
    return function(*arguments)
