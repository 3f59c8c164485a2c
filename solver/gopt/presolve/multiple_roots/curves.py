"""The constraints that depend on one quantity only, such as x or x + y, and use it more than once.

Where it is used once, propagation finds the roots.
"""

import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.model.operators import Operator

MAX_OPERATIONS = 60


class Curve(NamedTuple):
    quantity: int  # an expression of the model that the constraint came from
    model: Model  # with the quantity as its variable, that constraint, and its body as the objective


def curves(model: Model) -> Iterator[Curve]:
    graph = model.graph
    rows = [
        row
        for row in model.constraints
        if not row.implied and (row.lower > -math.inf or row.upper < math.inf)
    ]
    varying, nonlinear = set[int](), set[int]()
    for position in graph.reachable(row.body for row in rows):
        node = graph.nodes[position]
        if node.operator is Operator.VARIABLE or not varying.isdisjoint(node.arguments):
            varying.add(position)
            if node.operator > Operator.LINEAR or not nonlinear.isdisjoint(node.arguments):
                nonlinear.add(position)
    for row in rows:
        if row.body in nonlinear and (quantity := _quantity(graph, row.body, varying)) is not None:
            node = graph.nodes[quantity]
            variable = (
                model.variables[int(node.constant)] if node.operator is Operator.VARIABLE else Variable("")
            )
            if not variable.integer:
                yield Curve(quantity, _in_terms_of(graph, row, quantity, variable))


def copy_into(target: Graph, graph: Graph, expression: int, leaves: dict[int, int]) -> int:
    """An expression in another graph. `leaves` has the copies of some parts, which hold all its variables."""
    copies = dict(leaves)
    for position in graph.reachable([expression]):
        node = graph.nodes[position]
        can_copy = node.operator is not Operator.VARIABLE and all(each in copies for each in node.arguments)
        if can_copy and position not in copies:
            copies[position] = target.with_arguments(node, [copies[each] for each in node.arguments])
    return copies[expression]


def _quantity(graph: Graph, body: int, varying: set[int]) -> int | None:
    """The deepest expression that every path from the body to a variable passes through, if several do."""
    paths, found = Counter([body]), None
    for _ in range(MAX_OPERATIONS):
        if len(paths) == 1 and paths.total() > 1:
            (found,) = paths
        operations = [each for each in paths if graph.nodes[each].operator is not Operator.VARIABLE]
        if not operations or len(paths) > MAX_OPERATIONS:
            break
        count = paths.pop(highest := max(operations))
        for argument in graph.nodes[highest].arguments:
            if argument in varying:
                paths[argument] += count
    return found


def _in_terms_of(graph: Graph, row: Constraint, quantity: int, variable: Variable) -> Model:
    new = Graph()
    body = copy_into(new, graph, row.body, {quantity: new.variable(0)})
    return Model("", new, (variable,), (replace(row, body=body),), body)
