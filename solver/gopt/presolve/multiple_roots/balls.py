"""Between a model's numbers, FLINT's balls and doubles. A comparison of balls is true only if sure."""

import math
from fractions import Fraction

from flint import arb, fmpq

from gopt.model.model import Bound
from gopt.model.rounded import least, most

BITS = 256


def between(low: Bound, high: Bound) -> arb:
    """Covers whatever an uncertain number may stand for. It may reach a little beyond its ends."""
    first, last = least(low), most(high)
    return _ball(first) if first == last else _ball(first).union(_ball(last))


def number(value: Bound) -> arb:
    return between(value, value)


def doubles_around(x: arb) -> tuple[float, float]:
    """Doubles that enclose a finite ball."""
    low, high = float(x.lower()), float(x.upper())
    return (
        low if arb(low) <= x.lower() else math.nextafter(low, -math.inf),
        high if arb(high) >= x.upper() else math.nextafter(high, math.inf),
    )


def lies_within(x: arb, low: Bound, high: Bound) -> bool:
    """Surely, and whatever the ends may stand for."""
    return number(most(low)) <= x <= number(least(high))


def _ball(value: Fraction | float) -> arb:
    return arb(value if isinstance(value, float) else fmpq(*value.as_integer_ratio()))
