"""Shaving of every variable of a system, at a cost that does not grow with the size of a sparse one.

Each slice of a variable is propagated through the nodes near it alone, and then undone. Those nodes keep the
hull of what the slices left.
"""

from typing import NamedTuple

import numpy as np

from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape, arguments_of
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
# Slices of a variable, and its turns. Splits get nowhere in a large system, so slicing must go further.
EFFORT_IF_SMALL, EFFORT_IF_LARGE = (4, 1), (6, 30)
MANY_VARIABLES = 40
WORTHWHILE = 0.97
FINEST = 1e-9  # relative
NEAR = 60  # nodes: no further ring of rows is added to a neighbourhood of this size


class Neighbourhoods(NamedTuple):
    """Variable i has nodes[starts[i] : starts[i + 1]], in the tape's order and with all their arguments."""

    starts: Array
    nodes: Array


class Scratch(NamedTuple):
    marks: Array
    saved: Array
    union: Array
    widths: Array  # of each variable, when it was last sliced
    slices: int
    turns_a_variable: int


def neighbourhoods_of(tape: Tape) -> Neighbourhoods:
    """The rows of each variable, then the rows of their variables, and so on."""
    arguments, size = arguments_of(tape), tape.variable_count
    nodes_of, rows_of = dict[int, set[int]](), [list[int]() for _ in range(size)]
    for row in tape.constraints.tolist():
        nodes_of[row], fresh = set(), {row}
        while fresh:
            nodes_of[row] |= fresh
            fresh = {argument for node in fresh for argument in arguments[node]} - nodes_of[row]
        for node in nodes_of[row]:
            if node < size:
                rows_of[node].append(row)
    found = []
    for variable in range(size):
        near, fresh, rows = {variable}, {variable}, set[int]()
        while fresh and len(near) < NEAR:
            ring = {row for node in fresh if node < size for row in rows_of[node]} - rows
            fresh = set().union(*(nodes_of[row] for row in ring)) - near
            near |= fresh
            rows |= ring
        found.append(np.array(sorted(near), np.int32))
    return Neighbourhoods(np.cumsum([0, *map(len, found)]), np.concatenate([np.zeros(0, np.int32), *found]))


class Slicing:
    """Follows propagation."""

    def __init__(self, tape: Tape, neighbourhoods: Neighbourhoods) -> None:
        self._tape, self._neighbourhoods = tape, neighbourhoods
        slices, turns = EFFORT_IF_LARGE if tape.variable_count >= MANY_VARIABLES else EFFORT_IF_SMALL
        saved, union = np.zeros((2, *tape.outer.shape))
        marks, widths = np.zeros(len(tape.nodes), MARK), np.zeros(tape.variable_count)
        self._scratch = Scratch(marks, saved, union, widths, slices, turns)

    def __call__(self, batch: Batch) -> None:
        _slice_batch(self._tape, self._neighbourhoods, batch, self._scratch)


@kernel
def _slice_batch(tape: Tape, neighbourhoods: Neighbourhoods, batch: Batch, scratch: Scratch) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound != DISCARDED and not _slice_box(tape, neighbourhoods, batch.ranges[index], scratch):
            box.bound = DISCARDED


@kernel
def _slice_box(tape: Tape, neighbourhoods: Neighbourhoods, ranges: Array, scratch: Scratch) -> bool:
    """Every variable, and then again those that have shrunk since their turn began."""
    size, turns_left = tape.variable_count, scratch.turns_a_variable * tape.variable_count
    for variable in range(size):
        scratch.widths[variable] = INFINITY
    variable, idle = 0, 0
    while turns_left > 0 and idle < size:
        x, idle = load(ranges, variable), idle + 1
        if FINEST * max(1.0, magnitude(x)) < width(x) < WORTHWHILE * scratch.widths[variable]:
            scratch.widths[variable], turns_left, idle = width(x), turns_left - 1, 0
            near = neighbourhoods.nodes[neighbourhoods.starts[variable] : neighbourhoods.starts[variable + 1]]
            if not _slice(tape, variable, near, ranges, scratch):
                return False
        variable = (variable + 1) % size
    return True


@kernel
def _slice(tape: Tape, variable: int, near: Array, ranges: Array, scratch: Scratch) -> bool:
    """False if no slice has a point."""
    x = load(ranges, variable)
    for place in range(len(near)):
        store(scratch.saved, place, load(ranges, near[place]))
        store(scratch.union, place, EMPTY)
    start = x.lower
    for part in range(1, scratch.slices + 1):
        end = x.upper if part == scratch.slices else clip(start + width(x) / scratch.slices, x)
        piece = integers_in(Interval(start, end)) if tape.nodes[variable].integer else Interval(start, end)
        store(ranges, variable, piece)
        survives = not is_empty(piece) and _propagate_near(tape, variable, near, ranges, scratch.marks)
        for place in range(len(near)):
            if survives:
                store(scratch.union, place, hull(load(scratch.union, place), load(ranges, near[place])))
            store(ranges, near[place], load(scratch.saved, place))
        start = end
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
