"""Numbers that were probably rounded when they were printed, such as 0.333333333333333.

Such a number is the exact fraction that was written, and also knows how far the number that was meant may be
from it. Arithmetic carries that distance along, so that folding constants loses nothing.
"""

import math
from fractions import Fraction
from typing import Any, Self

ROUNDED_DIGITS = 13  # a number that is not whole, and needs this many digits, is taken to be rounded
RELATIVE_DOUBT = 1e-14


class Rounded(Fraction):
    """Compares and hashes as the fraction that was written, so a reader can treat it as one."""

    doubt = 0.0  # the number that was meant is no further away than this

    @classmethod
    def around(cls, written: Fraction, doubt: float) -> Self:
        number = cls(*written.as_integer_ratio())
        number.doubt = doubt
        return number

    def __add__(self, other: Any) -> Any:
        return self._with_doubt(super().__add__(other), other, self.doubt + doubt_of(other))

    def __sub__(self, other: Any) -> Any:
        return self._with_doubt(super().__sub__(other), other, self.doubt + doubt_of(other))

    def __rsub__(self, other: Any) -> Any:
        return -(self - other)

    def __mul__(self, other: Any) -> Any:
        product = super().__mul__(other)
        if not isinstance(product, Fraction) or not (other or doubt_of(other)):
            return product
        doubt = self.doubt * (_size(other) + doubt_of(other)) + _size(self) * doubt_of(other)
        return self._with_doubt(product, other, doubt)

    __radd__, __rmul__ = __add__, __mul__

    def __truediv__(self, other: Any) -> Any:
        if isinstance(other, Rounded):
            return self * other._reciprocal()
        return self * (1 / Fraction(other)) if isinstance(other, int | Fraction) else exact(self) / other

    def __rtruediv__(self, other: Any) -> Any:
        return self._reciprocal() * other

    def __pow__(self, exponent: Any) -> Any:  # type: ignore[override]
        if not isinstance(exponent, int | Fraction) or exponent.denominator != 1 or not exponent:
            return exact(self) ** exponent
        degree = exponent.numerator
        if degree < 0:
            return self._reciprocal() ** -degree
        half = self ** (degree // 2)
        return half * half * self if degree % 2 else half * half

    def __neg__(self) -> Self:
        return self.around(super().__neg__(), self.doubt)

    def __pos__(self) -> Self:
        return self

    def __abs__(self) -> Self:
        return self.around(super().__abs__(), self.doubt)

    def __reduce__(self) -> Any:
        return type(self).around, (exact(self), self.doubt)

    def __deepcopy__(self, memo: object) -> Self:
        return self

    def _reciprocal(self) -> Self:
        least_size = _size(self) * (1 - 2**-40) - self.doubt
        doubt = self.doubt / least_size / least_size if 1e-290 < least_size < math.inf else math.inf
        return self._with_doubt(1 / exact(self), self, doubt)

    def _with_doubt(self, value: Any, other: Any, doubt: float) -> Any:
        """The result of an operation with another number. Its doubt was computed in doubles."""
        if not isinstance(value, Fraction):  # an infinite bound, or an operand that is no number
            return value
        kind = Uncertain if type(other) is Uncertain else type(self)
        return kind.around(value, _above(doubt))


class Uncertain(Rounded):
    """Stands for whichever number was meant. It equals no exact number, so no rewrite takes it for 0 or 1."""

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Uncertain) and self.doubt == other.doubt and exact(self) == exact(other)

    __hash__ = Fraction.__hash__  # type: ignore[assignment]

    def __bool__(self) -> bool:
        return True

    def ends(self) -> tuple[int, int, int]:
        """The numerators of the least and the most that a finite doubt allows, and their denominator."""
        numerator, denominator = self.as_integer_ratio()
        doubt, unit = self.doubt.as_integer_ratio()
        middle, radius = numerator * unit, doubt * denominator
        return middle - radius, middle + radius, denominator * unit


ROUNDED_TYPES = (Rounded, Uncertain)  # to test a type against these is much quicker than `isinstance`


def as_printed(value: Fraction) -> Fraction:
    """A decimal or a double from a model, marked if it is taken to be rounded."""
    if value.denominator == 1 or _has_few_digits(value):
        return value
    return Rounded.around(value, _above(RELATIVE_DOUBT * _size(value)))


def _has_few_digits(value: Fraction) -> bool:
    places = value.denominator.bit_length()  # enough for every factor 2 and 5 of the denominator
    digits = abs(value.numerator) * 10**places // value.denominator
    for zeros in (256, 16, 4, 1):
        while digits % 10**zeros == 0:
            digits //= 10**zeros
    return digits < 10 ** (ROUNDED_DIGITS - 1)


def exact(number: Fraction) -> Fraction:
    """The number as written."""
    return Fraction(*number.as_integer_ratio()) if type(number) in ROUNDED_TYPES else number


def doubt_of(number: object) -> float:
    return getattr(number, "doubt", 0.0)


def least(number: Fraction | float) -> Fraction | float:
    """The least that may have been meant."""
    if type(number) is not Uncertain:
        return number
    if number.doubt == math.inf:
        return -math.inf
    low, _, denominator = number.ends()
    return Fraction(low, denominator)


def most(number: Fraction | float) -> Fraction | float:
    return -least(-number) if type(number) is Uncertain else number


def is_nonzero(number: Fraction) -> bool:
    """Whatever was meant: so it can be divided by, and its sign is that of the number as written."""
    if type(number) is not Uncertain:
        return bool(number)
    if number.doubt == math.inf:
        return False
    low, high, _ = number.ends()
    return low > 0 or high < 0


def extreme(winner: Fraction, loser: Fraction) -> Fraction:
    """The least or the greatest of two numbers. If they are very close, the other may have won as meant."""
    doubt = doubt_of(winner) + doubt_of(loser)
    is_the_same_number = winner == loser and doubt_of(winner) == doubt_of(loser)
    if not doubt or is_the_same_number or abs(exact(winner) - exact(loser)) > _above(doubt):
        return winner
    return Rounded.around(winner, _above(doubt))


def _size(number: Fraction | int) -> float:
    try:
        return math.nextafter(abs(number.numerator) / number.denominator, math.inf)
    except OverflowError:
        return math.inf


def _above(doubt: float) -> float:
    """Covers the rounding of a few operations. Infinity times zero says nothing."""
    return math.inf if math.isnan(doubt) else math.nextafter(doubt * (1 + 2**-48), math.inf)
