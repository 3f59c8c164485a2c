"""Closed intervals of reals, with infinite ends, and their four operations.

A result encloses the operation's value at every point where it is defined. Arithmetic takes
intervals that are not empty; `intersect` and `hull` take any.
"""

from typing import NamedTuple

import numpy as np

from gopt.numerics.rounding import (
    INFINITY,
    add_down,
    add_up,
    divide_down,
    divide_up,
    multiply_down,
    multiply_up,
)
from gopt.runtime.compiling import Array, inline_kernel, kernel


class Interval(NamedTuple):
    lower: float
    upper: float


EMPTY = Interval(INFINITY, -INFINITY)
ENTIRE = Interval(-INFINITY, INFINITY)
NON_NEGATIVE = Interval(0.0, INFINITY)
NON_POSITIVE = Interval(-INFINITY, 0.0)
UNIT = Interval(-1.0, 1.0)
ZERO = Interval(0.0, 0.0)
ONE = Interval(1.0, 1.0)


@inline_kernel
def load(intervals: Array, index: int) -> Interval:
    """Arrays of intervals have a last axis of length two."""
    return Interval(intervals[index, 0], intervals[index, 1])


@inline_kernel
def store(intervals: Array, index: int, x: Interval) -> None:
    intervals[index, 0] = x.lower
    intervals[index, 1] = x.upper


@kernel
def exactly(value: float) -> Interval:
    return Interval(value, value)


@kernel
def is_empty(x: Interval) -> bool:
    return x.lower > x.upper


@kernel
def is_bounded(x: Interval) -> bool:
    return x.lower > -INFINITY and x.upper < INFINITY


@kernel
def contains(x: Interval, value: float) -> bool:
    return x.lower <= value <= x.upper


@kernel
def is_subset(x: Interval, y: Interval) -> bool:
    return y.lower <= x.lower and x.upper <= y.upper


@kernel
def width(x: Interval) -> float:
    """Not rounded: for heuristics only."""
    return x.upper - x.lower


@kernel
def clip(value: float, x: Interval) -> float:
    return min(max(value, x.lower), x.upper)


@kernel
def midpoint(x: Interval) -> float:
    """A finite point of x: the one nearest to zero, if x is unbounded."""
    return clip(0.5 * x.lower + 0.5 * x.upper if is_bounded(x) else 0.0, x)


@kernel
def magnitude(x: Interval) -> float:
    return max(abs(x.lower), abs(x.upper))


@kernel
def absolute(x: Interval) -> Interval:
    return Interval(abs(clip(0.0, x)), magnitude(x))


@kernel
def intersect(x: Interval, y: Interval) -> Interval:
    """A NaN in y says nothing."""
    return Interval(y.lower if y.lower > x.lower else x.lower, y.upper if y.upper < x.upper else x.upper)


@kernel
def hull(x: Interval, y: Interval) -> Interval:
    if is_empty(x):
        return y
    return x if is_empty(y) else Interval(min(x.lower, y.lower), max(x.upper, y.upper))


@kernel
def integers_in(x: Interval) -> Interval:
    return Interval(np.ceil(x.lower), np.floor(x.upper))


@kernel
def negate(x: Interval) -> Interval:
    return Interval(-x.upper, -x.lower)


@kernel
def add(x: Interval, y: Interval) -> Interval:
    return Interval(add_down(x.lower, y.lower), add_up(x.upper, y.upper))


@kernel
def subtract(x: Interval, y: Interval) -> Interval:
    return add(x, negate(y))


@kernel
def scale(factor: float, x: Interval) -> Interval:
    low, high = (x.lower, x.upper) if factor >= 0.0 else (x.upper, x.lower)
    return Interval(multiply_down(factor, low), multiply_up(factor, high))


@kernel
def multiply(x: Interval, y: Interval) -> Interval:
    if x.lower < 0.0 < x.upper:
        return hull(scale(x.lower, y), scale(x.upper, y))
    if x.lower < 0.0:
        x, y = negate(x), negate(y)
    return Interval(
        multiply_down(x.lower if y.lower >= 0.0 else x.upper, y.lower),
        multiply_up(x.upper if y.upper >= 0.0 else x.lower, y.upper),
    )


@kernel
def square(x: Interval) -> Interval:
    """Tighter than x * x, which forgets that both factors are equal."""
    size = absolute(x)
    return Interval(max(0.0, multiply_down(size.lower, size.lower)), multiply_up(size.upper, size.upper))


@kernel
def divide(x: Interval, y: Interval) -> Interval:
    """Empty if y is empty or zero."""
    if is_empty(y) or is_subset(y, ZERO):
        return EMPTY
    if y.lower < 0.0 < y.upper:
        return ZERO if is_subset(x, ZERO) else ENTIRE
    if y.lower < 0.0:
        x, y = negate(x), negate(y)
    return Interval(
        divide_down(x.lower, y.upper if x.lower >= 0.0 else y.lower),
        divide_up(x.upper, y.lower if x.upper >= 0.0 else y.upper),
    )


@kernel
def factor_of(product: Interval, other: Interval, x: Interval) -> Interval:
    """The points of x that, times some point of `other`, fall in `product`."""
    if not contains(other, 0.0):
        return intersect(x, divide(product, other))
    if contains(product, 0.0):
        return x
    return hull(
        intersect(x, divide(product, intersect(other, NON_NEGATIVE))),
        intersect(x, divide(product, intersect(other, NON_POSITIVE))),
    )


@kernel
def either_sign(size: Interval, x: Interval) -> Interval:
    """The points of x whose absolute value is in `size`, which is not negative."""
    return hull(intersect(x, size), intersect(x, negate(size)))
