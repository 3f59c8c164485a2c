"""A symbol stands for a number that depends on the variables. Its operators add to the graph.

It has the type that the number would have: one of NumPy's, or one of Python's, as after `x.tolist()`.
The functions here compute in real numbers. casts.py and loops.py add what the types change.
"""

import math
import numbers
from collections.abc import Callable
from fractions import Fraction
from typing import Any, ClassVar, NoReturn

import numpy as np

from gopt.model import conditions
from gopt.model.graph import Graph
from gopt.model.operators import Operator
from gopt.readers.builder import may_be_undefined
from gopt.readers.tracing import advice
from gopt.readers.tracing.trace import Trace


def is_scalar(value: object) -> bool:
    return isinstance(value, (Symbol, float, int, np.bool_, numbers.Complex))


def type_of(value: Any) -> type:
    return value.scalar_type if type(value) is Symbol else type(value)


def is_truth(value: object) -> bool:
    return type_of(value) in (np.bool_, bool)


def built(build: Callable[..., int], *operands: Any, is_condition: bool = False) -> "Symbol":
    """`build` takes the graph and the operands' places in it. At least one operand is a symbol."""
    trace = next(each.trace for each in operands if isinstance(each, Symbol))
    position = build(trace.graph, *(position_of(each, trace) for each in operands))
    trace.note_if_undefined(position)
    return Symbol(trace, position, np.bool_ if is_condition else np.float64)


def position_of(value: Any, trace: Trace) -> int:
    if isinstance(value, Symbol):
        if value.trace is not trace:
            current = max(trace, value.trace, key=lambda each: each.serial)
            current.refuse("a value was kept from an earlier call of gopt; compute it afresh from x")
        return value.position
    if not isinstance(value, (float, int, np.bool_, numbers.Real)):
        trace.refuse(f"a {type(value).__name__} is no real number; gopt has real arithmetic only")
    return trace.number(value)


def applied(operator: Operator, *operands: Any) -> "Symbol":
    return built(lambda graph, *positions: graph.apply(operator, *positions), *operands)


def add(left: Any, right: Any) -> "Symbol":
    return built(lambda graph, *terms: graph.sum(terms), left, right)


def subtract(left: Any, right: Any) -> "Symbol":
    return built(Graph.subtract, left, right)


def negative(value: Any) -> "Symbol":
    return built(Graph.negate, value)


def multiply(left: Any, right: Any) -> "Symbol":
    return built(Graph.multiply, left, right)


def divide(left: Any, right: Any) -> "Symbol":
    return built(Graph.divide, left, right)


def power(base: Any, exponent: Any) -> "Symbol":
    return built(Graph.power, base, exponent)


def _comparison(build: Callable[..., int], on_numbers: np.ufunc) -> Callable[[Any, Any], Any]:
    def compare(left: Any, right: Any) -> Any:
        if not any(isinstance(side, float) and not math.isfinite(side) for side in (left, right)):
            return built(build, left, right, is_condition=True)
        answer = on_numbers(*(0.0 if isinstance(side, Symbol) else side for side in (left, right)))
        return _where_defined(answer, left if isinstance(left, Symbol) else right)

    return compare


def _where_defined(answer: np.bool_, symbol: "Symbol") -> Any:
    """log(x) > -inf is true only where log(x) is defined, so an `if` must not take it for a constant."""
    graph = symbol.trace.graph
    if not any(may_be_undefined(graph.nodes[part]) for part in graph.reachable([symbol.position])):
        return answer
    return add(multiply(0, symbol), int(answer)).typed(np.bool_)


less = _comparison(conditions.less, np.less)
less_equal = _comparison(conditions.less_or_equal, np.less_equal)
equal = _comparison(conditions.equal, np.equal)
not_equal = _comparison(conditions.unequal, np.not_equal)


def truth(value: Any) -> Any:
    if not isinstance(value, Symbol):
        return bool(value)
    return value.typed(np.bool_) if is_truth(value) else not_equal(value, 0)


def as_number(value: Any) -> Any:
    """As a real number, whatever its type: a truth value is 0 or 1."""
    if isinstance(value, Symbol):
        return value.typed(np.float64)
    return int(value) if is_truth(value) else value


def choose(condition: Any, then: Any, otherwise: Any) -> Any:
    """Only the branch that is taken must be defined. One that is NaN never is."""
    if not isinstance(condition, Symbol):
        return then if condition else otherwise
    branches = [
        applied(Operator.SQRT, constant(-1, condition.trace))
        if isinstance(branch, float) and math.isnan(branch)
        else branch
        for branch in (then, otherwise)
    ]
    return built(conditions.choose, truth(condition), *branches, is_condition=all(map(is_truth, branches)))


def constant(value: float | Fraction, trace: Trace) -> "Symbol":
    """A number on which arithmetic is exact, and not done in doubles."""
    return Symbol(trace, trace.number(value))


class Symbol:
    """dispatch.py adds its operators, and the hooks that NumPy looks for."""

    __slots__ = ("position", "scalar_type", "trace")
    __array_ufunc__: ClassVar[Any]

    def __init__(self, trace: Trace, position: int, scalar_type: type = np.float64) -> None:
        self.trace, self.position, self.scalar_type = trace, position, scalar_type

    def typed(self, scalar_type: type) -> "Symbol":
        """The same value, which the type must be able to hold."""
        return self if scalar_type is self.scalar_type else Symbol(self.trace, self.position, scalar_type)

    def __floor__(self) -> "Symbol":
        return applied(Operator.FLOOR, self).typed(int)

    def __ceil__(self) -> "Symbol":
        return built(conditions.ceiling, self).typed(int)

    def __trunc__(self) -> Any:
        return np.trunc(as_number(self)).typed(int)

    def __round__(self, digits: int | None = None) -> Any:
        if digits is not None and self.scalar_type not in (np.float64, float):
            return np.round(self, digits)  # type: ignore[call-overload]
        scale = Fraction(10) ** (digits or 0)
        rounded = divide(np.rint(multiply(self, scale)), scale)
        return rounded.typed(int if digits is None else self.scalar_type)

    # Each of these would have to give up the symbol for one of its values.

    def __bool__(self) -> NoReturn:
        self.trace.refuse(advice.for_truth_value)

    def __float__(self) -> NoReturn:
        self.trace.wanted_a_float = True
        self.trace.refuse(advice.for_float)

    def __int__(self) -> NoReturn:
        self.trace.refuse(advice.for_integer)

    def __index__(self) -> NoReturn:
        self.trace.refuse(advice.for_index)

    def __hash__(self) -> NoReturn:
        self.trace.refuse(advice.for_index)

    def __copy__(self) -> "Symbol":
        return self

    def __deepcopy__(self, memo: object) -> "Symbol":
        return self

    def __repr__(self) -> str:
        return "<symbol>"

    def __format__(self, specification: str) -> str:
        """A function may print its progress."""
        return repr(self)


numbers.Real.register(Symbol)  # for np.isscalar, and the user's own checks
