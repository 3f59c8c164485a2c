"""The expression graph: every expression of a model, with equal subexpressions stored once."""

import math
from collections.abc import Callable, Iterable, Sequence
from fractions import Fraction
from typing import NamedTuple

from gopt.model.operators import Operator
from gopt.model.rounded import ROUNDED_TYPES, Rounded, Uncertain, doubt_of, extreme, is_nonzero

ZERO = Fraction(0)
ONE = Fraction(1)

# Numbers are folded exactly while they stay this short. Longer ones stay in the graph as operations.
MAX_FOLDED_BITS = 1 << 14


class Node(NamedTuple):
    """One operation. Its arguments are positions in the graph, always earlier than its own."""

    operator: Operator
    arguments: tuple[int, ...] = ()
    weights: tuple[Fraction, ...] = ()  # of a LINEAR node, one an argument
    constant: Fraction = ZERO  # a LINEAR node's offset, a POWER's exponent, a VARIABLE's index


class Graph:
    """Builds expressions, each named by its position.

    Only exact arithmetic on numbers is folded. `0*log(x)` and `x/x` stay as written, because
    they say where the model is defined.
    """

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.has_rounded_numbers = False
        self._positions: dict[object, int] = {}
        # The positions of the commonest leaves, which would be slow to build only to look them up.
        self._variables: dict[int, int] = {}
        self._whole_numbers: dict[int, int] = {}

    def copy(self) -> "Graph":
        graph = Graph()
        graph.nodes, graph._positions = list(self.nodes), dict(self._positions)
        graph.has_rounded_numbers = self.has_rounded_numbers
        return graph

    def add(self, node: Node) -> int:
        numbers = (node.constant, *node.weights)
        key = (node.operator, node.arguments, *map(_identity, numbers))
        position = self._positions.setdefault(key, len(self.nodes))
        if position == len(self.nodes):
            self.nodes.append(node)
            self.has_rounded_numbers = self.has_rounded_numbers or Rounded in map(type, numbers)
        return position

    def variable(self, index: int) -> int:
        if index not in self._variables:
            self._variables[index] = self.add(Node(Operator.VARIABLE, constant=Fraction(index)))
        return self._variables[index]

    def number(self, value: Fraction | int) -> int:
        if type(value) is not int:
            return self.add(
                Node(Operator.LINEAR, constant=value if isinstance(value, Fraction) else Fraction(value))
            )
        if value not in self._whole_numbers:
            self._whole_numbers[value] = self.number(Fraction(value))
        return self._whole_numbers[value]

    def value_of(self, expression: int) -> Fraction | None:
        """The expression's value, if it is a plain number."""
        node = self.nodes[expression]
        return node.constant if not node.arguments and node.operator is Operator.LINEAR else None

    def linear(self, terms: Iterable[tuple[Fraction, int]], constant: Fraction = ZERO) -> int:
        """constant + the sum of weight * expression."""
        weights: dict[int, Fraction] = {}
        for weight, expression in terms:
            value = self.value_of(expression)
            if value is not None and bits(weight) + bits(value) + bits(constant) <= MAX_FOLDED_BITS:
                constant += weight * value
            else:
                weights[expression] = weights[expression] + weight if expression in weights else weight
        if len(weights) == 1 and _identity(constant) == (0, 1):
            ((expression, weight),) = weights.items()
            if _identity(weight) == (1, 1):
                return expression
        return self.add(Node(Operator.LINEAR, tuple(weights), tuple(weights.values()), constant))

    def sum(self, expressions: Iterable[int]) -> int:
        return self.linear((ONE, expression) for expression in expressions)

    def negate(self, expression: int) -> int:
        return self.linear([(-ONE, expression)])

    def subtract(self, left: int, right: int) -> int:
        return self.linear([(ONE, left), (-ONE, right)])

    def multiply(self, left: int, right: int) -> int:
        for factor, other in ((left, right), (right, left)):
            if (value := self.value_of(factor)) is not None:
                return self.linear([(value, other)])
            if self.nodes[factor][:2] == (Operator.LOG, (other,)):
                return self.apply(Operator.X_LOG_X, other)  # as a product, it has no lower bound near 0
        if left == right:
            return self.power(left, self.number(2))
        return self.add(Node(Operator.MULTIPLY, (min(left, right), max(left, right))))

    def divide(self, numerator: int, denominator: int) -> int:
        if (value := self.value_of(denominator)) is not None and is_nonzero(value):
            return self.linear([(1 / value, numerator)])
        return self.add(Node(Operator.DIVIDE, (numerator, denominator)))

    def power(self, base: int, exponent: int) -> int:
        value, degree = self.value_of(base), self.value_of(exponent)
        if degree is None or not _is_plain_exponent(degree):
            return self.add(Node(Operator.VARIABLE_POWER, (base, exponent)))
        if degree == 1:
            return base
        is_exact = value is not None and degree.denominator == 1 and (is_nonzero(value) or degree >= 0)
        if is_exact and value is not None and bits(value) * abs(degree) <= MAX_FOLDED_BITS:
            return self.number(value**degree.numerator)
        return self.add(Node(Operator.POWER, (base,), constant=degree))

    def apply(self, operator: Operator, *arguments: int) -> int:
        """MIN, MAX or ATAN2 of two expressions, or a function (other than POWER) of one."""
        values = [value for argument in arguments if (value := self.value_of(argument)) is not None]
        is_known = len(values) == len(arguments) and not any(isinstance(each, Uncertain) for each in values)
        if is_known and operator in _EXACT_FUNCTIONS:
            return self.number(_EXACT_FUNCTIONS[operator](*values))
        return self.add(Node(operator, arguments))

    def with_arguments(self, node: Node, arguments: Sequence[int]) -> int:
        if node.operator is Operator.LINEAR:
            return self.linear(zip(node.weights, arguments, strict=True), node.constant)
        return self.add(node._replace(arguments=tuple(arguments)))

    def folded(self, node: Node, arguments: Sequence[int]) -> int:
        """Like `with_arguments`, but an operation on numbers is carried out where its result is exact."""
        match node.operator:
            case Operator.VARIABLE | Operator.LINEAR:
                return self.with_arguments(node, arguments)
            case Operator.MULTIPLY:
                return self.multiply(*arguments)
            case Operator.DIVIDE:
                return self.divide(*arguments)
            case Operator.VARIABLE_POWER:
                return self.power(*arguments)
            case Operator.POWER:
                return self.power(arguments[0], self.number(node.constant))
        return self.apply(node.operator, *arguments)

    def substituted(self, roots: Sequence[int], replacements: dict[int, int]) -> list[int]:
        """The roots with some of their subexpressions replaced."""
        if not replacements:
            return list(roots)
        new = dict(replacements)
        for position in self.reachable(roots):
            node = self.nodes[position]
            if any(argument in new for argument in node.arguments):
                new[position] = self.with_arguments(node, [new.get(each, each) for each in node.arguments])
        return [new.get(root, root) for root in roots]

    def variable_indices(self, expressions: Iterable[int]) -> list[int]:
        """The sorted indices of the variables that the expressions use."""
        nodes = (self.nodes[position] for position in self.reachable(expressions))
        return sorted(int(node.constant) for node in nodes if node.operator is Operator.VARIABLE)

    def reachable(self, roots: Iterable[int]) -> list[int]:
        """The roots and all that they are made of, arguments first."""
        found = set(roots)
        unvisited = list(found)
        while unvisited:
            for argument in self.nodes[unvisited.pop()].arguments:
                if argument not in found:
                    found.add(argument)
                    unvisited.append(argument)
        return sorted(found)


_EXACT_FUNCTIONS: dict[Operator, Callable[..., Fraction]] = {
    Operator.MIN: lambda left, right: extreme(*sorted((left, right))),
    Operator.MAX: lambda left, right: extreme(*sorted((left, right), reverse=True)),
    Operator.ABS: abs,
    Operator.FLOOR: lambda value: Fraction(math.floor(value)),
    Operator.IS_NEGATIVE: lambda value: ONE if value < 0 else ZERO,
    Operator.CHOICE: lambda value: value,
}


def _identity(number: Fraction) -> tuple[object, ...]:
    """Tells a rounded number from the exact one with its value, and is quicker to hash than either."""
    if type(number) not in ROUNDED_TYPES:
        return number.as_integer_ratio()
    return *number.as_integer_ratio(), doubt_of(number), type(number)


def other_argument(node: Node, argument: int) -> int:
    """The remaining argument of a binary operation."""
    left, right = node.arguments
    return right if argument == left else left


def bits(value: Fraction) -> int:
    numerator, denominator = value.as_integer_ratio()
    return numerator.bit_length() + denominator.bit_length()


def _is_plain_exponent(degree: Fraction) -> bool:
    """Whether doubles can tell that the exponent is whole, or else which two integers it lies between."""
    if degree.denominator == 1 and not doubt_of(degree):
        return abs(degree.numerator) < 2**31
    return abs(degree) < 2**31 and abs(degree - round(degree)) > 2**-20 + doubt_of(degree)
