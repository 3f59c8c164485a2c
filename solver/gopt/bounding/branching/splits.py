"""Where to split a box."""

import math
from typing import Self

import numpy as np

from gopt.bounding.branching.brancher import Brancher
from gopt.bounding.context import BoxContext
from gopt.bounding.relaxation.blame import looseness
from gopt.bounding.relaxation.lifted_step import nonlinear_variables
from gopt.model.batch import DISCARDED, Batch, Fate
from gopt.model.tape import Tape
from gopt.numerics.interval import Interval, clip, contains, is_bounded, load, midpoint, width
from gopt.numerics.rounding import INFINITY, LARGEST, SMALLEST
from gopt.runtime.compiling import Array, kernel

GROWTH = 8.0  # a side that is far wider than its distance from zero is split at growing magnitudes
VAST = 1e6  # how much wider that is
HORIZON = 1e100  # further out, products overflow and splitting tells nothing
PULL = 0.25

# A variable's score is its share of the blame, at most 1, and these:
LOOSENESS_WEIGHT = 0.02  # its width, against its width at the root: decides when nothing else does
FRACTION_WEIGHT = 0.4
SOLE_FRACTION_WEIGHT, SLIGHT_BLAME = 4.0, 1e-3  # a share of next to nothing must not outweigh a fraction
UNBOUNDED_WEIGHT = 100.0
LINEAR_WEIGHT = 1e-6  # a factor, for a continuous variable that the relaxation treats exactly


def postpone(tape: Tape, batch: Batch) -> None:
    """Branching for boxes that have not been through every step, and so may not be given up as thin.

    One that cannot be halved is split at an end: one half is a face, and the other is the whole box again.
    """
    _split_widest(tape, batch)
    boxes = batch.boxes
    is_thin = boxes["fate"] == Fate.THIN
    boxes["split_at"][is_thin] = np.maximum(batch.ranges[is_thin, 0, 0], -LARGEST)
    boxes["split_variable"][is_thin], boxes["fate"] = 0, Fate.SPLIT


class WidestSide(Brancher):
    """Halve the widest side, integers first."""

    is_published = True

    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    @classmethod
    def build(cls, context: BoxContext) -> Self:
        return cls(context.tape)

    def __call__(self, batch: Batch) -> None:
        _split_widest(self._tape, batch)


@kernel
def _split_widest(tape: Tape, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        box, best = batch.boxes[index], (False, -1.0, 0.0)
        if box.bound == DISCARDED:
            continue
        box.fate = Fate.THIN
        for variable in range(tape.variable_count):
            x, integer = load(batch.ranges[index], variable), tape.nodes[variable].integer
            at = split_point(x, integer)
            # Unbounded sides take turns: the one that starts nearest to zero goes first.
            rank = (integer, min(width(x), LARGEST), -abs(clip(0.0, x)))
            if x.lower < at < x.upper and rank > best:
                box.fate, box.split_variable, box.split_at, best = Fate.SPLIT, variable, at, rank


@kernel
def split_point(x: Interval, integer: bool) -> float:
    """Strictly inside x, unless x cannot be split. The halves of an integer range round away from it."""
    nearest = clip(0.0, x)
    size = max(1.0, abs(nearest))
    if size > HORIZON:
        return x.lower
    if width(x) <= VAST * size:
        at = midpoint(x)
    elif x.lower < -1.0 and x.upper > 1.0:
        at = 0.0
    else:
        at = nearest + math.copysign(GROWTH * size, x.lower + x.upper)
    return np.floor(at) + 0.5 if integer else at


class LargestError(Brancher):
    """Split a fractional integer, or the variable that is most to blame for the relaxation's error."""

    def __init__(self, tape: Tape, root: Array) -> None:
        self._tape, self._root = tape, root
        self._matters = nonlinear_variables(tape) | tape.nodes["integer"][: tape.variable_count]

    @classmethod
    def build(cls, context: BoxContext) -> Self:
        return cls(context.tape, context.root)

    def __call__(self, batch: Batch) -> None:
        _split_by_error(self._tape, self._root, self._matters, batch)


@kernel
def _split_by_error(tape: Tape, root: Array, matters: Array, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        box, ranges, best = batch.boxes[index], batch.ranges[index], -1.0
        if box.bound == DISCARDED:
            continue
        box.fate = Fate.THIN
        blame, loosest = SMALLEST, SMALLEST
        for variable in range(tape.variable_count):
            blame += batch.scores[index, variable]
            if matters[variable]:
                loosest = max(loosest, looseness(ranges, root, variable))
        for variable in range(tape.variable_count):
            x, integer = load(ranges, variable), tape.nodes[variable].integer
            value = batch.points[index, variable]
            loose = min(looseness(ranges, root, variable) / loosest, 1.0)
            score = batch.scores[index, variable] / blame + LOOSENESS_WEIGHT * loose
            score *= 1.0 if matters[variable] else LINEAR_WEIGHT
            if integer and _is_fractional(value, x):
                weight = FRACTION_WEIGHT if blame > SLIGHT_BLAME else SOLE_FRACTION_WEIGHT
                score += weight * (0.5 + abs(value - np.floor(value + 0.5)))
            if box.bound == -INFINITY and not is_bounded(x):  # these come first, nearest to zero first
                score += UNBOUNDED_WEIGHT / (1.0 + math.log1p(abs(clip(0.0, x))))
            at = _split_near(value, x, integer)
            if x.lower < at < x.upper and not score <= best:  # a NaN score must not make a box look thin
                box.fate, box.split_variable, box.split_at, best = Fate.SPLIT, variable, at, score


@kernel
def _is_fractional(value: float, x: Interval) -> bool:
    return x.lower < value < x.upper and abs(value - np.floor(value + 0.5)) > 1e-6


@kernel
def _split_near(value: float, x: Interval, integer: bool) -> float:
    """Part of the way from the middle to the LP's value, so that neither half is a sliver."""
    at = split_point(x, integer)
    if integer and _is_fractional(value, x):
        return np.floor(value) + 0.5
    if not (x.lower < at < x.upper and contains(x, value) and width(x) <= VAST * max(1.0, abs(clip(0.0, x)))):
        return at
    near = at + PULL * (value - at)
    near = np.floor(near) + 0.5 if integer else near
    return near if x.lower < near < x.upper else at
