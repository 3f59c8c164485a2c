"""Has Python and NumPy pass their calls on symbols, and on arrays of them, to our own functions.

Those functions are written in terms of the two classes, so the classes get their hooks here, afterwards.
"""

import functools
import operator
import sys
from collections.abc import Callable
from fractions import Fraction
from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.arrays import SymbolArray, shown_dtype, symbol_array
from gopt.readers.tracing.casts import cast, kind_of
from gopt.readers.tracing.elementwise import RULES
from gopt.readers.tracing.function_calls import call_function
from gopt.readers.tracing.loops import BITWISE
from gopt.readers.tracing.places import is_library
from gopt.readers.tracing.shadows import Rehearsal
from gopt.readers.tracing.symbols import Symbol, as_number, is_scalar, is_truth, type_of
from gopt.readers.tracing.ufuncs import call_ufunc

_ARITHMETIC = {
    **{"add": np.add, "sub": np.subtract, "mul": np.multiply, "truediv": np.divide, "pow": np.power},
    **{"floordiv": np.floor_divide, "mod": np.remainder},
    **{"and": np.bitwise_and, "or": np.bitwise_or, "xor": np.bitwise_xor},
}
_UNREFLECTED = {
    **{"lt": np.less, "le": np.less_equal, "gt": np.greater, "ge": np.greater_equal},
    **{"eq": np.equal, "ne": np.not_equal},
    **{"pos": np.positive, "neg": np.negative, "abs": np.absolute, "invert": np.invert},
}
_PYTHONS = frozenset({float, int, bool, Fraction})
_REALS = _PYTHONS | {np.float64}

# What a NumPy scalar shares with an array.
_ARRAY_ATTRIBUTES = frozenset({"shape", "ndim", "size"})
_ARRAY_METHODS = frozenset(
    {"item", "tolist", "copy", "astype", "reshape", "ravel", "flatten", "squeeze", "sum", "prod", "mean"}
    | {"max", "min", "clip", "round", "any", "all", "var", "std", "cumsum", "cumprod"}
)
# NumPy's own methods would compute on the objects, and keep the array's type.
_AS_FUNCTIONS = (
    "dot trace mean var std round take put choose argsort argmax argmin argpartition nonzero searchsorted"
)


def add_hooks() -> None:
    symbol: Any = Symbol
    array: Any = SymbolArray
    symbol.__array_ufunc__ = array.__array_ufunc__ = _on_ufunc
    symbol.__array_function__ = array.__array_function__ = _on_function
    for name, ufunc in (_ARITHMETIC | _UNREFLECTED).items():
        setattr(symbol, f"__{name}__", _operator(name, ufunc))
    for name, ufunc in _ARITHMETIC.items():
        setattr(symbol, f"__r{name}__", _reflected(_operator(name, ufunc)))
    symbol.__divmod__ = lambda self, other: (self // other, self % other)
    symbol.__getattr__ = _attribute
    symbol.dtype = property(lambda self: shown_dtype(self.scalar_type))
    symbol.T = symbol.real = array.real = property(lambda self: self)
    symbol.imag = property(lambda self: self.scalar_type(0))
    array.imag = property(lambda self: np.zeros(self.shape, self.scalar_type))
    array.conj = array.conjugate = lambda self: self
    array.clip = lambda self, min=None, max=None, *rest, **others: np.clip(self, min, max, *rest, **others)
    array.__pow__ = _power
    for name in _AS_FUNCTIONS.split():
        setattr(array, name, _as_method(getattr(np, name)))


def _on_ufunc(self: Any, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
    return call_ufunc(ufunc, method, inputs, keywords)


def _on_function(self: Any, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
    return call_function(function, arguments, dict(keywords))


def _as_method(function: Callable[..., Any]) -> Callable[..., Any]:
    return lambda *arguments, **keywords: call_function(function, arguments, keywords)


def _operator(name: str, ufunc: np.ufunc) -> Callable[..., Any]:
    in_python, in_doubles = getattr(operator, f"__{name}__"), RULES.get(ufunc)

    def operate(*operands: Any) -> Any:
        types = set(map(type_of, operands))
        if types <= _PYTHONS:
            return _as_python_does(in_python, ufunc, operands)
        if types <= _REALS and in_doubles:  # most operations, and so worth a short cut
            return in_doubles(*(operands if len(types) == 1 else map(_as_real, operands)))
        if not all(map(is_scalar, operands)):
            arrays = np.ndarray if name == "mul" else np.ndarray | list | tuple  # * repeats a list
            return ufunc(*operands) if any(isinstance(each, arrays) for each in operands) else NotImplemented
        if name in ("add", "sub") and all(map(is_truth, operands)):  # NumPy's sum of objects would not count
            next(each for each in operands if isinstance(each, Symbol)).trace.refuse(advice.COUNTING)
        return ufunc(*operands)

    return operate


def _as_real(value: Any) -> Any:
    """NumPy's numbers would hand each operator back to its ufunc."""
    return float(value) if type(value) is np.float64 else as_number(value)


def _reflected(operate: Callable[..., Any]) -> Callable[[Any, Any], Any]:
    return lambda self, other: operate(other, self)


def _as_python_does(in_python: Callable[..., Any], ufunc: np.ufunc, operands: tuple[Any, ...]) -> Any:
    """Its integers have no limit, and its truth values are integers."""
    symbol = next(each for each in operands if isinstance(each, Symbol))
    if ufunc in BITWISE:
        if ufunc is np.invert or not all(map(is_truth, operands)):  # ~True is -2
            symbol.trace.refuse(advice.BITWISE)
        return cast(ufunc(*operands), bool)
    samples = (each.scalar_type(1) if isinstance(each, Symbol) else each for each in operands)
    result_type = type(in_python(*samples))
    if ufunc is np.power and result_type is int and isinstance(operands[1], Symbol):
        result_type = float  # as it is for a negative exponent
    result = RULES[ufunc](*map(as_number, operands))
    result_type = float if result_type is Fraction else result_type
    return result.typed(result_type) if isinstance(result, Symbol) else result_type(result)


def _power(array: SymbolArray, exponent: Any) -> Any:
    """For some exponents, NumPy's operator takes a short cut that has another type than np.power."""
    if array.scalar_type is np.float64 or isinstance(exponent, Symbol | Fraction) or not is_scalar(exponent):
        return np.power(array, exponent)
    return np.power(array, exponent, dtype=Rehearsal(operator.pow, (array, exponent), {}).result.dtype)


def _attribute(symbol: Symbol, name: str) -> Any:
    """On a plain array of objects, np.sin calls a method `sin` of each, and so on."""
    if name in _ARRAY_ATTRIBUTES:
        return getattr(symbol_array(symbol), name)
    if name in _ARRAY_METHODS:
        return functools.partial(_scalar_method, getattr(symbol_array(symbol), name))
    if name == "__array_struct__" and kind_of(symbol.scalar_type) != "f" and not is_library(sys._getframe(1)):
        # NumPy is making a plain array of the user's list. Only one of floats would compute as the real one.
        symbol.trace.wanted_a_float = True
        symbol.trace.refuse(advice.for_list)
    if isinstance(ufunc := vars(np).get(name), np.ufunc):
        return functools.partial(ufunc, symbol)
    raise AttributeError(f"a symbolic number has no attribute {name!r}")


def _scalar_method(method: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
    result = method(*arguments, **keywords)
    return result[()] if isinstance(result, np.ndarray) and result.ndim == 0 else result
