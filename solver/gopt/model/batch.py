"""A batch of boxes, as the steps of a search see it."""

import math
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.runtime.compiling import Array

DISCARDED = math.inf  # the bound of a box with no feasible point below the cutoff


class Fate(IntEnum):
    """What becomes of a box that is not discarded."""

    SPLIT = 0  # at `split_at` of `split_variable`
    THIN = 1  # it has been processed and cannot be split, so only its bound is kept


BOX = np.dtype(
    [
        ("bound", np.float64),  # no feasible point of the box has a lower objective
        ("value", np.float64),  # the objective at the box's point, if that is feasible; else inf
        ("split_at", np.float64),
        ("serial", np.int64),  # how many boxes came before it
        ("split_variable", np.int32),
        ("fate", np.int8),
        ("proved", np.bool_),  # the point is feasible exactly, not just within the tolerance
        ("unsolved", np.bool_),  # its LP is left to HiGHS
    ],
    align=True,
)


class Batch(NamedTuple):
    """One row a box.

    `ranges` holds an interval a node, the variables first. It encloses the node's value at the feasible
    points of the box that are no worse than the cutoff. Steps only ever narrow it.
    """

    boxes: Array
    ranges: Array
    points: Array  # the relaxation's solution, or NaN
    candidates: Array  # the feasible point that `value` belongs to
    witnesses: Array  # for a proved candidate, the tiny box around it that holds an exactly feasible point
    scores: Array  # how much splitting each variable promises

    def part(self, rows: slice) -> "Batch":
        return Batch(*(array[rows] for array in self))


def new_batch(tape: Tape, size: int, first_serial: int = 0, cutoff: float = math.inf) -> Batch:
    """Copies of the model's own box."""
    boxes = np.zeros(size, BOX)
    boxes["bound"] = -math.inf
    boxes["value"] = math.inf
    boxes["serial"] = np.arange(first_serial, first_serial + size)
    ranges = np.empty((size, *tape.outer.shape))
    ranges[:] = tape.outer
    ranges[:, tape.objective, 1] = min(cutoff, tape.outer[tape.objective, 1])
    shape = (size, tape.variable_count)
    points, candidates, witnesses = np.full(shape, np.nan), np.zeros(shape), np.zeros((*shape, 2))
    return Batch(boxes, ranges, points, candidates, witnesses, np.zeros(shape))
