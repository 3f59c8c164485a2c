"""Other classes that hold or make arrays. Masked arrays and np.matrix may hold no symbol; a Series may."""

import contextlib
import functools
import sys
from collections.abc import Iterator
from typing import Any

import numpy as np

from gopt.readers.tracing.arrays import SymbolArray, any_symbol, symbol_array, symbols_in
from gopt.readers.tracing.overrides import Method, overriding
from gopt.readers.tracing.shadows import require_ordinary

# pandas' own code looks at the values. It divides by n - 1 where NumPy divides by n.
_REDUCTIONS: dict[str, dict[str, Any]] = {
    **{name: {} for name in ("sum", "prod", "mean", "min", "max")},
    **{name: {"ddof": 1} for name in ("var", "std")},
}
_ABOUT_GAPS = ("count", "dropna", "isna", "isnull", "notna", "notnull")


@contextlib.contextmanager
def containers_on_symbols() -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        for kind in (np.ma.MaskedArray, np.matrix):
            undo.enter_context(overriding(kind, "__array_finalize__", _without_symbols))
        undo.enter_context(overriding(np.vectorize, "__call__", _vectorised))
        if "pandas" in sys.modules:
            series = sys.modules["pandas"].Series
            for name in _REDUCTIONS:
                undo.enter_context(overriding(series, name, functools.partial(_reduced, name)))
            for name in _ABOUT_GAPS:
                undo.enter_context(overriding(series, name, _without_gaps))
        yield


def _without_symbols(original: Method, array: Any, parent: Any) -> None:
    """NumPy calls this for every new array of the class."""
    if any_symbol(array) or isinstance(parent, SymbolArray):
        require_ordinary(array, next(symbols_in(array), None))
    original(array, parent)


def _vectorised(original: Method, function: Any, *arguments: Any, **keywords: Any) -> Any:
    """Only an array of ours brings its ufunc to us."""
    return original(
        function, *(symbol_array(each) if any_symbol(each) else each for each in arguments), **keywords
    )


def _reduced(name: str, original: Method, series: Any, *arguments: Any, **keywords: Any) -> Any:
    values = series.to_numpy()
    if arguments or not any_symbol(values) or keywords.keys() - {"axis", "dtype", "out", "ddof", "skipna"}:
        return original(series, *arguments, **keywords)
    keywords.pop("skipna", None)  # a NaN that reaches the result is refused
    return getattr(np, name)(symbol_array(values), **_REDUCTIONS[name] | keywords)


def _without_gaps(original: Method, series: Any, *arguments: Any, **keywords: Any) -> Any:
    """A symbol times NaN is a symbol, which pandas would not see as missing."""
    symbol = next(symbols_in(series.to_numpy()), None)
    if symbol is not None and symbol.trace.fault_count:
        symbol.trace.refuse("pandas cannot see which symbols are NaN; drop the gaps from the data first")
    return original(series, *arguments, **keywords)
