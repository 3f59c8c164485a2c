"""Narrower ranges for sums, from the linear equalities among their terms.

With x + y + z = 1, the sum 5x + 6y + 7z is also 6 - x + z, whose range is far narrower. The ordinary search
gets that by removing a variable. Here an implied row ties the sum to its second form.
"""

import statistics
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, Graph, Node
from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator
from gopt.search.certifying.writer import Names, ProofWriter

MOST_WIDTH = Fraction(4, 5)  # of the second form, against the first


def with_tied_sums(model: Model, writer: ProofWriter, names: Names) -> Model:
    graph, rows = model.graph, list(model.constraints)
    equalities = defaultdict(list)  # by their first term
    for row in model.constraints:
        node = graph.nodes[row.body]
        if row.lower == row.upper and not row.implied and node.operator is Operator.LINEAR and node.arguments:
            equalities[node.arguments[0]].append(row.body)
    for total in _inner_sums(model):
        candidates = (each for term in graph.nodes[total].arguments for each in equalities[term])
        for equality in candidates:
            if multiple := _best_multiple(graph.nodes[total], graph.nodes[equality]):
                tie = _tie(graph, total, equality, multiple)
                writer.equate(names[tie], names[graph.linear([(multiple, equality)])])
                rows.append(Constraint("tie", tie, *writer.range_of(names[tie]), implied=True))
                break
    return replace(model, constraints=tuple(rows))


def _inner_sums(model: Model) -> Iterator[int]:
    """The sums that are the argument of a nonlinear operation."""
    nodes = model.graph.nodes
    used = model.graph.reachable([model.objective, *(row.body for row in model.constraints)])
    inner = {
        each for user in used if nodes[user].operator is not Operator.LINEAR for each in nodes[user].arguments
    }
    return (each for each in sorted(inner) if nodes[each].operator is Operator.LINEAR)


def _best_multiple(total: Node, equality: Node) -> Fraction | None:
    """The one to take from the sum, if that leaves much less of its weights."""
    weights = dict(zip(total.arguments, total.weights, strict=True))
    if not (set(equality.arguments) <= weights.keys() and all(equality.weights)):
        return None
    taken = zip(equality.arguments, equality.weights, strict=True)
    multiple = statistics.median_low(weights[term] / weight for term, weight in taken)
    left = _less(total, equality, multiple).values()
    return multiple if sum(map(abs, left)) < MOST_WIDTH * sum(map(abs, total.weights)) else None


def _less(total: Node, equality: Node, multiple: Fraction) -> dict[int, Fraction]:
    weights = dict(zip(total.arguments, total.weights, strict=True))
    for term, weight in zip(equality.arguments, equality.weights, strict=True):
        weights[term] -= multiple * weight
    return weights


def _tie(graph: Graph, total: int, equality: int, multiple: Fraction) -> int:
    """The sum less its second form's terms, which is that multiple of the equality."""
    first, second = graph.nodes[total], graph.nodes[equality]
    terms = [(-weight, term) for term, weight in _less(first, second, multiple).items() if weight]
    return graph.linear([(ONE, total), *terms], multiple * second.constant - first.constant)
