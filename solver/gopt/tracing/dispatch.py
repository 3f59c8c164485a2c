"""Has NumPy pass its calls on symbols, and on arrays of them, to our own functions.

Those functions are written in terms of the two classes, so the classes get their hooks here, afterwards.
"""

import functools
from typing import Any

import numpy as np

from gopt.tracing.array_functions import call_function
from gopt.tracing.arrays import SymbolArray, call_ufunc, symbol_array
from gopt.tracing.symbols import Symbol

# What a NumPy scalar shares with an array.
_ARRAY_ATTRIBUTES = frozenset(
    {"shape", "ndim", "size", "T", "real", "imag", "item", "tolist", "copy", "astype", "reshape", "ravel"}
    | {"flatten", "squeeze", "sum", "prod", "mean", "max", "min", "clip", "round", "any", "all"}
)


def add_hooks() -> None:
    symbol: Any = Symbol
    array: Any = SymbolArray
    symbol.__array_ufunc__ = array.__array_ufunc__ = _on_ufunc
    symbol.__array_function__ = array.__array_function__ = _on_function
    symbol.__getattr__ = _attribute


def _on_ufunc(self: Any, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
    return call_ufunc(ufunc, method, inputs, keywords)


def _on_function(self: Any, function: Any, types: Any, arguments: Any, keywords: Any) -> Any:
    return call_function(function, arguments, keywords)


def _attribute(symbol: Symbol, name: str) -> Any:
    """On a plain array of objects, np.sin calls a method `sin` of each, and so on."""
    if name in _ARRAY_ATTRIBUTES:
        return getattr(symbol_array(symbol), name)
    if isinstance(ufunc := vars(np).get(name), np.ufunc):
        return functools.partial(ufunc, symbol)
    raise AttributeError(f"a symbolic number has no attribute {name!r}")
