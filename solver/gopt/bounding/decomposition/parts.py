"""The parts of a model that share no variable."""

from gopt.bounding.decomposition.pieces import Piece, as_one_piece
from gopt.model.model import Model
from gopt.model.operators import Operator


def independent_parts(model: Model) -> list[Piece]:
    """One part, if all is connected. Whatever has no variable goes to the first."""
    whole, groups = as_one_piece(model), _Groups(len(model.variables))
    some_variable: dict[int, int] = {}  # of each expression that has any
    for position in model.graph.reachable(whole.expressions()):
        node = model.graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            some_variable[position] = int(node.constant)
        for argument in node.arguments:
            if argument in some_variable:
                variable = some_variable[argument]
                groups.join(some_variable.setdefault(position, variable), variable)
    if not model.variables:
        return [whole]

    parts = {groups.leader(0): Piece(constant=whole.constant)}
    for variable in whole.variables:
        parts.setdefault(groups.leader(variable), Piece()).variables.append(variable)
    for weight, expression in whole.terms:
        parts[groups.leader(some_variable.get(expression, 0))].terms.append((weight, expression))
    for row in whole.rows:
        parts[groups.leader(some_variable.get(row.body, 0))].rows.append(row)
    return list(parts.values())


class _Groups:
    """Disjoint sets, with path halving."""

    def __init__(self, count: int) -> None:
        self._above = list(range(count))

    def leader(self, member: int) -> int:
        above = self._above
        while above[member] != member:
            above[member] = above[above[member]]
            member = above[member]
        return member

    def join(self, one: int, other: int) -> None:
        self._above[self.leader(other)] = self.leader(one)
