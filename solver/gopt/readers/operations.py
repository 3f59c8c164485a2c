"""Operations that several formats have, built on the graph."""

from collections.abc import Iterable
from fractions import Fraction
from functools import reduce

from gopt.model.graph import ONE, Graph
from gopt.model.operators import Operator

# Functions of one argument, under their usual names.
FUNCTIONS = {
    operator.name.lower(): operator
    for operator in Operator
    if operator > Operator.POWER and operator.definition.notation is None
}
EXTREMES = {"min": Operator.MIN, "max": Operator.MAX}


def call(graph: Graph, function: str, arguments: list[int]) -> int:
    """One of FUNCTIONS on one argument, or one of EXTREMES on at least one."""
    if function in EXTREMES:
        return reduce(lambda left, right: graph.apply(EXTREMES[function], left, right), arguments)
    return graph.apply(FUNCTIONS[function], *arguments)


def logistic(graph: Graph, x: int) -> int:
    decay = graph.apply(Operator.EXP, graph.negate(x))
    return graph.divide(graph.number(1), graph.linear([(ONE, decay)], ONE))


def normal_distribution(graph: Graph, x: int) -> int:
    """The standard normal distribution function: erfc(-x / sqrt(2)) / 2, accurate in the left tail."""
    half = Fraction(1, 2)
    scaled = graph.multiply(graph.apply(Operator.SQRT, graph.number(half)), x)
    return graph.linear([(half, graph.apply(Operator.ERFC, graph.negate(scaled)))])


def weighted_sum(graph: Graph, terms: Iterable[tuple[Fraction, int]]) -> int:
    """One node for a whole sum, in which the 3 of a term `3*x` is a weight."""

    def unwrapped(weight: Fraction, term: int) -> tuple[Fraction, int]:
        node = graph.nodes[term]
        if len(node.weights) == 1 and not node.constant and weight in (1, -1):
            return node.weights[0] if weight is ONE else weight * node.weights[0], node.arguments[0]
        return weight, term

    return graph.linear(unwrapped(*term) for term in terms)
