"""Trigonometric functions of intervals, and the angles that give a value."""

import math

from gopt.numerics.exponential import between
from gopt.numerics.interval import (
    EMPTY,
    ENTIRE,
    ONE,
    UNIT,
    ZERO,
    Interval,
    add,
    contains,
    divide,
    hull,
    integers_in,
    intersect,
    is_empty,
    is_subset,
    multiply,
    negate,
    subtract,
)
from gopt.numerics.rounding import SMALLEST
from gopt.runtime.compiling import kernel

PI = Interval(math.pi, math.nextafter(math.pi, 4.0))
HALF_PI = Interval(PI.lower / 2, PI.upper / 2)
TWO_PI = Interval(PI.lower * 2, PI.upper * 2)


@kernel
def repeats_in(x: Interval, angles: Interval, period: Interval) -> Interval:
    """The points of x that are a whole number of periods away from one of the angles."""
    if is_empty(angles):
        return EMPTY
    turns = integers_in(divide(subtract(x, angles), period))
    return EMPTY if is_empty(turns) else intersect(x, add(angles, multiply(turns, period)))


@kernel
def _wave(x: Interval, first: float, last: float, crest: Interval) -> Interval:
    """The range of a sine wave that is `first` and `last` at the ends of x."""
    ends = intersect(UNIT, between(min(first, last), max(first, last)))
    if x.lower == x.upper:
        return ends
    return Interval(
        ends.lower if is_empty(repeats_in(x, add(crest, PI), TWO_PI)) else -1.0,
        ends.upper if is_empty(repeats_in(x, crest, TWO_PI)) else 1.0,
    )


@kernel
def sin(x: Interval) -> Interval:
    return _wave(x, math.sin(x.lower), math.sin(x.upper), HALF_PI)


@kernel
def cos(x: Interval) -> Interval:
    return ONE if is_subset(x, ZERO) else _wave(x, math.cos(x.lower), math.cos(x.upper), ZERO)


@kernel
def may_hold_tan_pole(x: Interval) -> bool:
    """A pole is irrational, so no double is one."""
    return x.lower != x.upper and not is_empty(repeats_in(x, HALF_PI, PI))


@kernel
def tan(x: Interval) -> Interval:
    return ENTIRE if may_hold_tan_pole(x) else between(math.tan(x.lower), math.tan(x.upper))


@kernel
def asin(x: Interval) -> Interval:
    x = intersect(x, UNIT)
    return EMPTY if is_empty(x) else between(math.asin(x.lower), math.asin(x.upper))


@kernel
def acos(x: Interval) -> Interval:
    x = intersect(x, UNIT)
    return EMPTY if is_empty(x) else between(math.acos(x.upper), math.acos(x.lower))


@kernel
def atan(x: Interval) -> Interval:
    return between(math.atan(x.lower), math.atan(x.upper))


@kernel
def meets_atan2_jump(y: Interval, x: Interval) -> bool:
    """Whether the box holds the origin, or reaches the negative x axis from below."""
    return contains(y, 0.0) and (contains(x, 0.0) or (x.lower < 0.0 and y.lower < 0.0))


@kernel
def _angle_at(y: float, x: float) -> Interval:
    """A corner at the origin has no angle. The library would take a negative zero for a negative number."""
    if y == 0.0:
        return EMPTY if x == 0.0 else PI if x < 0.0 else Interval(0.0, 0.0)
    angle = math.atan2(y, x)
    return between(angle, angle) if angle != 0.0 else Interval(-SMALLEST, SMALLEST)


@kernel
def atan2(y: Interval, x: Interval) -> Interval:
    if x.lower < 0.0 and y.lower < 0.0 <= y.upper:
        return Interval(-PI.upper, PI.upper)
    low = hull(_angle_at(y.lower, x.lower), _angle_at(y.lower, x.upper))
    return hull(low, hull(_angle_at(y.upper, x.lower), _angle_at(y.upper, x.upper)))


@kernel
def sin_preimage(y: Interval, x: Interval) -> Interval:
    rising = asin(y)
    if is_empty(rising):
        return EMPTY
    return hull(repeats_in(x, rising, TWO_PI), repeats_in(x, subtract(PI, rising), TWO_PI))


@kernel
def cos_preimage(y: Interval, x: Interval) -> Interval:
    falling = acos(y)
    return hull(repeats_in(x, falling, TWO_PI), repeats_in(x, negate(falling), TWO_PI))
