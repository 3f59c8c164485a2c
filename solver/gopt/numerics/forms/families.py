"""Affine forms, and how each family bounds a product and keeps its errors."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

from gopt.numerics.forms.roundings import total
from gopt.numerics.interval import (
    NON_NEGATIVE,
    NON_POSITIVE,
    UNIT,
    ZERO,
    Interval,
    absolute,
    exactly,
    hull,
    intersect,
    magnitude,
    midpoint,
    multiply,
    scale,
    subtract,
)

ZERO_TO_ONE = Interval(0.0, 1.0)


@dataclass(frozen=True)
class Form:
    """centre + sum of coefficient * symbol + error. The error's two ends are the one-sided errors."""

    centre: Interval
    coefficients: dict[int, Interval]
    error: Interval


class AF1:
    """Symbols in [-1, 1], one a variable, and one symmetric error (Messine, 2002)."""

    symbol = UNIT

    def anchor(self, x: Interval) -> float:
        """A variable's value where its symbol is zero."""
        return midpoint(x)

    def terms(self, form: Form) -> list[Interval]:
        """The ranges of a form's parts, but for its centre."""
        return [*(multiply(each, self.symbol) for each in form.coefficients.values()), form.error]

    def range(self, form: Form) -> Interval:
        return total([form.centre, *self.terms(form)])

    def remainder(self, x: Form, y: Form) -> Interval:
        """Encloses (x - its centre) * (y - its centre)."""
        return multiply(total(self.terms(x)), total(self.terms(y)))

    def settle(self, form: Form) -> Form:
        """Put a new form's error into this family's shape."""
        return replace(form, error=scale(magnitude(form.error), UNIT))


class AF(AF1):
    """A new symbol for each error, so that errors can cancel too (Comba and Stolfi, 1993)."""

    def __init__(self) -> None:
        self._new_symbols: Iterator[int] = itertools.count(-1, -1)

    def settle(self, form: Form) -> Form:
        if not 0 < (size := magnitude(form.error)) < float("inf"):
            return form
        return Form(form.centre, form.coefficients | {next(self._new_symbols): exactly(size)}, ZERO)


class AF2(AF1):
    """The square of a symbol is never negative, so it makes a one-sided error."""

    def remainder(self, x: Form, y: Form) -> Interval:
        squares = [
            multiply(a, y.coefficients[index])
            for index, a in x.coefficients.items()
            if index in y.coefficients
        ]
        cross = subtract(exactly(magnitude(super().remainder(x, y))), total(map(absolute, squares)))
        return total([scale(cross.upper, UNIT), *(hull(square, ZERO) for square in squares)])

    def settle(self, form: Form) -> Form:
        return form


class AF3(AF2):
    """Symbols in [0, 1], so that the product of any two keeps its sign."""

    symbol = ZERO_TO_ONE

    def anchor(self, x: Interval) -> float:
        return x.lower

    def remainder(self, x: Form, y: Form) -> Interval:
        return total(multiply(a, b) for a in self._signed_parts(x) for b in self._signed_parts(y))

    def _signed_parts(self, form: Form) -> list[Interval]:
        deviation = hull(total(self.terms(form)), ZERO)
        return [intersect(deviation, NON_NEGATIVE), intersect(deviation, NON_POSITIVE)]


FAMILIES: dict[str, type[AF1]] = {"af": AF, "af1": AF1, "af2": AF2, "af3": AF3}
