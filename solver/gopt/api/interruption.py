"""Ctrl-C in Python: it stays a KeyboardInterrupt, and carries what was known."""

import contextlib
import math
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
    latest = _nothing_known(model)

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


def _nothing_known(model: Model) -> Result:
    return Result(
        model=model.name,
        sense="maximize" if model.maximize else "minimize",
        status="interrupted",
        lower=-math.inf,
        upper=math.inf,
        gap=math.inf,
        feasibility=None,
        max_violation=None,
        x=None,
        boxes=0,
        seconds=0.0,
    )
