"""Substitution: of some expressions throughout a model, and of a value for a variable."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.model import Model
from gopt.model.operators import EXACT_VALUES, Operator
from gopt.presolve.sums import collected


def substituted(model: Model, replacements: dict[int, int]) -> Model:
    """With those subexpressions replaced in its objective and its rows. Its graph grows."""
    roots = [model.objective, *(row.body for row in model.constraints)]
    objective, *bodies = model.graph.substituted(roots, replacements)
    rows = tuple(replace(row, body=body) for row, body in zip(model.constraints, bodies, strict=True))
    return replace(model, objective=objective, constraints=rows)


def at_value(graph: Graph, expressions: Sequence[int], variable: int, value: Fraction) -> list[int]:
    """Each result equals its expression there, if that is defined. It is an exact number if it can be."""
    known = {(operator, graph.number(x)): graph.number(y) for (operator, x), y in EXACT_VALUES.items()}
    zero, new = graph.number(0), {variable: graph.number(value)}
    for position in graph.reachable(expressions):
        node = graph.nodes[position]
        if node.arguments:
            arguments = [new.get(each, each) for each in node.arguments]
            if node.operator is Operator.DIVIDE and arguments[0] == zero:
                new[position] = zero
            elif (node.operator, arguments[0]) in known:
                new[position] = known[node.operator, arguments[0]]
            else:
                new[position] = collected(graph, [(ONE, graph.folded(node, arguments))])
    return [new.get(each, each) for each in expressions]
