"""Products of SciPy's sparse matrices and symbols. Its own code is compiled for numbers."""

import contextlib
import functools
from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy import sparse

from gopt.readers.tracing.arrays import any_symbol, plain, viewed
from gopt.readers.tracing.overrides import Method, overriding
from gopt.readers.tracing.shadows import Rehearsal
from gopt.readers.tracing.symbols import Symbol
from gopt.readers.tracing.ufuncs import product

_LAYOUTS = ("bsr", "coo", "csc", "csr", "dia", "dok", "lil")


def _product(matrix: Any, x: Any) -> Any:
    """Of a matrix and a vector or a matrix of objects."""
    entries = matrix.tocoo()
    if matrix.ndim != 2 or x.ndim not in (1, 2):
        raise ValueError(f"cannot multiply a sparse matrix of shape {matrix.shape} by one of {x.shape}")
    result = np.zeros((matrix.shape[0], *x.shape[1:]), object)
    for row, column, weight in zip(entries.row, entries.col, entries.data.tolist(), strict=True):
        result[row] += weight * x[column]
    return result


def _reflected_product(matrix: Any, x: Any) -> Any:
    return _product(matrix.T, x.T).T


# For the older classes, such as csr_matrix, * is the matrix product too.
_OF_ARRAYS = {"__matmul__": _product, "__rmatmul__": _reflected_product}
_METHODS = {"array": _OF_ARRAYS, "matrix": _OF_ARRAYS | {"__mul__": _product, "__rmul__": _reflected_product}}


@contextlib.contextmanager
def sparse_products_on_symbols() -> Iterator[None]:
    with contextlib.ExitStack() as undo:
        for family, methods in _METHODS.items():
            for kind in (getattr(sparse, f"{layout}_{family}") for layout in _LAYOUTS):
                for name, multiply in methods.items():
                    undo.enter_context(overriding(kind, name, functools.partial(_method, multiply)))
        yield


def _method(multiply: Method, original: Method, matrix: Any, other: Any) -> Any:
    if isinstance(other, Symbol) or not any_symbol(other):
        return original(matrix, plain(other))
    rehearsal = Rehearsal(original, (matrix, other), {})
    scalar_type = rehearsal.result.dtype.type
    result = product(functools.partial(multiply, matrix), [other], scalar_type)
    return rehearsal.laid_out(viewed(result, scalar_type))
