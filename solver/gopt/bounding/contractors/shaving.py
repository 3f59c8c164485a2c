"""Shaving: propagate on slices of one variable's range, and keep the hull of what is left.

This is constructive disjunction (Trombettoni and Chabert, 2007). It costs many propagations a box, which
pays on some models and doubles the time of others, so the search measures it as it goes.
"""

from typing import NamedTuple

import numpy as np

from gopt.model.batch import DISCARDED, Batch, Shave
from gopt.model.tape import Tape
from gopt.numerics.interval import EMPTY, Interval, clip, hull, is_bounded, is_empty, load, store, width
from gopt.numerics.propagation import MARK, propagate_from
from gopt.runtime.compiling import Array, kernel

SLICES = 3
PASSES = 2
MAX_VARIABLES = 32  # shaved in one box, so that the cost stays linear in the model's size
WORTHWHILE = 0.07  # the share of boxes that shaving must discard, to be used on all of them
ON_TRIAL = 31  # otherwise it is used on one box in this many
MEMORY = 200  # boxes


class Scratch(NamedTuple):
    marks: Array
    trial: Array
    union: Array


def new_scratch(tape: Tape) -> Scratch:
    return Scratch(np.zeros(len(tape.nodes), MARK), np.zeros_like(tape.outer), np.zeros_like(tape.outer))


class Shaving:
    """Follows propagation."""

    def __init__(self, tape: Tape) -> None:
        self._tape = tape
        self._scratch = new_scratch(tape)

    def __call__(self, batch: Batch) -> None:
        _shave_batch(self._tape, batch, self._scratch)


class ShavingPace:
    """Chooses the boxes to shave. It learns between batches only, so threads do not change its choice."""

    def __init__(self) -> None:
        self._tried, self._discarded = 0.0, 1.0

    def choose(self, batch: Batch) -> None:
        period = 1 if self._discarded >= WORTHWHILE * self._tried else ON_TRIAL
        batch.boxes["shave"][-batch.boxes["serial"][0] % period :: period] = Shave.CHOSEN

    def learn(self, batch: Batch) -> None:
        counts = np.bincount(batch.boxes["shave"], minlength=len(Shave)).tolist()
        tried = counts[Shave.KEPT] + counts[Shave.DISCARDED]
        fading = MEMORY / (MEMORY + tried)
        self._tried = fading * self._tried + tried
        self._discarded = fading * self._discarded + counts[Shave.DISCARDED]


@kernel
def _shave_batch(tape: Tape, batch: Batch, scratch: Scratch) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.shave != Shave.CHOSEN or box.bound == DISCARDED:
            continue
        box.shave = Shave.KEPT
        for turn in range(min(tape.variable_count, MAX_VARIABLES)):
            variable = (box.serial * MAX_VARIABLES + turn) % tape.variable_count
            if not shave(tape, variable, batch.ranges[index], scratch):
                box.shave, box.bound = Shave.DISCARDED, DISCARDED
                break


@kernel
def shave(tape: Tape, sliced: int, ranges: Array, scratch: Scratch) -> bool:
    """Slice the range of any node. False if no slice has a point."""
    x = load(ranges, sliced)
    if not (is_bounded(x) and width(x) > 0.0):
        return True
    for node in range(len(ranges)):
        store(scratch.union, node, EMPTY)
    start = x.lower
    for part in range(1, SLICES + 1):
        end = x.upper if part == SLICES else clip(start + width(x) / SLICES, x)
        for node in range(len(ranges)):
            store(scratch.trial, node, load(ranges, node))
        store(scratch.trial, sliced, Interval(start, end))
        if propagate_from(tape, sliced, scratch.trial, scratch.marks, PASSES):
            for node in range(len(ranges)):
                store(scratch.union, node, hull(load(scratch.union, node), load(scratch.trial, node)))
        start = end
    if is_empty(load(scratch.union, sliced)):
        return False
    for node in range(len(ranges)):
        store(ranges, node, load(scratch.union, node))
    return True
