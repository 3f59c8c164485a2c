"""The diagonal method: Piyavskii's rule along the main diagonal of each box (Guettal, 2014)."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.api.methods.regions import Bounded, best_first
from gopt.api.methods.task import Task, length_above
from gopt.runtime.compiling import Array


class Corner(NamedTuple):
    point: Array
    value: float  # no more than the objective's


Box = tuple[Corner, Corner]


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=False)
    for row in task.model.constraints:
        task.require(row.lower != row.upper, f"constraint {row.name} is an equality")
    ranges = task.whole_ranges()
    lipschitz = task.lipschitz(task.objective, ranges)
    constraints = [(each, task.lipschitz(each, ranges)) for each in task.inequalities]

    def corner(point: Array) -> Corner:
        return Corner(point, task.objective.least(task.at(point)))

    def is_infeasible(low: Array, high: Array) -> bool:
        centre = np.clip((low + high) / 2, low, high)
        reach, values = length_above(np.maximum(high - centre, centre - low)), task.at(centre)
        return any(
            Fraction(each.least(values)) - constant * reach > each.side for each, constant in constraints
        )

    def bounded(low: Corner, high: Corner, *others: Corner) -> Bounded[Box]:
        if constraints and is_infeasible(low.point, high.point):
            return math.inf, (low, high)
        highest = max(each.value for each in (low, high, *others))
        return Fraction(highest) - lipschitz * length_above(high.point - low.point), (low, high)

    def split(box: Box) -> list[Bounded[Box]] | None:
        (a, at_a), (b, at_b) = box
        side, drop = (b - a).argmax(), float(2 * lipschitz * length_above(b - a))
        share = min(max(0.5 + (at_a - at_b) / (drop or 1), 0.1), 0.9)  # no slivers
        x = corner(np.clip(a + share * (b - a), a, b))
        if not a[side] < x.point[side] < b[side]:
            return None
        is_side = np.arange(task.size) == side
        top, bottom = (corner(np.where(is_side, x.point, end)) for end in (b, a))
        return [bounded(box[0], top, x), bounded(bottom, box[1], x)]

    return best_first(task, bounded(corner(task.box[:, 0]), corner(task.box[:, 1])), split)
