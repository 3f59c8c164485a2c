"""erf and erfc of intervals, and their preimages.

The library's erf is asked only near zero, and its erfc only in the right tail. There each is the small one of
the two, so the other follows from erf + erfc = 1 without a loss of digits.
"""

import math

from gopt.numerics.exponential import exp
from gopt.numerics.interval import (
    EMPTY,
    ONE,
    Interval,
    absolute,
    exactly,
    intersect,
    multiply,
    negate,
    square,
    subtract,
)
from gopt.numerics.rounding import INFINITY, SMALLEST
from gopt.runtime.compiling import kernel

# Assumed of the library's erf and erfc, which are less accurate than its other functions: 64 to 128 ulps.
RELATIVE_ERROR = 2.0**-46
SLOPE_AT_ZERO = Interval(1.1283791670955125, 1.1283791670955128)  # of erf: 2 / sqrt(pi)

_ALLOWANCE = Interval(1.0 - 1.125 * RELATIVE_ERROR, 1.0 + 1.125 * RELATIVE_ERROR)
_TAIL = 0.5  # starts here
_FAR_TAIL, _FAR_LEVEL = 26.0, 1e-300  # erfc is above that level up to here, and underflows soon after
_NEWTON_STEPS = 5
_MARGIN = 4 * RELATIVE_ERROR  # around a root that Newton's method has found


@kernel
def _erf_near_zero(x: float) -> Interval:
    if abs(x) < SMALLEST:
        return Interval(min(0.0, 2.0 * x), max(0.0, 2.0 * x))
    return multiply(exactly(math.erf(x)), _ALLOWANCE)


@kernel
def _erfc_in_tail(x: float) -> Interval:
    value = math.erfc(x)
    return multiply(exactly(value), _ALLOWANCE) if value > SMALLEST else Interval(0.0, 2.0 * SMALLEST)


@kernel
def _erf_at(x: float) -> Interval:
    if abs(x) < _TAIL:
        return _erf_near_zero(x)
    size = subtract(ONE, _erfc_in_tail(abs(x)))
    return size if x > 0.0 else negate(size)


@kernel
def _erfc_at(x: float) -> Interval:
    return _erfc_in_tail(x) if x >= _TAIL else subtract(ONE, _erf_at(x))


@kernel
def erf(x: Interval) -> Interval:
    return Interval(_erf_at(x.lower).lower, _erf_at(x.upper).upper)


@kernel
def erfc(x: Interval) -> Interval:
    return Interval(_erfc_at(x.upper).lower, _erfc_at(x.lower).upper)


@kernel
def erf_slope(x: Interval) -> Interval:
    return multiply(SLOPE_AT_ZERO, exp(negate(square(x))))


@kernel
def _root_near_zero(level: float) -> Interval:
    """Encloses the x with erf(x) = level, for a level in [-1/2, 1/2]. Each end is a guess that is checked."""
    x = level / SLOPE_AT_ZERO.lower
    for _ in range(_NEWTON_STEPS):
        x -= (math.erf(x) - level) / (SLOPE_AT_ZERO.lower * math.exp(-x * x))
    low, high = x - _MARGIN * abs(x), x + _MARGIN * abs(x)
    return Interval(
        low if _erf_at(low).upper <= level else min(0.0, level),
        high if _erf_at(high).lower >= level else max(0.0, level),
    )


@kernel
def _root_in_tail(level: float) -> Interval:
    """The same for erfc(x) = level, with a level of at most 1/2. One that is never reached gives infinity."""
    if level < _FAR_LEVEL:
        return Interval(_FAR_TAIL, INFINITY)
    x = math.sqrt(-math.log(level))  # beyond the root. log erfc is concave, so no step overshoots.
    for _ in range(_NEWTON_STEPS):
        value = math.erfc(x)
        x += math.log(value / level) * value / (SLOPE_AT_ZERO.lower * math.exp(-x * x))
    low, high = x - _MARGIN, x + _MARGIN
    return Interval(
        low if _erfc_at(low).lower >= level else 0.0,
        high if _erfc_at(high).upper <= level else INFINITY,
    )


@kernel
def _erf_root(level: float) -> Interval:
    if abs(level) <= 0.5:
        return _root_near_zero(level)
    size = _root_in_tail(1.0 - abs(level))  # the difference is exact, or else negative
    return size if level > 0.0 else negate(size)


@kernel
def _erfc_root(level: float) -> Interval:
    return _root_in_tail(level) if level <= 0.5 else _erf_root(1.0 - level)  # exact, or else below -1


@kernel
def erf_preimage(y: Interval, x: Interval) -> Interval:
    if absolute(y).lower >= 1.0:
        return EMPTY
    return intersect(x, Interval(_erf_root(y.lower).lower, _erf_root(y.upper).upper))


@kernel
def erfc_preimage(y: Interval, x: Interval) -> Interval:
    if y.upper <= 0.0 or y.lower >= 2.0:
        return EMPTY
    return intersect(x, Interval(_erfc_root(y.upper).lower, _erfc_root(y.lower).upper))
