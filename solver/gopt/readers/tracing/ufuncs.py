"""What `__array_ufunc__` does."""

from collections.abc import Callable
from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.arrays import (
    SymbolArray,
    any_symbol,
    each_item,
    items,
    objects,
    plain_index,
    symbol_array,
    symbols_in,
    type_of_items,
    viewed,
    where,
    with_room,
)
from gopt.readers.tracing.casts import as_python, as_scalar, held_in, kind_of
from gopt.readers.tracing.loops import BITWISE, Loop, loop_for
from gopt.readers.tracing.places import caller, is_library
from gopt.readers.tracing.shadows import Rehearsal, Room, require_ordinary, this_thread
from gopt.readers.tracing.symbols import Symbol, as_number, is_scalar, type_of
from gopt.readers.tracing.trace import Trace


def call_ufunc(ufunc: np.ufunc, method: str, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    outputs = keywords.get("out", ())
    if any(map(_has_its_own_ufuncs, (*inputs, *outputs))):
        return NotImplemented  # pandas aligns its operands, and comes back with their values
    if keywords.get("dtype") is not None and np.dtype(keywords["dtype"]) == object and is_library(caller()):
        del keywords["dtype"]  # it took that for the array's own
    symbol = next(symbols_in([*inputs, *keywords.values()]), None)
    for each in (*inputs, *outputs):
        require_ordinary(each, symbol)
    if symbol is None:
        rehearsal = Rehearsal(getattr(ufunc, method), inputs, keywords)
        return rehearsal.on_numbers(with_room if this_thread.room is Room.ALL else lambda array: array)
    if ufunc.nout > 1 or "signature" in keywords:
        symbol.trace.refuse(advice.for_function(ufunc.__name__))
    operands = (inputs[0], *inputs[2:]) if method in ("at", "reduceat") else inputs  # without the index
    if ufunc in BITWISE and any(kind_of(type_of_items(each)) != "b" for each in operands):
        symbol.trace.refuse(advice.BITWISE)
    if method == "at":
        return _at(ufunc, *inputs)
    if method == "outer":
        first, second = map(symbol_array, inputs)
        inputs = first.reshape(first.shape + (1,) * second.ndim), second
    elif method != "__call__":
        return _reduction(ufunc, method, inputs, keywords, symbol.trace)
    return _call(ufunc, inputs, keywords, symbol.trace)


def product(multiply: Callable[..., Any], factors: Any, scalar_type: type) -> Any:
    """Sums of products, as plain objects. They are made in real numbers: only the total is cast."""
    total = multiply(*(each_item(as_number, items(each, scalar_type)) for each in factors))
    return each_item(held_in, objects(total), scalar_type)


def _call(ufunc: np.ufunc, inputs: tuple[Any, ...], keywords: dict[str, Any], trace: Trace) -> Any:
    if all(set(types) <= set("O->") for types in ufunc.types):  # the user's own, from np.vectorize
        return _on_python_numbers(ufunc, inputs, keywords)
    if keywords:
        Rehearsal(ufunc, inputs, keywords)  # for NumPy's errors
    types = tuple(type_of(each) if is_scalar(each) else type_of_items(each) for each in inputs)
    loop = loop_for(ufunc, types, keywords.pop("dtype", None))
    (out,), mask = keywords.pop("out", (None,)), keywords.pop("where", True)
    if ufunc.signature:
        result = product(lambda *factors: ufunc(*factors, **keywords), inputs, loop.output)
    elif out is None and all(map(is_scalar, inputs)):
        return as_scalar(loop(*inputs), loop.output)
    else:
        result = _mapped(loop, inputs, keywords.get("order", "K"), trace)
    return _delivered(viewed(result, loop.output), out, mask)


def _mapped(loop: Loop, inputs: tuple[Any, ...], order: Any, trace: Trace) -> Any:
    """The result is laid out in memory as a ufunc's is, since that decides whether `ravel` copies it."""
    result = np.nditer([*map(objects, inputs), None], ["refs_ok", "zerosize_ok"], order=order).operands[-1]
    values = np.empty(result.size, object)
    outer = trace.item
    try:
        for index, operands in enumerate(np.broadcast(*map(items, inputs))):
            trace.item = (index, result.shape) if result.ndim else outer
            values[index] = loop(*operands)
    finally:
        trace.item = outer
    result[...] = values.reshape(result.shape)
    return result


def _delivered(result: Any, out: Any, mask: Any = True) -> Any:
    if out is None:
        return result if result.ndim else result[()]
    if mask is not True:
        result = where(mask, symbol_array(result, type_of_items(out)), out)
    out[...] = result if isinstance(out, SymbolArray) else items(result)
    return out


def _reduction(ufunc: np.ufunc, method: str, inputs: Any, keywords: dict[str, Any], trace: Trace) -> Any:
    (out,) = keywords.pop("out", (None,))
    shadow = Rehearsal(getattr(ufunc, method), inputs, keywords).result
    scalar_type = type_of_items(shadow)
    if out is not None and (type_of_items(out), out.shape) != (scalar_type, shadow.shape):
        trace.refuse(
            "an `out` of another type or shape changes how NumPy computes this; assign to it instead"
        )
    keywords.pop("dtype", None)
    loop: Any = loop_for(ufunc, (scalar_type, scalar_type))
    array = symbol_array(inputs[0], scalar_type)
    if ufunc is np.hypot and method == "reduce":  # a reduction passes its first item on as it is
        array = symbol_array(abs(array))
    if (mask := keywords.pop("where", True)) is not True:
        if ufunc.identity is not None:
            keywords.setdefault("initial", ufunc.identity)
        if any_symbol(mask):  # max and min have no identity, but may repeat their start
            if ufunc.identity is None and ufunc not in (np.maximum, np.minimum, np.fmax, np.fmin):
                trace.refuse(advice.SELECTING)
            neutral = keywords["initial"] if ufunc.identity is None else ufunc.identity
            array = where(mask, array, as_scalar(neutral, scalar_type))
        else:
            keywords["where"] = items(mask).astype(bool)
    if keywords.get("initial") is not None and is_scalar(keywords["initial"]):
        keywords["initial"] = items(keywords["initial"], scalar_type)[()]
    reduce = getattr(np.frompyfunc(loop, 2, 1, identity=None), method)
    return _delivered(viewed(objects(reduce(items(array), *inputs[1:], **keywords)), scalar_type), out)


def _at(ufunc: np.ufunc, target: Any, index: Any, *operands: Any) -> None:
    """An index that is repeated counts each time."""
    places = np.arange(target.size).reshape(target.shape)[plain_index(index)]
    others = [np.broadcast_to(symbol_array(each), places.shape).ravel() for each in operands]
    for place, *values in zip(places.flat, *others, strict=True):
        item = np.unravel_index(place, target.shape)
        target[item] = ufunc(target[item], *values)


def _on_python_numbers(ufunc: np.ufunc, inputs: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """np.vectorize casts all results to the type of the first, so they must have the same."""
    result = objects(ufunc(*(each_item(as_python, items(each)) for each in inputs), **keywords))
    if not is_library(caller()):
        return result[()]  # np.frompyfunc returns objects
    types = {type_of_items(each) for each in result.flat}
    if len(types) > 1:
        raise TypeError("the results of a vectorised function differ in type")
    return viewed(result, types.pop())


def _has_its_own_ufuncs(value: Any) -> bool:
    return hasattr(type(value), "__array_ufunc__") and not isinstance(value, np.ndarray | Symbol)
