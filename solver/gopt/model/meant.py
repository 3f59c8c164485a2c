"""The model that a search covers: the one written, and every one that its rounded numbers may stand for."""

import math
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator
from gopt.model.rounded import Rounded, Uncertain, exact


def as_meant(model: Model, allow_for_rounding: bool) -> Model:
    """The rounded numbers of constraints and bounds become uncertain, if that is asked. Others are exact."""
    if not (model.graph.has_rounded_numbers or any(type(side) is Rounded for side in model.sides())):
        return model
    defining = _objective_row(model)
    is_doubted = [allow_for_rounding and row is not defining for row in model.constraints]
    rows = list(zip(model.constraints, is_doubted, strict=True))
    doubted = set(model.graph.reachable(row.body for row, doubt in rows if doubt))

    graph, moved = Graph(), dict[int, int]()
    for position in model.graph.reachable([model.objective, *(row.body for row in model.constraints)]):
        node, doubt = model.graph.nodes[position], position in doubted
        weights = tuple(_number(weight, doubt) for weight in node.weights)
        node = node._replace(weights=weights, constant=_number(node.constant, doubt))
        moved[position] = graph.with_arguments(node, [moved[argument] for argument in node.arguments])
    return replace(
        model,
        graph=graph,
        objective=moved[model.objective],
        variables=tuple(_with_sides(variable, allow_for_rounding) for variable in model.variables),
        constraints=tuple(replace(_with_sides(row, doubt), body=moved[row.body]) for row, doubt in rows),
    )


def is_uncertain(model: Model) -> bool:
    numbers = model.sides()
    numbers += (number for node in model.graph.nodes for number in (node.constant, *node.weights))
    return any(isinstance(number, Uncertain) for number in numbers)


def _with_sides(limited: Any, doubt: bool) -> Any:
    """A variable or a constraint."""
    return replace(limited, lower=_number(limited.lower, doubt), upper=_number(limited.upper, doubt))


def _number(number: Any, doubt: bool) -> Fraction:
    if type(number) is not Rounded:
        return number
    return Uncertain.around(number, number.doubt) if doubt else exact(number)


def _objective_row(model: Model) -> Constraint | None:
    """The row that only defines the objective: that is a free variable, linear here and used nowhere else."""
    graph, position = model.graph, model.objective
    while graph.nodes[position].operator is Operator.LINEAR and len(graph.nodes[position].arguments) == 1:
        (position,) = graph.nodes[position].arguments
    objective = graph.nodes[position]
    if objective.operator is not Operator.VARIABLE:
        return None
    variable = model.variables[int(objective.constant)]
    if variable.integer or variable.lower > -math.inf or variable.upper < math.inf:
        return None
    bodies = [row.body for row in model.constraints]
    users = Counter(bodies)
    users.update(each for position in graph.reachable(bodies) for each in graph.nodes[position].arguments)
    parents = {each: parent for parent in graph.reachable(bodies) for each in graph.nodes[parent].arguments}
    while users[position] == 1 and position in parents:
        node = graph.nodes[parents[position]]
        if node.operator is not Operator.LINEAR or not node.weights[node.arguments.index(position)]:
            return None
        position = parents[position]
    return model.constraints[bodies.index(position)] if users[position] == 1 else None
