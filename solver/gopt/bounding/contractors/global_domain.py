"""What a search has learnt about the whole model, and the step that applies it to each box."""

import numpy as np

from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.interval import Interval, intersect, is_empty, is_subset, load, store
from gopt.runtime.compiling import Array, kernel


class Lessons:
    """They change between batches only. They speak of the points that are no worse than the cutoff."""

    def __init__(self, tape: Tape) -> None:
        self.enclosure: Array | None = None  # a box that holds them all
        self.holes = np.zeros((0, tape.variable_count, 2))  # boxes that hold none

    def __call__(self, batch: Batch) -> None:
        if self.enclosure is not None:
            _keep_within(self.enclosure, batch)
        if len(self.holes):
            _cut_out(self.holes, batch)


@kernel
def _keep_within(enclosure: Array, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        for variable in range(len(enclosure)):
            x = intersect(load(batch.ranges[index], variable), load(enclosure, variable))
            store(batch.ranges[index], variable, x)
            if is_empty(x):
                batch.boxes[index].bound = DISCARDED


@kernel
def _cut_out(holes: Array, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        for hole in range(len(holes)):
            if batch.boxes[index].bound != DISCARDED and not _trim(batch.ranges[index], holes[hole]):
                batch.boxes[index].bound = DISCARDED


@kernel
def _trim(ranges: Array, hole: Array) -> bool:
    """A box that sticks out of the hole on one side only is cut back to that part. False if none is left."""
    outside = -1
    for variable in range(len(hole)):
        if not is_subset(load(ranges, variable), load(hole, variable)):
            if outside >= 0:
                return True
            outside = variable
    if outside < 0:
        return False
    x, side = load(ranges, outside), load(hole, outside)
    if side.lower <= x.lower < side.upper:
        store(ranges, outside, Interval(side.upper, x.upper))
    elif side.lower < x.upper <= side.upper:
        store(ranges, outside, Interval(x.lower, side.lower))
    return True
