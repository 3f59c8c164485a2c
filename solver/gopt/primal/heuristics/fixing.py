"""Fixes variables one by one near given values, and propagates each choice."""

from collections.abc import Callable

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.interval import Interval, clip, exactly, load, store
from gopt.numerics.propagation import MARK, MAX_PASSES, propagate, propagate_from
from gopt.runtime.compiling import Array, kernel

PASSES = 3
VARIABLES_A_POLL = 100
NODES_A_MILLISECOND = 40_000


class Fixing:
    def __init__(self, tape: Tape, must_stop: Callable[[], object]) -> None:
        self._must_stop = must_stop
        self._tape, self._marks = tape, np.zeros(len(tape.nodes), MARK)
        self.work = 0.0

    def at_once(self, variables: Array, point: Array, cutoff: float = np.inf) -> Array | None:
        """The ranges of all nodes. None if no point is left that is better than the cutoff."""
        tape, ranges = self._tape, self._tape.outer.copy()
        ranges[variables] = np.clip(point[variables], *ranges[variables].T)[:, np.newaxis]
        ranges[tape.objective, 1] = min(cutoff, ranges[tape.objective, 1])
        self.work += 0.05 + MAX_PASSES * len(ranges) / NODES_A_MILLISECOND
        return ranges if propagate(tape, ranges, self._marks, MAX_PASSES) else None

    def in_turn(self, ranges: Array, variables: Array, point: Array) -> Array:
        """Narrower ranges. A variable that cannot be fixed stays as it is."""
        narrower, saved = ranges.copy(), ranges.copy()
        for first in range(0, len(variables), VARIABLES_A_POLL):
            if self._must_stop():
                break
            some = variables[first : first + VARIABLES_A_POLL]
            count = _fix_in_turn(self._tape, narrower, saved, self._marks, some, point)
            self.work += count * len(ranges) / NODES_A_MILLISECOND
        return narrower


@kernel
def _fix_in_turn(
    tape: Tape, ranges: Array, saved: Array, marks: Array, variables: Array, point: Array
) -> int:
    """Returns the number of propagations."""
    count = 0
    for position in range(len(variables)):
        variable = variables[position]
        side = load(ranges, variable)
        if side.lower == side.upper:
            continue
        is_integer = tape.nodes[variable].integer
        value = clip(np.floor(point[variable] + 0.5) if is_integer else point[variable], side)
        count += 1
        if _narrows(tape, ranges, saved, marks, variable, exactly(value)) or not is_integer:
            continue
        goes_up = value == side.lower or (value < side.upper and point[variable] > value)
        _narrows(tape, ranges, saved, marks, variable, exactly(value + 1 if goes_up else value - 1))
        count += 1
    return count


@kernel
def _narrows(tape: Tape, ranges: Array, saved: Array, marks: Array, variable: int, side: Interval) -> bool:
    """If no point is left, the ranges are put back."""
    store(ranges, variable, side)
    survives = propagate_from(tape, variable, ranges, marks, PASSES)
    for index in range(len(ranges)):
        if survives:
            store(saved, index, load(ranges, index))
        else:
            store(ranges, index, load(saved, index))
    return survives
