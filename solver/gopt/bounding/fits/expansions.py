"""A number that varies over a box, as an array of intervals: its range, its central value, and its slopes.

Sums of these lose nothing to first order, since the slopes are added before they meet the box's width.
"""

from gopt.numerics.interval import (
    ZERO,
    Interval,
    add,
    intersect,
    load,
    midpoint,
    multiply,
    scale,
    store,
)
from gopt.runtime.compiling import Array, kernel

RANGE, CENTRE, FIRST_SLOPE = 0, 1, 2


@kernel
def set_range(expansion: Array, values: Interval) -> None:
    """Some number in the range, of which no more is known."""
    for part in range(len(expansion)):
        store(expansion, part, values if part < FIRST_SLOPE else ZERO)


@kernel
def nominal(expansion: Array) -> float:
    return midpoint(load(expansion, CENTRE))


@kernel
def enclosure(expansion: Array, offsets: Array) -> Interval:
    """`offsets` is the box less its centre."""
    total = load(expansion, CENTRE)
    for axis in range(len(offsets)):
        total = add(total, multiply(load(expansion, FIRST_SLOPE + axis), load(offsets, axis)))
    return intersect(load(expansion, RANGE), total)


@kernel
def add_multiple(expansion: Array, factor: float, other: Array) -> None:
    for part in range(len(expansion)):
        store(expansion, part, add(load(expansion, part), scale(factor, load(other, part))))


@kernel
def multiply_by(expansion: Array, factor: Interval) -> None:
    for part in range(len(expansion)):
        store(expansion, part, multiply(factor, load(expansion, part)))
