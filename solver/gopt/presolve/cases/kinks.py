"""Absolute values of one argument less several breakpoints, as a piecewise-linear term has.

Seen as a function of the breakpoint b, abs(x - b) is convex, with slopes from -1 to 1. So the slopes between
neighbouring breakpoints rise. These rows give the convex hull of the whole term, with or without bounds on x.
"""

import math
from collections import defaultdict
from fractions import Fraction
from itertools import pairwise

from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import least
from gopt.model.tape import recorded_positions
from gopt.numerics.propagation import propagated_ranges
from gopt.presolve.budget import Budget
from gopt.presolve.cases.additions import Additions
from gopt.presolve.rewrite import rewrite

MARGIN = 1e-6  # a range that ends nearer than this to a breakpoint would give a huge slope


@rewrite("kinks", keeps_every_optimum=True)
def with_kink_rows(problem: Problem, budget: Budget) -> Problem:
    tape = problem.tape
    if not (problem.is_normal and Operator.ABS in tape.nodes["operator"]):
        return problem
    additions, positions = (
        Additions(problem, budget),
        recorded_positions(problem.reduced, problem.definitions),
    )
    graph, pushed_up = additions.graph, _pushed_up(additions.model)
    groups: dict[object, list[tuple[Fraction, int]]] = defaultdict(list)
    for position in positions:
        if graph.nodes[position].operator is Operator.ABS:
            argument = graph.nodes[position].arguments[0]
            node = graph.nodes[argument]
            if node.operator is Operator.LINEAR:
                groups[node.arguments, node.weights].append((-node.constant, position))
            else:
                groups[(argument,), (ONE,)].append((ZERO, position))
    # Tangents bound the others exactly.
    wanted = [sorted(group) for group in groups.values() if any(kink in pushed_up for _, kink in group)]
    if wanted and (ranges := propagated_ranges(tape)) is not None:
        chain = _Chain(additions, dict(zip(positions, ranges.tolist(), strict=True)))
        for group in wanted:
            chain.add(group)
    return additions.extended_problem()


class _Chain:
    def __init__(self, additions: Additions, ranges: dict[int, list[float]]) -> None:
        self._additions, self._graph = additions, additions.graph
        self._ranges = ranges

    def add(self, group: list[tuple[Fraction, int]]) -> None:
        """Of each breakpoint and its absolute value, in order."""
        graph, require = self._graph, self._additions.require
        inner = []
        for point, kink in group:
            argument = self._argument(kink)
            low, high = self._ranges[argument]
            if low < 0 < high:
                inner.append((point, kink))
            else:
                require(graph.linear([(ONE, kink), (-ONE if low >= 0 else ONE, argument)]), ZERO, ZERO)
        if not inner or any(least(b - a) <= 0 for (a, _), (b, _) in pairwise(inner)):
            return
        between = [self._slope(left, right, b - a) for (a, left), (b, right) in pairwise(inner)]
        slopes = [self._first_slope(inner[0][1]), *between, self._last_slope(inner[-1][1])]
        for lower, upper in pairwise([graph.number(-1), *slopes, graph.number(1)]):
            if lower != upper:
                require(_difference(graph, upper, lower), lower=ZERO)

    def _argument(self, kink: int) -> int:
        return self._graph.nodes[kink].arguments[0]

    def _slope(self, left: int, right: int, distance: Fraction) -> int:
        return self._graph.linear([(1 / distance, right), (-1 / distance, left)])

    def _first_slope(self, kink: int) -> int:
        """From a breakpoint at the lower end of the range, where the absolute value is linear."""
        argument = self._argument(kink)
        if math.isinf(low := self._ranges[argument][0]):
            return self._graph.number(-1)
        distance = Fraction(max(-low, MARGIN))
        return self._slope(self._graph.linear([(ONE, argument)], distance), kink, distance)

    def _last_slope(self, kink: int) -> int:
        argument = self._argument(kink)
        if math.isinf(high := self._ranges[argument][1]):
            return self._graph.number(1)
        distance = Fraction(max(high, MARGIN))
        return self._slope(kink, self._graph.linear([(-ONE, argument)], distance), distance)


def _difference(graph: Graph, left: int, right: int) -> int:
    """Their difference as one flat sum: a sum inside another would take a column of the LP."""
    terms, constant, unopened = [], ZERO, [(ONE, left), (-ONE, right)]
    for factor, position in unopened:
        node = graph.nodes[position]
        if node.operator is Operator.LINEAR:
            constant += factor * node.constant
            unopened += zip((factor * weight for weight in node.weights), node.arguments, strict=True)
        else:
            terms.append((factor, position))
    return graph.linear(terms, constant)


def _pushed_up(model: Model) -> set[int]:
    """The terms of the objective and the rows that would gain from being larger than they are."""
    sums = [(model.objective, 1 if model.maximize else -1)]
    for row in model.constraints:
        if not row.implied:
            sums += [
                (row.body, sign)
                for sign, side in ((1, row.lower), (-1, row.upper))
                if isinstance(side, Fraction)
            ]
    found = set()
    for position, sign in sums:
        node = model.graph.nodes[position]
        terms = zip(node.weights, node.arguments, strict=True) if node.weights else [(ONE, position)]
        found |= {term for weight, term in terms if sign * weight > 0}
    return found
