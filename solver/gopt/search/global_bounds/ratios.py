"""Bounds an objective that is a ratio by asking a question without the division (Dinkelbach, 1967).

With a positive denominator, N/D >= level exactly where N - level*D >= 0. That is often convex, as for a
return over a risk, though the ratio is not.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple, Self

import numpy as np

from gopt.model.graph import ONE, ZERO, other_argument
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.tape import record
from gopt.presolve.quantities import exponent_of
from gopt.presolve.singularities import root_ranges
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import WAIT, GlobalBound, Steps

SET_UP_WORK = 20.0
BOXES = 8  # for a try: a convex question needs no more


class Ratio(NamedTuple):
    """Wherever the model's objective is defined, it equals this, and the denominator is positive."""

    model: Model  # with both expressions in its graph
    numerator: int
    denominator: int

    def excess(self, level: float) -> Model:
        """A model whose objective has the sign of ratio - level."""
        terms = [(ONE, self.numerator), (-Fraction(level), self.denominator)]
        return replace(self.model, objective=self.model.graph.linear(terms))


def as_ratio(model: Model) -> Ratio | None:
    """The objective of a model that minimises, as a ratio with a positive denominator."""
    weight, offset, node = ONE, ZERO, model.graph.nodes[model.objective]
    if node.operator is Operator.LINEAR and len(node.arguments) == 1:
        weight, offset, node = node.weights[0], node.constant, model.graph.nodes[node.arguments[0]]
    if node.operator not in (Operator.DIVIDE, Operator.MULTIPLY):
        return None
    graph = model.graph.copy()
    above, below = node.arguments
    if node.operator is Operator.MULTIPLY:
        exponents = {each: exponent_of(graph.nodes[each]) or ZERO for each in node.arguments}
        inverse = min(exponents, key=exponents.__getitem__)
        if exponents[inverse] >= 0:
            return None
        above = other_argument(node, inverse)
        below = graph.power(graph.nodes[inverse].arguments[0], graph.number(-exponents[inverse]))
    model = replace(model, graph=graph)
    tape, (denominator,) = record(model, [below])
    if root_ranges(tape)[denominator, 0] < 0:
        return None
    rows = tuple(row for row in model.constraints if not row.implied)
    return Ratio(replace(model, constraints=rows), graph.linear([(weight, above), (offset, below)]), below)


class Ratios(GlobalBound):
    keeps_every_optimum = spends_boxes = True
    least_boxes = 100

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return cls(context) if context.run.options.relaxation and context.run.problem.is_normal else None

    def steps(self) -> Steps:
        run, last_level = self.run, math.inf
        ratio = as_ratio(run.problem.reduced)
        while ratio:
            level = run.incumbent.value - run.goal.allowance(run.incumbent.value) / 2
            if -math.inf < level < last_level:
                last_level = level
                yield self._try(ratio.excess(level), level)
            else:
                yield WAIT

    def _try(self, excess: Model, level: float) -> float:
        """Returns its work."""
        search = self.context.search_part(excess, gap=0.0, abs_gap=0.0, cutoff=0.0)
        _, work = self.context.go_on(search, BOXES)
        if search.lower >= 0:
            self.context.prove(level)
        elif best := search.run.incumbent.best:
            self.context.try_point(np.array(best.x))
        return SET_UP_WORK + work
