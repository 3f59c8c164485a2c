"""Python's cycle collector, which would walk a growing graph again and again and find nothing."""

import contextlib
import gc
from collections.abc import Iterator


@contextlib.contextmanager
def collector_paused() -> Iterator[None]:
    was_enabled = gc.isenabled()
    if was_enabled:  # or this could undo the `enable` of a thread that is just leaving
        gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()
