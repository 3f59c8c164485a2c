"""How the steps of a search are watched: by the log, and by the debug mode. Usually nobody is watching."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from typing import Any, NamedTuple, TypeVar, cast

from gopt.lp.program import Program
from gopt.model.batch import Batch
from gopt.plugins.plugin import Plugin

Method = TypeVar("Method", bound=Callable[..., Any])

_UNWATCHED = contextlib.nullcontext()


class Call(NamedTuple):
    """One call of a step, with the boxes and rows that it may change. A global step has neither."""

    step: str
    batch: Batch | None
    program: Program | None


Watcher = Callable[[Call], AbstractContextManager[None]]


class Watch:
    """`with watch(step): ...` shows a step to each watcher. A step is given by its name, or as itself."""

    def __init__(
        self, watchers: Sequence[Watcher] = (), batch: Batch | None = None, program: Program | None = None
    ) -> None:
        self._watchers, self._batch, self._program = watchers, batch, program

    def over(self, batch: Batch, program: Program | None = None) -> "Watch":
        return Watch(self._watchers, batch, program) if self._watchers else self

    def __call__(self, step: Plugin | str) -> AbstractContextManager[None]:
        if not self._watchers:
            return _UNWATCHED
        return self._showing(Call(step if isinstance(step, str) else step.name, self._batch, self._program))

    @contextlib.contextmanager
    def _showing(self, call: Call) -> Iterator[None]:
        with contextlib.ExitStack() as stack:
            for watcher in self._watchers:
                stack.enter_context(watcher(call))
            yield


def watched(name: str) -> Callable[[Method], Method]:
    """Makes a step of a method, whose object has a `watch`."""

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def step(self: Any, *arguments: Any, **keywords: Any) -> Any:
            with self.watch(name):
                return method(self, *arguments, **keywords)

        return cast(Method, step)

    return decorate
