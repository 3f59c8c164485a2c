"""What the variables' bounds alone say about the sign of an expression."""

from collections.abc import Sequence
from enum import IntEnum
from fractions import Fraction

from gopt.model.graph import Graph, Node
from gopt.model.model import Bound, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import is_nonzero, least


class Sign(IntEnum):
    """Each says more than the one before. It holds wherever the expression is defined."""

    ANY = 0
    NON_NEGATIVE = 1
    POSITIVE = 2


class Signs:
    """Keeps up with a graph as it grows."""

    def __init__(self, graph: Graph, variables: Sequence[Variable]) -> None:
        self._graph, self._variables = graph, variables
        self._known: dict[int, Sign] = {}

    def __getitem__(self, expression: int) -> Sign:
        unknown = [expression]
        while unknown:
            node = self._graph.nodes[unknown[-1]]
            if missing := [argument for argument in node.arguments if argument not in self._known]:
                unknown += missing
            elif (position := unknown.pop()) not in self._known:
                self._known[position] = self._derive(node)
        return self._known[expression]

    def _derive(self, node: Node) -> Sign:
        signs = [self._known[argument] for argument in node.arguments]
        match node.operator:
            case Operator.VARIABLE:
                return _sign_from(self._variables[int(node.constant)].lower)
            case Operator.LINEAR:
                return self._of_sum(node)
            case Operator.MULTIPLY | Operator.DIVIDE | Operator.MIN:
                return min(signs)
            case Operator.MAX:
                return max(signs)
            case Operator.POWER if node.constant % 2 == 1:
                return signs[0]
            case Operator.POWER | Operator.SQRT | Operator.ABS:
                return max(signs[0], Sign.NON_NEGATIVE)
        values = node.operator.definition.values
        if values.lower < 0:
            return Sign.ANY
        return Sign.POSITIVE if values.excludes(0) else Sign.NON_NEGATIVE

    def _of_sum(self, node: Node) -> Sign:
        total, is_above = node.constant, False
        for weight, argument in zip(node.weights, node.arguments, strict=True):
            term = self._graph.nodes[argument]
            if weight and not is_nonzero(weight):
                return Sign.ANY
            if term.operator is Operator.VARIABLE:
                variable = self._variables[int(term.constant)]
                end = variable.lower if weight > 0 else variable.upper
                if not isinstance(end, Fraction):
                    return Sign.ANY
                total += weight * end
            elif weight > 0 and self._known[argument] >= Sign.NON_NEGATIVE:
                is_above |= self._known[argument] is Sign.POSITIVE
            else:
                return Sign.ANY
        return Sign.POSITIVE if total == 0 and is_above else _sign_from(total)


def _sign_from(lower_bound: Bound) -> Sign:
    if least(lower_bound) > 0:
        return Sign.POSITIVE
    return Sign.NON_NEGATIVE if lower_bound == 0 else Sign.ANY
