"""Cutting planes for convex models (Kelley; Cheney and Goldstein), with integer variables or not."""

import math
from collections.abc import Iterator

import numpy as np

from gopt.api.methods.convexity import is_convex, tangent
from gopt.api.methods.dense_lp import DenseLP
from gopt.api.methods.task import Inequality, Task
from gopt.numerics.rounding import add_up
from gopt.runtime.compiling import Array


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=None)
    ranges, functions = task.whole_ranges(), [task.objective, *task.inequalities]
    for each in functions:
        task.require(
            is_convex(task.tape, ranges, each.node, each.sign), f"{each.name} is not provably convex"
        )

    def cut(function: Inequality, point: Array) -> list[float]:
        """A tangent plane, as a row over x and a last column, which stands for the objective."""
        slopes, offset = tangent(task.tape, task.box, function.node, function.sign, point)
        if function is task.objective:
            return [*slopes, -1.0, -offset]
        return [*slopes, 0.0, add_up(function.side, -offset)]

    program = DenseLP(task.size + 1, np.flatnonzero(task.tape.nodes["integer"][: task.size]))
    bounds = np.vstack([task.box, ranges[task.objective.node]])
    cuts = [cut(each, task.box.mean(axis=1)) for each in functions]
    yield task.objective.least(ranges)
    while True:
        task.run.boxes += 1
        bound, solution = program.minimise(np.array(cuts), bounds, lambda _: not task.run.interruption())
        if solution is None:
            yield bound
            return
        point = np.clip(solution[:-1], *task.box.T)
        values = task.at(point)
        yield bound
        sides = [solution[-1], *(each.side for each in task.inequalities)]
        worst = max(range(len(functions)), key=lambda index: functions[index].least(values) - sides[index])
        if (new := cut(functions[worst], point)) in cuts or new[-1] == math.inf:
            return
        cuts.append(new)
