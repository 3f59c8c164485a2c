"""Arrays that can hold symbols."""

import functools
from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any

import numpy as np

from gopt.readers.tracing import advice
from gopt.readers.tracing.casts import as_python, as_scalar, cast, kind_of
from gopt.readers.tracing.places import caller, is_library, is_reading_an_attribute, package_of
from gopt.readers.tracing.symbols import Symbol, choose, is_scalar, is_truth, type_of

LARGEST_ARRAY = 100_000  # items: a larger one is taken to be for data

# The real ones: see stand_ins.py.
_as_array, _promoted = np.asarray, np.result_type


class SymbolArray(np.ndarray):
    """An array of objects, which stands for one of `scalar_type`. They are symbols and plain numbers.

    NumPy itself makes its views and copies, so they share memory as the real ones do. An item is cast
    whenever it is read, as NumPy has ways to store one that no subclass sees.

    dispatch.py adds the hooks through which NumPy's functions take it.
    """

    __array_priority__ = 1.0
    scalar_type: type

    def __array_finalize__(self, parent: Any) -> None:
        self.scalar_type = getattr(parent, "scalar_type", np.float64)

    @property
    def dtype(self) -> Any:  # type: ignore[override]
        return shown_dtype(self.scalar_type)

    @property
    def flat(self) -> Any:  # type: ignore[override]
        """NumPy's iterator hands out the items as they are stored."""
        if self.flags.writeable:
            objects(self)[...] = each_item(as_scalar, objects(self), self.scalar_type)
            return objects(self).flat
        return each_item(as_scalar, objects(self), self.scalar_type).flat

    @flat.setter
    def flat(self, value: Any) -> None:
        objects(self).flat = items(value, self.scalar_type)

    def __getitem__(self, index: Any) -> Any:
        found = super().__getitem__(plain_index(index))
        return found if isinstance(found, np.ndarray) else as_scalar(found, self.scalar_type)

    def __setitem__(self, index: Any, value: Any) -> None:
        value = items(value, self.scalar_type)
        if value.ndim == 0 and _is_symbolic_mask(index, self.shape):
            index, value = ..., each_item(_chosen, items(index), value, items(self), self.scalar_type)
        index = plain_index(index)
        is_one_item = not isinstance(objects(self)[index], np.ndarray)
        objects(self)[index] = value.item() if is_one_item else value

    def astype(self, dtype: Any, order: Any = "K", *rest: Any, copy: bool = True, **others: Any) -> Any:  # type: ignore[override]
        return converted(self, dtype, lambda array, to: array.astype(to, order, copy=copy))

    def __repr__(self) -> str:
        return repr(objects(self))

    def __str__(self) -> str:
        return str(objects(self))

    def fill(self, value: Any) -> None:
        self[...] = value

    def item(self, *index: Any) -> Any:
        return as_python(cast(objects(self).item(*index), self.scalar_type))

    def tolist(self) -> Any:
        return each_item(as_python, items(self)).tolist()


def shown_dtype(scalar_type: type) -> Any:
    """Libraries see objects, or they would make arrays that can take no symbol.

    NumPy's own code is told of truth values and integers, for which it has other ways. Compiled code, which
    has no frame, never is: it would write numbers over the objects' addresses.
    """
    frame = caller()
    is_told = not is_library(frame) or (package_of(frame) == "numpy" and kind_of(scalar_type) != "f")
    return np.dtype(scalar_type if is_told and is_reading_an_attribute(frame) else object)


def converted(array: SymbolArray, dtype: Any, convert: Callable[[Any, Any], Any]) -> Any:
    """`convert` takes a plain array and a dtype, and returns a view or a copy."""
    to = array.scalar_type if dtype is None else np.dtype(dtype).type
    if to is np.object_ and not is_library(caller()):
        return each_item(as_python, items(array))
    if to in (array.scalar_type, np.object_):
        stored = objects(array)
        result = convert(stored, object)
        return array if result is stored else viewed(result, array.scalar_type)
    if not any_symbol(array):
        return with_room(convert(plain(array), to))
    return viewed(convert(items(array, to), object), to)


def symbols_in(value: Any) -> Iterator[Symbol]:
    """In a number, an array, or lists and tuples of such."""
    if isinstance(value, Symbol):
        yield value
    elif holds_objects(value):
        yield from (each for each in objects(value).flat if isinstance(each, Symbol))
    elif isinstance(value, list | tuple):
        for each in value:
            yield from symbols_in(each)


def any_symbol(value: Any) -> bool:
    return next(symbols_in(value), None) is not None


def is_ours(value: Any) -> bool:
    """Whether it has a symbol, or an array with room for one."""
    if isinstance(value, list | tuple):
        return any(map(is_ours, value))
    return isinstance(value, SymbolArray) or any_symbol(value)


def holds_objects(value: Any) -> bool:
    return isinstance(value, SymbolArray) or (isinstance(value, np.ndarray) and value.dtype == object)


def nested(convert: Callable[[Any], Any], value: Any) -> Any:
    """Converts whatever is no list or tuple."""
    if type(value) in (list, tuple):
        return type(value)(nested(convert, each) for each in value)
    return convert(value)


def objects(value: Any) -> Any:
    """As a plain array of objects, on which NumPy does not come back to us. It is a view if it can be."""
    return _as_array(nested(unboxed, value) if isinstance(value, list | tuple) else value, dtype=object)


def unboxed(value: Any) -> Any:
    """Among objects, NumPy would keep an array without dimensions as an item."""
    return items(value)[()] if isinstance(value, np.ndarray) else value


def items(value: Any, to: type | None = None) -> Any:
    """As a plain array of objects, which all have the value's type, or else are cast to another."""
    found = objects(value)
    if isinstance(value, SymbolArray | list | tuple) or holds_objects(value):
        found = each_item(cast, found, type_of_items(value))
    return found if to is None else each_item(cast, found, to)


def each_item(function: Callable[..., Any], *arrays: Any) -> Any:
    """As a plain array of objects, even for a single item. A type among the arguments is passed as it is."""
    boxed = [
        _as_array([each], dtype=object).reshape(()) if isinstance(each, type) else each for each in arrays
    ]
    result = _vectorised(function, len(arrays))(*boxed)
    return result if isinstance(result, np.ndarray) else _as_array(result, dtype=object)


@functools.cache
def _vectorised(function: Callable[..., Any], count: int) -> Any:
    return np.frompyfunc(function, count, 1)


def type_of_items(value: Any) -> type:
    """That of `np.array(value)`."""
    if isinstance(value, SymbolArray):
        return value.scalar_type
    if isinstance(value, list | tuple):
        types = {type_of_items(each) for each in value}
    elif isinstance(value, Symbol | Fraction | float | np.generic):
        types = {type_of(value)}
    elif (array := _as_array(value)).dtype != object:
        return array.dtype.type
    else:
        types = _types_among_objects(array)
    return _promoted(*(float if each is Fraction else each for each in types or [float])).type


def _types_among_objects(array: Any) -> set[type]:
    """NumPy makes such an array of a list with symbols. Where the user did, its items have no common type."""
    for each in array.flat:
        if not is_scalar(each):
            raise TypeError(f"a {type(each).__name__} is no number")
        if isinstance(each, Symbol) and kind_of(each.scalar_type) != "f":
            each.trace.refuse(advice.OBJECTS)
    return set(map(type_of, array.flat))


def viewed(array: Any, scalar_type: type) -> Any:
    """A plain array of objects, as one of ours."""
    view = array.view(SymbolArray)
    view.scalar_type = scalar_type
    return view


def symbol_array(value: Any, to: type | None = None) -> Any:
    """It is a view if it can be."""
    own = type_of_items(value)
    if to not in (None, own):
        return viewed(items(value, to), to)
    return value if isinstance(value, SymbolArray) else viewed(objects(value), own)


def with_room(value: Any) -> Any:
    """A new array of floats, as one that can hold symbols."""
    has_floats = type(value) is np.ndarray and value.dtype == float
    return symbol_array(value) if has_floats and value.size <= LARGEST_ARRAY else value


def plain(value: Any) -> Any:
    """One of our arrays that holds no symbol, as NumPy would have it. Anything else stays as it is."""
    if not isinstance(value, SymbolArray) or any_symbol(value):
        return value
    return (objects(value) if value.scalar_type is np.float64 else items(value)).astype(value.scalar_type)


def plain_index(index: Any) -> Any:
    if type(index) in (int, slice):
        return index
    if (symbol := next(symbols_in(index), None)) is not None:
        symbol.trace.refuse(advice.SELECTING if is_truth(symbol) else advice.for_index)
    return nested(plain, index)


def where(condition: Any, then: Any, otherwise: Any) -> Any:
    """Python's numbers adapt to the type of the other branch."""
    branches = (then, otherwise)
    to = _promoted(*(type_of(each)(0) if _is_python(each) else type_of_items(each) for each in branches)).type
    return viewed(each_item(_chosen, items(condition), *(items(each, to) for each in branches), to), to)


def _chosen(condition: Any, then: Any, otherwise: Any, scalar_type: type) -> Any:
    value = choose(condition, then, otherwise)
    return value.typed(scalar_type) if isinstance(value, Symbol) else value


def _is_python(value: Any) -> bool:
    return type_of(value) in (float, int, bool)


def _is_symbolic_mask(index: Any, shape: tuple[int, ...]) -> bool:
    is_ours = isinstance(index, Symbol | SymbolArray)
    return is_ours and kind_of(index.scalar_type) == "b" and objects(index).shape == shape
