"""Exponentials, logarithms and hyperbolic functions of intervals. Empty outside the domain."""

import math

from gopt.numerics.interval import (
    EMPTY,
    NON_NEGATIVE,
    ONE,
    UNIT,
    Interval,
    absolute,
    contains,
    exactly,
    hull,
    intersect,
    is_empty,
    scale,
)
from gopt.numerics.rounding import INFINITY, SMALLEST, library_down, library_up
from gopt.runtime.compiling import kernel

LOG_OF_10 = Interval(2.302585092994045, 2.302585092994046)
INVERSE_OF_E = Interval(0.36787944117144228, 0.36787944117144233)
FROM_ONE = Interval(1.0, INFINITY)


@kernel
def between(low: float, high: float) -> Interval:
    """The range of a monotone function, from the library's values at its two ends."""
    return Interval(library_down(low), library_up(high))


@kernel
def exp(x: Interval) -> Interval:
    y = between(math.exp(x.lower), math.exp(x.upper))
    return Interval(
        max(y.lower, 1.0 if x.lower >= 0.0 else 0.0),
        min(max(y.upper, SMALLEST), 1.0 if x.upper <= 0.0 else INFINITY),
    )


@kernel
def log(x: Interval) -> Interval:
    return between(math.log(max(x.lower, 0.0)), math.log(x.upper)) if x.upper > 0.0 else EMPTY


@kernel
def log10(x: Interval) -> Interval:
    return between(math.log10(max(x.lower, 0.0)), math.log10(x.upper)) if x.upper > 0.0 else EMPTY


@kernel
def _x_log_x_at(x: float) -> Interval:
    return scale(x, log(exactly(x))) if x > 0.0 else exactly(0.0)


@kernel
def x_log_x(x: Interval) -> Interval:
    """Convex, with its minimum -1/e at 1/e."""
    if x.upper <= 0.0:
        return EMPTY
    y = hull(_x_log_x_at(x.lower), _x_log_x_at(x.upper))
    return y if is_empty(intersect(x, INVERSE_OF_E)) else Interval(-INVERSE_OF_E.upper, y.upper)


@kernel
def sinh(x: Interval) -> Interval:
    return between(math.sinh(x.lower), math.sinh(x.upper))


@kernel
def cosh(x: Interval) -> Interval:
    size = absolute(x)
    if size.upper == 0.0:
        return ONE
    return intersect(FROM_ONE, between(math.cosh(size.lower), math.cosh(size.upper)))


@kernel
def tanh(x: Interval) -> Interval:
    return intersect(UNIT, between(math.tanh(x.lower), math.tanh(x.upper)))


@kernel
def asinh(x: Interval) -> Interval:
    return between(math.asinh(x.lower), math.asinh(x.upper))


@kernel
def acosh(x: Interval) -> Interval:
    if x.upper < 1.0:
        return EMPTY
    return intersect(NON_NEGATIVE, between(math.acosh(max(x.lower, 1.0)), math.acosh(x.upper)))


@kernel
def atanh(x: Interval) -> Interval:
    if x.lower >= 1.0 or x.upper <= -1.0:
        return EMPTY
    return between(
        -INFINITY if contains(x, -1.0) else math.atanh(x.lower),
        INFINITY if contains(x, 1.0) else math.atanh(x.upper),
    )
