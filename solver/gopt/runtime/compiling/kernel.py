"""The `kernel` decorator."""

import importlib
from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numpy.typing import NDArray

Array = NDArray[Any]
Function = TypeVar("Function", bound=Callable[..., Any])

TESTED_SERIES = ("0.68.",)  # those of Numba whose insides `tuned` is known to fit

_Kernel = importlib.import_module(
    "gopt.runtime.compiling.tuned"
    if numba.__version__.startswith(TESTED_SERIES)
    else "gopt.runtime.compiling.plain"
).Kernel


def kernel(function: Function) -> Function:
    """Compile a function when it is first used.

    Called from Python, it releases the GIL and is cached on disk. A kernel never allocates or returns
    an array: it is handed its scratch space. So it needs no reference counts, which are slow.
    """
    return cast(Function, _Kernel(function, inline=False))


def inline_kernel(function: Function) -> Function:
    """A kernel that is small and takes arrays, so that calling it would cost more than running it."""
    return cast(Function, _Kernel(function, inline=True))
