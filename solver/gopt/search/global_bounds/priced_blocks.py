"""Prices the rows between separable blocks at the incumbent, and searches each block by itself."""

import math
from collections.abc import Callable
from fractions import Fraction

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.model import Model
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.presolve.blocks import Separation, separate
from gopt.primal.local.linearisation import Values, gradient, new_values
from gopt.runtime.compiling import Array, kernel
from gopt.search.global_bounds.host import Host

FIRST_ATTEMPT = 300  # boxes
EFFORT = 16  # an attempt may spend this many times the boxes of the search so far
LEAST_EFFORT = 32_000  # boxes, which in a block cost far less than in the whole model
RAY_WEIGHT = 1e6


class PricedBlocks:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._due_at: float = FIRST_ATTEMPT
        self._due_with_new_prices: float = FIRST_ATTEMPT
        self._priced_at = math.inf  # the incumbent's value

    def __call__(self) -> None:
        run = self._host.run
        has_new_prices = run.incumbent.value + run.goal.allowance(run.incumbent.value) < self._priced_at
        due_at = self._due_with_new_prices if has_new_prices else self._due_at
        if run.boxes < due_at or self._host.frontier.lent:
            return
        separation = separate(run.problem.reduced)
        if not separation:
            self._due_at = self._due_with_new_prices = math.inf
            return
        self._priced_at = run.incumbent.value
        self._attempt(separation)
        self._due_at, self._due_with_new_prices = EFFORT * run.boxes, 2 * run.boxes

    def _attempt(self, separation: Separation) -> None:
        run, point = self._host.run, self._host.run.incumbent.searched_point
        last_box = min(max(EFFORT * run.boxes, LEAST_EFFORT), run.last_box)

        def lower_bound(model: Model, gap: float) -> float:
            boxes_left = int(last_box - run.boxes)
            result = self._host.search_part(model, gap=gap, abs_gap=gap, box_limit=boxes_left).solve()
            run.boxes += result.boxes
            return result.lower

        allowance = run.goal.allowance(run.incumbent.value)  # not finite until a point is accepted
        if point is not None and math.isfinite(allowance):
            self._host.prove(block_bound(separation, run.problem.tape, point, allowance, lower_bound))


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
