"""NumPy's functions, replaced while the user's function runs: its protocols do not reach every call.

Without this, np.zeros(3) could take no symbol, and np.array([a, b]) and np.max([a, b]) would look at values.
In any other thread, and at any other time, a stand-in only calls its original.
"""

import contextlib
import functools
import inspect
import sys
import threading
from collections.abc import Iterator
from typing import Any

import numpy as np
import scipy.linalg
from scipy import special
from scipy.spatial import distance

from gopt.readers.tracing.array_functions import REPLACEMENTS
from gopt.readers.tracing.arrays import (
    SymbolArray,
    any_symbol,
    converted,
    is_ours,
    items,
    nested,
    plain,
    symbol_array,
    with_room,
)
from gopt.readers.tracing.containers import containers_on_symbols
from gopt.readers.tracing.function_calls import ABOUT_SHAPE, call_function
from gopt.readers.tracing.normal import normal_on_symbols
from gopt.readers.tracing.places import caller, is_library, is_library_file, package_of
from gopt.readers.tracing.shadows import Function, Rehearsal, Room, this_thread, tracing_with
from gopt.readers.tracing.sparse_products import sparse_products_on_symbols

_lock = threading.RLock()


def _conversion(original: Function, *arguments: Any, **keywords: Any) -> Any:
    """np.array and its like. Their result mostly holds data, and a view must stay as it is, to share them."""
    value = arguments[0] if arguments else keywords.pop("object" if "object" in keywords else "a")
    dtype, *rest = arguments[1:] or [keywords.pop("dtype", None)]
    if package_of(caller()) == "scipy" and not any_symbol(value):
        return original(nested(_for_compiled_code, value), dtype, *rest, **keywords)
    if not is_ours(value) or (dtype == np.dtype(object) and not isinstance(value, SymbolArray)):
        result = original(value, dtype, *rest, **keywords)
        is_new = not isinstance(value, np.ndarray) or not np.may_share_memory(result, value)
        return with_room(result) if this_thread.room is Room.ALL and is_new and _is_for_the_user() else result
    return converted(symbol_array(value), dtype, lambda array, to: original(array, to, *rest, **keywords))


def _for_compiled_code(value: Any) -> Any:
    """What SciPy wrote to the copy would be lost."""
    copy = plain(value)
    if copy is not value:
        copy.flags.writeable = False
    return copy


def _creation(original: Function, *arguments: Any, **keywords: Any) -> Any:
    """The user's new arrays of floats can hold symbols. A library's, or an import's, stay as they are."""
    result = _dispatched(original, *arguments, **keywords)
    return with_room(result) if this_thread.room is not Room.NONE and _is_for_the_user() else result


def _full(original: Function, shape: Any, fill_value: Any, *arguments: Any, **keywords: Any) -> Any:
    if not is_ours(fill_value):
        return _creation(original, shape, fill_value, *arguments, **keywords)
    return Rehearsal(original, (shape, fill_value, *arguments), keywords).laid_out(fill_value)


def _copy(original: Function, *arguments: Any, **keywords: Any) -> Any:
    result = _dispatched(original, *arguments, **keywords)
    has_room = this_thread.room is Room.ALL and _is_for_the_user() and result.flags.writeable
    return with_room(result) if has_room else result


def _dispatched(original: Function, *arguments: Any, **keywords: Any) -> Any:
    """NumPy does not look for symbols in a list, and SciPy does not look at all."""
    if is_ours([*arguments, *keywords.values()]):
        return call_function(original, arguments, keywords)
    return original(*arguments, **keywords)


def _is_for_the_user() -> bool:
    frame = sys._getframe(1)
    while frame.f_back is not None and frame.f_globals is globals():
        frame = frame.f_back
    return not is_library(frame) and frame.f_code.co_name != "<module>"


def _stand_in(original: Function, behaviour: Function) -> Function:
    @functools.wraps(original)
    def stand_in(*arguments: Any, **keywords: Any) -> Any:
        if this_thread.room is None:
            return original(*arguments, **keywords)
        return behaviour(original, *arguments, **keywords)

    return stand_in


class _Joining:
    """Stands in for np.r_ or np.c_."""

    def __init__(self, original: Any) -> None:
        self._join = original.__getitem__

    def __getitem__(self, parts: Any) -> Any:
        if this_thread.room is None or not is_ours(parts):
            return self._join(parts)
        rehearsal = Rehearsal(self._join, (parts,), {})
        with tracing_with(None):
            joined = self._join(nested(lambda each: items(each) if is_ours(each) else each, parts))
        return rehearsal.dressed(joined)


_NAMESPACES = [vars(module) for module in (np, np.linalg, scipy.linalg, special, distance)]
_DISPATCHING = {each for names in _NAMESPACES for each in names.values() if type(each) is type(np.sum)}
_BEHAVIOURS: dict[Function, list[Function]] = {
    _dispatched: [*(_DISPATCHING - ABOUT_SHAPE), *REPLACEMENTS],
    _conversion: [
        *(np.array, np.asarray, np.asanyarray, np.asarray_chkfinite),
        *(np.ascontiguousarray, np.asfortranarray, np.require),
    ],
    _copy: [np.copy, np.diag],
    _creation: [
        *(np.zeros, np.ones, np.empty, np.eye, np.identity),
        *(np.zeros_like, np.ones_like, np.empty_like, np.full_like),
    ],
    _full: [np.full],
}
_STAND_INS: dict[int, Any] = {
    id(original): _stand_in(original, behaviour)
    for behaviour, originals in _BEHAVIOURS.items()
    for original in originals
} | {id(each): _Joining(each) for each in (np.r_, np.c_)}


@contextlib.contextmanager
def standing_in(function: Function, room: Room) -> Iterator[None]:
    """In NumPy and SciPy, and in the user's modules, which may have imported them by name."""
    with _lock, normal_on_symbols(), sparse_products_on_symbols(), containers_on_symbols():
        replaced = [
            (namespace, name, value)
            for namespace in (*_NAMESPACES, *_users_namespaces(), _globals_of(function))
            for name, value in list(namespace.items())
            if id(value) in _STAND_INS
        ]
        try:
            for namespace, name, original in replaced:
                namespace[name] = _STAND_INS[id(original)]
            with tracing_with(room):
                yield
        finally:
            for namespace, name, original in replaced:
                namespace[name] = original


def _users_namespaces() -> list[dict[str, Any]]:
    namespaces = (vars(each) for each in list(sys.modules.values()) if type(each) is type(sys))
    return [each for each in namespaces if each.get("__file__") and not is_library_file(each["__file__"])]


def _globals_of(function: Any) -> dict[str, Any]:
    while isinstance(function, functools.partial):
        function = function.func
    function = inspect.unwrap(function)
    return getattr(function, "__globals__", None) or getattr(type(function).__call__, "__globals__", {})
