"""Checks exactly whether an exchange of variables leaves a model as it is."""

from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

from gopt.model.graph import Node
from gopt.model.model import Bound, Model
from gopt.model.operators import Operator
from gopt.model.rounded import doubt_of
from gopt.presolve.symmetry.colours import COMMUTATIVE


class Signed(NamedTuple):
    """sign * the value that has this code. Equal codes mean equal values, on equal domains."""

    code: int
    sign: int


class Exchanges:
    def __init__(self, model: Model) -> None:
        self._model = model
        self._codes: dict[object, int] = {}
        positions = model.graph.reachable([model.objective, *(row.body for row in model.constraints)])
        self._nodes = {position: model.graph.nodes[position] for position in positions}
        self._numbers = {
            position: [self._number(each) for each in (node.constant, *node.weights)]
            for position, node in self._nodes.items()
        }
        self._sides = [(self._number(row.lower), self._number(row.upper)) for row in model.constraints]
        self._kinds = [(self._number(x.lower), self._number(x.upper), x.integer) for x in model.variables]
        self._as_it_is = self._outline(range(len(model.variables)))
        self.size = sum(map(len, self._numbers.values()))

    def is_symmetry(self, images: Sequence[int]) -> bool:
        """Whether the model is the same with variable `images[i]` in the place of each variable i."""
        return (
            sorted(images) == list(range(len(self._kinds)))
            and [self._kinds[image] for image in images] == self._kinds
            and self._outline(images) == self._as_it_is
        )

    def _outline(self, images: Sequence[int]) -> tuple[Signed, set[object]]:
        """The objective and the rows."""
        values: dict[int, Signed] = {}
        for position, node in self._nodes.items():
            if node.operator is Operator.VARIABLE:
                values[position] = self._coded((node.operator, images[int(node.constant)]))
            else:
                arguments = [values[each] for each in node.arguments]
                values[position] = self._operation(node, self._numbers[position], arguments)
        rows: set[object] = set()
        for row, (lower, upper) in zip(self._model.constraints, self._sides, strict=True):
            code, sign = values[row.body]
            rows.add((code, lower, upper) if sign > 0 else (code, _times(upper, -1), _times(lower, -1)))
        return values[self._model.objective], rows

    def _operation(self, node: Node, numbers: list[Signed], arguments: list[Signed]) -> Signed:
        operator, (constant, *weights) = node.operator, numbers
        if operator is Operator.LINEAR:
            terms = sorted(
                (x.code, _times(weight, x.sign)) for weight, x in zip(weights, arguments, strict=True)
            )
            sign = -1 if terms and terms[0][1].sign < 0 else 1
            scaled = sorted((code, _times(weight, sign)) for code, weight in terms)
            return self._coded((operator, _times(constant, sign), *scaled), sign)
        if operator is Operator.MULTIPLY:
            left, right = sorted(arguments)
            return self._coded((operator, left.code, right.code), left.sign * right.sign)
        is_even_power = operator is Operator.POWER and not doubt_of(node.constant) and node.constant % 2 == 0
        if is_even_power or operator.definition.is_even:
            return self._coded((operator, constant, arguments[0].code))
        return self._coded(
            (operator, constant, *(sorted(arguments) if operator in COMMUTATIVE else arguments))
        )

    def _number(self, number: Bound) -> Signed:
        """The sign of an exact zero is 0."""
        size = Fraction(abs(number)) if isinstance(number, Fraction) else abs(number)
        key = ("number", size, doubt_of(number))
        if not size and not doubt_of(number):
            return self._coded(key, 0)
        return self._coded(key, -1 if number < 0 else 1)

    def _coded(self, key: object, sign: int = 1) -> Signed:
        return Signed(self._codes.setdefault(key, len(self._codes)), sign)


def _times(value: Signed, sign: int) -> Signed:
    return Signed(value.code, sign * value.sign)
