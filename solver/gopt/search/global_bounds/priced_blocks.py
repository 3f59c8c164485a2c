"""Prices the rows between separable blocks at the incumbent, and searches each block by itself."""

import math
from collections.abc import Callable
from fractions import Fraction
from typing import Self

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.model import Model
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.presolve.blocks import Separation, separate
from gopt.primal.local.linearisation import Values, gradient, new_values
from gopt.runtime.compiling import Array, kernel
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import WAIT, GlobalBound, Pace, Steps

GROWTH = 16  # an attempt may spend this many times the boxes of the search so far
LEAST_BOXES = 32_000  # which in a block cost far less than in the whole model
RAY_WEIGHT = 1e6


class PricedBlocks(GlobalBound):
    keeps_every_optimum = spends_boxes = True
    least_boxes = 300
    pace = Pace(16.0, 1.0, 1000.0)

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return None if context.run.options.is_part else cls(context)

    def steps(self) -> Steps:
        """Another attempt needs better prices, or far more boxes."""
        run, priced_at, boxes_then = self.run, math.inf, math.inf
        separation = separate(run.problem.reduced)
        while separation:
            value, point = run.incumbent.value, run.incumbent.searched_point
            is_new = value + run.goal.allowance(value) < priced_at or run.boxes >= GROWTH * boxes_then
            if is_new and point is not None and not self.context.frontier.lent:
                yield self._attempt(separation, point)
                priced_at, boxes_then = value, run.boxes
            else:
                yield WAIT

    def _attempt(self, separation: Separation, point: Array) -> float:
        """Returns its work."""
        context, run, works = self.context, self.run, []
        last_box = max(GROWTH * run.boxes, LEAST_BOXES)

        def lower_bound(model: Model, gap: float) -> float:
            search = context.search_part(model, gap=gap, abs_gap=gap)
            result, work = context.go_on(search, last_box - run.boxes)
            works.append(work)
            return result.lower

        allowance = run.goal.allowance(run.incumbent.value)
        context.prove(block_bound(separation, context.tape, point, allowance, lower_bound))
        return sum(works)


def block_bound(
    separation: Separation,
    tape: Tape,
    point: Array,
    allowance: float,
    lower_bound: Callable[[Model, float], float],
) -> float:
    """A lower bound on the whole model. `lower_bound` searches a model to a given absolute gap."""
    prices = prices_at(separation, tape, point)
    if not np.isfinite(prices).all():
        return -math.inf
    exact_prices = [Fraction(price) for price in prices.tolist()]
    gap = 0.5 * allowance / len(separation.blocks)
    minima = []
    for block in separation.blocks:
        least = min(lower_bound(model, gap) for model in separation.subproblems(block, exact_prices))
        if not math.isfinite(least):
            return -math.inf
        minima.append(Fraction(least))
    return enclose(separation.bound(exact_prices, minima))[0]


def prices_at(separation: Separation, tape: Tape, point: Array) -> Array:
    """The multipliers that best make the point stationary."""
    matrix = np.zeros((len(point), len(separation.rows)))
    for column, (row, _) in enumerate(separation.rows):
        matrix[list(row), column] = [enclose(weight)[0] for weight in row.values()]
    slopes = np.full(len(point), math.nan)
    _objective_gradient(tape, point, new_values(tape), slopes)
    bounds = tape.outer[: len(point)]
    room = np.minimum(point - bounds[:, 0], bounds[:, 1] - point)
    weights = [np.diag(np.sqrt(np.maximum(room, 0.0)))]
    # Along a homogeneous block's ray, an error in the prices counts in full; across it, only its square.
    for block in separation.blocks:
        if block.drift is not None:
            weights.append(RAY_WEIGHT * np.where(np.isin(np.arange(len(point)), block.variables), point, 0.0))
    stacked = np.vstack(weights)
    left, right = stacked @ matrix, stacked @ slopes
    if not (np.isfinite(left).all() and np.isfinite(right).all()):
        return np.array([math.nan])
    return np.linalg.lstsq(left, right)[0]


@kernel
def _objective_gradient(tape: Tape, point: Array, values: Values, slopes: Array) -> None:
    if evaluate_at(tape, point, values.ranges):
        gradient(tape, values, tape.objective, slopes)
