"""Asymptotic arithmetic: what holds of a function of t for all sufficiently large t.

A series stands for a sum of terms c(t) * t^p * log(t)^q, where each c(t) ends up within an interval. The
intervals have rational ends, so leading terms cancel exactly where they should.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from flint import fmpq

from gopt.checking import elementary, operators
from gopt.checking.intervals import (
    INFINITY,
    ONE,
    ZERO,
    End,
    Interval,
    Undefined,
    from_end,
    is_finite,
    point,
    to_end,
)
from gopt.checking.operators import Operation
from gopt.model.graph import Node
from gopt.model.operators import Operator
from gopt.model.rounded import Uncertain, least, most

Order = tuple[Fraction | int, Fraction | int]  # p and q, so the greater order grows faster
Series = dict[Order, Interval]

CONSTANT, LOGARITHM = (0, 0), (0, 1)
EPSILON = fmpq(1, 2**400)  # whatever tends to zero ends up below this
EXPONENTIAL = 1000  # exp(t) ends up above any power of t; this one stands in for it
MOST_TERMS, MOST_EXPANDED_DEGREE = 6, 8

_FROM_ONE, _UP_TO_ONE = Interval(fmpq(1), INFINITY), ZERO | ONE
_HALF = point(fmpq(1, 2))


def interval_of(number: Fraction) -> Interval:
    """Whatever a rounded number may stand for."""
    return Interval(to_end(least(number)), to_end(most(number)))


def constant(value: Interval) -> Series:
    return total([(CONSTANT, value)])


def total(terms: Iterable[tuple[Order, Interval]]) -> Series:
    """Like terms are collected, and the smallest become part of the last one that is kept."""
    collected: Series = {}
    for order, coefficient in terms:
        collected[order] = collected[order] + coefficient if order in collected else coefficient
    kept = [(order, collected[order].shortened()) for order in sorted(collected, reverse=True)]
    kept = [(order, coefficient) for order, coefficient in kept if coefficient != ZERO]
    if len(kept) > MOST_TERMS:
        kept[MOST_TERMS - 1 :] = [leading(dict(kept[MOST_TERMS - 1 :]))]
    return dict(kept)


def combination(terms: Iterable[tuple[Interval, Series]]) -> Series:
    return total((order, weight * each) for weight, series in terms for order, each in series.items())


def difference(left: Series, right: Series) -> Series:
    return combination([(ONE, left), (-ONE, right)])


def leading(series: Series) -> tuple[Order, Interval]:
    """The series as one term. Against the greatest order, a lower one with a bounded coefficient vanishes."""
    order = max(series, default=CONSTANT)
    coefficient = series.get(order, ZERO)
    for lower_order, rest in series.items():
        if lower_order != order:
            coefficient += Interval(-_vanishing(-rest.low), _vanishing(rest.high))
    return order, coefficient


def _vanishing(end: End) -> End:
    """The upper end of a coefficient, times a positive factor that tends to zero."""
    if end <= 0:
        return fmpq(0)
    return EPSILON if is_finite(end) else INFINITY


def eventual_range(series: Series) -> Interval:
    order, coefficient = leading(series)
    if order == CONSTANT:
        return coefficient
    return coefficient * (Interval(1 / EPSILON, INFINITY) if order > CONSTANT else Interval(fmpq(0), EPSILON))


def falls_without_end(series: Series) -> bool:
    order, coefficient = leading(series)
    return order > CONSTANT and coefficient.high < 0


def image(node: Node, arguments: Sequence[Series]) -> Series:
    """Raises Undefined unless the operation is proved to end up defined."""
    if node.operator is Operator.LINEAR:
        weights = map(interval_of, (node.constant, *node.weights))
        return combination(zip(weights, (constant(ONE), *arguments), strict=True))
    x, y = arguments[0], arguments[-1]
    order, size = leading(x)
    match node.operator:
        case Operator.CHOICE:
            return x
        case Operator.MULTIPLY:
            return _product(x, y)
        case Operator.DIVIDE:
            return _product(x, _power(y, Fraction(-1)))
        case Operator.POWER if type(node.constant) is Uncertain:
            return _exp(_product(constant(interval_of(node.constant)), _log(x)))
        case Operator.POWER:
            return _power(x, node.constant)
        case Operator.VARIABLE_POWER if size.low > 0:
            return _exp(_product(y, _log(x)))
        case Operator.SQRT:
            return _power(x, Fraction(1, 2))
        case Operator.EXP:
            return _exp(x)
        case Operator.LOG:
            return _log(x)
        case Operator.LOG10:
            return combination([(elementary.log(point(10)).inverse(), _log(x))])
        case Operator.X_LOG_X:
            return _product(x, _log(x))
        case Operator.ATANH:
            one_plus, one_minus = (combination([(ONE, constant(ONE)), (sign, x)]) for sign in (ONE, -ONE))
            return combination([(_HALF, _log(one_plus)), (-_HALF, _log(one_minus))])
        case Operator.SINH | Operator.COSH if order > CONSTANT:
            sign = ONE if node.operator is Operator.COSH else -ONE
            return combination([(_HALF, _exp(x)), (sign * _HALF, _exp(difference({}, x)))])
        case Operator.ABS:
            return x if size.low >= 0 else difference({}, x) if size.high <= 0 else {order: abs(size)}
        case Operator.MIN | Operator.MAX if 0 not in (excess := leading(difference(x, y))[1]):
            return x if (excess.low > 0) == (node.operator is Operator.MAX) else y
        case Operator.FLOOR if order > CONSTANT:
            return difference(x, constant(_UP_TO_ONE))
        case Operator.IS_NEGATIVE if size.high < 0:
            return constant(ONE)
    operation, ranges = Operation(node.operator), list(map(eventual_range, arguments))
    return constant(_defined_image(operation, ranges))


def _defined_image(operation: Operation, ranges: Sequence[Interval]) -> Interval:
    if not operators.is_defined(operation, ranges):
        raise Undefined
    return operators.image(operation, ranges)


def _product(left: Series, right: Series) -> Series:
    return total(((p + r, q + s), a * b) for (p, q), a in left.items() for (r, s), b in right.items())


def _power(x: Series, exponent: Fraction) -> Series:
    (p, q), coefficient = leading(x)
    if exponent.denominator == 1 and 1 < exponent <= MOST_EXPANDED_DEGREE and 0 not in coefficient:
        power = x  # multiplied out, so that lower terms remain when the leading ones cancel
        for _ in range(exponent.numerator - 1):
            power = _product(power, x)
        return power
    raised = _defined_image(Operation(Operator.POWER, constant=to_end(exponent)), [coefficient])
    return total([((p * exponent, q * exponent), raised)])


def _log(x: Series) -> Series:
    """log(log(t)) is known only to be large, and to vanish against log(t)."""
    (p, q), coefficient = leading(x)
    rest = _defined_image(Operation(Operator.LOG), [coefficient])
    terms = [(LOGARITHM, point(to_end(Fraction(p)))), (CONSTANT, rest)]
    if q:
        sign = ONE if q > 0 else -ONE
        vanishing, large = (
            (LOGARITHM, Interval(fmpq(0), EPSILON)),
            (CONSTANT, Interval(1 / EPSILON, INFINITY)),
        )
        order, size = vanishing if p else large
        terms.append((order, sign * size))
    return total(terms)


def _exp(x: Series) -> Series:
    """Where x grows, exp(x) is known only to be above or below a power of t."""
    order, coefficient = leading(x)
    if order < LOGARITHM or 0 in coefficient:
        return constant(elementary.exp(eventual_range(x)))
    rate = EXPONENTIAL if order > LOGARITHM else Fraction(from_end(abs(coefficient).low))
    return {(rate, 0): _FROM_ONE} if coefficient.low > 0 else {(-rate, 0): _UP_TO_ONE}
