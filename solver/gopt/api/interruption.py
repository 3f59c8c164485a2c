"""Ctrl-C in Python: it stays a KeyboardInterrupt, and carries what was known."""

import contextlib
from collections.abc import Callable, Iterator

from gopt.display import headline
from gopt.model.model import Model
from gopt.result import Result
from gopt.runtime.processor import ieee_mode_required

Progress = Callable[[Result], None]


@contextlib.contextmanager
def result_on_ctrl_c(model: Model, progress: Progress | None) -> Iterator[Progress]:
    """Gives the search a `progress` that remembers.

    An exception can come in the middle of a round, when boxes are out of the queue and its bound is false.
    So the result is the last one that the search reported.
    """
    latest = Result.nothing_known(model.name, "maximize" if model.maximize else "minimize")

    @ieee_mode_required()
    def remember(result: Result) -> None:
        nonlocal latest
        latest = result
        if progress:
            progress(result)

    try:
        yield remember
    except (KeyboardInterrupt, SystemError) as error:
        interrupt = _interrupt_behind(error)
        if interrupt is None:
            raise
        interrupt.args = (headline(latest),)
        interrupt.result = latest  # type: ignore[attr-defined]
        raise interrupt from None


def _interrupt_behind(error: BaseException | None) -> KeyboardInterrupt | None:
    """Compiled code that is interrupted while it calls Python fails with a SystemError."""
    while isinstance(error, SystemError):
        error = error.__cause__
    return error if isinstance(error, KeyboardInterrupt) else None
