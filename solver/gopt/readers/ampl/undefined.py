"""Finds constants that have no value, such as `1/0`.

A model that needs one has no feasible point. Where it is a parameter or a bound, that is surely a mistake,
which "infeasible" alone would hide.
"""

from collections.abc import Iterable

from gopt.model.graph import Graph, Node
from gopt.model.operators import TOTAL, Operator


def undefined_expressions(graph: Graph, roots: Iterable[int]) -> set[int]:
    """Those that hold an undefined operation on numbers, which the roots hold too.

    A branch of an `if` on variables does not count: in the roots, its operations have other arguments.
    """
    found = {position for position, node in enumerate(graph.nodes) if _is_undefined(graph, node)}
    if not found:
        return found
    found.intersection_update(graph.reachable(roots))
    for position, node in enumerate(graph.nodes):
        if not found.isdisjoint(node.arguments):
            found.add(position)
    return found


def _is_undefined(graph: Graph, node: Node) -> bool:
    """False where that is not plain from rational arguments."""
    if node.operator in TOTAL:
        return False
    x, y = graph.value_of(node.arguments[0]), graph.value_of(node.arguments[-1])
    if node.operator is Operator.DIVIDE:
        return y == 0
    if x is None or y is None:
        return False
    match node.operator:
        case Operator.POWER | Operator.VARIABLE_POWER:
            exponent = node.constant if node.operator is Operator.POWER else y
            return (x == 0 and exponent < 0) or (x < 0 and exponent.denominator != 1)
        case Operator.SQRT:
            return x < 0
        case Operator.LOG | Operator.LOG10:
            return x <= 0
        case Operator.ASIN | Operator.ACOS:
            return abs(x) > 1
        case Operator.ACOSH:
            return x < 1
        case Operator.ATANH:
            return abs(x) >= 1
        case Operator.ATAN2:
            return x == y == 0
    return False
