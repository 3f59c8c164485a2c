"""Lets `scipy.optimize.minimize` call `gopt.minimize` as a custom method."""

import functools
import inspect
import threading
from collections.abc import Callable
from typing import Any, TypeVar, cast

from gopt.result import Result

Minimize = TypeVar("Minimize", bound=Callable[..., Any])


def also_a_scipy_method(minimize: Minimize) -> Minimize:
    """SciPy calls `method(fun, x0, bounds=..., ...)`. A direct call has its bounds in x0's place."""

    @functools.wraps(minimize)
    def either(*arguments: Any, **keywords: Any) -> Any:
        if len(arguments) == 2 and "bounds" in keywords:
            return minimize(**_translated(*arguments, **keywords))
        return minimize(*arguments, **keywords)

    return cast(Minimize, either)


def _translated(
    fun: Any, x0: Any, tol: float | None = None, callback: Any = None, **keywords: Any
) -> dict[str, Any]:
    if type(fun).__name__ == "MemoizeJac":  # SciPy's wrapper for jac=True, which compares x with the last one
        fun, keywords["jac"] = fun.fun, True
    if tol is not None:
        keywords.setdefault("gap", tol)
    if callback is not None:
        stop = keywords.setdefault("stop", threading.Event())
        keywords["progress"] = _Progress(callback, stop, keywords.get("progress"))
    return {"fun": fun, "x0": x0, **keywords}


class _Progress:
    """Calls SciPy's kind of callback with each better point. It may raise StopIteration."""

    def __init__(
        self, callback: Any, stop: threading.Event, progress: Callable[[Result], None] | None
    ) -> None:
        self._callback, self._stop, self._progress = callback, stop, progress
        self._wants_result = set(inspect.signature(callback).parameters) == {"intermediate_result"}
        self._last: dict[str, float] | None = None

    def __call__(self, result: Result) -> None:
        import numpy as np
        from scipy.optimize import OptimizeResult

        if self._progress is not None:
            self._progress(result)
        if result.x is None or result.x == self._last or self._stop.is_set():
            return
        self._last, x = result.x, np.array(list(result.x.values()))
        try:
            if self._wants_result:
                self._callback(intermediate_result=OptimizeResult(x=x, fun=result.upper))
            else:
                self._callback(x)
        except StopIteration:
            self._stop.set()
