"""Encloses irrational constants, such as `sqrt(10)`, in FLINT's balls, to compare them or take their floor.

A comparison of balls is true only if it holds for all their points. The checker has rules of its own.
"""

from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from gopt.model.graph import Graph, Node
from gopt.model.operators import Operator
from gopt.runtime.precision import working_precision

PRECISION = 256  # bits
LARGEST = 2**1024  # beyond it, the next exponential could take for ever

Ball = Any  # python-flint's own annotations lack most operations


class Enclosures:
    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._known: dict[int, Ball | None] = {}
        self.operations = 0  # done so far, for a caller with a budget

    def ball(self, expression: int) -> Ball | None:
        """None unless the expression is proved to be a defined constant."""
        unfinished = [expression]
        while unfinished:
            position = unfinished.pop()
            if position in self._known:
                continue
            node = self._graph.nodes[position]
            if missing := [argument for argument in node.arguments if argument not in self._known]:
                unfinished += [position, *missing]
            else:
                self._known[position] = self._enclose(node)
        return self._known[expression]

    def whole_number(self, expression: int) -> int | None:
        """The expression's value, if it is proved to be defined and to be that whole number."""
        ball = self.ball(expression)
        return int(ball.unique_fmpz()) if ball is not None and ball.is_integer() else None

    def _enclose(self, node: Node) -> Ball | None:
        arguments = [self._known[argument] for argument in node.arguments]
        if node.operator is Operator.VARIABLE or any(argument is None for argument in arguments):
            return None
        self.operations += 1 + len(arguments)
        with working_precision(PRECISION):
            ball = _apply(node, *arguments)
            return ball if ball is not None and abs(ball) < LARGEST else None


def _ratio(number: Fraction) -> Ball:
    return arb(fmpq(*number.as_integer_ratio()))


def _apply(node: Node, *arguments: Ball) -> Ball | None:
    """Where an operation may be undefined, the answer is None or a ball that is not finite."""
    if node.operator is Operator.LINEAR:
        terms = zip(node.weights, arguments, strict=True)
        return sum((_ratio(weight) * term for weight, term in terms), _ratio(node.constant))
    x, y = arguments[0], arguments[-1]
    match node.operator:
        case Operator.POWER:
            return x ** _ratio(node.constant)
        case Operator.MIN:
            return x if x <= y else y if y <= x else x.union(y)
        case Operator.MAX:
            return x if x >= y else y if y >= x else x.union(y)
        case Operator.ATAN2:
            return arb.atan2(x, y) if x != 0 or y != 0 else None  # FLINT gives it a value at the origin
        case Operator.LOG10:
            return x.log_base(10)  # exact at the powers of ten
        case Operator.IS_NEGATIVE:
            return arb(1) if x < 0 else arb(0) if x >= 0 else arb(0).union(1)
    return node.operator.function_in(arb)(*arguments) if node.operator.definition.domain.spans(x) else None
