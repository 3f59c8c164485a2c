"""The interval rules of each function of one argument: domain, image, preimage, slope and curvature.

Its monotonicity, convexity, tangents, secants and affine forms all follow from these.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.model.operators import Operator, Range
from gopt.numerics.error_function import erf, erf_preimage, erf_slope, erfc, erfc_preimage
from gopt.numerics.exponential import (
    FROM_ONE,
    LOG_OF_10,
    acosh,
    asinh,
    atanh,
    cosh,
    exp,
    log,
    log10,
    sinh,
    tanh,
    x_log_x,
)
from gopt.numerics.interval import (
    EMPTY,
    ENTIRE,
    NON_NEGATIVE,
    NON_POSITIVE,
    ONE,
    UNIT,
    ZERO,
    Interval,
    absolute,
    add,
    contains,
    divide,
    either_sign,
    exactly,
    factor_of,
    hull,
    integers_in,
    intersect,
    is_empty,
    is_subset,
    load,
    multiply,
    negate,
    scale,
    square,
    subtract,
)
from gopt.numerics.power import base_of, is_whole, power, sqrt
from gopt.numerics.trigonometric import (
    HALF_PI,
    PI,
    acos,
    asin,
    atan,
    cos,
    cos_preimage,
    may_hold_tan_pole,
    repeats_in,
    sin,
    sin_preimage,
    tan,
)
from gopt.runtime.compiling import kernel


class Function(NamedTuple):
    operator: int
    exponent: Interval  # of a POWER: one whole number, or an interval that holds none


class Derivatives(NamedTuple):
    slope: Interval
    curvature: Interval


UNKNOWN = Derivatives(ENTIRE, ENTIRE)


def _doubles_in(domain: Range) -> Interval:
    """None are vouched for if it has gaps: such an operator needs a rule of its own in `is_defined`."""
    if domain.has_gaps:
        return EMPTY
    lower, upper = domain.lower, domain.upper
    if domain.is_open:  # an infinite end stays, since no interval holds it
        lower = lower if math.isinf(lower) else math.nextafter(lower, math.inf)
        upper = upper if math.isinf(upper) else math.nextafter(upper, -math.inf)
    return Interval(lower, upper)


# By operator, whose numbers start at 1. Numba compiles the array into the kernels as a constant.
DOMAINS = np.array([EMPTY, *(_doubles_in(operator.definition.domain) for operator in Operator)])


@kernel
def is_defined(f: Function, x: Interval) -> bool:
    """Whether f is certainly defined on all of x."""
    operator = f.operator
    if operator == Operator.POWER:
        has_pole = f.exponent.lower < 0.0 and contains(x, 0.0)
        return not has_pole and (x.lower >= 0.0 or is_whole(f.exponent))
    if operator == Operator.TAN:
        return not may_hold_tan_pole(x)
    return is_subset(x, load(DOMAINS, operator))


@kernel
def image(f: Function, x: Interval) -> Interval:
    """Encloses f over the points of x where it is defined."""
    operator = f.operator
    if operator == Operator.POWER:
        return power(x, f.exponent)
    if operator == Operator.SQRT:
        return sqrt(x)
    if operator == Operator.EXP:
        return exp(x)
    if operator == Operator.LOG:
        return log(x)
    if operator == Operator.LOG10:
        return log10(x)
    if operator == Operator.X_LOG_X:
        return x_log_x(x)
    if operator == Operator.ABS:
        return absolute(x)
    if operator == Operator.SIN:
        return sin(x)
    if operator == Operator.COS:
        return cos(x)
    if operator == Operator.TAN:
        return tan(x)
    if operator == Operator.ASIN:
        return asin(x)
    if operator == Operator.ACOS:
        return acos(x)
    if operator == Operator.ATAN:
        return atan(x)
    if operator == Operator.SINH:
        return sinh(x)
    if operator == Operator.COSH:
        return cosh(x)
    if operator == Operator.TANH:
        return tanh(x)
    if operator == Operator.ASINH:
        return asinh(x)
    if operator == Operator.ACOSH:
        return acosh(x)
    if operator == Operator.ATANH:
        return atanh(x)
    if operator == Operator.ERF:
        return erf(x)
    if operator == Operator.ERFC:
        return erfc(x)
    if operator == Operator.FLOOR:
        return Interval(np.floor(x.lower), np.floor(x.upper))
    if operator == Operator.IS_NEGATIVE:
        return Interval(1.0 if x.upper < 0.0 else 0.0, 1.0 if x.lower < 0.0 else 0.0)
    if operator == Operator.CHOICE:
        return x
    return ENTIRE


@kernel
def preimage(f: Function, y: Interval, x: Interval) -> Interval:
    """Encloses the points of x where f is defined and falls in y."""
    operator = f.operator
    if operator == Operator.POWER:
        return base_of(y, f.exponent, x)
    if operator == Operator.SQRT:
        return intersect(x, square(intersect(y, NON_NEGATIVE))) if y.upper >= 0.0 else EMPTY
    if operator == Operator.EXP:
        return intersect(x, log(y))
    if operator == Operator.LOG:
        return intersect(x, exp(y))
    if operator == Operator.LOG10:
        return intersect(x, exp(multiply(y, LOG_OF_10)))
    if operator == Operator.X_LOG_X:
        return factor_of(y, log(x), intersect(x, NON_NEGATIVE)) if x.upper > 0.0 else EMPTY
    if operator == Operator.ABS:
        return either_sign(intersect(y, NON_NEGATIVE), x)
    if operator == Operator.SIN:
        return sin_preimage(y, x)
    if operator == Operator.COS:
        return cos_preimage(y, x)
    if operator == Operator.TAN:
        return repeats_in(x, atan(y), PI)
    if operator == Operator.ASIN:
        return intersect(x, sin(y))
    if operator == Operator.ACOS:
        return intersect(x, cos(y))
    if operator == Operator.ATAN:
        return intersect(x, _atan_preimage(y))
    if operator == Operator.SINH:
        return intersect(x, asinh(y))
    if operator == Operator.COSH:
        return either_sign(acosh(y), x)
    if operator == Operator.TANH:
        return intersect(x, atanh(y))
    if operator == Operator.ASINH:
        return intersect(x, sinh(y))
    if operator == Operator.ACOSH:
        return intersect(x, cosh(y))
    if operator == Operator.ATANH:
        return intersect(x, tanh(y))
    if operator == Operator.ERF:
        return erf_preimage(y, x)
    if operator == Operator.ERFC:
        return erfc_preimage(y, x)
    if operator == Operator.FLOOR:
        steps = integers_in(y)
        return EMPTY if is_empty(steps) else intersect(x, add(steps, Interval(0.0, 1.0)))
    if operator == Operator.IS_NEGATIVE:
        below = intersect(x, NON_POSITIVE) if contains(y, 1.0) and x.lower < 0.0 else EMPTY
        return hull(below, intersect(x, NON_NEGATIVE) if contains(y, 0.0) else EMPTY)
    if operator == Operator.CHOICE:
        return intersect(x, y)
    return x


@kernel
def _atan_preimage(y: Interval) -> Interval:
    """Each end by itself, so that one at a pole leaves the other its bound."""
    if y.lower >= HALF_PI.upper or y.upper <= -HALF_PI.upper:
        return EMPTY
    return Interval(
        tan(exactly(y.lower)).lower if y.lower > -HALF_PI.lower else ENTIRE.lower,
        tan(exactly(y.upper)).upper if y.upper < HALF_PI.lower else ENTIRE.upper,
    )


@kernel
def derivatives(f: Function, x: Interval) -> Derivatives:
    """Encloses f' and f'' over the points of x where f is defined.

    They serve in mean value and Taylor forms between any two such points. So a kink has every slope
    between its sides and unbounded curvature, and across a pole or a jump nothing is known.
    """
    operator = f.operator
    if operator == Operator.POWER:
        return _power_derivatives(x, f.exponent)
    if operator == Operator.SQRT:
        return _power_derivatives(x, exactly(0.5))
    if operator == Operator.ABS:
        if contains(x, 0.0):
            return Derivatives(UNIT, NON_NEGATIVE)
        return Derivatives(ONE if x.lower > 0.0 else negate(ONE), ZERO)
    if operator == Operator.LOG or operator == Operator.LOG10 or operator == Operator.X_LOG_X:
        return _logarithm_derivatives(operator, x)
    if operator == Operator.FLOOR or operator == Operator.IS_NEGATIVE:
        steps = image(f, x)
        return Derivatives(ZERO, ZERO) if steps.lower == steps.upper else UNKNOWN
    if operator == Operator.CHOICE:
        return Derivatives(ONE, ZERO)
    if operator == Operator.ATAN:
        slope = divide(ONE, add(ONE, square(x)))
        return Derivatives(slope, multiply(scale(-2.0, x), square(slope)))
    if operator == Operator.ATANH:
        slope = _inverse(subtract(ONE, square(x)))
        return Derivatives(slope, multiply(scale(2.0, x), square(slope)))
    if operator == Operator.ASIN:
        return _inverse_root_derivatives(subtract(ONE, square(x)), x)
    if operator == Operator.ACOS:
        of_asin = _inverse_root_derivatives(subtract(ONE, square(x)), x)
        return Derivatives(negate(of_asin.slope), negate(of_asin.curvature))
    if operator == Operator.ASINH:
        return _inverse_root_derivatives(add(square(x), ONE), negate(x))
    if operator == Operator.ACOSH:
        return _inverse_root_derivatives(subtract(square(x), ONE), negate(intersect(FROM_ONE, absolute(x))))
    if operator == Operator.ERF or operator == Operator.ERFC:
        slope = erf_slope(x) if operator == Operator.ERF else negate(erf_slope(x))
        return Derivatives(slope, multiply(scale(-2.0, x), slope))
    return _derivatives_from_value(operator, x)


@kernel
def _derivatives_from_value(operator: int, x: Interval) -> Derivatives:
    if operator == Operator.EXP:
        y = exp(x)
        return Derivatives(y, y)
    if operator == Operator.SIN:
        return Derivatives(cos(x), negate(sin(x)))
    if operator == Operator.COS:
        return Derivatives(negate(sin(x)), negate(cos(x)))
    if operator == Operator.SINH:
        return Derivatives(cosh(x), sinh(x))
    if operator == Operator.COSH:
        return Derivatives(sinh(x), cosh(x))
    if operator == Operator.TAN and not may_hold_tan_pole(x):
        y = tan(x)
        slope = add(ONE, square(y))
        return Derivatives(slope, multiply(scale(2.0, y), slope))
    if operator == Operator.TANH:
        y = tanh(x)
        slope = subtract(ONE, square(y))
        return Derivatives(slope, multiply(scale(-2.0, y), slope))
    return UNKNOWN


@kernel
def _inverse(x: Interval) -> Interval:
    """1 / x over the positive part of x, which is unbounded if there is none."""
    return divide(ONE, intersect(x, NON_NEGATIVE)) if x.upper > 0.0 else NON_NEGATIVE


@kernel
def _logarithm_derivatives(operator: int, x: Interval) -> Derivatives:
    if x.upper <= 0.0:
        return UNKNOWN
    inverse = _inverse(x)
    if operator == Operator.X_LOG_X:
        return Derivatives(add(log(x), ONE), inverse)
    slope = inverse if operator == Operator.LOG else divide(inverse, LOG_OF_10)
    return Derivatives(slope, negate(multiply(slope, inverse)))


@kernel
def _inverse_root_derivatives(radicand: Interval, factor: Interval) -> Derivatives:
    """Of a function with f' = radicand^(-1/2) and f'' = factor * radicand^(-3/2)."""
    if is_empty(factor):
        return UNKNOWN
    inverse = _inverse(radicand)
    slope = sqrt(inverse)
    return Derivatives(slope, multiply(factor, multiply(slope, inverse)))


@kernel
def _power_derivatives(x: Interval, p: Interval) -> Derivatives:
    if is_subset(p, ZERO):
        return Derivatives(ZERO, ZERO)
    if not is_whole(p):
        x = intersect(x, NON_NEGATIVE)
    if is_empty(x) or (p.lower < 0.0 and x.lower < 0.0 < x.upper):
        return UNKNOWN
    less_one = subtract(p, ONE)
    first, second = power(x, less_one), power(x, subtract(less_one, ONE))
    return Derivatives(
        ENTIRE if is_empty(first) else multiply(p, first),
        ENTIRE if is_empty(second) else multiply(multiply(p, less_one), second),
    )
