"""Arrays that can hold symbols, and ufuncs on them."""

import functools
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np

from gopt.tracing import advice
from gopt.tracing.elementwise import at_values
from gopt.tracing.symbols import Condition, Symbol, as_number, choose, is_truth, truth

LARGEST_ARRAY = 100_000  # items: a larger one is taken to be for data

_NUMPY_SCALARS: dict[type, type] = {float: np.float64, bool: np.bool_}
_LOGICAL = (np.logical_and, np.logical_or, np.logical_xor)

_as_array = np.asarray  # the real one: see stand_ins.py
_as_numbers, _as_truths = np.frompyfunc(as_number, 1, 1), np.frompyfunc(truth, 1, 1)
_chosen = np.frompyfunc(choose, 3, 1)


class _ThisThread(threading.local):
    is_tracing = False
    keeps_room = False  # for symbols in every new array of floats, and not only in np.zeros and its like


this_thread = _ThisThread()


class SymbolArray(np.ndarray):
    """An array of objects: symbols and plain numbers. While it holds no symbol, it computes as floats do.

    dispatch.py adds the hooks through which NumPy's functions take it.
    """

    __array_priority__ = 1.0

    def __getitem__(self, index: Any) -> Any:
        _require_plain_index(index)
        item = super().__getitem__(index)
        # Python's own numbers compute differently: ~(0.0 < 1) is -2, which is true.
        return _NUMPY_SCALARS[type(item)](item) if type(item) in _NUMPY_SCALARS else item

    def __setitem__(self, index: Any, value: Any) -> None:
        mask = symbol_array(index) if isinstance(index, Condition | SymbolArray) else None
        if mask is not None and mask.shape == self.shape and np.ndim(value) == 0 and _holds_truths(mask):
            index, value = ..., where(mask, value, self)
        _require_plain_index(index)
        # As in NumPy, the value takes the array's type: True becomes 1, or 2.5 becomes True.
        value = (_as_truths if _holds_truths(self) else _as_numbers)(objects(value))
        super().__setitem__(index, value)

    def astype(self, dtype: Any, *arguments: Any, **keywords: Any) -> Any:  # type: ignore[override]
        kind = np.dtype(dtype).kind
        if kind == "O" or not any_symbol(self):
            return wrapped(objects(self).astype(dtype, *arguments, **keywords))
        if kind == "b":
            return self.copy() if _holds_truths(self) else self != 0
        if kind in "if" and _holds_truths(self):
            return wrapped(_as_numbers(objects(self)))
        return objects(self).astype(dtype)  # a symbol says why that cannot be

    def clip(self, *arguments: Any, **keywords: Any) -> Any:  # type: ignore[override]
        return np.clip(self, *arguments, **keywords)

    def round(self, *arguments: Any, **keywords: Any) -> Any:  # type: ignore[override]
        return np.round(self, *arguments, **keywords)


def symbols_in(value: Any) -> Iterator[Symbol]:
    """In a number, an array, or lists and tuples of such."""
    if isinstance(value, Symbol):
        yield value
    elif isinstance(value, np.ndarray) and value.dtype == object:
        yield from (each for each in objects(value).flat if isinstance(each, Symbol))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from symbols_in(each)


def any_symbol(value: Any) -> bool:
    return next(symbols_in(value), None) is not None


def objects(value: Any) -> Any:
    """As a plain array of objects, on which NumPy does not come back to us. It is a view if it can be."""
    return _as_array(value, dtype=object)


def symbol_array(value: Any) -> Any:
    return objects(value).view(SymbolArray)


def with_room(value: Any) -> Any:
    """A new array of floats, as one that can hold symbols."""
    has_floats = type(value) is np.ndarray and value.dtype == float
    return symbol_array(value) if has_floats and value.size <= LARGEST_ARRAY else value


def wrapped(result: Any) -> Any:
    """What NumPy returned, with its arrays of objects made ours."""
    if isinstance(result, np.ndarray) and result.dtype == object:
        return result.view(SymbolArray)
    return type(result)(map(wrapped, result)) if type(result) in (list, tuple) else result


def plain(value: Any) -> Any:
    """One of our arrays that holds no symbol, as NumPy would have it. Anything else stays as it is."""
    if not isinstance(value, SymbolArray) or any_symbol(value):
        return value
    return objects(value).astype(bool if value.size and _holds_truths(value) else float)


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    return _settled(_chosen(objects(condition), objects(then), objects(otherwise)))


def call_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if method == "at":
        target, index, *operands = inputs
        _require_plain_index(index)
        target = objects(target) if isinstance(target, SymbolArray) else target
        return _on_objects(ufunc).at(target, index, *map(objects, operands))
    targets = keywords.pop("out", ())
    mask = keywords.pop("where", True) if method == "__call__" else True
    dtype = keywords.pop("dtype", None)
    if not any_symbol([*inputs, keywords.get("where")]):
        dtype = None if dtype is None or np.dtype(dtype).kind == "O" else dtype
        result = getattr(ufunc, method)(*map(plain, inputs), dtype=dtype, **keywords)
        result = with_room(result) if this_thread.keeps_room else result
    else:
        result = _settled(_on_symbols(ufunc, method, inputs, keywords))
        if dtype is not None and np.dtype(dtype) not in (object, float):
            result = symbol_array(result).astype(dtype)[()]
    if not targets:
        return result
    (target,) = targets
    target[...] = result if mask is True else where(mask, result, target)
    return target


def _on_symbols(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if ufunc.nout > 1:
        next(symbols_in(inputs)).trace.refuse(advice.for_function(ufunc.__name__))
    if any(np.ma.is_masked(each) for each in inputs if isinstance(each, np.ndarray)):
        next(symbols_in(inputs)).trace.refuse(advice.MASKED)
    if ufunc.signature:  # a product of matrices, which NumPy makes of + and *
        return ufunc(*map(objects, inputs), **keywords)
    if method in ("__call__", "outer"):
        return getattr(_on_objects(ufunc), method)(*map(objects, inputs), **keywords)
    array, *others = objects(inputs[0]), *inputs[1:]
    if ufunc in (np.add, np.multiply):  # these count truth values
        array = objects(_as_numbers(array))
    elif ufunc in _LOGICAL:  # a reduction passes its first item on as it is
        array = objects(_as_truths(array))
    elif ufunc is np.hypot and method == "reduce":
        array = objects(abs(array))
    if any_symbol(keywords.get("where")):  # max and min have no identity, but may repeat their start
        neutral = keywords["initial"] if ufunc.identity is None else ufunc.identity
        array = objects(where(keywords.pop("where"), array, neutral))
    if keywords.get("where", True) is not True and ufunc.identity is not None:
        keywords.setdefault("initial", ufunc.identity)
    return getattr(_on_objects(ufunc), method)(array, *others, **keywords)


@functools.cache
def _on_objects(ufunc: np.ufunc) -> Any:
    if all(set(types) <= set("O->") for types in ufunc.types):  # the user's own, from np.vectorize
        return ufunc
    return np.frompyfunc(functools.partial(at_values, ufunc), ufunc.nin, 1, identity=None)


def _settled(result: Any) -> Any:
    return plain(wrapped(result))


def _holds_truths(array: Any) -> bool:
    return all(map(is_truth, objects(array).flat))


def _require_plain_index(index: Any) -> None:
    if (symbol := next(symbols_in(index), None)) is not None:
        symbol.trace.refuse(advice.SELECTING if isinstance(symbol, Condition) else advice.for_index)
