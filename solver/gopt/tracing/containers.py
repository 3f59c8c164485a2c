"""Other classes that hold or make arrays. Masked arrays and np.matrix may hold no symbol; a Series may."""

import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from gopt.tracing.arrays import SymbolArray, any_symbol, is_ours, items, nested, symbol_array, symbols_in
from gopt.tracing.overrides import Method, overriding
from gopt.tracing.shadows import Rehearsal, require_ordinary, tracing_with

# pandas' own code looks at the values. It divides by n - 1 where NumPy divides by n.
_REDUCTIONS: dict[str, dict[str, Any]] = {
    **{name: {} for name in ("sum", "prod", "mean", "min", "max")},
    **{name: {"ddof": 1} for name in ("var", "std")},
}


@contextlib.contextmanager
def containers_on_symbols() -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        for kind in (np.ma.MaskedArray, np.matrix):
            undo.enter_context(overriding(kind, "__array_finalize__", _without_symbols))
        for index_trick in (np.r_, np.c_):
            undo.enter_context(overriding(type(index_trick), "__getitem__", _joined))
        for name in _REDUCTIONS if "pandas" in sys.modules else ():
            series = sys.modules["pandas"].Series
            undo.enter_context(overriding(series, name, functools.partial(_reduced, name)))
        yield


def _without_symbols(original: Method, array: Any, parent: Any) -> None:
    """NumPy calls this for every new array of the class."""
    if (symbol := next(symbols_in(array), None)) is not None:
        require_ordinary(array, symbol)
    if isinstance(parent, SymbolArray):
        raise TypeError(f"a {type(array).__name__} cannot be made of an array that has room for symbols")
    original(array, parent)


def _joined(original: Method, index_trick: Any, parts: Any) -> Any:
    if not is_ours(parts):
        return original(index_trick, parts)
    rehearsal = Rehearsal(original, (index_trick, parts), {})
    with tracing_with(None):
        joined = original(index_trick, nested(lambda each: items(each) if is_ours(each) else each, parts))
    return rehearsal.dressed(joined)


def _reduced(name: str, original: Method, series: Any, *arguments: Any, **keywords: Any) -> Any:
    values = series.to_numpy()
    if arguments or not any_symbol(values) or keywords.keys() - {"axis", "dtype", "out", "ddof", "skipna"}:
        return original(series, *arguments, **keywords)
    keywords.pop("skipna", None)  # a NaN that reaches the result is refused
    return getattr(np, name)(symbol_array(values), **_REDUCTIONS[name] | keywords)
