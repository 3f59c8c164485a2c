"""Guesses exact values for the coordinates of a degenerate point. It is not trusted."""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

from gopt.model.model import Variable

NEAR = 1e-9
# Largest denominators, and how near x must be. The second is for double roots, which doubles miss by 1e-8.
SIMPLE_VALUES = ((10**4, 1e-11), (100, 1e-6))


def pinnings(variables: Sequence[Variable], x: list[float]) -> Iterator[list[Fraction | None]]:
    """The integers and the variables at a bound; then also those at a simple fraction."""
    at_bounds = list(map(_forced_value, variables, x))
    yield at_bounds
    tried = [at_bounds]
    for denominator, reach in SIMPLE_VALUES:
        simple = [
            _if_near(Fraction(value).limit_denominator(denominator), variable, value, reach)
            if pin is None
            else pin
            for pin, variable, value in zip(at_bounds, variables, x, strict=True)
        ]
        if simple not in tried:
            tried.append(simple)
            yield simple


def _forced_value(variable: Variable, value: float) -> Fraction | None:
    if variable.integer:
        return _if_near(Fraction(round(value)), variable, value)
    bounds = (bound for bound in (variable.lower, variable.upper) if isinstance(bound, Fraction))
    return next((bound for bound in bounds if _if_near(bound, variable, value) is not None), None)


def _if_near(pin: Fraction, variable: Variable, value: float, reach: float = NEAR) -> Fraction | None:
    is_near = abs(pin - Fraction(value)) <= reach * max(1.0, math.fabs(value))
    return pin if is_near and variable.lower <= pin <= variable.upper else None
