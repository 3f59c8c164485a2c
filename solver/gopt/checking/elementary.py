"""Elementary functions of exact intervals, from which `operators.py` builds its rules.

Each holds the function's value at every point where it is defined, and raises Undefined if there is none.
"""

import functools
from collections.abc import Callable
from dataclasses import dataclass, field

from flint import arb, ctx, fmpq, fmpz

from gopt.checking.intervals import (
    ENTIRE,
    INFINITY,
    LONGEST,
    NON_NEGATIVE,
    ONE,
    ZERO,
    End,
    Interval,
    Undefined,
    around,
    is_finite,
    point,
)

UNIT, FROM_ONE = Interval(fmpq(-1), fmpq(1)), Interval(fmpq(1), INFINITY)
HALF, TWO = fmpq(1, 2), point(2)
REACH = fmpq(10_000)  # of the functions that grow or level off exponentially


@dataclass(slots=True)
class Rising:
    """An increasing function, which is given by its values at the ends of a range."""

    at: Callable[[arb], arb]
    domain: Interval
    is_open: bool = False  # the ends of the domain are no part of it
    values: Interval = field(default_factory=lambda: ENTIRE)
    reach: End = INFINITY  # beyond this argument, a ball would say nothing
    through: tuple[int, int] | None = None  # an exact point: a ball cannot tell that exp(1e-300) is above 1

    def __call__(self, x: Interval) -> Interval:
        x &= self.domain
        if x.is_empty() or (self.is_open and (x.high == self.domain.low or x.low == self.domain.high)):
            raise Undefined
        low, high = _value(self.at, min(x.low, self.reach)), _value(self.at, max(x.high, -self.reach))
        found = Interval(low.low, high.high) & self.values
        if self.through:
            at, value = map(fmpq, self.through)
            found &= Interval(value if x.low >= at else -INFINITY, value if x.high <= at else INFINITY)
        return found

    def is_defined(self, x: Interval) -> bool:
        ends = [end for end in (self.domain.low, self.domain.high) if is_finite(end)]
        return x.is_within(self.domain) and not (self.is_open and any(end in x for end in ends))


exp = Rising(arb.exp, ENTIRE, values=NON_NEGATIVE, reach=REACH, through=(0, 1))
log = Rising(arb.log, NON_NEGATIVE, is_open=True, through=(1, 0))
sinh = Rising(arb.sinh, ENTIRE, reach=REACH)
tanh = Rising(arb.tanh, ENTIRE, values=UNIT, reach=REACH)


def cosh(x: Interval) -> Interval:
    return Rising(arb.cosh, NON_NEGATIVE, values=FROM_ONE, reach=REACH)(abs(x))


def sin(x: Interval) -> Interval:
    return _wave(arb.sin, x, crest=HALF)


def cos(x: Interval) -> Interval:
    return _wave(arb.cos, x, crest=fmpq(0))


def tan(x: Interval) -> Interval:
    return ENTIRE if may_hold_tan_pole(x) else Rising(arb.tan, ENTIRE)(x)


def atan(x: Interval) -> Interval:
    return Rising(arb.atan, ENTIRE, values=UNIT * pi().times(HALF))(x)


def square(x: Interval) -> Interval:
    return _whole_power(x, 2)


def one_over(x: Interval, degree: fmpq | int = 1) -> Interval:
    """1 / x^degree, where x is positive."""
    if x.high <= 0:
        raise Undefined
    x &= NON_NEGATIVE
    return x.inverse() if degree == 1 else power(x, point(-degree))


def _value(function: Callable[[arb], arb], x: End) -> Interval:
    return _value_at_ratio(function, x.p, x.q, ctx.prec) if is_finite(x) else ENTIRE


@functools.lru_cache(maxsize=1 << 14)
def _value_at_ratio(
    function: Callable[[arb], arb], numerator: fmpz, denominator: fmpz, bits: int
) -> Interval:
    """Neighbouring boxes share most of their ends. Whole numbers are much quicker to hash than ratios."""
    return around(function(arb(numerator) / denominator))


def x_log_x(x: Interval) -> Interval:
    """Convex, and least at 1/e. It tends to 0 at 0."""
    if x.high <= 0:
        raise Undefined
    first = log(point(x.low)).times(x.low) if x.low > 0 else ZERO
    last = log(point(x.high)).times(x.high) if is_finite(x.high) else Interval(first.low, INFINITY)
    least_at = _value(arb.exp, fmpq(-1))
    return first | last if (x & least_at).is_empty() else first | last | -least_at


def power(x: Interval, p: Interval) -> Interval:
    """A negative base needs a whole exponent, and zero one that is not negative. 0^0 is 1."""
    if _is_whole(p):
        return _whole_power(x, int(p.low.p))
    parts = [ZERO] if 0 in x and p.high > 0 else []
    if 0 in x and 0 in p:
        parts.append(ONE)
    if x.high > 0:
        parts.append(exp(p * log(x)))
    if x.low < 0 and not p.whole_numbers().is_empty():
        parts.append(UNIT * exp(p.whole_numbers() * log(-x)))
    if not parts:
        raise Undefined
    return Interval(min(part.low for part in parts), max(part.high for part in parts))


def _whole_power(x: Interval, degree: int) -> Interval:
    if degree <= 0:
        return _whole_power(x, -degree).inverse() if degree else ONE

    def raised(end: End) -> Interval:
        if not is_finite(end):
            return Interval(end, end)
        if end.height_bits() * degree <= LONGEST or end in (-1, 0, 1):
            return point(end ** min(degree, LONGEST + degree % 2))
        size = exp(log(point(abs(end))).times(fmpq(degree)))
        return size if end > 0 else -size

    rising = x if degree % 2 else abs(x)
    return Interval(raised(rising.low).low, raised(rising.high).high)


def power_is_defined(x: Interval, p: Interval) -> bool:
    return (x.low >= 0 or _is_whole(p)) and (0 not in x or p.low >= 0)


def _is_whole(p: Interval) -> bool:
    return p.is_point() and p.low.q == 1


def pi() -> Interval:
    return around(arb.pi())


def _half_turns(x: Interval, start: fmpq) -> Interval:
    """The whole n for which (start + n) * pi may lie in x."""
    return (x / pi() - point(start)).whole_numbers()


def _wave(function: Callable[[arb], arb], x: Interval, crest: fmpq) -> Interval:
    """It is 1 at crest * pi, and -1 and 1 by turns at every further pi."""
    values, turns = _value(function, x.low) | _value(function, x.high), _half_turns(x, crest)
    if x.is_point() or turns.is_empty():
        return values & UNIT
    if turns.is_point():
        return (values | (-ONE if turns.low.p % 2 else ONE)) & UNIT
    return UNIT


def may_hold_tan_pole(x: Interval) -> bool:
    """A pole is irrational."""
    return not x.is_point() and not _half_turns(x, HALF).is_empty()


def atan2(y: Interval, x: Interval) -> Interval:
    """In (-pi, pi]. Away from its jump, it is least and greatest at corners other than the origin."""
    if x.low < 0 and y.low < 0 <= y.high:
        return UNIT * pi()
    corners = [_angle_at(height, base) for height in (y.low, y.high) for base in (x.low, x.high)]
    angles = [angle for angle in corners if angle is not None]
    if not angles:
        raise Undefined
    return Interval(min(angle.low for angle in angles), max(angle.high for angle in angles))


def _angle_at(y: End, x: End) -> Interval | None:
    if y == 0 and x == 0:
        return None
    if is_finite(y) and is_finite(x):
        return around(arb.atan2(arb(y), arb(x)))
    if y < 0:
        return -_angle_at(-y, x)  # type: ignore[operator]
    # A corner at infinity is a limit. Where both sides are infinite, the other corners cover the rest.
    if is_finite(x):
        return pi().times(HALF)
    return (ZERO if x > 0 else pi()) if is_finite(y) else pi().times(fmpq(1 if x > 0 else 3, 4))
