"""Which boxes need no more splitting."""

import numpy as np

from gopt.bounding.branching.splits import split_point
from gopt.model.batch import DISCARDED, Batch, Fate
from gopt.model.tape import Tape, arguments_of
from gopt.numerics.evaluation import evaluate
from gopt.numerics.interval import Interval, clip, is_subset, load, store, width
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, kernel

SMALL = 1e-4  # a variable of this size or less may need a side far narrower than the width


class Finishing:
    """A box is fine if it is within the width, or if splitting would only show that it is all solutions."""

    def __init__(self, tape: Tape, is_system: bool) -> None:
        self._tape, self._ranges = tape, np.zeros_like(tape.outer)
        self._may_be_solid = is_system and not tape.nodes["equality"][tape.constraints].any()
        is_used = tape.nodes["integer"].copy()
        is_used[[tape.objective, *(each for arguments in arguments_of(tape) for each in arguments)]] = True
        self._is_used = is_used[: tape.variable_count]

    def are_fine(self, sides: Array, most_width: float) -> Array:
        fine = np.zeros(len(sides), np.bool_)
        sides = np.ascontiguousarray(sides)
        _mark_fine(self._tape, self._is_used, self._may_be_solid, most_width, sides, self._ranges, fine)
        return fine

    def redirect(self, batch: Batch, most_width: float) -> None:
        """Where the branching chose a side that is narrow already, split the widest one."""
        _redirect(self._tape, self._is_used, most_width, batch)


@kernel
def _relative_width(x: Interval, integer: bool) -> float:
    """Each value of an integer has a region of its own."""
    return INFINITY if integer and x.lower < x.upper else width(x) / max(1.0, abs(clip(0.0, x)))


@kernel
def _mark_fine(
    tape: Tape,
    is_used: Array,
    may_be_solid: bool,
    most_width: float,
    sides: Array,
    ranges: Array,
    fine: Array,
) -> None:
    for index in range(len(sides)):
        is_narrow, is_solid = True, may_be_solid
        for variable in range(tape.variable_count):
            x, integer = load(sides[index], variable), tape.nodes[variable].integer
            if is_used[variable] and _relative_width(x, integer) > most_width:
                is_narrow, is_solid = False, is_solid and not integer
        fine[index] = is_narrow or (is_solid and meets_limits(tape, sides[index], tape.constraints, ranges))


@kernel
def meets_limits(tape: Tape, box: Array, nodes: Array, ranges: Array) -> bool:
    """Whether the model is defined on the whole box, and these nodes surely keep within their limits."""
    for variable in range(tape.variable_count):
        store(ranges, variable, load(box, variable))
    if not evaluate(tape, ranges):
        return False
    holds = True
    for position in range(len(nodes)):
        holds &= is_subset(load(ranges, nodes[position]), load(tape.inner, nodes[position]))
    return holds


@kernel
def _redirect(tape: Tape, is_used: Array, most_width: float, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        if box.bound == DISCARDED or box.fate == Fate.THIN:
            continue
        widest = 0.0
        if is_used[box.split_variable]:
            chosen = load(ranges, box.split_variable)
            is_integer = tape.nodes[box.split_variable].integer
            if is_integer or width(chosen) > most_width * max(SMALL, abs(clip(0.0, chosen))):
                continue
            widest = most_width
        else:
            box.fate = Fate.THIN
        for variable in range(tape.variable_count):
            x, integer = load(ranges, variable), tape.nodes[variable].integer
            at, size = split_point(x, integer), _relative_width(x, integer)
            if is_used[variable] and x.lower < at < x.upper and size > widest:
                box.fate, box.split_variable, box.split_at, widest = Fate.SPLIT, variable, at, size
