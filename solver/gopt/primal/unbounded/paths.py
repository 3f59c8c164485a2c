"""Verifies that a path ends up feasible, and that the objective falls without end along it.

A path leaves a base point by moving a few variables. Its parameter t runs through the whole numbers.
"""

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from fractions import Fraction

from gopt.checking import operators
from gopt.checking.intervals import ONE, ZERO, Interval, Undefined, to_end
from gopt.checking.operators import Operation
from gopt.model.model import Bound, Constraint, Model
from gopt.model.operators import Operator
from gopt.primal.unbounded.series import (
    CONSTANT,
    Series,
    constant,
    difference,
    eventual_range,
    falls_without_end,
    image,
    interval_of,
    leading,
    total,
)
from gopt.runtime.compiling import Array

Point = Mapping[int, Fraction]  # by the variables' indices: those that it lacks stay at the base
Values = dict[int, Series | None]  # by position in the graph. None: it may be undefined.

_MAY_JUMP = (Operator.FLOOR, Operator.IS_NEGATIVE, Operator.ATAN2, Operator.VARIABLE_POWER)


class Paths:
    """The base is a point of `box`. Unless it is known to be feasible, every row is checked."""

    def __init__(self, model: Model, box: Array, is_feasible: bool) -> None:
        self.work = 0  # arguments read
        self._model, self._graph, self._is_feasible = model, model.graph, is_feasible
        self._objective = model.minimised_objective()
        self._leaves = [self._graph.variable(index) for index in range(len(model.variables))]
        self._rows = [row for row in model.constraints if not row.implied]
        self._rows += [
            Constraint("", leaf, each.lower, each.upper)
            for leaf, each in zip(self._leaves, model.variables, strict=True)
        ]
        self._positions = self._graph.reachable([self._objective, *(row.body for row in self._rows)])
        self._users: dict[int, list[int]] = defaultdict(list)
        for position in self._positions:
            for argument in self._graph.nodes[position].arguments:
                self._users[argument].append(position)
        self._box = [Interval(*map(to_end, side)) for side in box.tolist()]
        self._base: Values = dict(zip(self._leaves, map(constant, self._box), strict=True))
        self._evaluate(self._base, self._positions)

    def falls_along_ray(self, direction: Point) -> bool:
        """The base plus t times the direction."""
        if not self._keeps_integers(direction):
            return False
        steps = {index: interval_of(step) for index, step in direction.items()}
        ray = {index: total([((1, 0), step), (CONSTANT, self._box[index])]) for index, step in steps.items()}
        values = self._moved(ray)
        return self._falls(values, self._slopes(steps, values))

    def falls_along_curve(self, coefficients: Point, powers: Mapping[int, int]) -> bool:
        """Each of these variables is its coefficient times a power of t."""
        integers = {index for index in powers if self._model.variables[index].integer}
        if not self._keeps_integers(coefficients) or any(powers[index] < 0 for index in integers):
            return False
        curve = {index: total([((powers[index], 0), interval_of(coefficients[index]))]) for index in powers}
        return self._falls(self._moved(curve), {})

    def falls_between(self, start: Point, end: Point) -> bool:
        """Towards a pole on the segment between two points.

        An expression that is continuous there takes every value between those at the ends. So it can be
        given a series of its own, though the variables are known only to lie on the segment.
        """
        if any(self._model.variables[index].integer for index in start):
            return False
        at_start, at_end = (
            self._moved({index: constant(interval_of(value)) for index, value in each.items()})
            for each in (start, end)
        )
        segment = {index: constant(interval_of(start[index]) | interval_of(end[index])) for index in start}
        on_segment = self._moved(segment)
        for cause, expression, series in self._approaches(at_start, at_end):
            if self._is_continuous(cause, on_segment):
                values = {
                    each: on_segment[each] for each in self._graph.reachable([cause]) if each in on_segment
                }
                values |= {self._leaves[index]: side for index, side in segment.items()}
                values[expression] = series
                self._evaluate(values, on_segment)
                if self._falls(values, {}):
                    return True
        return False

    def _approaches(self, at_start: Values, at_end: Values) -> Iterator[tuple[int, int, Series]]:
        """An expression that must be continuous, and one that then takes all the values of a series."""
        for position in at_start:
            if (first := at_start[position]) is None or (last := at_end[position]) is None:
                continue
            ends = eventual_range(first), eventual_range(last)
            users = {self._graph.nodes[user].operator: user for user in self._users[position]}
            for level in (ZERO, ONE, -ONE) if Operator.ATANH in users else (ZERO,):
                for side in _sides_reached(ends[0] - level, ends[1] - level):
                    yield position, position, total([(CONSTANT, level), ((-1, 0), side)])
            if Operator.TAN in users:
                before, after = (operators.image(Operation(Operator.COS), [each]) for each in ends)
                if (before * after).high < 0:
                    for side in (ONE, -ONE):
                        yield position, users[Operator.TAN], {(1, 0): side}

    def _is_continuous(self, expression: int, on_segment: Values) -> bool:
        for position in on_segment.keys() & self._graph.reachable([expression]):
            if (value := on_segment[position]) is None:
                return False
            if self._graph.nodes[position].operator in _MAY_JUMP and not eventual_range(value).is_point():
                return False
        return True

    def _keeps_integers(self, numbers: Point) -> bool:
        variables = self._model.variables
        return all(number.denominator == 1 for index, number in numbers.items() if variables[index].integer)

    def _moved(self, variables: Mapping[int, Series]) -> Values:
        """The series of these variables, and of all that depends on them."""
        values: Values = {self._leaves[index]: series for index, series in variables.items()}
        dependents, unvisited = set(values), list(values)
        while unvisited:
            found = set(self._users[unvisited.pop()]) - dependents
            dependents |= found
            unvisited += found
        self._evaluate(values, dependents)
        return values

    def _evaluate(self, values: Values, positions: Iterable[int]) -> None:
        """Adds those that it lacks."""
        for position in sorted(positions):
            if position not in values:
                node = self._graph.nodes[position]
                found = [values[each] if each in values else self._base[each] for each in node.arguments]
                arguments = [each for each in found if each is not None]
                self.work += 1 + len(found)
                values[position] = None
                if len(arguments) == len(found):
                    with contextlib.suppress(Undefined):
                        values[position] = image(node, arguments)

    def _slopes(self, steps: Mapping[int, Interval], values: Values) -> dict[int, Interval]:
        """The slope of each expression that is linear along a ray."""
        slopes = {self._leaves[index]: step for index, step in steps.items()}
        for position in sorted(values):
            node = self._graph.nodes[position]
            if node.operator is Operator.LINEAR:
                moving = [
                    term for term in zip(node.weights, node.arguments, strict=True) if term[1] in values
                ]
                if all(argument in slopes for _, argument in moving):
                    slopes[position] = sum(
                        (interval_of(weight) * slopes[each] for weight, each in moving), ZERO
                    )
        return slopes

    def _falls(self, values: Values, slopes: Mapping[int, Interval]) -> bool:
        objective = values.get(self._objective)
        if objective is None or not falls_without_end(objective):
            return False
        return all(self._holds(row, values, slopes) for row in self._rows)

    def _holds(self, row: Constraint, values: Values, slopes: Mapping[int, Interval]) -> bool:
        if self._is_feasible and row.body not in values:
            return True
        if self._is_feasible and (slope := slopes.get(row.body)) is not None:
            return (not _is_finite(row.lower) or slope.low >= 0) and (
                not _is_finite(row.upper) or slope.high <= 0
            )
        body = values[row.body] if row.body in values else self._base[row.body]
        return body is not None and _is_above(body, row.lower) and _is_above(difference({}, body), -row.upper)


def _sides_reached(start: Interval, end: Interval) -> list[Interval]:
    """The signs of the values near zero that a continuous function must take, on its way between these."""
    positive = (start.low > 0 and end.high <= 0) or (end.low > 0 and start.high <= 0)
    negative = (start.high < 0 and end.low >= 0) or (end.high < 0 and start.low >= 0)
    return [sign for sign, is_reached in ((ONE, positive), (-ONE, negative)) if is_reached]


def _is_finite(side: Bound) -> bool:
    return isinstance(side, Fraction)


def _is_above(series: Series, side: Bound) -> bool:
    if not isinstance(side, Fraction):
        return side < 0
    return leading(difference(series, constant(interval_of(side))))[1].low >= 0
