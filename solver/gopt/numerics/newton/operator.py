"""Interval Newton on a system of equations: it narrows boxes, and proves solutions unique."""

from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from gopt.model.batch import DISCARDED, Batch
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.interval import (
    Interval,
    add,
    exactly,
    factor_of,
    hull,
    intersect,
    is_bounded,
    is_empty,
    load,
    magnitude,
    midpoint,
    store,
    subtract,
    width,
)
from gopt.numerics.newton.equations import Slopes, System, enclose_slopes, new_slopes
from gopt.numerics.newton.existence import MeanValueForm, maps_inside, solved_for
from gopt.numerics.newton.preconditioner import Preconditioner, new_preconditioner, precondition
from gopt.numerics.rounding import EPSILON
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


class NewtonWorkspace(NamedTuple):
    slopes: Slopes
    guess: Preconditioner
    centre: Array
    form: MeanValueForm  # its centre has every node's value there


def new_workspace(system: System) -> NewtonWorkspace:
    tape, slopes = system.tape, new_slopes(system.tape)
    residuals = np.zeros((len(system.rows), 2))
    form = MeanValueForm(np.zeros_like(tape.outer), residuals, slopes.gradients, system.rows)
    return NewtonWorkspace(slopes, new_preconditioner(system), np.zeros(tape.variable_count), form)


class Newton:
    """The contractor. Integers and fixed variables are parameters: it holds for every value of theirs."""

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
def _narrow_batch(system: System, batch: Batch, workspace: NewtonWorkspace) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound != DISCARDED and not _narrow(system, batch.ranges[index], workspace):
            box.bound = DISCARDED


@kernel
def _narrow(system: System, box: Array, workspace: NewtonWorkspace) -> bool:
    """False if the box holds no solution."""
    for _ in range(MAX_SWEEPS):
        outcome = _sweep(system, box, workspace)
        if outcome != Sweep.SHRANK:
            return outcome != Sweep.EMPTY
    return True


@kernel
def _sweep(system: System, box: Array, workspace: NewtonWorkspace) -> Sweep:
    outcome = Sweep.STALLED
    if not _linearise(system, box, workspace):
        return outcome
    for block in range(len(system.row_starts) - 1):
        if not precondition(system, block, workspace.slopes.gradients, workspace.guess):
            continue
        shares, sides = 0.0, 0
        equations, first = _equations(system, block), system.column_starts[block]
        for place in range(system.column_starts[block + 1] - first):
            variable = system.columns[first + place]
            x, centre = load(box, variable), exactly(workspace.centre[variable])
            slope, rest = solved_for(workspace.form, equations, workspace.guess.inverse[place], variable, box)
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
def _linearise(system: System, box: Array, workspace: NewtonWorkspace) -> bool:
    tape, form = system.tape, workspace.form
    for variable in range(tape.variable_count):
        workspace.centre[variable] = midpoint(load(box, variable))
    if not (enclose_slopes(tape, box, workspace.slopes) and evaluate_at(tape, workspace.centre, form.centre)):
        return False
    for row in range(len(system.rows)):
        node = system.rows[row]
        store(form.residuals, row, subtract(load(tape.outer, node), load(form.centre, node)))
    return True


@kernel
def _equations(system: System, block: int) -> tuple[int, int]:
    return system.row_starts[block], system.row_starts[block + 1]


@kernel
def _isolate(system: System, box: Array, zero: Array, workspace: NewtonWorkspace) -> bool:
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
        if _all_map_inside(system, zero, workspace):
            return _narrow(system, zero, workspace) if len(system.rows) == len(system.columns) else True
    return False


@kernel
def _all_map_inside(system: System, box: Array, workspace: NewtonWorkspace) -> bool:
    is_inside, guess = True, workspace.guess
    for block in range(len(system.row_starts) - 1):
        precondition(system, block, workspace.slopes.gradients, guess)
        unknowns = system.columns[system.column_starts[block] : system.column_starts[block + 1]]
        is_inside &= maps_inside(workspace.form, _equations(system, block), guess.inverse, unknowns, box)
    return is_inside
