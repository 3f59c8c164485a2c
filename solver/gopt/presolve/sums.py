"""Sums in a graph, with the sums inside them opened so that like terms cancel."""

from collections import defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction

from gopt.model.graph import ONE, ZERO, Graph, other_argument
from gopt.model.operators import Operator

Terms = Iterable[tuple[Fraction, int]]


def opened(graph: Graph, terms: Terms) -> tuple[dict[int, Fraction], Fraction]:
    """The weight of each expression that is no sum, and the constant."""
    weights: dict[int, Fraction] = defaultdict(Fraction)
    for weight, expression in terms:
        weights[expression] += weight
    constant = ZERO
    while sums := [each for each in weights if graph.nodes[each].operator is Operator.LINEAR]:
        for position in sums:
            node, factor = graph.nodes[position], weights.pop(position)
            constant += factor * node.constant
            for weight, argument in zip(node.weights, node.arguments, strict=True):
                weights[argument] += factor * weight
    return {expression: weight for expression, weight in weights.items() if weight}, constant


def collected(graph: Graph, terms: Terms) -> int:
    """The sum, with each expression in it once: x*log(2) - x*log(3) becomes (log(2) - log(3))*x."""
    weights, constant = opened(graph, terms)
    cofactors: dict[int, list[tuple[Fraction, int]]] = defaultdict(list)
    for expression, weight in weights.items():
        node = graph.nodes[expression]
        factors = node.arguments if node.operator is Operator.MULTIPLY else ()
        if numbers := [factor for factor in factors if not variables_in(graph, [factor])]:
            cofactors[other_argument(node, numbers[0])].append((weight, numbers[0]))
        else:
            cofactors[expression].append((weight, graph.number(1)))
    parts = []
    for expression, each in cofactors.items():
        cofactor = graph.linear(each)
        value = graph.value_of(cofactor)
        parts.append((ONE, graph.multiply(cofactor, expression)) if value is None else (value, expression))
    return graph.linear(parts, constant)


def linear_parts(graph: Graph, expression: int, variable: int) -> tuple[int, int] | None:
    """The slope and the rest of one expression, in which the variable stands in no quotient."""
    parts = all_linear_parts(graph, [expression], variable, in_quotients=False)
    return parts[0] if parts else None


def all_linear_parts(
    graph: Graph, expressions: list[int], variable: int, in_quotients: bool
) -> list[tuple[int, int]] | None:
    """For each expression, a slope and a rest that are free of the variable: it is slope * variable + rest.

    None unless all are linear in it. It may stand in a numerator only with `in_quotients`.
    """
    zero = graph.number(0)
    parts = {variable: (graph.number(1), zero)}
    for position in graph.reachable(expressions):
        node = graph.nodes[position]
        inside = [argument for argument in node.arguments if argument in parts]
        if not inside:
            continue
        if node.operator is Operator.LINEAR:
            slopes, rests = zip(*(parts.get(each, (zero, each)) for each in node.arguments), strict=True)
            parts[position] = (
                graph.linear(zip(node.weights, slopes, strict=True)),
                graph.linear(zip(node.weights, rests, strict=True), node.constant),
            )
            continue
        if node.operator is Operator.MULTIPLY and len(inside) == 1:
            scaled: Callable[[int, int], int] = graph.multiply
        elif node.operator is Operator.DIVIDE and in_quotients and node.arguments[1] not in inside:
            scaled = graph.divide
        else:
            return None
        (slope, rest), other = parts[inside[0]], other_argument(node, inside[0])
        # Even a slope of zero is scaled, so that the other operand keeps its domain.
        parts[position] = scaled(slope, other), zero if rest == zero else scaled(rest, other)
    return [parts.get(each, (zero, each)) for each in expressions]


def variables_in(graph: Graph, expressions: Iterable[int]) -> list[int]:
    """The positions in the graph of the variables that the expressions use."""
    return [each for each in graph.reachable(expressions) if graph.nodes[each].operator is Operator.VARIABLE]
