"""Calls one of the user's functions on symbols."""

import contextlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gopt.errors import InputError
from gopt.readers.tracing import advice
from gopt.readers.tracing.arrays import SymbolArray, items, objects, symbol_array
from gopt.readers.tracing.places import Place, origin_of
from gopt.readers.tracing.shadows import Room
from gopt.readers.tracing.stand_ins import standing_in
from gopt.readers.tracing.symbols import Symbol, is_scalar, is_truth, position_of
from gopt.readers.tracing.trace import Trace


class Call(NamedTuple):
    """`function(x, *arguments)`."""

    label: str  # in messages
    function: Callable[..., Any]
    arguments: tuple[Any, ...] = ()
    is_compared_with_zero: bool = False
    returns_gradient: bool = False  # after its value

    def value_in(self, returned: Any) -> Any:
        if not self.returns_gradient:
            return returned
        if not isinstance(returned, tuple | list) or len(returned) != 2:
            raise self.error("must return its value and its gradient, as jac is True")
        return returned[0]

    def error(self, cause: str) -> InputError:
        """About the function as a whole."""
        code, cause = getattr(self.function, "__code__", None), f"{self.label} {cause}"
        return InputError(Place(code.co_filename, code.co_firstlineno).message(cause) if code else cause)


def expressions_of(call: Call, trace: Trace, own_error: Exception | None) -> list[int]:
    """One for each number that the function returns. `own_error` is what it raised on plain numbers."""
    try:
        returned = _returned(call, trace)
    except Exception as error:
        if trace.refusal is not None:
            raise trace.refusal from None
        if isinstance(error, InputError) or type(error) is type(own_error):
            raise
        raise _unsuited(call, error) from error
    if trace.refusal is not None:  # the function caught it, and went on in one branch
        raise trace.refusal
    values = list((items if isinstance(returned, SymbolArray) else objects)(returned).flat)
    for value in values:
        if not is_scalar(value):
            raise call.error(f"must return a number or a flat array of numbers, not {type(value).__name__}")
        if (
            call.is_compared_with_zero and isinstance(value, Symbol) and is_truth(value)
        ):  # True and False are both >= 0
            raise call.error(
                "returns a comparison, but its value is compared with 0; write a - b for a >= b or a == b"
            )
    expressions = [position_of(value, trace) for value in values]
    trace.require_no_faults(expressions)
    return expressions


def _returned(call: Call, trace: Trace) -> Any:
    function = getattr(call.function, "py_func", call.function)  # the source of what Numba compiles

    def attempt(room: Room) -> Any:
        x = [Symbol(trace, trace.graph.variable(index)) for index in range(trace.variable_count)]
        trace.limits.clear()
        with standing_in(function, room), np.errstate(all="ignore"):
            return call.value_in(function(symbol_array(x), *call.arguments))

    try:
        return attempt(Room.BLANK)
    except Exception:
        if trace.refusal is None:
            # Its np.zeros may have been meant for numbers, and have gone to code that takes nothing else.
            with contextlib.suppress(Exception):
                return attempt(Room.NONE)
            trace.refusal = None
        elif trace.wanted_a_float:
            # Or its np.array([1.0, 0.0]) may have been meant for symbols.
            first, trace.refusal = trace.refusal, None
            with contextlib.suppress(Exception):
                return attempt(Room.ALL)
            trace.refusal = trace.refusal or first
        raise


def _unsuited(call: Call, error: Exception) -> InputError:
    summary = str(error).partition("\n")[0]
    cause = f"cannot take symbols ({type(error).__name__}: {summary}); {advice.for_failure(error)}"
    place = origin_of(error)
    return InputError(place.message(f"{call.label} {cause}")) if place else call.error(cause)
