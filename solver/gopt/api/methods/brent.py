"""Brent's method (1973): where f'' <= M, f lies above its chord less M (x - l)(u - x) / 2."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gopt.api.methods.piyavskii import Sample, cover, require_one_variable
from gopt.api.methods.task import Task
from gopt.numerics.hessian import hessian


def search(task: Task) -> Iterator[float]:
    require_one_variable(task)
    ranges = task.whole_ranges()
    most = float(hessian(task.tape, ranges, task.objective.node)[0, 0, 1])
    is_smooth = most < 1e100 and np.isfinite(ranges[task.objective.node]).all()
    task.require(is_smooth, "the objective's second derivative has no provable upper bound")
    curvature = Fraction(most)

    def parabola(left: Sample, right: Sample) -> tuple[Fraction, Fraction]:
        if curvature > 0 and left.at < right.at:
            slope = (right.value - left.value) / (right.at - left.at)
            vertex = (left.at + right.at) / 2 - slope / curvature
            if left.at < vertex < right.at:
                chord = left.value + slope * (vertex - left.at)
                return chord - curvature * (vertex - left.at) * (right.at - vertex) / 2, vertex
        return min((left.value, left.at), (right.value, right.at))

    return cover(task, parabola)
