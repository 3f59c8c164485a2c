"""Shaving: propagate on slices of one variable's range, and keep the hull of what is left.

This is constructive disjunction (Trombettoni and Chabert, 2007). It costs many propagations a box, which
pays on some models and doubles the time of others.
"""

from typing import NamedTuple, Self

import numpy as np

from gopt.bounding.context import BoxContext, Relaxation
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.contractors.neighbourhoods import Neighbourhoods, nearby_rows, whole_tape
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.interval import (
    EMPTY,
    Interval,
    clip,
    hull,
    integers_in,
    is_empty,
    load,
    magnitude,
    store,
    width,
)
from gopt.numerics.propagation import MARK, backward_step, forward_step
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

PASSES = 2
SLICES, MOST_TURNS = 3, 32  # turns in one box, so that the cost stays linear in the model's size
# Slices and turns of a variable in a system. Splits get nowhere in a large one, so shaving goes further.
SMALL_SYSTEM, LARGE_SYSTEM, MANY_VARIABLES = (4, 1), (6, 30), 40
LEAST_GAIN, LEAST_GAIN_IN_DIVES, LEAST_GAIN_IN_SYSTEMS = 0.28, 1.5, 1.0
WORTHWHILE = 0.97  # a variable gets another turn if it has shrunk to this fraction since its last
FINEST = 1e-9  # relative


class Scratch(NamedTuple):
    marks: Array
    saved: Array
    union: Array
    widths: Array  # of each variable, when it was last sliced


def new_scratch(tape: Tape) -> Scratch:
    saved, union = np.zeros((2, *tape.outer.shape))
    return Scratch(np.zeros(len(tape.nodes), MARK), saved, union, np.zeros(tape.variable_count))


class Shaving(Contractor):
    """Follows propagation."""

    keeps_every_optimum = True

    def __init__(self, tape: Tape, neighbourhoods: Neighbourhoods, slices: int, turns: int) -> None:
        self._tape, self._neighbourhoods, self._scratch = tape, neighbourhoods, new_scratch(tape)
        self._slices, self._turns = slices, turns
        share_of_tape = (neighbourhoods.ends - neighbourhoods.starts).mean() / len(tape.nodes)
        self.passes = slices * min(turns, tape.variable_count) * share_of_tape

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        tape, size = context.tape, context.tape.variable_count
        if not (size and context.options.propagation):
            return None
        if context.is_system:
            slices, turns = LARGE_SYSTEM if size >= MANY_VARIABLES else SMALL_SYSTEM
            shaving = cls(tape, context.structure.found_by(nearby_rows), slices, turns * size)
            shaving.least_gain = LEAST_GAIN_IN_SYSTEMS
        else:
            shaving = cls(tape, whole_tape(tape), SLICES, min(size, MOST_TURNS))
            shaving.least_gain = LEAST_GAIN_IN_DIVES if context.relaxation is Relaxation.WARM else LEAST_GAIN
        return shaving

    def __call__(self, batch: Batch) -> None:
        _shave_batch(self._tape, self._neighbourhoods, self._slices, self._turns, batch, self._scratch)


@kernel
def _shave_batch(
    tape: Tape, neighbourhoods: Neighbourhoods, slices: int, turns: int, batch: Batch, scratch: Scratch
) -> None:
    """Each variable in turn, and then again those that have shrunk. Boxes begin at different variables."""
    size = tape.variable_count
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        for variable in range(size):
            scratch.widths[variable] = INFINITY
        variable, turns_left, idle = box.serial * turns % size, turns, 0
        while box.bound != DISCARDED and turns_left > 0 and idle < size:
            x, idle = load(ranges, variable), idle + 1
            if FINEST * max(1.0, magnitude(x)) < width(x) < WORTHWHILE * scratch.widths[variable]:
                scratch.widths[variable], turns_left, idle = width(x), turns_left - 1, 0
                near = neighbourhoods.nodes[neighbourhoods.starts[variable] : neighbourhoods.ends[variable]]
                survives = shave(tape, variable, slices, near, ranges, scratch)
                box.bound = max(box.bound, ranges[tape.objective, 0]) if survives else DISCARDED
            variable = (variable + 1) % size


@kernel
def shave(tape: Tape, sliced: int, slices: int, near: Array, ranges: Array, scratch: Scratch) -> bool:
    """Slice the bounded range of any node among those near. False if no slice has a point."""
    x = load(ranges, sliced)
    for place in range(len(near)):
        store(scratch.saved, place, load(ranges, near[place]))
        store(scratch.union, place, EMPTY)
    start = x.lower
    for part in range(1, slices + 1):
        end = x.upper if part == slices else clip(start + width(x) / slices, x)
        piece = integers_in(Interval(start, end)) if tape.nodes[sliced].integer else Interval(start, end)
        start = end
        if is_empty(piece):
            continue
        store(ranges, sliced, piece)
        survives = _propagate_near(tape, sliced, near, ranges, scratch.marks)
        for place in range(len(near)):
            if survives:
                store(scratch.union, place, hull(load(scratch.union, place), load(ranges, near[place])))
            store(ranges, near[place], load(scratch.saved, place))
    if is_empty(load(scratch.union, 0)):
        return False
    for place in range(len(near)):
        store(ranges, near[place], load(scratch.union, place))
    return True


@kernel
def _propagate_near(tape: Tape, changed: int, near: Array, ranges: Array, marks: Array) -> bool:
    for place in range(len(near)):
        mark = marks[near[place]]
        mark.changed, mark.pending, mark.progress, mark.empty = near[place] == changed, False, False, False
    progress = True
    for passes_left in range(PASSES, -1, -1):
        for place in range(len(near)):
            if near[place] >= tape.variable_count and not forward_step(tape, near[place], ranges, marks):
                return False
        if passes_left == 0 or not progress:
            break
        for place in range(len(near)):
            marks[near[place]].changed = False
        progress = False
        for place in range(len(near) - 1, -1, -1):
            mark = marks[near[place]]
            if mark.empty:
                return False
            if mark.pending and near[place] >= tape.variable_count:
                backward_step(tape, near[place], ranges, marks)
            progress |= mark.progress
            mark.pending, mark.progress = False, False
    return True
