"""NumPy itself says what a call returns: it is first made on shadows, plain arrays of the true types.

That gives the result's type and layout, whether it is a scalar, a view or an argument, and NumPy's errors.
"""

import contextlib
import threading
from collections.abc import Callable, Iterator
from enum import Enum, auto
from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.arrays import (
    SymbolArray,
    any_symbol,
    holds_objects,
    items,
    nested,
    objects,
    plain,
    symbols_in,
    type_of_items,
    viewed,
)
from gopt.readers.tracing.quiet import without_warnings
from gopt.readers.tracing.symbols import Symbol

Function = Callable[..., Any]


class Room(Enum):
    """Which of the user's new arrays of floats can hold symbols."""

    NONE = auto()
    BLANK = auto()  # those from np.zeros and its like
    ALL = auto()


class _ThisThread(threading.local):
    room: Room | None = None  # None unless a function is being traced


this_thread = _ThisThread()


@contextlib.contextmanager
def tracing_with(room: Room | None) -> Iterator[None]:
    before, this_thread.room = this_thread.room, room
    try:
        yield
    finally:
        this_thread.room = before


class Rehearsal:
    """A call on shadows. Without any symbol among the arguments, `result` is the true one."""

    def __init__(self, function: Function, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> None:
        self.symbol = next(symbols_in([*arguments, *keywords.values()]), None)
        self._arrays: dict[int, tuple[Any, Any]] = {}  # each array and its shadow, by the array's id
        shadows = {name: nested(self._shadow, value) for name, value in keywords.items()}
        with tracing_with(None), without_warnings():
            self.result = function(*nested(self._shadow, arguments), **shadows)

    def _shadow(self, value: Any) -> Any:
        if isinstance(value, Symbol):
            return value.scalar_type(1)
        if self.symbol is not None:
            require_ordinary(value, self.symbol)
        if not isinstance(value, np.ndarray if self.symbol is not None else SymbolArray):
            return value
        if id(value) not in self._arrays:
            self._arrays[id(value)] = value, _shadow_of(value)
        return self._arrays[id(value)][1]

    def argument_for(self, result: Any) -> Any:
        """The array that the call returns as this result, as it does its `out`. None if there is none."""
        return next((array for array, shadow in self._arrays.values() if shadow is result), None)

    @property
    def result_type(self) -> type:
        """Of its items, or of those of its first part."""
        return type_of_items(self.result[0] if isinstance(self.result, list | tuple) else self.result)

    @property
    def returns_a_view(self) -> bool:
        results = self.result if isinstance(self.result, list | tuple) else [self.result]
        return any(
            isinstance(result, np.ndarray) and result is not shadow and _owner(result) is _owner(shadow)
            for result in results
            for _, shadow in self._arrays.values()
        )

    @property
    def has_overlapping_arguments(self) -> bool:
        """Their shadows do not overlap."""
        owners = {id(_owner(array)) for array, _ in self._arrays.values()}
        return len(owners) < len(self._arrays)

    def _keep_changes(self) -> None:
        """The call may have written to a shadow."""
        changed = [pair for pair in self._arrays.values() if plain(pair[0]).tobytes() != pair[1].tobytes()]
        for array, shadow in changed:
            objects(array)[...] = shadow

    def on_numbers(self, convert: Function) -> Any:
        """The result of a call without symbols. `convert` gets each new array."""
        self._keep_changes()
        return nested(
            lambda each: convert(each) if (out := self.argument_for(each)) is None else out, self.result
        )

    def dressed(self, result: Any) -> Any:
        """The result of the call on symbols, as NumPy would return it."""
        return self._like(result, self.result)

    def _like(self, result: Any, shadow: Any) -> Any:
        if isinstance(shadow, list | tuple):
            return type(shadow)(self._like(*pair) for pair in zip(result, shadow, strict=True))
        if not (holds_objects(result) or isinstance(result, Symbol) or isinstance(shadow, np.generic)):
            return result
        if (argument := self.argument_for(shadow)) is not None:
            return argument
        array = viewed(objects(result), type_of_items(shadow))
        return array if isinstance(shadow, np.ndarray) else array[()]

    def laid_out(self, result: Any) -> Any:
        """Like `dressed`, for a new array that was computed in another way than NumPy's."""
        if (out := self.argument_for(self.result)) is not None:
            return out
        if isinstance(self.result, np.ndarray):
            array = self.result.astype(object)
            array[...] = items(result, type_of_items(self.result))
            return self.dressed(array)
        if self.symbol is not None and not np.isscalar(self.result):
            self.symbol.trace.refuse(advice.for_class(type(self.result)))
        return self.dressed(items(result))


def require_ordinary(value: Any, symbol: Symbol | None) -> None:
    """A subclass, such as np.matrix, has its own idea of arithmetic.

    Without a symbol, it has met an array with room for one, and another attempt may do without that.
    """
    if not isinstance(value, np.ndarray) or type(value) in (np.ndarray, np.memmap, SymbolArray):
        return
    if symbol is None:
        raise TypeError(advice.for_class(type(value)))
    symbol.trace.refuse(advice.for_class(type(value)))


def _shadow_of(array: Any) -> Any:
    """A copy, with ones if there are symbols."""
    if not any_symbol(array):
        return plain(array) if isinstance(array, SymbolArray) else array.copy("K")
    with tracing_with(None):
        return np.ones_like(objects(array), type_of_items(array))


def _owner(array: Any) -> Any:
    while (base := getattr(array, "base", None)) is not None:
        array = base
    return array
