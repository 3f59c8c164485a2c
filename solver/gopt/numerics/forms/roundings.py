"""Four ways to compute a coefficient, a sum of products. Each returns it, and an error for the form."""

import functools
from collections.abc import Callable, Iterable

from gopt.numerics.interval import ZERO, Interval, add, magnitude, midpoint, multiply, subtract
from gopt.numerics.rounding import EPSILON, SMALLEST

Products = list[tuple[Interval, Interval]]
Rounding = Callable[[Products], tuple[Interval, Interval]]


def total(terms: Iterable[Interval]) -> Interval:
    return functools.reduce(add, terms, ZERO)


def ignored(products: Products) -> tuple[Interval, Interval]:
    value = sum((midpoint(a) * midpoint(b) for a, b in products), 0.0)
    return Interval(value, value), ZERO


def in_coefficients(products: Products) -> tuple[Interval, Interval]:
    """r: the coefficients are intervals."""
    return total(multiply(a, b) for a, b in products), ZERO


def measured(products: Products) -> tuple[Interval, Interval]:
    """s: the coefficients are doubles, and each one's error is measured (Stolfi)."""
    enclosure, _ = in_coefficients(products)
    value = Interval(*[midpoint(enclosure)] * 2)
    return value, subtract(enclosure, value)


def bounded_in_advance(products: Products) -> tuple[Interval, Interval]:
    """f: plain floating point, with a bound that holds for any such sum."""
    size = sum((magnitude(a) * magnitude(b) for a, b in products), 0.0)
    spread = sum(
        ((a.upper - a.lower) * magnitude(b) + (b.upper - b.lower) * magnitude(a) for a, b in products), 0.0
    )
    error = (len(products) + 2) * EPSILON * (size + spread) + spread + SMALLEST
    return ignored(products)[0], Interval(-error, error)


ROUNDINGS: dict[str, Rounding] = {"": ignored, "s": measured, "r": in_coefficients, "f": bounded_in_advance}
