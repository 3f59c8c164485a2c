"""CasADi, imported only by a search that uses it, and its calls back to Python."""

import contextlib
import functools
import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from gopt.runtime.compiling import setting_up


@functools.cache
def casadi() -> Any:
    with setting_up(), _one_blas_thread():
        import casadi as library

        library.has_nlpsol("ipopt")  # loads it
    return library


@contextlib.contextmanager
def _one_blas_thread() -> Iterator[None]:
    """CasADi's copy of OpenBLAS reads this as it loads. More threads only spin, and slow other solves."""
    name = "OPENBLAS_NUM_THREADS"
    is_users_choice = name in os.environ
    os.environ.setdefault(name, "1")
    try:
        yield
    finally:
        if not is_users_choice:
            del os.environ[name]


def callback(function: Callable[..., list[Any]], inputs: Sequence[Any], outputs: Sequence[Any]) -> Any:
    """A CasADi function of matrices with these patterns. CasADi holds it only weakly, so keep it."""

    class Callback(casadi().Callback):  # type: ignore[misc]
        def get_n_in(self) -> int:
            return len(inputs)

        def get_n_out(self) -> int:
            return len(outputs)

        def get_sparsity_in(self, index: int) -> Any:
            return inputs[index]

        def get_sparsity_out(self, index: int) -> Any:
            return outputs[index]

        def eval(self, arguments: Any) -> list[Any]:
            return function(*arguments)

    made = Callback()
    made.construct("callback", {})
    return made
