"""From one of NumPy's types to another, for a symbol or a plain number."""

import functools
from fractions import Fraction
from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.symbols import Symbol, as_number, truth
from gopt.readers.tracing.trace import Limits

_as_array = np.asarray  # the real one: see stand_ins.py


@functools.cache
def kind_of(scalar_type: type) -> str:
    """A letter: b for truth values, i for integers, f for doubles or better, and n for narrower floats."""
    dtype = np.dtype(scalar_type)
    if dtype.kind == "f" and dtype.itemsize < 8:
        return "n"
    return "i" if dtype.kind == "u" else dtype.kind


def cast(value: Any, to: type) -> Any:
    """As an assignment to an array does it. A plain number is returned as one of Python's."""
    if not isinstance(value, Symbol):
        if to is np.float64 and type(value) in (float, int, Fraction):
            return value  # an int or a Fraction stays exact
        return _as_array(value).astype(to).item()
    if value.scalar_type is to:
        return value
    if kind_of(to) == "b":
        return truth(value).typed(to)
    if kind_of(to) in "fin" and value.scalar_type is not int and np.can_cast(value.scalar_type, to):
        return value.typed(to)
    if kind_of(to) == "i" and kind_of(value.scalar_type) != "i":
        value = np.trunc(as_number(value))
    return held_in(value, to)


def held_in(value: Any, scalar_type: type) -> Any:
    """The exact result of an operation that NumPy carries out in this type."""
    kind = kind_of(scalar_type)
    if not isinstance(value, Symbol) or kind == "b":
        return cast(value, scalar_type)
    if kind == "i" and scalar_type is not int:
        value.trace.expect_within(Limits(value.position, *_range_of(scalar_type)))
    elif kind not in "if":
        value.trace.refuse(advice.for_type(scalar_type))
    return value.typed(scalar_type)


def as_scalar(item: Any, scalar_type: type) -> Any:
    """As indexing returns it. Python's own numbers compute differently: ~(0.0 < 1) is -2, which is true."""
    item = cast(item, scalar_type)
    return item if isinstance(item, Symbol) else scalar_type(item)


def as_python(item: Any) -> Any:
    """As `tolist` returns it."""
    if not isinstance(item, Symbol):
        return item.item() if isinstance(item, np.generic) else item
    return item.typed({"b": bool, "i": int}.get(kind_of(item.scalar_type), float))


@functools.cache
def _range_of(integer_type: Any) -> tuple[int, int, str]:
    limits = np.iinfo(integer_type)
    cause = f"this may not fit in NumPy's {limits.dtype}, which would wrap around; {advice.TO_FLOATS}"
    return limits.min, limits.max, cause
