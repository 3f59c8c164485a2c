"""Comparisons, logic and if-then-else, built from operators that the engine has rules for.

A condition is an expression that is 1 where it holds and 0 elsewhere.
"""

from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.operators import TOTAL, Operator


def less(graph: Graph, left: int, right: int) -> int:
    return graph.apply(Operator.IS_NEGATIVE, graph.subtract(left, right))


def less_or_equal(graph: Graph, left: int, right: int) -> int:
    return negation(graph, less(graph, right, left))


def unequal(graph: Graph, left: int, right: int) -> int:
    return graph.apply(
        Operator.IS_NEGATIVE, graph.negate(graph.apply(Operator.ABS, graph.subtract(left, right)))
    )


def equal(graph: Graph, left: int, right: int) -> int:
    return negation(graph, unequal(graph, left, right))


def negation(graph: Graph, condition: int) -> int:
    return graph.linear([(-ONE, condition)], ONE)


def both(graph: Graph, first: int, second: int) -> int:
    """The second need be defined only where the first holds."""
    return graph.multiply(first, _only_where(graph, first, second))


def either(graph: Graph, first: int, second: int) -> int:
    return negation(graph, both(graph, negation(graph, first), negation(graph, second)))


def choose(graph: Graph, condition: int, then: int, otherwise: int) -> int:
    """Each branch need be defined only where it is taken."""
    if (holds := graph.value_of(condition)) is not None:
        return then if holds else otherwise
    branches = (both(graph, condition, then), both(graph, negation(graph, condition), otherwise))
    return graph.apply(Operator.CHOICE, graph.sum(branches))


def ceiling(graph: Graph, expression: int) -> int:
    return graph.negate(graph.apply(Operator.FLOOR, graph.negate(expression)))


def _only_where(graph: Graph, condition: int, expression: int) -> int:
    """The expression where the condition holds. Elsewhere, its partial operations get harmless arguments."""
    new: dict[int, int] = {}
    for position in graph.reachable([expression]):
        node = graph.nodes[position]
        arguments = [new.get(argument, argument) for argument in node.arguments]
        is_polynomial = (
            node.operator is Operator.POWER and node.constant >= 0 and node.constant.denominator == 1
        )
        if node.operator not in TOTAL and not is_polynomial:
            safe = Fraction(node.operator.definition.safe_argument)
            restricted = [1] if node.operator is Operator.DIVIDE else range(len(arguments))
            for index in restricted:
                taken = graph.multiply(condition, arguments[index])
                arguments[index] = graph.linear([(ONE, taken), (safe, negation(graph, condition))])
        if tuple(arguments) != node.arguments:
            new[position] = graph.with_arguments(node, arguments)
    return new.get(expression, expression)
