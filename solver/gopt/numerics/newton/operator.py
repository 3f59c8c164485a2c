"""Interval Newton, in the form of Hansen and Sengupta (1981). It narrows boxes, and proves solutions unique.

A solution x in a box with centre c has J (x - c) = side - f(c), for some J among the slopes over the box.
Weighted sums of these rows are solved for one variable after another. If every result is strictly inside
the box, the box holds exactly one solution (Neumaier, 1990, theorem 5.1.8).
"""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from gopt.model.batch import DISCARDED, Batch
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.interval import (
    ENTIRE,
    ZERO,
    Interval,
    add,
    contains,
    divide,
    exactly,
    factor_of,
    hull,
    intersect,
    is_bounded,
    is_empty,
    is_subset,
    load,
    magnitude,
    midpoint,
    multiply,
    scale,
    store,
    subtract,
    width,
)
from gopt.numerics.newton.equations import Slopes, System, enclose_slopes, new_slopes
from gopt.numerics.newton.preconditioner import Preconditioner, new_preconditioner, precondition
from gopt.numerics.rounding import EPSILON, INFINITY
from gopt.runtime.compiling import Array, kernel

MAX_SWEEPS = 30
WORTHWHILE = 0.8  # another sweep follows if the sides of some block shrank to this fraction, on average
SETTLED = 1e-14  # relative: a narrower side is left out of that average
INFLATIONS = 8
EARLY_INFLATION, LATE_INFLATION = 0.25, 1.0  # shares of a side's width, added at both ends
LEAST_MARGIN = 1e-150


class Sweep(IntEnum):
    EMPTY = auto()
    STALLED = auto()
    SHRANK = auto()


class Workspace(NamedTuple):
    slopes: Slopes
    guess: Preconditioner
    centre: Array
    at_centre: Array  # every node's value there
    sums: Array  # a weighted sum of gradients: one interval a variable, zero between operations


def new_workspace(system: System) -> Workspace:
    tape, size = system.tape, system.tape.variable_count
    return Workspace(
        new_slopes(tape),
        new_preconditioner(system),
        np.zeros(size),
        np.zeros_like(tape.outer),
        np.zeros((size, 2)),
    )


class Newton:
    """The step. Integers and fixed variables are parameters: it holds for every value of theirs."""

    def __init__(self, system: System) -> None:
        self._system, self._workspace = system, new_workspace(system)

    def __call__(self, batch: Batch) -> None:
        _narrow_batch(self._system, batch, self._workspace)

    def isolated(self, box: Array) -> Array | None:
        """Tries to prove that some of the equalities have exactly one zero in a box a little wider than this.

        Returns a tiny box around that zero. The caller sees to it that each parameter has only one value.
        """
        zero = box.copy()
        return zero if _isolate(self._system, box, zero, self._workspace) else None


@kernel
def _narrow_batch(system: System, batch: Batch, workspace: Workspace) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound != DISCARDED and not _narrow(system, batch.ranges[index], workspace):
            box.bound = DISCARDED


@kernel
def _narrow(system: System, box: Array, workspace: Workspace) -> bool:
    """False if the box holds no solution."""
    for _ in range(MAX_SWEEPS):
        outcome = _sweep(system, box, workspace)
        if outcome != Sweep.SHRANK:
            return outcome != Sweep.EMPTY
    return True


@kernel
def _sweep(system: System, box: Array, workspace: Workspace) -> Sweep:
    outcome = Sweep.STALLED
    if not _linearise(system, box, workspace):
        return outcome
    for block in range(len(system.row_starts) - 1):
        if not precondition(system, block, workspace.slopes.gradients, workspace.guess):
            continue
        shares, sides = 0.0, 0
        for place in range(system.column_starts[block], system.column_starts[block + 1]):
            variable = system.columns[place]
            x, centre = load(box, variable), exactly(workspace.centre[variable])
            slope, rest = _solved_for(system, block, place, box, workspace)
            step = factor_of(rest, slope, subtract(x, centre))
            narrower = step if is_empty(step) else intersect(x, add(centre, step))
            if is_empty(narrower):
                return Sweep.EMPTY
            store(box, variable, narrower)
            if width(x) > SETTLED * max(magnitude(x), SETTLED):
                shares, sides = shares + width(narrower) / width(x), sides + 1
        if shares < WORTHWHILE * sides:
            outcome = Sweep.SHRANK
    return outcome


@kernel
def _linearise(system: System, box: Array, workspace: Workspace) -> bool:
    for variable in range(system.tape.variable_count):
        workspace.centre[variable] = midpoint(load(box, variable))
    return enclose_slopes(system.tape, box, workspace.slopes) and evaluate_at(
        system.tape, workspace.centre, workspace.at_centre
    )


@kernel
def _solved_for(
    system: System, block: int, place: int, box: Array, workspace: Workspace
) -> tuple[Interval, Interval]:
    """A slope and a rest, with slope * (x - centre) = rest for the variable at this place of the columns."""
    gradients, sums, rest = workspace.slopes.gradients, workspace.sums, ZERO
    first = system.row_starts[block]
    for row in range(first, system.row_starts[block + 1]):
        node, weight = (
            system.rows[row],
            workspace.guess.inverse[place - system.column_starts[block], row - first],
        )
        if not 0.0 < abs(weight) < INFINITY:
            continue
        residual = subtract(load(system.tape.outer, node), load(workspace.at_centre, node))
        rest = add(rest, scale(weight, residual))
        for entry in range(gradients.starts[node], gradients.starts[node + 1]):
            variable = gradients.variables[entry]
            store(sums, variable, add(load(sums, variable), scale(weight, load(gradients.slopes, entry))))
    own_slope = load(sums, system.columns[place])
    store(sums, system.columns[place], ZERO)
    for variable in range(system.tape.variable_count):
        if not is_subset(load(sums, variable), ZERO):
            offset = subtract(load(box, variable), exactly(workspace.centre[variable]))
            rest = subtract(rest, multiply(load(sums, variable), offset))
            store(sums, variable, ZERO)
    return own_slope, rest


@kernel
def _isolate(system: System, box: Array, zero: Array, workspace: Workspace) -> bool:
    """Rump's inflation. `zero` begins as a copy of the box, and each trial holds all of the box."""
    size = 0.0
    for place in range(len(system.columns)):
        size = max(size, magnitude(load(box, system.columns[place])))
    for attempt in range(INFLATIONS):
        inflation, least_margin = EARLY_INFLATION, LEAST_MARGIN
        if attempt >= INFLATIONS // 2:
            # Rounding can throw the image from side to side, and a coordinate that is zero gets errors from
            # the others. The early attempts allow for neither, so as to spare a coordinate that is just tiny.
            inflation, least_margin = LATE_INFLATION, 4.0 * EPSILON * size + LEAST_MARGIN
        for place in range(len(system.columns)):
            variable = system.columns[place]
            x = hull(load(box, variable), load(zero, variable))
            if not is_bounded(x):
                return False
            margin = inflation * width(x) + 4.0 * EPSILON * magnitude(x) + least_margin
            store(zero, variable, add(x, Interval(-margin, margin)))
        if not _linearise(system, zero, workspace):
            return False
        if _maps_inside(system, zero, workspace):
            return _narrow(system, zero, workspace) if len(system.rows) == len(system.columns) else True
    return False


@kernel
def _maps_inside(system: System, box: Array, workspace: Workspace) -> bool:
    """Replaces each side by its image, wherever that lies."""
    is_inside = True
    for block in range(len(system.row_starts) - 1):
        is_regular = precondition(system, block, workspace.slopes.gradients, workspace.guess)
        for place in range(system.column_starts[block], system.column_starts[block + 1]):
            variable, image = system.columns[place], ENTIRE
            slope, rest = _solved_for(system, block, place, box, workspace)
            if is_regular and is_bounded(slope) and not contains(slope, 0.0):
                image = add(exactly(workspace.centre[variable]), divide(rest, slope))
            is_inside &= box[variable, 0] < image.lower and image.upper < box[variable, 1]
            store(box, variable, image)
    return is_inside
