"""What `__array_function__` does. NumPy's own code does most of the work, on arrays of objects."""

from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.array_functions import REPLACEMENTS
from gopt.readers.tracing.arrays import (
    SymbolArray,
    any_symbol,
    holds_objects,
    is_ours,
    items,
    nested,
    objects,
    symbol_array,
    symbols_in,
    unboxed,
    viewed,
    with_room,
)
from gopt.readers.tracing.casts import kind_of
from gopt.readers.tracing.places import caller, is_library
from gopt.readers.tracing.shadows import Function, Rehearsal, tracing_with
from gopt.readers.tracing.symbols import Symbol
from gopt.readers.tracing.ufuncs import product


def _named(names: str, module: Any = np) -> set[Function]:
    """Not every release of NumPy has them all."""
    return {vars(module)[name] for name in names.split() if name in vars(module)}


# These only move items, so they work alike in every type.
_MOVING = _named(
    "reshape ravel transpose swapaxes moveaxis rollaxis matrix_transpose squeeze expand_dims atleast_1d "
    "atleast_2d atleast_3d broadcast_to broadcast_arrays flip fliplr flipud rot90 roll tile repeat resize "
    "concatenate stack hstack vstack dstack column_stack block append insert delete split array_split "
    "hsplit vsplit dsplit unstack diag diagflat diagonal tril triu take take_along_axis choose compress "
    "extract copy meshgrid copyto put putmask place put_along_axis fill_diagonal"
)
# These leave all arithmetic to ufuncs, or are replaced by code that does.
_IN_ANY_TYPE = _named(
    "sum prod cumsum cumprod cumulative_sum cumulative_prod max min amax amin ptp any all diff trapezoid "
    "real imag where select clip round around count_nonzero polyval trace"
)
# These begin by converting to floats.
_IN_FLOATS = _named("mean var std average gradient interp linspace isclose sinc")
_IN_FLOATS |= _named("norm det", np.linalg)
_PRODUCTS = _named("dot vdot inner outer tensordot einsum kron convolve correlate cross")
_FILLED_WITH = {np.zeros_like: 0, np.empty_like: 0, np.ones_like: 1, np.full_like: None}
ABOUT_SHAPE = _named("shape ndim size shares_memory may_share_memory")
_ABOUT_TYPE = _named("result_type can_cast common_type min_scalar_type iscomplexobj isrealobj")
_NEED_NUMBERS = _named(
    "sort argsort argmax argmin partition argpartition unique searchsorted median percentile quantile "
    "nonzero histogram polyfit roots cov nan_to_num nansum nanmean nanmax nanmin allclose array_equal"
) | _named("solve inv pinv lstsq cholesky svd qr slogdet eig eigh eigvals eigvalsh", np.linalg)
_EMPTY = np.empty(0)
# The real ones: see stand_ins.py.
_pad, _isclose, _multi_dot = np.pad, np.isclose, np.linalg.multi_dot
_clip, _piecewise, _apply_along_axis = np.clip, np.piecewise, np.apply_along_axis


def call_function(function: Function, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
    if function in ABOUT_SHAPE or (function in _ABOUT_TYPE and is_library(caller())):
        return _by_numpy(function, nested(_stored, arguments), keywords)
    if function is not _clip:  # which returns a Series for a Series
        arguments = nested(_unlabelled, arguments)
    symbol = next(symbols_in([*arguments, *keywords.values()]), None)
    if symbol is not None and function in _NEED_NUMBERS:
        symbol.trace.refuse(advice.for_function(_name_of(function)))
    if function is _apply_along_axis or (function is _piecewise and symbol is not None):  # these call back
        return REPLACEMENTS[function](*arguments, **keywords)
    if is_library(caller()) and keywords.get("dtype") == np.dtype(object):
        del keywords["dtype"]  # it took that for the array's own
    rehearsal = Rehearsal(function, arguments, keywords)
    if function in _ABOUT_TYPE:
        return rehearsal.result
    if function in _FILLED_WITH:
        return _filled(function, arguments, keywords, rehearsal)
    needs_the_objects = symbol is not None or rehearsal.has_overlapping_arguments
    if rehearsal.returns_a_view or (needs_the_objects and _is_moving(function, arguments, keywords)):
        return _moved(function, arguments, keywords, rehearsal)
    if symbol is None:
        return rehearsal.on_numbers(with_room)
    return _computed(function, arguments, keywords, rehearsal, symbol)


def _is_moving(function: Function, arguments: tuple[Any, ...], keywords: dict[str, Any]) -> bool:
    if function is _pad:
        mode = arguments[2] if len(arguments) > 2 else keywords.get("mode", "constant")
        return mode in ("constant", "edge", "wrap")
    return function in _MOVING


def _moved(function: Function, arguments: Any, keywords: dict[str, Any], rehearsal: Rehearsal) -> Any:
    keywords = {name: _settled(value) for name, value in keywords.items() if name != "dtype"}
    with tracing_with(None):
        result = rehearsal.dressed(_by_numpy(function, tuple(map(_settled, arguments)), keywords))
    _settled([result, *arguments])  # so that a cast that cannot be followed is refused on this line
    return result


def _computed(function: Function, arguments: Any, keywords: Any, rehearsal: Rehearsal, symbol: Symbol) -> Any:
    if function not in REPLACEMENTS and function is not _multi_dot:  # whose list is no array
        arguments = tuple(map(_as_ours, arguments))
    result_type = rehearsal.result_type
    is_new = rehearsal.argument_for(rehearsal.result) is None
    if function in _PRODUCTS and is_new and not keywords.get("optimize"):
        return rehearsal.laid_out(_product(function, arguments, keywords, result_type))
    if function in _IN_FLOATS:
        is_followed = result_type is np.float64 or function is _isclose
        arguments = tuple(map(_as_floats, arguments))
        keywords = {name: each if name == "where" else _as_floats(each) for name, each in keywords.items()}
    else:
        is_followed = function in _IN_ANY_TYPE or _has_only_doubles([*arguments, *keywords.values()])
    if not is_followed:
        symbol.trace.refuse(f"{_name_of(function)} is followed only on doubles; {advice.TO_FLOATS}")
    if function in REPLACEMENTS:
        return rehearsal.laid_out(REPLACEMENTS[function](*arguments, **keywords))
    return rehearsal.dressed(_by_numpy(function, arguments, keywords))


def _product(function: Function, arguments: Any, keywords: dict[str, Any], scalar_type: type) -> Any:
    """The factors are the first two arguments, but for einsum."""
    if function.__name__ != "einsum":
        places = range(min(2, len(arguments)))
    else:
        places = (
            range(1, len(arguments)) if isinstance(arguments[0], str) else range(0, len(arguments) - 1, 2)
        )

    def multiply(*factors: Any) -> Any:
        given = dict(enumerate(arguments)) | dict(zip(places, factors, strict=True))
        with tracing_with(None):
            return _by_numpy(function, tuple(given.values()), keywords)

    return viewed(product(multiply, [arguments[each] for each in places], scalar_type), scalar_type)


def _filled(function: Function, arguments: Any, keywords: dict[str, Any], rehearsal: Rehearsal) -> Any:
    if holds_objects(rehearsal.result):
        return rehearsal.result
    fill = _FILLED_WITH[function]
    if fill is None:
        fill = arguments[1] if len(arguments) > 1 else keywords["fill_value"]
    return rehearsal.laid_out(fill)


def _by_numpy(function: Function, arguments: Any, keywords: dict[str, Any]) -> Any:
    return _EMPTY.__array_function__(function, (np.ndarray,), arguments, keywords)


def _stored(value: Any) -> Any:
    return objects(value) if isinstance(value, Symbol | SymbolArray) else value


def _settled(value: Any) -> Any:
    """A plain view, whose items are cast: NumPy may move them to an array of another type."""
    if isinstance(value, list | tuple):  # in which NumPy would take an array without dimensions for an item
        return type(value)(unboxed(each) if _is_single(each) else _settled(each) for each in value)
    if isinstance(value, SymbolArray) and value.scalar_type is not np.float64 and value.flags.writeable:
        objects(value)[...] = items(value)
    return _stored(value)


def _is_single(value: Any) -> bool:
    return isinstance(value, Symbol | SymbolArray) and objects(value).ndim == 0


def _unlabelled(value: Any) -> Any:
    """The array in a pandas Series, if it holds symbols."""
    values = value.to_numpy() if hasattr(type(value), "to_numpy") else None
    return symbol_array(values) if any_symbol(values) else value


def _as_ours(value: Any) -> Any:
    return symbol_array(value) if any_symbol(value) and not isinstance(value, Symbol) else value


def _as_floats(value: Any) -> Any:
    if not is_ours(value):
        return value
    array = symbol_array(value, np.float64)
    return array[()] if isinstance(value, Symbol) else array


def _has_only_doubles(value: Any) -> bool:
    """Among its symbols, and its arrays that can hold them."""
    if isinstance(value, list | tuple):
        return all(map(_has_only_doubles, value))
    return not isinstance(value, Symbol | SymbolArray) or kind_of(value.scalar_type) == "f"


def _name_of(function: Function) -> str:
    return ("linalg." if "linalg" in function.__module__ else "") + function.__name__
