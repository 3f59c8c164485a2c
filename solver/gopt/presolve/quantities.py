"""Quantities that grow without limit, or overflow, somewhere in a model's box."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from gopt.model.graph import ONE, ZERO, Graph, Node
from gopt.model.operators import Operator
from gopt.model.rounded import Uncertain, exact
from gopt.presolve.sums import collected, opened

EXPONENTIAL_ORDER, LOGARITHM_ORDER = Fraction(12), Fraction(1, 4)


class Leading(NamedTuple):
    """An expression as quantity^order * rest."""

    order: Fraction
    rest: int


class Quantity(ABC):
    """An expression that is defined, and not zero, at every feasible point."""

    is_positive = True

    def __init__(self, graph: Graph) -> None:
        self.graph = graph

    @abstractmethod
    def leading(self, expression: int) -> Leading | None:
        """The leading term of an expression that the quantity is made from directly."""

    @abstractmethod
    def times(self, expression: int, exponent: Fraction) -> int:
        """expression * quantity^exponent."""

    def function_order(self, expression: int, inner: Fraction) -> Fraction | None:
        """The order of a function that is no power, from that of its argument. None leaves it whole."""
        return None

    def function_rest(self, expression: int, inner: Leading) -> int:
        """The function over quantity^function_order. It is asked for only where there is such an order."""
        return expression


class Pole(Quantity):
    """1/divisor."""

    def __init__(self, graph: Graph, divisor: int, is_positive: bool) -> None:
        super().__init__(graph)
        self._divisor, self.is_positive = divisor, is_positive

    def leading(self, expression: int) -> Leading | None:
        node = self.graph.nodes[expression]
        if expression == self._divisor:
            return Leading(-ONE, self.graph.number(1))
        if node.arguments == (self._divisor,) and (exponent := exponent_of(node)):
            return Leading(-exponent, self.graph.number(1))
        return None

    def times(self, expression: int, exponent: Fraction) -> int:
        return self.graph.multiply(expression, self.graph.power(self._divisor, self.graph.number(-exponent)))


class Exponential(Quantity):
    """exp(sign * argument)."""

    def __init__(self, graph: Graph, argument: int, sign: Fraction) -> None:
        super().__init__(graph)
        self.argument, self.sign = argument, sign
        self._shape, self._size = shape_of(graph, argument)

    def leading(self, expression: int) -> Leading | None:
        node = self.graph.nodes[expression]
        if node.operator is not Operator.EXP:
            return None
        shape, size = shape_of(self.graph, node.arguments[0])
        if shape != self._shape:
            return None
        order = self.sign * size / self._size
        return Leading(order, self.times(expression, -order))

    def times(self, expression: int, exponent: Fraction) -> int:
        """Exponentials are merged, since apart they would give zero times infinity."""
        graph = self.graph
        weights, constant = opened(graph, [(ONE, expression)])
        parts = [(weight, self._merged(term, self.sign * exponent)) for term, weight in weights.items()]
        if constant:
            parts.append((constant, self._merged(graph.number(1), self.sign * exponent)))
        return graph.linear(parts)

    def _merged(self, term: int, multiple: Fraction) -> int:
        """term * exp(multiple * argument)."""
        graph, exponents, others = self.graph, [(multiple, self.argument)], []
        for factor in factors_of(graph, term):
            if graph.nodes[factor].operator is Operator.EXP:
                exponents.append((ONE, graph.nodes[factor].arguments[0]))
            else:
                others.append(factor)
        total = collected(graph, exponents)
        return product_of(
            graph, others if total == graph.number(0) else [*others, graph.apply(Operator.EXP, total)]
        )


class Magnitude(Quantity):
    """max(1, |variable|), which unlike the variable can be divided by everywhere.

    An exponential counts as a high power of it, and a logarithm as a low one.
    """

    def __init__(self, graph: Graph, variable: int, is_large: Callable[[int], bool]) -> None:
        """`is_large` tells a growing exponential from a decaying one. Either answer is valid."""
        super().__init__(graph)
        self._variable, self._is_large = variable, is_large
        self._size = graph.apply(Operator.MAX, graph.apply(Operator.ABS, variable), graph.number(1))

    def leading(self, expression: int) -> Leading | None:
        if expression != self._variable:
            return None
        graph = self.graph
        capped = graph.apply(Operator.MIN, expression, graph.number(1))
        return Leading(ONE, graph.apply(Operator.MAX, capped, graph.number(-1)))

    def times(self, expression: int, exponent: Fraction) -> int:
        return self.graph.multiply(expression, self.graph.power(self._size, self.graph.number(exponent)))

    def function_order(self, expression: int, inner: Fraction) -> Fraction | None:
        operator = self.graph.nodes[expression].operator
        if operator is Operator.EXP and inner > LOGARITHM_ORDER:
            return EXPONENTIAL_ORDER if self._is_large(expression) else -EXPONENTIAL_ORDER
        return LOGARITHM_ORDER if operator is Operator.LOG and inner else None

    def function_rest(self, expression: int, inner: Leading) -> int:
        graph = self.graph
        # log(q) / q^a is below 1/a for all q, so the cap changes nothing but what intervals can see.
        logarithm = self.times(graph.apply(Operator.LOG, self._size), -LOGARITHM_ORDER)
        logarithm = graph.apply(Operator.MIN, logarithm, graph.number(1 / LOGARITHM_ORDER))
        if graph.nodes[expression].operator is Operator.LOG:
            small = self.times(graph.apply(Operator.LOG, inner.rest), -LOGARITHM_ORDER)
            return graph.linear([(inner.order, logarithm), (ONE, small)])
        order = self.function_order(expression, inner.order) or ZERO
        rest = graph.linear(
            [(ONE, inner.rest), (-order, self.times(logarithm, LOGARITHM_ORDER - inner.order))]
        )
        return graph.apply(Operator.EXP, self.times(rest, inner.order))


def exponent_of(node: Node) -> Fraction | None:
    """The exponent of a power or a square root, if it is known exactly."""
    if node.operator is Operator.SQRT:
        return Fraction(1, 2)
    if node.operator is Operator.POWER and not isinstance(node.constant, Uncertain):
        return exact(node.constant)
    return None


def shape_of(graph: Graph, expression: int) -> tuple[tuple[tuple[int, Fraction], ...], Fraction]:
    """A key that sums share if they differ by a factor and a constant, and this one's factor."""
    weights, _ = opened(graph, [(ONE, expression)])
    terms = sorted((term, exact(weight)) for term, weight in weights.items() if exact(weight))
    size = terms[0][1] if terms else ONE
    return tuple((term, weight / size) for term, weight in terms), size


def factors_of(graph: Graph, expression: int, depth: int = 4) -> list[int]:
    node = graph.nodes[expression]
    if node.operator is not Operator.MULTIPLY or depth == 0:
        return [expression]
    return [factor for argument in node.arguments for factor in factors_of(graph, argument, depth - 1)]


def product_of(graph: Graph, factors: list[int]) -> int:
    product = graph.number(1)
    for factor in factors:
        product = graph.multiply(product, factor)
    return product
