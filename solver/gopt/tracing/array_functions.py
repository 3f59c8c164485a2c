"""Functions of whole arrays. NumPy's own code serves for most; these would look at values."""

import functools
import itertools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.lib.array_utils import normalize_axis_tuple
from scipy import linalg, special
from scipy.spatial import distance

from gopt.tracing import advice
from gopt.tracing.arrays import objects, plain, symbol_array, symbols_in, where, wrapped
from gopt.tracing.symbols import Symbol, constant, is_truth, truth
from gopt.tracing.trace import Trace

LARGEST_DETERMINANT = 6  # rows: expanding it takes factorial time
_ORDERS = {"euclidean": 2, "cityblock": 1, "chebyshev": math.inf}


def _where(condition: Any, *branches: Any) -> Any:
    if not branches:
        next(symbols_in(condition)).trace.refuse(advice.SELECTING)
    return where(condition, *branches)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **sides: Any) -> Any:
    low, high = sides.pop("min", a_min), sides.pop("max", a_max)
    raised = np.maximum(symbol_array(a), -math.inf if low is None else low)
    return np.minimum(raised, math.inf if high is None else high, out=out, **sides)


def _select(condlist: Any, choicelist: Any, default: Any = 0) -> Any:
    for condition, choice in reversed(list(zip(condlist, choicelist, strict=True))):
        default = where(condition, choice, default)
    return default


def _piecewise(x: Any, condlist: Any, funclist: Any, *arguments: Any, **keywords: Any) -> Any:
    """Unlike in `select`, the last condition that holds decides."""
    conditions = condlist if np.ndim(condlist) > np.ndim(x) else [condlist]
    trace = next(symbols_in([x, condlist, funclist, *arguments, *keywords.values()])).trace
    pieces = [_piece(each, x, arguments, keywords, trace) if callable(each) else each for each in funclist]
    default = pieces.pop() if len(pieces) > len(conditions) else 0
    return _select(conditions[::-1], pieces[::-1], default)


def _piece(function: Callable[..., Any], x: Any, arguments: Any, keywords: Any, trace: Trace) -> Any:
    """NumPy passes only the items that meet the condition, so none may depend on which others do."""
    items = symbol_array(x).ravel()

    def values_on(some: Any) -> list[Any]:
        return np.broadcast_to(objects(function(some.copy(), *arguments, **keywords)), some.shape).tolist()

    values = values_on(items)
    for index, value in enumerate(values):
        if not _is_same(value, values_on(items[index : index + 1])[0]):
            trace.refuse("a function in np.piecewise must treat each item by itself; write np.where")
    return symbol_array(values).reshape(np.shape(x))


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, Symbol) or isinstance(second, Symbol):
        return type(first) is type(second) and first.position == second.position
    return bool(np.isclose(float(first), float(second), rtol=1e-14, atol=0.0, equal_nan=True))


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    """The first value, and each piece's share of its rise. That has no branches."""
    trace = next(symbols_in([x, xp, fp, left, right])).trace
    if not np.all(np.diff(objects(xp).astype(float)) > 0):
        trace.refuse("np.interp needs increasing points")
    knots = (constant(0, trace) + symbol_array([xp, fp])).T  # as symbols, they have exact slopes
    total = knots[0, 1] + 0 * symbol_array(x)
    for (start, before), (end, after) in itertools.pairwise(knots):
        total = total + (after - before) / (end - start) * (_clip(x, start, end) - start)
    if left is not None:
        total = where(np.less(x, xp[0]), left, total)
    return total if right is None else where(np.greater(x, xp[-1]), right, total)


def _linspace(start: Any, stop: Any, num: int = 50, endpoint: bool = True) -> Any:
    steps = max(1, num - 1 if endpoint else num)
    rise = symbol_array(stop) - symbol_array(start) + constant(0, next(symbols_in([start, stop])).trace)
    return symbol_array([start + rise * index / steps for index in range(num)])


def _norm(x: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    x = symbol_array(x)
    axes = normalize_axis_tuple(range(x.ndim) if axis is None else axis, x.ndim)
    total = functools.partial(np.sum, axis=axes, keepdims=keepdims)
    if ord is None or ord == (2 if len(axes) == 1 else "fro"):
        return np.sqrt(total(x**2))
    if len(axes) == 1 and ord == 0:
        return total(x != 0)
    if len(axes) == 1 and abs(ord) < math.inf:
        return total(abs(x) ** ord) ** (1 / constant(ord, next(symbols_in(x)).trace))
    if len(axes) > 2 or ord not in (1, -1, math.inf, -math.inf):
        next(symbols_in(x)).trace.refuse(advice.for_function(f"the matrix norm of order {ord!r}"))
    sizes = abs(x)
    if len(axes) == 2:
        sizes = np.sum(sizes, axis=axes[0] if abs(ord) == 1 else axes[1], keepdims=True)
    return (np.max if ord > 0 else np.min)(sizes, axis=axes, keepdims=keepdims)


def _determinant(a: Any) -> Any:
    a = objects(a)
    if a.ndim != 2 or a.shape[0] != a.shape[1] or len(a) > LARGEST_DETERMINANT:
        raise ValueError(f"det needs one square matrix of at most {LARGEST_DETERMINANT} rows")
    if len(a) == 1:
        return a[0, 0]
    minors = (_determinant(np.delete(a[1:], column, axis=1)) for column in range(len(a)))
    return sum((-1) ** column * a[0, column] * minor for column, minor in enumerate(minors))


def _like(fill: float) -> Callable[..., Any]:
    return lambda a, *arguments, **keywords: _full_like(a, fill, *arguments, **keywords)


def _full_like(a: Any, fill_value: Any, dtype: Any = None, *, shape: Any = None, **layout: Any) -> Any:
    if dtype is None and np.size(a) and all(map(is_truth, objects(a).flat)):
        dtype, fill_value = object, truth(fill_value)
    elif dtype is None or np.dtype(dtype) in (object, float):
        dtype, fill_value = object, 1.0 * objects(fill_value)
    return wrapped(np.full(np.shape(a) if shape is None else shape, fill_value, dtype))


def _logsumexp(a: Any, axis: Any = None, b: Any = 1, keepdims: bool = False) -> Any:
    return np.log(np.sum(b * np.exp(symbol_array(a)), axis=axis, keepdims=keepdims))


def _softmax(x: Any, axis: Any = None) -> Any:
    powers = np.exp(symbol_array(x))
    return powers / np.sum(powers, axis=axis, keepdims=True)


def _cdist(first: Any, second: Any, metric: str = "euclidean") -> Any:
    return _distances(symbol_array(first)[:, None] - symbol_array(second), metric)


def _pdist(points: Any, metric: str = "euclidean") -> Any:
    first, second = (symbol_array(points)[each] for each in np.triu_indices(len(points), 1))
    return _distances(first - second, metric)


def _distances(differences: Any, metric: str) -> Any:
    if metric == "sqeuclidean":
        return np.sum(differences**2, axis=-1)
    if metric not in _ORDERS:
        next(symbols_in(differences)).trace.refuse(advice.for_function(f"the metric {metric!r}"))
    return _norm(differences, _ORDERS[metric], axis=-1)


# In place of the function, if an argument holds a symbol. The keywords have NumPy's and SciPy's names.
REPLACEMENTS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.where: _where,
    np.clip: _clip,
    np.select: _select,
    np.piecewise: _piecewise,
    np.interp: _interp,
    np.linspace: _linspace,
    np.linalg.norm: _norm,
    linalg.norm: lambda a, ord=None, axis=None, keepdims=False, check_finite=True: _norm(
        a, ord, axis, keepdims
    ),
    np.linalg.det: _determinant,
    distance.cdist: _cdist,
    distance.pdist: _pdist,
    np.sinc: lambda x: where(x == 0, 1, np.sin(np.pi * x) / (np.pi * x)),
    np.count_nonzero: lambda a, axis=None, keepdims=False: np.sum(a != 0, axis=axis, keepdims=keepdims),
    np.isclose: lambda a, b, rtol=1e-5, atol=1e-8: np.abs(np.subtract(a, b)) <= atol + rtol * np.abs(b),
    **dict.fromkeys(
        (np.round, np.around), lambda a, decimals=0: wrapped(np.frompyfunc(round, 2, 1)(objects(a), decimals))
    ),
    special.logsumexp: _logsumexp,
    special.softmax: _softmax,
    special.log_softmax: lambda x, axis=None: symbol_array(x) - _logsumexp(x, axis, keepdims=True),
}
_CREATORS = {
    np.zeros_like: _like(0),
    np.empty_like: _like(0),
    np.ones_like: _like(1),
    np.full_like: _full_like,
}
_NEED_NUMBERS = {
    *(np.sort, np.argsort, np.argmax, np.argmin, np.partition, np.argpartition, np.unique, np.searchsorted),
    *(np.median, np.percentile, np.quantile, np.nonzero, np.histogram, np.polyfit, np.roots, np.cov),
    *(np.nan_to_num, np.nansum, np.nanmean, np.nanmax, np.nanmin, np.allclose, np.array_equal),
    *(np.linalg.solve, np.linalg.inv, np.linalg.pinv, np.linalg.lstsq, np.linalg.cholesky, np.linalg.svd),
    *(np.linalg.eig, np.linalg.eigh, np.linalg.eigvals, np.linalg.eigvalsh, np.linalg.qr, np.linalg.slogdet),
}
_EMPTY = np.empty(0)


def call_function(function: Any, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    """What `__array_function__` does."""
    if function in _CREATORS:
        return _CREATORS[function](*arguments, **keywords)
    if function in REPLACEMENTS or function in _NEED_NUMBERS:
        symbol = next(symbols_in([*arguments, *keywords.values()]), None)
        if symbol is not None and function in REPLACEMENTS:
            return REPLACEMENTS[function](*arguments, **keywords)
        if symbol is not None:
            name = f"{function.__module__}.{function.__name__}".removeprefix("numpy.")
            symbol.trace.refuse(advice.for_function(name))
        arguments = tuple(map(plain, arguments))
    by_numpy_itself = _EMPTY.__array_function__(function, (np.ndarray,), arguments, keywords)
    return wrapped(by_numpy_itself)
