"""Substitution: of some expressions throughout a model, and of a value for a variable."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.presolve.sums import collected

_THROUGH_THE_ORIGIN = (Operator.SIN, Operator.TAN, Operator.ASIN, Operator.ATAN, Operator.SINH, Operator.TANH)
_KNOWN_VALUES = {(operator, 0): 0 for operator in (*_THROUGH_THE_ORIGIN, Operator.ERF)}
_KNOWN_VALUES |= {(operator, 0): 1 for operator in (Operator.EXP, Operator.COS, Operator.COSH, Operator.ERFC)}
_KNOWN_VALUES |= {(Operator.LOG, 1): 0, (Operator.SQRT, 1): 1}


def substituted(model: Model, replacements: dict[int, int]) -> Model:
    """With those subexpressions replaced in its objective and its rows. Its graph grows."""
    roots = [model.objective, *(row.body for row in model.constraints)]
    objective, *bodies = model.graph.substituted(roots, replacements)
    rows = tuple(replace(row, body=body) for row, body in zip(model.constraints, bodies, strict=True))
    return replace(model, objective=objective, constraints=rows)


def at_value(graph: Graph, expressions: Sequence[int], variable: int, value: Fraction) -> list[int]:
    """Each result equals its expression there, if that is defined. It is an exact number if it can be."""
    known = {(operator, graph.number(x)): graph.number(y) for (operator, x), y in _KNOWN_VALUES.items()}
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
