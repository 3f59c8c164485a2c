"""Bounds a quotient near a common zero of its parts, where intervals give 0/0.

Each part is the distance to that zero times its own slope somewhere on the way, so the distance cancels.
"""

from typing import Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.model.batch import DISCARDED, Batch
from gopt.model.problem import Problem
from gopt.model.tape import Tape
from gopt.numerics.interval import Interval, divide, hull, intersect, is_empty, load, store, width
from gopt.numerics.slopes import enclose_slopes, enclose_values
from gopt.presolve.removable import CommonZero, common_zeros
from gopt.presolve.singularities import root_ranges
from gopt.runtime.compiling import Array, kernel

REACH = 100.0  # in widths of the box: further from the zero, plain intervals do better


def _zeros_of(problem: Problem) -> list[CommonZero]:
    return common_zeros(problem, root_ranges(problem.tape))


class Quotients(Contractor):
    keeps_every_optimum = needs_propagation_after = True

    def __init__(self, tape: Tape, zeros: list[CommonZero]) -> None:
        self._tape, self._zeros = tape, [(zero, np.array([zero.variable])) for zero in zeros]
        self._values, self._slopes = np.zeros_like(tape.outer), np.zeros((1, *tape.outer.shape))

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        zeros = context.options.propagation and context.structure.found_by(_zeros_of)
        return cls(context.tape, zeros) if zeros else None

    def __call__(self, batch: Batch) -> None:
        for zero, axes in self._zeros:
            _narrow_batch(self._tape, zero, axes, batch, self._values, self._slopes)


@kernel
def _narrow_batch(
    tape: Tape, zero: CommonZero, axes: Array, batch: Batch, values: Array, slopes: Array
) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        x = load(ranges, zero.variable)
        way = hull(x, Interval(zero.lower, zero.upper))
        if box.bound == DISCARDED or width(way) > REACH * width(x):
            continue
        for variable in range(tape.variable_count):
            store(values, variable, way if variable == zero.variable else load(ranges, variable))
        enclose_values(tape, values)
        enclose_slopes(tape, values, axes, slopes)
        for position in range(len(zero.quotients)):
            quotient = zero.quotients[position]
            node = tape.nodes[quotient]
            ratio = divide(load(slopes[0], node.left), load(slopes[0], node.right))
            both = intersect(load(ranges, quotient), ratio)
            if is_empty(both):
                box.bound = DISCARDED
            else:
                store(ranges, quotient, both)
