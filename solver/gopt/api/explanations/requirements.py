"""A model as a list of what it asks of a point, and the model that asks only some of that.

An expression must be defined only while a requirement that holds it is asked. So a shorter list never
has fewer feasible points, and what is proved infeasible needs nothing that is not on its list.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto

from gopt.api.explanations.statements import statements_of
from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Role, Variable
from gopt.model.operators import Operator
from gopt.readers.builder import may_be_undefined

OBJECTIVE = "the objective"


class Kind(Enum):
    """In the order in which a conflict tries to do without them."""

    DOMAIN = auto()
    CONSTRAINT = auto()
    INTEGER = auto()
    BOUNDS = auto()


@dataclass(frozen=True, eq=False)
class Requirement:
    kind: Kind
    name: str
    rows: tuple[Constraint, ...] = ()
    variable: int | None = None  # whose bounds or integrality it is, if it has no rows


_KINDS = {Role.ADDED: Kind.CONSTRAINT, Role.BOUND: Kind.BOUNDS, Role.DOMAIN: Kind.DOMAIN}


def requirements_of(model: Model) -> list[Requirement]:
    statements = statements_of(model)
    groups = {
        (Kind.CONSTRAINT, name): [model.constraints[index] for index in rows] for name, rows in statements
    }
    distinct_names = {rows[0]: name for name, rows in statements}
    latest: dict[str, str] = {}  # of two constraints with one name, an added row is the later one's
    for index, row in enumerate(model.constraints):
        if row.role is Role.STATED:
            latest[row.name] = distinct_names[index]
        elif row.role in _KINDS:
            name = latest.get(row.name, row.name) if row.role is Role.ADDED else row.name
            groups.setdefault((_KINDS[row.role], name), []).append(row)
    found = [Requirement(kind, name, tuple(rows)) for (kind, name), rows in groups.items()]
    if any(may_be_undefined(model.graph.nodes[part]) for part in model.graph.reachable([model.objective])):
        found.append(Requirement(Kind.DOMAIN, OBJECTIVE, (Constraint(OBJECTIVE, model.objective),)))
    for index, variable in enumerate(model.variables):
        if (variable.lower, variable.upper) != (-math.inf, math.inf):
            found.append(Requirement(Kind.BOUNDS, variable.name, variable=index))
        if variable.integer:
            found.append(Requirement(Kind.INTEGER, variable.name, variable=index))
    return found


def without_bystanders(model: Model, asked: Sequence[Requirement]) -> list[Requirement]:
    """A variable that no row uses matters only if it has no value at all."""
    used = set(model.graph.variable_indices(row.body for each in asked for row in each.rows))
    return [
        each
        for each in asked
        if each.variable is None or each.variable in used or _has_no_value(model.variables[each.variable])
    ]


def submodel(model: Model, asked: Sequence[Requirement]) -> Model:
    """It has no objective, and only the variables that the requirements name."""
    rows = [row for each in asked for row in each.rows]
    bodies = [row.body for row in rows]
    bounded = {each.variable for each in asked if each.kind is Kind.BOUNDS}
    whole = {each.variable for each in asked if each.kind is Kind.INTEGER}
    named = {each.variable for each in asked if each.variable is not None}

    graph, variables, moved = Graph(), list[Variable](), dict[int, int]()
    leaves = {}
    for index in sorted(named.union(model.graph.variable_indices(bodies))):
        variable = replace(model.variables[index], integer=index in whole)
        leaves[index] = graph.variable(len(variables))
        variables.append(variable if index in bounded else replace(variable, lower=-math.inf, upper=math.inf))
    for position in model.graph.reachable(bodies):
        node = model.graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            moved[position] = leaves[int(node.constant)]
        else:
            moved[position] = graph.add(
                node._replace(arguments=tuple(moved[each] for each in node.arguments))
            )
    constraints = tuple(Constraint(row.name, moved[row.body], row.lower, row.upper) for row in rows)
    return Model(model.name, graph, tuple(variables) or (Variable(""),), constraints, graph.number(0))


def _has_no_value(variable: Variable) -> bool:
    lower, upper = variable.lower, variable.upper
    if lower > upper or lower == math.inf or upper == -math.inf:
        return True
    return variable.integer and variable.is_bounded and math.ceil(lower) > upper
