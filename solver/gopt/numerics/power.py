"""Powers and roots of intervals.

x^p is defined for x > 0; for x = 0 if p >= 0, with 0^0 = 1; and for x < 0 if p is whole.
"""

import math

import numpy as np

from gopt.numerics.exponential import between, log
from gopt.numerics.interval import (
    EMPTY,
    NON_NEGATIVE,
    ONE,
    ZERO,
    Interval,
    absolute,
    contains,
    divide,
    either_sign,
    exactly,
    factor_of,
    hull,
    integers_in,
    intersect,
    is_empty,
    is_subset,
    negate,
    square,
)
from gopt.numerics.rounding import SMALLEST, multiply_down, multiply_up, sqrt_down, sqrt_up
from gopt.runtime.compiling import kernel


@kernel
def sqrt(x: Interval) -> Interval:
    return Interval(sqrt_down(max(x.lower, 0.0)), sqrt_up(x.upper)) if x.upper >= 0.0 else EMPTY


@kernel
def is_whole(p: Interval) -> bool:
    return p.lower == p.upper and p.lower == np.floor(p.lower) and abs(p.lower) < 2.0**53


@kernel
def _product_of_sizes(a: float, b: float, rounds_up: bool) -> float:
    return multiply_up(a, b) if rounds_up else max(multiply_down(a, b), 0.0)


@kernel
def _natural_power_of_size(size: float, degree: int, rounds_up: bool) -> float:
    """For a size >= 0. By repeated squaring, which keeps exact results exact."""
    result = size if degree & 1 else 1.0
    while degree > 1:
        size, degree = _product_of_sizes(size, size, rounds_up), degree >> 1
        if degree & 1:
            result = _product_of_sizes(result, size, rounds_up)
    return result


@kernel
def _signed_power(base: float, degree: int, rounds_up: bool) -> float:
    """The power of the base's size, with the base's sign. An infinite base stays as it is."""
    if not abs(base) < np.inf:
        return base
    if base < 0.0:
        return -_natural_power_of_size(-base, degree, not rounds_up)
    return _natural_power_of_size(base, degree, rounds_up)


@kernel
def _whole_power(x: Interval, degree: int) -> Interval:
    if degree % 2 == 0:
        x = absolute(x)  # x^|degree| is now increasing
    y = Interval(_signed_power(x.lower, abs(degree), False), _signed_power(x.upper, abs(degree), True))
    return y if degree > 0 else divide(ONE, y)


@kernel
def _real_power_at(base: float, p: Interval) -> Interval:
    """For a base >= 0. Zero and infinity give limits."""
    if base == 1.0:
        return ONE
    first = math.pow(abs(base), p.lower)
    last = first if p.lower == p.upper else math.pow(abs(base), p.upper)
    y = between(min(first, last), max(first, last))
    return Interval(max(y.lower, 0.0), y.upper if base == 0.0 else max(y.upper, SMALLEST))


@kernel
def _real_power(x: Interval, p: Interval) -> Interval:
    """Over the part of x that is not negative. The extremes are at the corners."""
    x = intersect(x, NON_NEGATIVE)
    if is_empty(x) or (x.upper == 0.0 and p.upper < 0.0):
        return EMPTY
    return hull(_real_power_at(x.lower, p), _real_power_at(x.upper, p))


@kernel
def power(x: Interval, p: Interval) -> Interval:
    if is_whole(p):
        degree = int(p.lower)
        if degree == 0:
            return ONE
        if degree == 1:
            return x
        return square(x) if degree == 2 else divide(ONE, x) if degree == -1 else _whole_power(x, degree)
    y = _real_power(x, p)
    if x.lower < 0.0 and not is_empty(integers_in(p)):
        size = _real_power(negate(x), integers_in(p))
        y = hull(y, hull(size, negate(size)))
    return y


@kernel
def _root(y: Interval, p: Interval) -> Interval:
    """The x >= 0 with x^p in y, for an exponent that does not hold zero."""
    if is_subset(p, exactly(2.0)):
        return sqrt(y)
    return _real_power(y, divide(ONE, p))


@kernel
def base_of(y: Interval, p: Interval, x: Interval) -> Interval:
    """The points of x that, to some power in p, fall in y."""
    if is_subset(p, ZERO):
        return x if contains(y, 1.0) else EMPTY
    if is_subset(p, exactly(-1.0)):
        return factor_of(ONE, y, x)
    if is_empty(integers_in(p)):
        return intersect(x, _root(y, p))
    if contains(p, 0.0):
        return x
    if not is_whole(p):
        return either_sign(_root(absolute(y), p), x)
    if p.lower % 2 == 0:
        return either_sign(_root(y, p), x)
    return hull(intersect(x, _root(y, p)), intersect(x, negate(_root(negate(y), p))))


@kernel
def exponent_of(y: Interval, x: Interval, p: Interval) -> Interval:
    """The points of p that take some point of x into y. Only a positive base tells anything."""
    if x.lower <= 0.0:
        return p
    return factor_of(log(y), log(x), p) if y.upper > 0.0 else EMPTY
