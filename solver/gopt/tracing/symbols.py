"""A symbol stands for a number that depends on the variables. Its operators add to the graph."""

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
from gopt.tracing import advice
from gopt.tracing.trace import Trace


def _forward(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    """With an array on the other side, NumPy takes over and comes back through `__array_ufunc__`."""
    return lambda self, other: operation(self, other) if is_scalar(other) else NotImplemented


def _reflected(operation: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    return _forward(lambda self, other: operation(other, self))


def is_scalar(value: object) -> bool:
    return isinstance(value, (Symbol, float, int, np.bool_, numbers.Complex))


def is_truth(value: object) -> bool:
    return isinstance(value, Condition | bool | np.bool_)


def built(build: Callable[..., int], *operands: Any, is_condition: bool = False) -> "Symbol":
    """`build` takes the graph and the operands' places in it. At least one operand is a symbol."""
    trace = next(each.trace for each in operands if isinstance(each, Symbol))
    position = build(trace.graph, *(position_of(each, trace) for each in operands))
    return (Condition if is_condition else Symbol)(trace, position)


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
    _require_a_number(left, right)
    return built(lambda graph, *terms: graph.sum(terms), left, right)


def subtract(left: Any, right: Any) -> "Symbol":
    _require_a_number(left, right)
    return built(Graph.subtract, left, right)


def _require_a_number(left: Any, right: Any) -> None:
    if is_truth(left) and is_truth(right):
        (left if isinstance(left, Symbol) else right).trace.refuse(
            "NumPy does not add or subtract comparisons as numbers; write a | b, or 1*a + 1*b to count them"
        )


def multiply(left: Any, right: Any) -> "Symbol":
    return built(Graph.multiply, left, right, is_condition=is_truth(left) and is_truth(right))


def divide(left: Any, right: Any) -> "Symbol":
    if not isinstance(right, Symbol) and right == 0:
        return Symbol(left.trace, left.trace.fault("the result depends on a division by the constant 0"))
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
    return Condition(symbol.trace, (0 * symbol + int(answer)).position)


less = _comparison(conditions.less, np.less)
less_equal = _comparison(conditions.less_or_equal, np.less_equal)
equal = _comparison(conditions.equal, np.equal)
not_equal = _comparison(conditions.unequal, np.not_equal)


def truth(value: Any) -> Any:
    return value if is_truth(value) else value != 0


def as_number(value: Any) -> Any:
    """A truth value as 0 or 1."""
    if isinstance(value, Condition):
        return Symbol(value.trace, value.position)
    return float(value) if is_truth(value) else value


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
    __slots__ = ("position", "trace")
    __array_ufunc__: ClassVar[Any]  # dispatch.py sets this, and the other hooks that NumPy looks for

    def __init__(self, trace: Trace, position: int) -> None:
        self.trace, self.position = trace, position

    __add__, __radd__ = _forward(add), _reflected(add)
    __sub__, __rsub__ = _forward(subtract), _reflected(subtract)
    __mul__, __rmul__ = _forward(multiply), _reflected(multiply)
    __truediv__, __rtruediv__ = _forward(divide), _reflected(divide)
    __pow__, __rpow__ = _forward(power), _reflected(power)
    __floordiv__, __rfloordiv__ = _forward(np.floor_divide), _reflected(np.floor_divide)
    __mod__, __rmod__ = _forward(np.remainder), _reflected(np.remainder)
    __and__, __rand__ = _forward(np.bitwise_and), _reflected(np.bitwise_and)
    __or__, __ror__ = _forward(np.bitwise_or), _reflected(np.bitwise_or)
    __xor__, __rxor__ = _forward(np.bitwise_xor), _reflected(np.bitwise_xor)
    __lt__, __gt__ = _forward(less), _reflected(less)
    __le__, __ge__ = _forward(less_equal), _reflected(less_equal)
    __eq__, __ne__ = _forward(equal), _forward(not_equal)

    def __divmod__(self, other: Any) -> tuple[Any, Any]:
        return self // other, self % other

    def __pos__(self) -> "Symbol":
        return self

    def __neg__(self) -> "Symbol":
        return built(Graph.negate, self)

    def __abs__(self) -> "Symbol":
        return self if is_truth(self) else applied(Operator.ABS, self)

    def __invert__(self) -> Any:
        return np.invert(self)

    def __floor__(self) -> "Symbol":
        return applied(Operator.FLOOR, self)

    def __ceil__(self) -> "Symbol":
        return built(conditions.ceiling, self)

    def __trunc__(self) -> Any:
        return np.trunc(self)

    def __round__(self, digits: int | None = None) -> Any:
        scale = Fraction(10) ** (digits or 0)
        return np.rint(self * scale) / scale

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


class Condition(Symbol):
    """1 where it holds, and 0 elsewhere."""

    __slots__ = ()


numbers.Real.register(Symbol)  # for np.isscalar, and the user's own checks
