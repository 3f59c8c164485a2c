"""NumPy's and SciPy's ufuncs on single real numbers or truth values, of which at least one is a symbol."""

import functools
import math
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np
from scipy import special

from gopt.model import conditions
from gopt.model.operators import Operator
from gopt.readers.operations import FUNCTIONS, normal_distribution
from gopt.readers.tracing import advice, symbols
from gopt.readers.tracing.symbols import Symbol, applied, as_number, built, choose, constant, truth

Rule = Callable[..., Any]


def _extreme(kind: Operator, neutral: float) -> Rule:
    def rule(left: Any, right: Any) -> Any:
        for one, other in ((left, right), (right, left)):
            if isinstance(one, float) and one == neutral:
                return other
        return applied(kind, left, right)

    return rule


def _logical(build: Callable[..., int]) -> Rule:
    return lambda *operands: built(build, *map(truth, operands), is_condition=True)


def _of_a_variable(name: str, answer: bool) -> Rule:
    """A variable is finite. Of anything else, the answer could choose a branch."""

    def rule(x: Symbol) -> Any:
        node = x.trace.graph.nodes[x.position]
        if node.operator is not Operator.VARIABLE or node.constant >= x.trace.variable_count:
            x.trace.refuse(advice.for_function(name))
        return np.bool_(answer)

    return rule


def _sign(x: Any) -> Any:
    return as_number(x > 0) - as_number(x < 0)


def _rint(x: Any) -> Any:
    """Halves go to the even neighbour."""
    return np.floor(x / 2 + 0.25) + np.ceil(x / 2 - 0.25)


def _angle(y: Any, x: Any) -> Any:
    """NumPy's is 0 at the origin, where the operator is undefined."""
    if all(isinstance(each, Symbol) or each == 0 for each in (y, x)):
        x = x + as_number(abs(x) + abs(y) == 0)
    return applied(Operator.ATAN2, y, x)


def _xlogy(x: Any, y: Any) -> Any:
    is_always_defined = not isinstance(y, Symbol) and y > 0
    return x * np.log(y) if is_always_defined else choose(x == 0, 0, x * np.log(y))


def _entropy(x: Symbol) -> Any:
    return -_xlogy(x, x)


def _relative_entropy(x: Any, y: Any) -> Any:
    """SciPy's is infinite, and so ours undefined, for a negative argument."""
    return _xlogy(x, x) - _xlogy(x, y) + 0 * np.sqrt(y)


def _huber(delta: Any, r: Any) -> Any:
    inner = np.minimum(abs(r), delta)
    return inner * (abs(r) - inner / 2) + 0 * np.sqrt(delta)  # undefined for a negative delta


_maximum, _minimum = _extreme(Operator.MAX, -math.inf), _extreme(Operator.MIN, math.inf)

RULES: dict[np.ufunc, Rule] = {
    **{
        getattr(np, name, None) or getattr(special, name): functools.partial(applied, function)
        for name, function in FUNCTIONS.items()
    },
    np.add: symbols.add,
    np.subtract: symbols.subtract,
    np.multiply: symbols.multiply,
    np.divide: symbols.divide,
    np.power: symbols.power,
    np.float_power: symbols.power,
    np.negative: symbols.negative,
    np.positive: as_number,
    np.conjugate: as_number,
    **dict.fromkeys((np.absolute, np.fabs), functools.partial(applied, Operator.ABS)),
    np.square: lambda x: x**2,
    np.reciprocal: lambda x: 1 / x,
    np.cbrt: lambda x: np.maximum(x, 0) ** Fraction(1, 3) - np.maximum(-x, 0) ** Fraction(1, 3),
    np.hypot: lambda x, y: np.sqrt(x**2 + y**2),
    np.arctan2: _angle,
    np.exp2: lambda x: 2**x,
    np.expm1: lambda x: np.exp(x) - 1,
    np.log1p: lambda x: np.log(1 + x),
    np.log2: lambda x: np.log(x) / np.log(constant(2, x.trace)),
    np.logaddexp: lambda x, y: np.log(np.exp(x) + np.exp(y)),
    np.logaddexp2: lambda x, y: np.log2(2**x + 2**y),
    **dict.fromkeys((np.radians, np.deg2rad), lambda x: x * (math.pi / 180)),
    **dict.fromkeys((np.degrees, np.rad2deg), lambda x: x * (180 / math.pi)),
    np.maximum: _maximum,
    np.minimum: _minimum,
    np.fmax: _maximum,
    np.fmin: _minimum,
    np.ceil: functools.partial(built, conditions.ceiling),
    np.trunc: lambda x: np.floor(np.maximum(x, 0)) + np.ceil(np.minimum(x, 0)),
    np.rint: _rint,
    np.floor_divide: lambda x, y: np.floor(x / y),
    np.remainder: lambda x, y: x - y * np.floor(x / y),
    np.fmod: lambda x, y: x - y * np.trunc(x / y),
    np.sign: _sign,
    np.copysign: lambda x, y: abs(x) * choose(y < 0, -1, 1),
    np.heaviside: lambda x, at_zero: as_number(x > 0) + (x == 0) * at_zero,
    np.less: symbols.less,
    np.less_equal: symbols.less_equal,
    np.greater: lambda x, y: symbols.less(y, x),
    np.greater_equal: lambda x, y: symbols.less_equal(y, x),
    np.equal: symbols.equal,
    np.not_equal: symbols.not_equal,
    np.logical_and: _logical(conditions.both),
    np.logical_or: _logical(conditions.either),
    np.logical_xor: _logical(conditions.unequal),
    np.logical_not: _logical(conditions.negation),
    np.isfinite: _of_a_variable("isfinite", True),
    np.isinf: _of_a_variable("isinf", False),
    np.isnan: _of_a_variable("isnan", False),
    special.ndtr: functools.partial(built, normal_distribution),
    special.log_ndtr: lambda x: np.log(special.ndtr(x)),
    special.erfcx: lambda x: np.exp(x**2) * special.erfc(x),
    special.expit: lambda x: 1 / (1 + np.exp(-x)),
    special.log_expit: lambda x: -np.log(1 + np.exp(-x)),
    special.logit: lambda x: np.log(x) - np.log(1 - x),
    special.exprel: lambda x: choose(x == 0, 1, np.expm1(x) / x),
    special.exp2: np.exp2,
    special.exp10: lambda x: 10**x,
    special.expm1: np.expm1,
    special.log1p: np.log1p,
    special.cbrt: np.cbrt,
    special.xlogy: _xlogy,
    special.xlog1py: lambda x, y: _xlogy(x, 1 + y),
    special.entr: _entropy,
    special.rel_entr: _relative_entropy,
    special.kl_div: lambda x, y: _relative_entropy(x, y) - x + y,
    special.huber: _huber,
    special.pseudo_huber: lambda delta, r: delta * np.sqrt(delta**2 + r**2) - delta**2 + 0 * np.sqrt(delta),
}

# What these mean where NumPy computes in truth values.
ON_TRUTHS: dict[np.ufunc, Rule] = {
    **dict.fromkeys((np.add, np.maximum, np.fmax, np.bitwise_or), RULES[np.logical_or]),
    **dict.fromkeys((np.minimum, np.fmin, np.bitwise_and), RULES[np.logical_and]),
    np.absolute: truth,
    np.floor: truth,
    np.ceil: truth,
    np.trunc: truth,
    np.multiply: lambda x, y: symbols.multiply(x, y).typed(np.bool_),
    np.bitwise_xor: RULES[np.logical_xor],
    np.invert: RULES[np.logical_not],
}
