"""What is known about the expressions of a graph, as the rules of convexity need it."""

from enum import Flag
from fractions import Fraction
from typing import NamedTuple

from gopt.model.doubles import enclose
from gopt.model.graph import ONE, Graph
from gopt.model.operators import Operator
from gopt.model.rounded import least
from gopt.numerics.interval import Interval

CONSTANT = -1  # the key of a form's constant
MAX_FACTORS = 64

Form = dict[int, Fraction]  # an affine expression: a weight for each atom, which is itself affine


class Bend(Flag):
    NONE = 0
    CONVEX = 1
    CONCAVE = 2
    AFFINE = CONVEX | CONCAVE

    def flipped(self) -> "Bend":
        return Bend.CONCAVE if self is Bend.CONVEX else Bend.CONVEX if self is Bend.CONCAVE else self

    def times(self, low: Fraction | float, high: Fraction | float) -> "Bend":
        """The bend of a multiple, for any factor between two numbers."""
        if self is Bend.AFFINE or low >= 0:
            return self
        return self.flipped() if high <= 0 else Bend.NONE

    def weighted(self, weight: Fraction) -> "Bend":
        if self is Bend.AFFINE or self is Bend.NONE:
            return self
        return self.times(*enclose(weight))


class Ranges(NamedTuple):
    """Over the region, wherever the expression is defined. The derivatives are those of a function."""

    value: Interval
    slope: Interval
    curvature: Interval


class Facts:
    def __init__(self, graph: Graph, ranges: dict[int, Ranges], constants: set[int]) -> None:
        self.graph, self.ranges, self.constants = graph, ranges, constants
        self.bends: dict[int, Bend] = {}
        self.opaque: set[int] = set()  # expressions whose arguments have no bend, so no rule may look inside
        self._forms: dict[int, Form] = {}

    def is_affine(self, position: int) -> bool:
        return self.bends[position] is Bend.AFFINE

    def is_non_negative(self, position: int) -> bool:
        return self.ranges[position].value.lower >= 0

    def form(self, position: int) -> Form:
        """Of an affine expression. A sum inside it counts as an atom."""
        if position not in self._forms:
            node = self.graph.nodes[position]
            if node.operator is Operator.LINEAR and position not in self.constants:
                terms = [*zip(node.arguments, node.weights, strict=True), (CONSTANT, node.constant)]
                self._forms[position] = {atom: weight for atom, weight in terms if weight}
            else:
                self._forms[position] = {position: ONE}
        return self._forms[position]

    def factors(self, position: int) -> dict[int, Fraction]:
        """The expression is a positive multiple of the product of these bases, each to its exponent."""
        exponents: dict[int, Fraction] = {}
        unvisited = [(position, ONE)]
        for _ in range(4 * MAX_FACTORS):
            if not unvisited:
                return {base: exponent for base, exponent in exponents.items() if exponent}
            base, exponent = unvisited.pop()
            if parts := self._parts(base, exponent):
                unvisited += [(part, exponent * power) for part, power in parts]
            else:
                exponents[base] = exponents.get(base, 0) + exponent
        return {position: ONE}

    def _parts(self, position: int, exponent: Fraction) -> list[tuple[int, Fraction]]:
        node = self.graph.nodes[position]
        if position in self.opaque or self.is_affine(position):
            return []
        is_whole = type(exponent) is Fraction and exponent.denominator == 1
        if not (is_whole or all(map(self.is_non_negative, node.arguments))):  # sqrt(x^2) is not x
            return []
        match node.operator:
            case Operator.MULTIPLY:
                return [(argument, ONE) for argument in node.arguments]
            case Operator.DIVIDE:
                return [(node.arguments[0], ONE), (node.arguments[1], -ONE)]
            case Operator.POWER:
                return [(node.arguments[0], node.constant)]
            case Operator.SQRT:
                return [(node.arguments[0], Fraction(1, 2))]
            case Operator.LINEAR if (
                len(node.weights) == 1 and not node.constant and least(node.weights[0]) > 0
            ):
                return [(node.arguments[0], ONE)]
        return []
