"""Rows: linear facts about one node on a box, and what follows from a weighted sum of them.

The numbers that a row is given are only hints. Whatever they are, the sides that are computed here hold.
"""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from flint import fmpq

from gopt.checking.elementary import TWO, power
from gopt.checking.intervals import ENTIRE, NON_NEGATIVE, ZERO, Interval, Undefined, is_finite, point
from gopt.checking.operators import Operation, derivative, image, slopes
from gopt.checking.proof.facts import Box
from gopt.checking.proof.text import require
from gopt.model.operators import FIRST_FUNCTION, Operator

MOST_PIECES = 16
_ONE = fmpq(1)
_FROM_OPERAND = {Operator.MIN: -NON_NEGATIVE, Operator.MAX: NON_NEGATIVE, Operator.FLOOR: point(-1) | ZERO}


class Row(NamedTuple):
    """The sum of weight * node lies within `sides`."""

    terms: list[tuple[fmpq, int]]
    sides: Interval


class Rows:
    """Each public method makes one kind of row, for the node z with arguments x and y."""

    def __init__(self, nodes: list[Operation], box: Box) -> None:
        self._nodes, self._ranges = nodes, box.ranges

    def sum(self, z: int) -> Row:
        operation = self._nodes[z]
        require(operation.operator is Operator.LINEAR, "the node is no sum")
        terms = zip(operation.weights, operation.arguments, strict=True)
        return Row([*terms, (-_ONE, z)], point(-operation.constant))

    def product(self, z: int, a: fmpq, b: fmpq) -> Row:
        """z - b*x - a*y = (x - a)(y - b) - a*b. A quotient z = x / y is the product x = z * y."""
        operation = self._nodes[z]
        require(operation.operator in (Operator.MULTIPLY, Operator.DIVIDE), "the node is no product")
        x, y = operation.arguments
        if operation.operator is Operator.DIVIDE:
            z, x = x, z
        sides = (self._ranges[x] + point(-a)) * (self._ranges[y] + point(-b)) + point(-a * b)
        return self._row([(_ONE, z), (-b, x), (-a, y)], sides)

    def tangent(self, z: int, slope: fmpq, a: fmpq) -> Row:
        """f(x) = f(a) + f'(a)(x - a) + f''(t)(x - a)^2 / 2, for some t between a and x."""
        f, x = self._function(z)
        step = self._ranges[x] - point(a)
        tilt = (derivative(f, point(a), 1) - point(slope)) * step
        bend = derivative(f, self._ranges[x] | point(a), 2) * power(step, TWO).times(fmpq(1, 2))
        return self._row([(_ONE, z), (-slope, x)], _value(f, a) - point(slope * a) + tilt + bend)

    def chord(self, z: int, slope: fmpq, start: fmpq, stop: fmpq, pieces: fmpq) -> Row:
        """On a piece of width w, f(x) - slope*x strays from its chord by at most -f'' * w^2 / 8."""
        f, x = self._function(z)
        require(self._ranges[x].is_within(Interval(start, stop)), "the chord does not span the range")
        require(pieces in range(1, MOST_PIECES + 1), "the number of pieces is out of range")
        width = (stop - start) / pieces
        knots = [start + count * width for count in range(int(pieces.p) + 1)]
        values = [(ZERO if f.operator is Operator.X_LOG_X and t == 0 else _value(f, t)) for t in knots]
        offsets = [value - point(slope * t) for value, t in zip(values, knots, strict=True)]
        sides = offsets[0]
        for piece in range(len(knots) - 1):
            bend = derivative(f, Interval(knots[piece], knots[piece + 1]), 2)
            sides |= (offsets[piece] | offsets[piece + 1]) - bend * Interval(fmpq(0), width * width / 8)
        return self._row([(_ONE, z), (-slope, x)], sides)

    def plane(self, z: int, s: fmpq, t: fmpq, a: fmpq, b: fmpq) -> Row:
        """z - s*x - t*y, by the mean value theorem around (a, b)."""
        f = self._nodes[z]
        require(Operator.LINEAR < f.operator < FIRST_FUNCTION, "the node does not have two arguments")
        x, y = f.arguments
        by_x, by_y = slopes(f, [self._ranges[x] | point(a), self._ranges[y] | point(b)])
        sides = _value(f, a, b) - point(s * a + t * b)
        sides += (by_x - point(s)) * (self._ranges[x] - point(a))
        sides += (by_y - point(t)) * (self._ranges[y] - point(b))
        return self._row([(_ONE, z), (-s, x), (-t, y)], sides)

    def operand(self, z: int, which: fmpq) -> Row:
        """How far a minimum, a maximum or a floor can be from its first (0) or last (1) argument."""
        f = self._nodes[z]
        require(f.operator in _FROM_OPERAND, "the node is no minimum, maximum or floor")
        return self._row([(_ONE, z), (-_ONE, f.arguments[-1 if which else 0])], _FROM_OPERAND[f.operator])

    def _function(self, z: int) -> tuple[Operation, int]:
        require(self._nodes[z].operator >= FIRST_FUNCTION, "the node is no function of one argument")
        return self._nodes[z], self._nodes[z].arguments[0]

    def _row(self, terms: Iterable[tuple[fmpq, int]], sides: Interval) -> Row:
        """A row in which each LINEAR node is replaced by its own terms."""
        opened: list[tuple[fmpq, int]] = []
        for weight, node in terms:
            inner = self._nodes[node]
            if inner.operator is Operator.LINEAR:
                opened += zip([weight * each for each in inner.weights], inner.arguments, strict=True)
                sides += point(-weight * inner.constant)
            else:
                opened.append((weight, node))
        return Row(opened, sides)


def _value(f: Operation, *arguments: fmpq) -> Interval:
    try:
        return image(f, [point(argument) for argument in arguments])
    except Undefined:
        return ENTIRE


class Inequality:
    """The weighted sum of some rows: the sum of weight * node is at least some number."""

    def __init__(self, weighted_rows: Iterable[tuple[fmpq, Row]], ranges: Sequence[Interval]) -> None:
        least, weights = fmpq(0), dict[int, fmpq]()
        for multiplier, row in weighted_rows:
            side = row.sides.low if multiplier > 0 else row.sides.high
            require(is_finite(side), "a row lacks the side that its multiplier needs")
            least += multiplier * side
            for weight, node in row.terms:
                weights[node] = (
                    weights[node] + multiplier * weight if node in weights else multiplier * weight
                )
        self._weights = weights
        self._most = {  # of each term
            node: weight * (ranges[node].high if weight > 0 else ranges[node].low)
            for node, weight in weights.items()
        }
        self._unbounded = {node for node, most in self._most.items() if not is_finite(most)}
        self._slack = sum(filter(is_finite, self._most.values()), -least)

    def is_impossible(self) -> bool:
        return not self._unbounded and self._slack < 0

    def range_of(self, node: int) -> Interval:
        """The range that the row implies for one node, given those of its other terms."""
        weight = self._weights.get(node, 0)
        if weight == 0 or not self._unbounded <= {node}:
            return ENTIRE
        limit = (-self._slack if self._unbounded else self._most[node] - self._slack) / weight
        return Interval(limit, ENTIRE.high) if weight > 0 else Interval(ENTIRE.low, limit)
