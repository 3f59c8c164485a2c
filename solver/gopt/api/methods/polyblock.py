"""Monotone optimisation over an integer box, by cutting away corners (Kessi and Sidennas, 2012).

The objective only improves as variables grow, and the constraints only get worse. So everything below a
feasible point is no better than it, and everything above an infeasible one is infeasible.
"""

import math
from collections.abc import Iterator

import numpy as np

from gopt.api.methods.regions import Bounded, best_first
from gopt.api.methods.task import Task, gradient
from gopt.runtime.compiling import Array

Box = tuple[Array, Array]


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=True)
    task.require(np.abs(task.box).max() < 2**40, "its bounds are too large")
    ranges = task.whole_ranges()
    is_improving = (gradient(task.tape, ranges, task.objective.node) <= 0).all()
    task.require(is_improving, "the objective does not provably improve as each variable grows")
    for each in task.inequalities:
        is_tightening = (each.sign * gradient(task.tape, ranges, each.node) >= 0).all()
        task.require(
            is_tightening, f"{each.name} is not provably monotone: growing variables must only tighten it"
        )

    def values_at(point: Array) -> Array:
        return task.whole_ranges(box=np.stack([point, point], axis=1))

    def is_refuted(point: Array) -> bool:
        """A point that is not refuted need not be feasible."""
        values = values_at(point)
        return any(each.least(values) > each.side for each in task.inequalities)

    def bounded(low: Array, high: Array) -> Bounded[Box]:
        return math.inf if is_refuted(low) else task.objective.least(task.at(high)), (low, high)

    def split(box: Box) -> list[Bounded[Box]] | None:
        inside, outside = low, high = box
        if (low == high).all():
            return None
        if not is_refuted(high):  # nor did it pass as a point, or the cutoff would have ended this box
            return [bounded(*half) for half in _halves(box)]
        while (outside - inside).max() > 0.5:
            middle = (inside + outside) / 2
            inside, outside = (inside, middle) if is_refuted(middle) else (middle, outside)
        below, above = (low, np.floor(inside)), (np.ceil(outside), high)
        rest = [part for piece in _without(box, below) for part in _without(piece, above)]
        return [bounded(*part) for part in (below, *rest)]

    return best_first(
        task, bounded(np.ceil(task.box[:, 0]), np.floor(task.box[:, 1])), split, parts=2 + task.size**2
    )


def _halves(box: Box) -> tuple[Box, Box]:
    low, high = box
    is_widest = np.arange(len(low)) == (high - low).argmax()
    middle = np.floor((low + high) / 2)
    return (low, np.where(is_widest, middle, high)), (np.where(is_widest, middle + 1, low), high)


def _without(box: Box, hole: Box) -> Iterator[Box]:
    """The whole points of a box that are outside a hole, as disjoint boxes."""
    low, high = box
    if (hole[0] > high).any() or (hole[1] < low).any():
        yield box
        return
    for is_side in np.eye(len(low), dtype=bool):
        if (is_side & (low < hole[0])).any():
            yield low, np.where(is_side, hole[0] - 1, high)
        if (is_side & (high > hole[1])).any():
            yield np.where(is_side, hole[1] + 1, low), high
        low = np.where(is_side, np.maximum(low, hole[0]), low)
        high = np.where(is_side, np.minimum(high, hole[1]), high)
