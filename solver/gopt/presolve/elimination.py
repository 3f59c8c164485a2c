"""Variables that need no search: fixed ones, unused ones, and those that one constraint defines."""

from collections import Counter
from dataclasses import replace
from fractions import Fraction

from gopt.model.graph import ONE, Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import is_nonzero
from gopt.presolve.budget import Budget
from gopt.presolve.signs import Sign, Signs
from gopt.presolve.substitution import substituted
from gopt.presolve.sums import linear_parts

MAX_WORK = 300_000  # graph nodes visited in substitutions, each of which walks the objective


def eliminate_variables(model: Model, budget: Budget) -> tuple[Model, list[int]]:
    """A model that no longer uses those variables, and an expression for every variable."""
    graph = model.graph.copy()
    signs = Signs(graph, model.variables)
    leaves = [graph.variable(index) for index in range(len(model.variables))]
    variable_at = dict(zip(leaves, model.variables, strict=True))
    values = {
        leaf: graph.number(value) for leaf, each in variable_at.items() if (value := _fixed(each)) is not None
    }
    model = substituted(replace(model, graph=graph), values)
    objective, rows = model.objective, list(model.constraints)
    outputs = [values.get(leaf, leaf) for leaf in leaves]

    supports = [[each for each in graph.reachable([row.body]) if each in variable_at] for row in rows]
    uses = Counter(leaf for support in supports for leaf in support)
    nonlinear = _under_operations(graph, objective)
    substitutions_left = MAX_WORK // (len(graph.nodes) + 1)
    for index, row in enumerate(rows):
        budget.spend(len(supports[index]))
        is_linear = not _under_operations(graph, row.body)
        for leaf in supports[index]:
            variable = variable_at[leaf]
            if uses[leaf] > 1 or variable.integer or substitutions_left <= 0:
                continue
            # Under a nonlinear operation, a variable's own range is worth more than one dimension less.
            if leaf in nonlinear and (variable.is_bounded or is_linear):
                continue
            pull = (1 if model.maximize else -1) if objective == leaf else 0
            if row.lower != row.upper and not pull:
                continue
            substitutions_left -= 1
            if (definition := _definition(graph, signs, row, leaf, variable, pull)) is not None:
                objective, *outputs = graph.substituted([objective, *outputs], {leaf: definition})
                rows[index] = Constraint(row.name, definition, variable.lower, variable.upper)
                break
    return replace(model, objective=objective, constraints=tuple(rows)), outputs


def _under_operations(graph: Graph, expression: int) -> set[int]:
    """The parts of an expression that lie under some nonlinear operation."""
    nodes = (graph.nodes[position] for position in graph.reachable([expression]))
    return set(
        graph.reachable(each for node in nodes if node.operator > Operator.LINEAR for each in node.arguments)
    )


def _fixed(variable: Variable) -> Fraction | None:
    """The one value that its bounds allow."""
    value = variable.lower
    if not isinstance(value, Fraction) or value != variable.upper:
        return None
    return None if variable.integer and value.denominator != 1 else value


def _definition(
    graph: Graph, signs: Signs, row: Constraint, leaf: int, variable: Variable, pull: int
) -> int | None:
    """The variable's value, if the row is coefficient * variable + rest = side at every optimum.

    `pull` is 1 if the objective is this variable and wants it large, -1 if small, and 0 otherwise.
    """
    if not (parts := linear_parts(graph, row.body, leaf)):
        return None
    coefficient, rest = parts
    value = graph.value_of(coefficient)
    is_number = value is not None and is_nonzero(value)
    if row.lower == row.upper and (is_number or signs[coefficient] is Sign.POSITIVE):
        side = row.lower
    elif value is not None and is_number and row.lower < row.upper:
        # The objective pushes the variable until the row stops it, unless its own bound does first.
        if isinstance(variable.upper if pull > 0 else variable.lower, Fraction):
            return None
        side = row.upper if value * pull > 0 else row.lower
    else:
        return None
    if not isinstance(side, Fraction):
        return None
    return graph.divide(graph.linear([(-ONE, rest)], side), coefficient)
