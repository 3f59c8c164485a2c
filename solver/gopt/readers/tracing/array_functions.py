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

from gopt.readers.tracing import advice
from gopt.readers.tracing.arrays import items, objects, symbol_array, symbols_in, type_of_items, viewed, where
from gopt.readers.tracing.symbols import Symbol, as_number, constant, divide
from gopt.readers.tracing.trace import Trace

LARGEST_DETERMINANT = 6  # rows: expanding it takes factorial time
_apply_along_axis = np.apply_along_axis  # the real one: see stand_ins.py
_ORDERS = {"euclidean": 2, "cityblock": 1, "chebyshev": math.inf}


def _where(condition: Any, *branches: Any) -> Any:
    if not branches:
        next(symbols_in(condition)).trace.refuse(advice.SELECTING)
    return where(condition, *branches)


def _clip(a: Any, a_min: Any = None, a_max: Any = None, out: Any = None, **sides: Any) -> Any:
    low, high = sides.pop("min", a_min), sides.pop("max", a_max)
    a = symbol_array(a)
    if high is None:
        return np.positive(a, out=out, **sides) if low is None else np.maximum(a, low, out=out, **sides)
    return np.minimum(a if low is None else np.maximum(a, low), high, out=out, **sides)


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
    result = np.zeros_like(symbol_array(x))
    for condition, piece in [(True, default), *zip(conditions, pieces, strict=True)]:
        result[...] = where(condition, symbol_array(piece, type_of_items(result)), result)
    return result


def _piece(function: Callable[..., Any], x: Any, arguments: Any, keywords: Any, trace: Trace) -> Any:
    """NumPy passes only the items that meet the condition, so none may depend on which others do."""
    flat = symbol_array(x).ravel()

    def values_on(some: Any) -> list[Any]:
        return np.broadcast_to(items(function(some.copy(), *arguments, **keywords)), some.shape).tolist()

    values = values_on(flat)
    for index, value in enumerate(values):
        if not _is_same(value, values_on(flat[index : index + 1])[0]):
            trace.refuse("a function in np.piecewise must treat each item by itself; write np.where")
    return symbol_array(values, type_of_items(flat)).reshape(np.shape(x))


def _is_same(first: Any, second: Any) -> bool:
    if isinstance(first, Symbol) or isinstance(second, Symbol):
        return type(first) is type(second) and first.position == second.position
    return bool(np.isclose(float(first), float(second), rtol=1e-14, atol=0.0, equal_nan=True))


def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    """The first value, and each piece's share of its rise. That has no branches."""
    trace = next(symbols_in([x, xp, fp, left, right])).trace
    if not np.all(np.diff(items(xp).astype(float)) > 0):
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
        return total(abs(x) ** ord) ** divide(1, constant(ord, next(symbols_in(x)).trace))
    if len(axes) > 2 or ord not in (1, -1, math.inf, -math.inf):
        next(symbols_in(x)).trace.refuse(advice.for_function(f"the matrix norm of order {ord!r}"))
    sizes = abs(x)
    if len(axes) == 2:
        sizes = np.sum(sizes, axis=axes[0] if abs(ord) == 1 else axes[1], keepdims=True)
    return (np.max if ord > 0 else np.min)(sizes, axis=axes, keepdims=keepdims)


def _determinant(a: Any) -> Any:
    a = symbol_array(a)
    if a.ndim != 2 or a.shape[0] != a.shape[1] or len(a) > LARGEST_DETERMINANT:
        raise ValueError(f"det needs one square matrix of at most {LARGEST_DETERMINANT} rows")
    next(symbols_in(a)).trace.has_determinant = True
    return _expanded(a)


def _expanded(matrix: Any) -> Any:
    if len(matrix) == 1:
        return matrix[0, 0]
    minors = (_expanded(np.delete(matrix[1:], column, axis=1)) for column in range(len(matrix)))
    return sum((-1) ** column * matrix[0, column] * minor for column, minor in enumerate(minors))


def _mean(
    a: Any, axis: Any = None, dtype: Any = None, out: Any = None, keepdims: bool = False, **mask: Any
) -> Any:
    count = _count(a, axis, keepdims, mask)
    return np.divide(np.sum(symbol_array(a), axis, dtype, keepdims=keepdims, **mask), count, out=out)


def _variance(
    a: Any,
    axis: Any = None,
    dtype: Any = None,
    out: Any = None,
    ddof: float = 0,
    keepdims: bool = False,
    **rest: Any,
) -> Any:
    ddof, mean = rest.pop("correction", ddof), rest.pop("mean", None)
    deviations = symbol_array(a) - (_mean(a, axis, dtype, keepdims=True, **rest) if mean is None else mean)
    freedom = np.maximum(_count(a, axis, keepdims, rest) - ddof, 0)
    return np.divide(np.sum(deviations**2, axis, dtype, keepdims=keepdims, **rest), freedom, out=out)


def _deviation(
    a: Any, axis: Any = None, dtype: Any = None, out: Any = None, *rest: Any, **keywords: Any
) -> Any:
    return np.sqrt(_variance(a, axis, dtype, None, *rest, **keywords), out=out)


def _count(a: Any, axis: Any, keepdims: bool, mask: dict[str, Any]) -> Any:
    return np.sum(np.broadcast_to(mask.get("where", True), objects(a).shape), axis, keepdims=keepdims)


def _polynomial(p: Any, x: Any) -> Any:
    """NumPy's own code would take the coefficients for Python's numbers."""
    x = symbol_array(x)
    return functools.reduce(
        lambda value, coefficient: value * x + coefficient, symbol_array(p), np.zeros_like(x)
    )


def _trace(
    a: Any, offset: int = 0, axis1: int = 0, axis2: int = 1, dtype: Any = None, out: Any = None
) -> Any:
    return np.sum(symbol_array(a).diagonal(offset, axis1, axis2), -1, dtype, out)


def _round(a: Any, decimals: int = 0, out: Any = None) -> Any:
    def rounded(item: Any) -> Any:
        return round(as_number(item), decimals) if isinstance(item, Symbol) else np.round(item, decimals)

    a = symbol_array(a)
    return np.positive(symbol_array(np.frompyfunc(rounded, 1, 1)(items(a)), type_of_items(a)), out=out)


def _along_axis(func1d: Callable[..., Any], axis: int, arr: Any, *arguments: Any, **keywords: Any) -> Any:
    """All results are cast to the type of the first."""
    types: list[type] = []

    def on_objects(row: Any) -> Any:
        result = func1d(viewed(row, type_of_items(arr)), *arguments, **keywords)
        types.append(type_of_items(result))
        return items(result)

    results = _apply_along_axis(on_objects, axis, objects(arr))
    return viewed(objects(results), types[0])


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
    np.sinc: lambda x: where((y := symbol_array(x)) == 0, 1, np.sin(np.pi * y) / (np.pi * y)),
    np.count_nonzero: lambda a, axis=None, keepdims=False: np.sum(
        symbol_array(a) != 0, axis, keepdims=keepdims
    ),
    np.isclose: lambda a, b, rtol=1e-5, atol=1e-8: np.abs(np.subtract(a, b)) <= atol + rtol * np.abs(b),
    np.mean: _mean,
    np.var: _variance,
    np.std: _deviation,
    np.polyval: _polynomial,
    np.trace: _trace,
    np.round: _round,
    np.around: _round,
    np.apply_along_axis: _along_axis,
    special.logsumexp: _logsumexp,
    special.softmax: _softmax,
    special.log_softmax: lambda x, axis=None: symbol_array(x) - _logsumexp(x, axis, keepdims=True),
}
