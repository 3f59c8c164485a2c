"""Closed intervals whose ends are exact rationals, or infinite. Their arithmetic rounds nothing."""

import math
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, TypeAlias

from flint import arb, fmpq

BITS = 256  # of the balls in which irrational values are computed
LONGEST = 4000  # bits: a longer end may be rounded outward
LARGEST_EXPONENT = 14_000  # sizes beyond 2^±this become infinity or zero, or a tower of powers would not fit

End: TypeAlias = Any  # an fmpq, INFINITY or -INFINITY. An fmpq refuses to meet a float.


class Undefined(Exception):
    """An operation is defined nowhere on its arguments' ranges."""


class Infinity:
    """An end that is never reached, so that zero times it is zero. There are only two."""

    def __neg__(self) -> "Infinity":
        return MINUS_INFINITY if self is INFINITY else INFINITY

    def __add__(self, other: End) -> "Infinity":
        if other is -self:
            raise ArithmeticError("infinity less infinity")
        return self

    def __mul__(self, other: End) -> End:
        return self if other > 0 else -self if other < 0 else other

    __radd__, __rmul__ = __add__, __mul__

    def __lt__(self, other: End) -> bool:
        return self is MINUS_INFINITY and other is not self

    def __gt__(self, other: End) -> bool:
        return self is INFINITY and other is not self

    def __le__(self, other: End) -> bool:
        return not self > other

    def __ge__(self, other: End) -> bool:
        return not self < other

    def __repr__(self) -> str:
        return "inf" if self is INFINITY else "-inf"


INFINITY, MINUS_INFINITY = Infinity(), Infinity()


def is_finite(end: End) -> bool:
    return type(end) is not Infinity


def to_end(number: Fraction | float) -> End:
    if number in (math.inf, -math.inf):
        return INFINITY if number > 0 else -INFINITY
    return fmpq(*number.as_integer_ratio())


def from_end(end: End) -> Fraction | float:
    return Fraction(int(end.p), int(end.q)) if is_finite(end) else float(str(end))


@dataclass(slots=True)
class Interval:
    """Only `&` may give an empty one, and nothing computes with that."""

    low: End
    high: End

    def __neg__(self) -> "Interval":
        return Interval(-self.high, -self.low)

    def __add__(self, other: "Interval") -> "Interval":
        return Interval(self.low + other.low, self.high + other.high)

    def __sub__(self, other: "Interval") -> "Interval":
        return self + -other

    def __mul__(self, other: "Interval") -> "Interval":
        if self.low >= 0 and other.low >= 0:
            return Interval(self.low * other.low, self.high * other.high)
        return other.times(self.low) | other.times(self.high)

    def __truediv__(self, other: "Interval") -> "Interval":
        return self * other.inverse()

    def __abs__(self) -> "Interval":
        return Interval(max(self.low, -self.high, fmpq(0)), max(-self.low, self.high))

    def __and__(self, other: "Interval") -> "Interval":
        return Interval(max(self.low, other.low), min(self.high, other.high))

    def __or__(self, other: "Interval") -> "Interval":
        return Interval(min(self.low, other.low), max(self.high, other.high))

    def __contains__(self, number: End) -> bool:
        return self.low <= number <= self.high

    def is_within(self, other: "Interval") -> bool:
        return other.low <= self.low and self.high <= other.high

    def is_empty(self) -> bool:
        return self.low > self.high or self.low is INFINITY or self.high is MINUS_INFINITY

    def is_point(self) -> bool:
        return self.low == self.high

    def is_bounded(self) -> bool:
        return is_finite(self.low) and is_finite(self.high)

    def times(self, factor: End) -> "Interval":
        if factor < 0:
            return Interval(factor * self.high, factor * self.low)
        return Interval(factor * self.low, factor * self.high)

    def inverse(self) -> "Interval":
        """The hull of 1/x over its numbers other than zero."""
        if self == ZERO:
            raise Undefined
        if self.low < 0:
            return ENTIRE if self.high > 0 else -(-self).inverse()
        return Interval(
            1 / self.high if is_finite(self.high) else fmpq(0), 1 / self.low if self.low > 0 else INFINITY
        )

    def whole_numbers(self) -> "Interval":
        """From the least to the greatest that it holds. It may be empty."""
        return Interval(-floor(-self.low), floor(self.high))

    def shortened(self) -> "Interval":
        """With ends of moderate length, for a value that is computed with again."""
        low, high = (
            around(arb(end)) if is_finite(end) and end.height_bits() > LONGEST else Interval(end, end)
            for end in (self.low, self.high)
        )
        return Interval(low.low, high.high)


def point(number: End) -> Interval:
    return Interval(fmpq(number), fmpq(number))


def floor(end: End) -> End:
    return fmpq(end.floor()) if is_finite(end) else end


def around(ball: arb) -> Interval:
    """The only way from ball arithmetic back to rationals."""
    if not ball.is_finite():
        return ENTIRE
    return Interval(_at_most(ball.lower()), -_at_most((-ball).lower()))


def _at_most(exact: arb) -> End:
    mantissa, exponent = exact.man_exp()
    if exponent > LARGEST_EXPONENT:
        return fmpq(2) ** LARGEST_EXPONENT if mantissa > 0 else -INFINITY
    if exponent + mantissa.bit_length() < -LARGEST_EXPONENT:
        return fmpq(0) if mantissa > 0 else -(fmpq(2) ** -LARGEST_EXPONENT)
    return exact.fmpq()


ZERO, ONE = point(0), point(1)
ENTIRE = Interval(-INFINITY, INFINITY)
NON_NEGATIVE = Interval(fmpq(0), INFINITY)
