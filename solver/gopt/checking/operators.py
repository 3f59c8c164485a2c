"""The checker's rules for each operator: its image, where it is defined, and its derivatives.

An image holds the operator's value at every point of its arguments' ranges where it is defined.
Derivatives serve in mean value and Taylor forms between any two such points. So a kink has every slope
between its sides and unbounded curvature, and across a pole or a jump nothing is known.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

from flint import arb, fmpq

from gopt.checking.elementary import (
    FROM_ONE,
    HALF,
    REACH,
    TWO,
    UNIT,
    Rising,
    atan,
    atan2,
    cos,
    cosh,
    exp,
    log,
    may_hold_tan_pole,
    one_over,
    pi,
    power,
    power_is_defined,
    sin,
    sinh,
    square,
    tan,
    tanh,
    x_log_x,
)
from gopt.checking.intervals import ENTIRE, NON_NEGATIVE, ONE, ZERO, Interval, Undefined, floor, point, to_end
from gopt.model.graph import Node
from gopt.model.operators import FIRST_FUNCTION, Operator

Formula = Callable[[Interval], Interval]


class Operation(NamedTuple):
    """A node of the graph, with its numbers as written."""

    operator: Operator
    arguments: tuple[int, ...] = ()
    weights: tuple[fmpq, ...] = ()
    constant: fmpq = fmpq(0)


def operation_of(node: Node, arguments: Sequence[int]) -> Operation:
    return Operation(node.operator, tuple(arguments), tuple(map(to_end, node.weights)), to_end(node.constant))


class FunctionRule(NamedTuple):
    image: Formula
    is_defined: Callable[[Interval], bool]
    slope: Formula
    curvature: Formula


class BinaryRule(NamedTuple):
    image: Callable[[Interval, Interval], Interval]
    is_defined: Callable[[Interval, Interval], bool]
    slopes: Callable[[Interval, Interval], list[Interval]]


def _everywhere(*_: Interval) -> bool:
    return True


def _rising(function: Rising, slope: Formula, curvature: Formula) -> FunctionRule:
    return FunctionRule(function, function.is_defined, slope, curvature)


def _mirrored(rule: FunctionRule) -> FunctionRule:
    """The rule of f(-x), from that of f."""
    return FunctionRule(
        lambda x: rule.image(-x),
        lambda x: rule.is_defined(-x),
        slope=lambda x: -rule.slope(-x),
        curvature=lambda x: rule.curvature(-x),
    )


def _steps(function: Formula) -> FunctionRule:
    """The rule of a function that is constant between its jumps."""

    def level(x: Interval) -> Interval:
        return ZERO if function(x).is_point() else ENTIRE

    return FunctionRule(function, _everywhere, slope=level, curvature=level)


def _erf_slope(x: Interval) -> Interval:
    return TWO * one_over(pi(), HALF) * exp(-square(x))


FUNCTION_RULES = {
    Operator.SQRT: _rising(
        Rising(arb.sqrt, NON_NEGATIVE, values=NON_NEGATIVE),
        slope=lambda x: one_over(x, HALF) / TWO,
        curvature=lambda x: -one_over(x, 3 * HALF) / point(4),
    ),
    Operator.EXP: _rising(exp, slope=exp, curvature=exp),
    Operator.LOG: _rising(log, slope=one_over, curvature=lambda x: -one_over(x, 2)),
    Operator.LOG10: _rising(
        Rising(lambda x: x.log() / arb(10).log(), NON_NEGATIVE, is_open=True),
        slope=lambda x: one_over(x) / log(point(10)),
        curvature=lambda x: -one_over(x, 2) / log(point(10)),
    ),
    Operator.ABS: FunctionRule(
        abs,
        _everywhere,
        slope=lambda x: ONE if x.low > 0 else -ONE if x.high < 0 else UNIT,
        curvature=lambda x: NON_NEGATIVE if 0 in x else ZERO,
    ),
    Operator.SIN: FunctionRule(sin, _everywhere, slope=cos, curvature=lambda x: -sin(x)),
    Operator.COS: FunctionRule(cos, _everywhere, slope=lambda x: -sin(x), curvature=lambda x: -cos(x)),
    Operator.TAN: FunctionRule(
        tan,
        lambda x: not may_hold_tan_pole(x),
        slope=lambda x: ENTIRE if may_hold_tan_pole(x) else ONE + square(tan(x)),
        curvature=lambda x: TWO * tan(x) * (ONE + square(tan(x))),
    ),
    Operator.ASIN: _rising(
        Rising(arb.asin, UNIT),
        slope=lambda x: one_over(ONE - square(x), HALF),
        curvature=lambda x: x * one_over(ONE - square(x), 3 * HALF),
    ),
    Operator.ACOS: _mirrored(
        _rising(
            Rising(lambda x: (-x).acos(), UNIT, values=NON_NEGATIVE),
            slope=lambda x: one_over(ONE - square(x), HALF),
            curvature=lambda x: x * one_over(ONE - square(x), 3 * HALF),
        )
    ),
    Operator.ATAN: FunctionRule(
        atan,
        _everywhere,
        slope=lambda x: one_over(ONE + square(x)),
        curvature=lambda x: -TWO * x * one_over(ONE + square(x), 2),
    ),
    Operator.SINH: _rising(sinh, slope=cosh, curvature=sinh),
    Operator.COSH: FunctionRule(cosh, _everywhere, slope=sinh, curvature=cosh),
    Operator.TANH: _rising(
        tanh,
        slope=lambda x: ONE - square(tanh(x)),
        curvature=lambda x: -TWO * tanh(x) * (ONE - square(tanh(x))),
    ),
    Operator.ASINH: _rising(
        Rising(arb.asinh, ENTIRE),
        slope=lambda x: one_over(square(x) + ONE, HALF),
        curvature=lambda x: -x * one_over(square(x) + ONE, 3 * HALF),
    ),
    Operator.ACOSH: _rising(
        Rising(arb.acosh, FROM_ONE, values=NON_NEGATIVE),
        slope=lambda x: one_over(square(x) - ONE, HALF),
        curvature=lambda x: -one_over(square(x) - ONE, 3 * HALF) * (abs(x) & FROM_ONE),
    ),
    Operator.ATANH: _rising(
        Rising(arb.atanh, UNIT, is_open=True),
        slope=lambda x: one_over(ONE - square(x)),
        curvature=lambda x: TWO * x * one_over(ONE - square(x), 2),
    ),
    Operator.X_LOG_X: FunctionRule(x_log_x, log.is_defined, slope=lambda x: log(x) + ONE, curvature=one_over),
    Operator.FLOOR: _steps(lambda x: Interval(floor(x.low), floor(x.high))),
    Operator.IS_NEGATIVE: _steps(lambda x: ONE if x.high < 0 else ZERO if x.low >= 0 else ZERO | ONE),
    Operator.CHOICE: FunctionRule(lambda x: x, _everywhere, slope=lambda x: ONE, curvature=lambda x: ZERO),
    Operator.ERF: _rising(
        Rising(arb.erf, ENTIRE, values=UNIT, reach=REACH),
        slope=_erf_slope,
        curvature=lambda x: -TWO * x * _erf_slope(x),
    ),
    Operator.ERFC: _mirrored(
        _rising(
            Rising(lambda x: (-x).erfc(), ENTIRE, values=UNIT + ONE, reach=REACH, through=(0, 1)),
            slope=_erf_slope,
            curvature=lambda x: -TWO * x * _erf_slope(x),
        )
    ),
}


def _atan2_slopes(y: Interval, x: Interval) -> list[Interval]:
    is_clear_of_jump = 0 not in y or x.low > 0 or (x.high < 0 and y.low == 0)
    if not is_clear_of_jump:
        return [ENTIRE, ENTIRE]
    squared_radius = square(x) + square(y)
    return [x / squared_radius, -y / squared_radius]


def _min_slopes(x: Interval, y: Interval) -> list[Interval]:
    if not (x & y).is_empty():
        return [ZERO | ONE, ZERO | ONE]
    return [ONE, ZERO] if x.high < y.low else [ZERO, ONE]


BINARY_RULES = {
    Operator.MULTIPLY: BinaryRule(Interval.__mul__, _everywhere, slopes=lambda x, y: [y, x]),
    Operator.DIVIDE: BinaryRule(
        Interval.__truediv__,
        lambda x, y: 0 not in y,
        slopes=lambda x, y: [ONE / y, -x / square(y)] if 0 not in y else [ENTIRE, ENTIRE],
    ),
    Operator.VARIABLE_POWER: BinaryRule(
        power,
        power_is_defined,
        slopes=lambda x, y: [y * power(x, y - ONE), power(x, y) * log(x)] if x.low > 0 else [ENTIRE, ENTIRE],
    ),
    Operator.MIN: BinaryRule(
        lambda x, y: Interval(min(x.low, y.low), min(x.high, y.high)), _everywhere, slopes=_min_slopes
    ),
    Operator.MAX: BinaryRule(
        lambda x, y: Interval(max(x.low, y.low), max(x.high, y.high)),
        _everywhere,
        slopes=lambda x, y: _min_slopes(-x, -y),
    ),
    Operator.ATAN2: BinaryRule(atan2, lambda y, x: not (0 in y and 0 in x), slopes=_atan2_slopes),
}

# Sums and constant powers carry numbers of their own, so their rules are in the functions below.
_RULES: dict[Operator, FunctionRule | BinaryRule] = {**FUNCTION_RULES, **BINARY_RULES}


def image(operation: Operation, ranges: Sequence[Interval]) -> Interval:
    """From the ranges of its arguments. Raises Undefined if it has no value on them."""
    if operation.operator is Operator.LINEAR:
        return sum(map(Interval.times, ranges, operation.weights), point(operation.constant))
    if operation.operator is Operator.POWER:
        return power(ranges[0], point(operation.constant))
    return _RULES[operation.operator].image(*ranges)


def is_defined(operation: Operation, ranges: Sequence[Interval]) -> bool:
    """Whether it is certainly defined on all of its arguments' ranges."""
    if operation.operator in (Operator.VARIABLE, Operator.LINEAR):
        return True
    if operation.operator is Operator.POWER:
        return power_is_defined(ranges[0], point(operation.constant))
    return _RULES[operation.operator].is_defined(*ranges)


def derivative(operation: Operation, x: Interval, order: int) -> Interval:
    """The first or second, of a function of one argument."""
    try:
        if operation.operator is Operator.POWER:
            return _power_derivative(x, operation.constant, order)
        rule = FUNCTION_RULES[operation.operator]
        return rule.slope(x) if order == 1 else rule.curvature(x)
    except Undefined:  # as at the end of a domain, where the graph may be vertical
        return ENTIRE


def _power_derivative(x: Interval, p: fmpq, order: int) -> Interval:
    if p < 0 and p.q == 1 and x.low < 0 < x.high:
        return ENTIRE
    factor = p if order == 1 else p * (p - 1)
    return power(x, point(p - order)).times(factor) if factor else ZERO


def slopes(operation: Operation, ranges: Sequence[Interval]) -> list[Interval]:
    """The partial derivative by each argument."""
    if operation.operator is Operator.LINEAR:
        return [point(weight) for weight in operation.weights]
    if operation.operator >= FIRST_FUNCTION:
        return [derivative(operation, ranges[0], 1)]
    return BINARY_RULES[operation.operator].slopes(*ranges)
