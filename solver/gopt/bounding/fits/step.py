"""Bounds a fit over all values of its linear parameters, so that only the others need be split.

This is variable projection (Golub and Pereyra, 1973), in intervals.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from gopt.bounding.fits.detection import Fit
from gopt.bounding.fits.distance import UNKNOWN, least_squared_distance, nominal_product, orthogonalise
from gopt.bounding.fits.expansions import FIRST_SLOPE
from gopt.bounding.fits.layout import Layout, lay_out
from gopt.bounding.fits.matrix import Values, applies, evaluate_over, fill, new_values, variation
from gopt.model.batch import DISCARDED, Batch
from gopt.model.problem import Problem
from gopt.numerics.interval import (
    clip,
    contains,
    exactly,
    is_bounded,
    load,
    magnitude,
    midpoint,
    store,
    width,
)
from gopt.numerics.rounding import INFINITY, add_down
from gopt.runtime.compiling import Array, kernel

# Where the columns may be dependent, the nonlinear variables are split only down to this relative width.
# Bounded linear variables leave the other steps a chance, so they get their turn sooner.
FINEST, FINEST_IF_BOUNDED = 1e-6, 1 / 32


class Workspace(NamedTuple):
    values: Values
    matrix: Array  # [column, row]: expansions
    expansion: Array
    triangle: Array
    centre: Array  # a box of no width
    point: Array


class Outcome(NamedTuple):
    bound: float  # on the sum of squares, or UNKNOWN
    choice: int


class FitBound:
    """The bound on one fit, with its scratch space."""

    def __init__(self, problem: Problem, fit: Fit) -> None:
        self._problem, self._fit = problem, fit

    def __call__(self, batch: Batch) -> None:
        if batch.boxes["serial"].any():  # an exact fit is solved in the first box, and need compile nothing
            _bound_batch(self._layout, batch, self._workspace)

    @functools.cached_property
    def _layout(self) -> Layout:
        return lay_out(self._problem, self._fit)

    @functools.cached_property
    def _workspace(self) -> Workspace:
        columns, rows = len(self._fit.columns) + 1, len(self._fit.weights)
        parts, size = FIRST_SLOPE + len(self._layout.axes), self._problem.tape.variable_count
        return Workspace(
            new_values(self._layout),
            np.zeros((columns, rows, parts, 2)),
            np.zeros((parts, 2)),
            np.zeros((columns, columns)),
            np.zeros((size, 2)),
            np.zeros(size),
        )


@kernel
def _bound_batch(layout: Layout, batch: Batch, workspace: Workspace) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        if box.bound == DISCARDED:
            continue
        ceiling = ranges[layout.total, 1] - layout.constant
        is_promising = _fit_at_centre(layout, ranges, workspace) < ceiling
        outcome = _best_bound(layout, ranges, ceiling, workspace)
        if outcome.bound != UNKNOWN:
            ranges[layout.total, 0] = max(ranges[layout.total, 0], add_down(layout.constant, outcome.bound))
        if ranges[layout.total, 0] > ranges[layout.total, 1]:
            box.bound = DISCARDED
        elif is_promising:  # so this bound cannot discard the box, however it is split
            _propose(workspace.point, ranges, batch.points[index])
        elif outcome.bound != UNKNOWN or _is_coarse(layout, ranges):
            _score(layout, outcome.choice, ranges, workspace.values, batch.scores[index])


@kernel
def _best_bound(layout: Layout, ranges: Array, ceiling: float, workspace: Workspace) -> Outcome:
    """Among equal bounds, the choice whose columns vary least."""
    values, matrix = workspace.values, workspace.matrix
    evaluate_over(layout, ranges, values)
    best, least_variation = Outcome(UNKNOWN, 0), INFINITY
    for choice in range(len(layout.choices)):
        if best.bound > ceiling or not applies(layout, choice, values):
            continue
        fill(layout, choice, values, matrix)
        bound, varies = UNKNOWN, 0.0
        if orthogonalise(matrix, workspace.triangle):
            bound = least_squared_distance(matrix, values.offsets, workspace.expansion)
        for axis in range(len(layout.axes)):
            varies += variation(layout, choice, axis, values)
        if bound > best.bound or (bound == best.bound and varies < least_variation):
            best, least_variation = Outcome(bound, choice), varies
    return best


@kernel
def _fit_at_centre(layout: Layout, ranges: Array, workspace: Workspace) -> float:
    """An estimate of the least sum of squares there, with its point in the workspace."""
    point, matrix, triangle, last = workspace.point, workspace.matrix, workspace.triangle, len(layout.linear)
    for variable in range(len(point)):
        point[variable] = midpoint(load(ranges, variable))
        store(workspace.centre, variable, exactly(point[variable]))
    evaluate_over(layout, workspace.centre, workspace.values)
    fill(layout, 0, workspace.values, matrix)
    if not orthogonalise(matrix, triangle):
        return INFINITY
    for column in range(last - 1, -1, -1):
        value = -triangle[column, last]
        for later in range(column + 1, last):
            value -= triangle[column, later] * point[layout.linear[later]]
        point[layout.linear[column]] = value / triangle[column, column]
    return nominal_product(matrix[last], matrix[last]).upper


@kernel
def _propose(point: Array, ranges: Array, proposal: Array) -> None:
    for variable in range(len(point)):
        if not contains(load(ranges, variable), point[variable]):
            return
    for variable in range(len(point)):
        proposal[variable] = point[variable]


@kernel
def _is_coarse(layout: Layout, ranges: Array) -> bool:
    finest, widest = FINEST_IF_BOUNDED, 0.0
    for column in range(len(layout.linear)):
        if not is_bounded(load(ranges, layout.linear[column])):
            finest = FINEST
    for axis in range(len(layout.axes) // 2):
        x, whole = load(ranges, layout.axes[axis]), load(layout.tape.outer, layout.axes[axis])
        if is_bounded(x) and width(x) > 0.0:
            widest = max(widest, width(x) / min(width(whole), max(1.0, magnitude(x))))
        elif not is_bounded(x) and abs(clip(0.0, x)) * finest < 1.0:
            return True
    return widest > finest


@kernel
def _score(layout: Layout, choice: int, ranges: Array, values: Values, scores: Array) -> None:
    for variable in range(len(scores)):
        scores[variable] = 0.0
    count = len(layout.axes) // 2
    for axis in range(count):
        variable = layout.axes[axis]
        scores[variable] = variation(layout, choice, axis, values) + variation(
            layout, choice, count + axis, values
        )
        x = load(ranges, variable)
        if not is_bounded(x):  # unbounded sides take turns
            scores[variable] /= 1.0 + math.log1p(abs(clip(0.0, x)))
