"""A ufunc on single items, in the types that NumPy chooses for it. NumPy calls such a choice a loop."""

import functools
import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.casts import cast, held_in, kind_of
from gopt.readers.tracing.elementwise import ON_TRUTHS, RULES
from gopt.readers.tracing.symbols import Symbol, as_number
from gopt.readers.tracing.trace import Limits

BITWISE = (np.bitwise_and, np.bitwise_or, np.bitwise_xor, np.invert)
_COMPARISONS = (np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal)
_DIVISIONS = (np.floor_divide, np.remainder, np.fmod)
_NEVER_ROUND = (np.positive, np.negative, np.absolute, np.maximum, np.minimum, np.fmax, np.fmin, np.sign)


class Loop(NamedTuple):
    ufunc: np.ufunc
    inputs: tuple[type, ...]
    output: type
    is_exact: bool = False  # even in narrow floats

    def __call__(self, *items: Any) -> Any:
        values = list(map(cast, items, self.inputs))
        symbol = next((each for each in values if isinstance(each, Symbol)), None)
        if symbol is None:
            return self.ufunc(*(kind(each) for kind, each in zip(self.inputs, values, strict=True))).item()
        if kind_of(self.inputs[0]) == "b" and self.ufunc in ON_TRUTHS:
            return ON_TRUTHS[self.ufunc](*values)
        if self.ufunc not in RULES:
            symbol.trace.refuse(advice.for_function(self.ufunc.__name__))
        if kind_of(self.output) == "i":
            self._require_as_in_reals(symbol, values[-1])
        result = RULES[self.ufunc](*map(as_number, values))
        if self.is_exact and kind_of(self.output) == "n" and isinstance(result, Symbol):
            return result.typed(self.output)
        return held_in(result, self.output)

    def _require_as_in_reals(self, symbol: Symbol, last: Any) -> None:
        """In integers, NumPy divides by zero to get 0, and has no reciprocals or negative powers."""
        cause = f"{self.ufunc.__name__} of these integers is not that of real numbers; {advice.TO_FLOATS}"
        if self.ufunc is np.reciprocal:
            symbol.trace.refuse(cause)
        if self.ufunc in _DIVISIONS:
            last = abs(as_number(last)) - 1
        elif self.ufunc is not np.power:
            return
        if isinstance(last, Symbol):
            symbol.trace.expect_within(Limits(last.position, 0, math.inf, cause))
        elif last < 0:
            symbol.trace.refuse(cause)


@functools.cache
def loop_for(ufunc: np.ufunc, types: Sequence[type], dtype: Any = None) -> Loop:
    """Raises what NumPy raises if there is none. Python's numbers adapt to the other operand."""
    operands = [{int: int, float: float, Fraction: float}.get(each) or np.dtype(each) for each in types]
    if ufunc in _COMPARISONS and all(each is int or kind_of(each) == "i" for each in types):
        return Loop(ufunc, (np.float64, np.float64), np.bool_)  # NumPy compares any two integers exactly
    if all(isinstance(each, type) for each in operands):
        operands = list(map(np.dtype, operands))
    chosen: dict[str, Any] = (
        {} if dtype is None else {"signature": (*[None] * ufunc.nin, np.dtype(dtype)), "casting": "unsafe"}
    )
    *inputs, output = (each.type for each in ufunc.resolve_dtypes((*operands, None), **chosen))
    is_masking = ufunc is np.multiply and "b" in map(kind_of, types)
    return Loop(ufunc, tuple(inputs), output, ufunc in _NEVER_ROUND or is_masking)
