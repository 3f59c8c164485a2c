"""The Alienor method (Cherruault and Guillez; Guettal, 2014): Piyavskii's along a curve that fills the set.

Nested bounds low_i(x_1..x_i-1) <= x_i <= high_i(x_1..x_i-1) are the image of the unit cube under
x_i = low_i + u_i (high_i - low_i). There, the curve is u_i = (1 - cos(pi t / m^i)) / 2, with i from 0.

Its density: a sweep of u_i from end to end holds m whole sweeps of u_i-1. To reach a given point, choose the
sweep of u_i-1 in which u_i takes its value, and so on down. Within it, u_i moves by at most pi / (2 m).
"""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from gopt.api.methods.piyavskii import cover, saw_tooth
from gopt.api.methods.task import Task, length_above
from gopt.model.graph import ONE, ZERO
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.rounded import is_nonzero
from gopt.model.tape import record
from gopt.numerics.interval import divide, exactly, scale
from gopt.numerics.trigonometric import PI, cos
from gopt.presolve.sums import linear_parts

LONGEST_CURVE = 2**40  # in sweeps: along a longer one, doubles are too far apart


def search(task: Task) -> Iterator[float]:
    task.require_variables(integer=False)
    task.whole_ranges()
    tape, outputs = record(*_on_unit_cube(task))
    objective = task.objective._replace(node=tape.objective)
    lipschitz = task.lipschitz(objective, task.whole_ranges(tape, tape.outer[: task.size]), tape)

    half_pi, others = Fraction(PI.upper) / 2, length_above(np.ones(task.size - 1))
    loss = lipschitz * others * half_pi  # divided by m: how far below the curve's minimum the set's may be
    sweeps = math.ceil(2 * loss / Fraction(max(task.run.goal.absolute_gap, 1e-300))) or 1
    length = sweeps ** (task.size - 1)
    task.require(length <= LONGEST_CURVE, "doubles cannot resolve a curve dense enough; ask for a wider gap")
    periods = [float(sweeps**index) for index in range(task.size)]

    def along_curve(t: float) -> Fraction:
        cosines = np.array([cos(divide(scale(t, PI), exactly(period))) for period in periods])
        cube = np.clip(np.nextafter((1 - cosines[:, ::-1]) / 2, [-1, 2]), 0, 1)
        ranges = task.whole_ranges(tape, cube)
        if ranges[tape.objective, 1] < task.run.incumbent.value:
            task.offer(ranges[outputs].mean(axis=1))
        return Fraction(objective.least(ranges)) - loss / sweeps

    speed = half_pi * length_above(1 / np.array(periods))
    return cover(task, saw_tooth(lipschitz * speed), along_curve, (0.0, float(length)))


def _on_unit_cube(task: Task) -> tuple[Model, list[int]]:
    """The model over u, and x in terms of u. Where low > high it gains points, which cannot harm a bound."""
    model, graph = task.model, task.model.graph.copy()
    leaves = [graph.variable(index) for index in range(task.size)]
    lows, highs = ([[graph.number(Fraction(end))] for end in ends] for ends in task.box.T.tolist())
    for row in model.constraints:
        last = max((leaves.index(each) for each in graph.reachable([row.body]) if each in leaves), default=0)
        coefficient, rest = linear_parts(graph, row.body, leaves[last]) or (leaves[last], leaves[last])
        weight = graph.value_of(coefficient)
        reason = f"constraint {row.name} does not bound {model.variables[last].name} by earlier variables"
        task.require(weight is not None and is_nonzero(weight), reason)
        for side, is_upper in ((row.lower, False), (row.upper, True)):
            if weight and isinstance(side, Fraction):
                end = graph.linear([(-1 / weight, rest)], side / weight)
                (highs if is_upper == (weight > 0) else lows)[last].append(end)

    images: dict[int, int] = {}
    for leaf, ends in zip(leaves, zip(lows, highs, strict=True), strict=True):
        low, high = (
            functools.reduce(functools.partial(graph.apply, operator), graph.substituted(each, images))
            for operator, each in zip((Operator.MAX, Operator.MIN), ends, strict=True)
        )
        images[leaf] = graph.sum([low, graph.multiply(leaf, graph.subtract(high, low))])
    variables = tuple(replace(variable, lower=ZERO, upper=ONE) for variable in model.variables)
    (objective,) = graph.substituted([model.objective], images)
    on_cube = replace(model, graph=graph, variables=variables, constraints=(), objective=objective)
    return on_cube, list(images.values())
