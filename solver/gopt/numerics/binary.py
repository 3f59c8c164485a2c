"""The rules of each operator with two arguments: domain, image, preimages and partial derivatives."""

from typing import NamedTuple

from gopt.model.operators import Operator
from gopt.numerics.exponential import log
from gopt.numerics.interval import (
    ENTIRE,
    NON_NEGATIVE,
    ONE,
    ZERO,
    Interval,
    add,
    contains,
    divide,
    factor_of,
    intersect,
    is_empty,
    multiply,
    negate,
    square,
    subtract,
)
from gopt.numerics.power import base_of, exponent_of, is_whole, power
from gopt.numerics.rounding import INFINITY
from gopt.numerics.trigonometric import atan2, cos, meets_atan2_jump, sin
from gopt.runtime.compiling import kernel


class Pair(NamedTuple):
    left: Interval
    right: Interval


@kernel
def binary_is_defined(operator: int, x: Interval, y: Interval) -> bool:
    """Whether the operator is certainly defined on all of x and y."""
    if operator == Operator.DIVIDE:
        return not contains(y, 0.0)
    if operator == Operator.ATAN2:
        return not (contains(x, 0.0) and contains(y, 0.0))
    if operator == Operator.VARIABLE_POWER:
        if is_whole(y):
            return y.lower >= 0.0 or not contains(x, 0.0)
        return x.lower > 0.0 or (x.lower == 0.0 and y.lower > 0.0)
    return operator == Operator.MULTIPLY or operator == Operator.MIN or operator == Operator.MAX


@kernel
def binary_image(operator: int, x: Interval, y: Interval) -> Interval:
    if operator == Operator.MULTIPLY:
        return multiply(x, y)
    if operator == Operator.DIVIDE:
        return divide(x, y)
    if operator == Operator.VARIABLE_POWER:
        return power(x, y)
    if operator == Operator.MIN:
        return Interval(min(x.lower, y.lower), min(x.upper, y.upper))
    if operator == Operator.MAX:
        return Interval(max(x.lower, y.lower), max(x.upper, y.upper))
    if operator == Operator.ATAN2:
        return atan2(x, y)
    return ENTIRE


@kernel
def binary_preimages(operator: int, z: Interval, x: Interval, y: Interval) -> Pair:
    """Encloses the points of x and y where the operator is defined and falls in z."""
    if operator == Operator.MULTIPLY:
        x = factor_of(z, y, x)
        return Pair(x, y if is_empty(x) else factor_of(z, x, y))
    if operator == Operator.DIVIDE:
        x = intersect(x, multiply(z, y))
        return Pair(x, y if is_empty(x) else factor_of(x, z, y))
    if operator == Operator.VARIABLE_POWER:
        return Pair(base_of(z, y, x), exponent_of(z, x, y))
    if operator == Operator.MIN:
        return Pair(_argument_of_min(z, y, x), _argument_of_min(z, x, y))
    if operator == Operator.MAX:
        z, x, y = negate(z), negate(x), negate(y)
        return Pair(negate(_argument_of_min(z, y, x)), negate(_argument_of_min(z, x, y)))
    if operator == Operator.ATAN2:
        return _atan2_preimages(z, x, y)
    return Pair(x, y)


@kernel
def _atan2_preimages(angle: Interval, height: Interval, base: Interval) -> Pair:
    """height * cos(angle) = base * sin(angle), and both are a positive multiple of those."""
    sine, cosine = sin(angle), cos(angle)
    height = intersect(height, multiply(sine, NON_NEGATIVE))
    base = intersect(base, multiply(cosine, NON_NEGATIVE))
    if is_empty(height) or is_empty(base):
        return Pair(height, base)
    return Pair(
        factor_of(multiply(base, sine), cosine, height), factor_of(multiply(height, cosine), sine, base)
    )


@kernel
def _argument_of_min(z: Interval, other: Interval, x: Interval) -> Interval:
    return intersect(x, z if other.lower > z.upper else Interval(z.lower, INFINITY))


@kernel
def partial_derivatives(operator: int, x: Interval, y: Interval) -> Pair:
    """Enclosures that serve in a mean value form between any two points of x and y."""
    if operator == Operator.MULTIPLY:
        return Pair(y, x)
    if operator == Operator.DIVIDE and not contains(y, 0.0):
        inverse = divide(ONE, y)
        return Pair(inverse, negate(multiply(divide(x, y), inverse)))
    if operator == Operator.VARIABLE_POWER and x.lower > 0.0:
        return Pair(multiply(y, power(x, subtract(y, ONE))), multiply(power(x, y), log(x)))
    if operator == Operator.ATAN2 and not meets_atan2_jump(x, y):
        squared_radius = add(square(x), square(y))
        if squared_radius.lower > 0.0:
            return Pair(divide(y, squared_radius), divide(negate(x), squared_radius))
    if operator == Operator.MIN or operator == Operator.MAX:
        if not is_empty(intersect(x, y)):
            return Pair(Interval(0.0, 1.0), Interval(0.0, 1.0))
        takes_left = x.upper < y.lower if operator == Operator.MIN else x.lower > y.upper
        return Pair(ONE, ZERO) if takes_left else Pair(ZERO, ONE)
    return Pair(ENTIRE, ENTIRE)
