"""Piyavskii's method (1972): a Lipschitz function of one variable lies above a saw-tooth."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.api.methods.regions import Bounded, best_first
from gopt.api.methods.task import Task


class Sample(NamedTuple):
    at: Fraction  # a double
    value: Fraction  # no more than the function's


Segment = tuple[Sample, Sample]
Rule = Callable[[Sample, Sample], tuple[Fraction, Fraction]]  # a segment's bound, and where it is reached


def search(task: Task) -> Iterator[float]:
    require_one_variable(task)
    return cover(task, saw_tooth(task.lipschitz(task.objective, task.whole_ranges())))


def require_one_variable(task: Task) -> None:
    task.require(task.size == 1, f"it takes one variable, not {task.size}")
    task.require_variables(integer=False)
    task.require_no_constraints()


def saw_tooth(lipschitz: Fraction) -> Rule:
    def rule(left: Sample, right: Sample) -> tuple[Fraction, Fraction]:
        bound = (left.value + right.value - lipschitz * (right.at - left.at)) / 2
        return bound, (left.at + right.at + (left.value - right.value) / (lipschitz or 1)) / 2

    return rule


def cover(
    task: Task,
    rule: Rule,
    function: Callable[[float], Fraction] | None = None,
    ends: tuple[float, float] | None = None,
) -> Iterator[float]:
    """Split each segment where its bound is reached. By default, the objective over the box."""

    def sample(at: float) -> Sample:
        value = function(at) if function else Fraction(task.objective.least(task.at(np.array([at]))))
        return Sample(Fraction(at), value)

    def bounded(left: Sample, right: Sample) -> Bounded[Segment]:
        return rule(left, right)[0], (left, right)

    def split(segment: Segment) -> list[Bounded[Segment]] | None:
        left, right = segment
        for at in (float(min(max(rule(left, right)[1], left.at), right.at)), float((left.at + right.at) / 2)):
            if left.at < at < right.at:
                middle = sample(at)
                return [bounded(left, middle), bounded(middle, right)]
        return None

    first, last = ends or task.box[0].tolist()
    return best_first(task, bounded(sample(first), sample(last)), split)
