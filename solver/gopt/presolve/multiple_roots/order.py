"""An order in which equalities can be solved one after another, each for one variable."""

from collections import Counter

from gopt.model.model import Constraint, Model
from gopt.model.operators import Operator

# Each equality, with its movable variables that no earlier one holds.
Order = list[tuple[Constraint, list[int]]]


def triangular_order(model: Model, equalities: list[Constraint]) -> Order | None:
    left = {row: movable_variables(model, row) for row in equalities}
    order: Order = []
    while left:
        uses = Counter(variable for variables in left.values() for variable in variables)
        own = {row: sorted(each for each in variables if uses[each] == 1) for row, variables in left.items()}
        if (last := next((row for row in left if own[row]), None)) is None:
            return None
        order.insert(0, (last, own[last]))
        del left[last]
    return order


def movable_variables(model: Model, row: Constraint) -> set[int]:
    nodes = (model.graph.nodes[each] for each in model.graph.reachable([row.body]))
    variables = {
        int(node.constant): model.variables[int(node.constant)]
        for node in nodes
        if node.operator is Operator.VARIABLE
    }
    return {index for index, each in variables.items() if each.lower < each.upper and not each.integer}
