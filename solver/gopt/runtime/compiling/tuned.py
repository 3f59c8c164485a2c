"""Kernels built on Numba's internal classes, which compile and load in half the time."""

import functools
from collections.abc import Callable
from typing import Any

import numba
from numba.core.registry import CPUDispatcher

from gopt.runtime.compiling.cache import KernelCache
from gopt.runtime.compiling.clock import setting_up
from gopt.runtime.compiling.linking import CalleeCompiler, EntryCompiler
from gopt.runtime.compiling.settings import ARITHMETIC

_OPTIONS = ARITHMETIC | {"nopython": True, "_nrt": False, "no_rewrites": True, "no_cfunc_wrapper": True}


class Kernel:
    def __init__(self, function: Callable[..., Any], inline: bool) -> None:
        functools.update_wrapper(self, function)
        self._function = function
        self._inline = inline
        self._cache = KernelCache(function)

    def __call__(self, *arguments: Any) -> Any:
        return self._entry(*arguments)

    @functools.cached_property
    def _entry(self) -> CPUDispatcher:
        with setting_up():
            entry = _Entry(
                self._function, targetoptions=_OPTIONS | {"nogil": True}, pipeline_class=EntryCompiler
            )
        entry._cache = self._cache
        return entry

    @functools.cached_property
    def _numba_type_(self) -> Any:
        """What Numba sees when another kernel calls this one."""
        options = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": self._inline}
        self._callee = _Callee(self._function, targetoptions=options, pipeline_class=CalleeCompiler)
        return numba.types.Dispatcher(self._callee)  # which holds it only weakly


class _Entry(CPUDispatcher):
    def _compile_for_args(self, *arguments: Any, **keywords: Any) -> Any:
        with setting_up():
            return super()._compile_for_args(*arguments, **keywords)


class _Callee(CPUDispatcher):
    def get_call_template(self, args: Any, kws: Any) -> Any:
        """Compile once a type, where Numba would compile again for each constant argument."""
        return super().get_call_template(tuple(map(numba.types.unliteral, args)), kws)
