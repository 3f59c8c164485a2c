"""A clock that leaves out compilation and imports, which are paid once and not for each model."""

import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

from gopt.runtime.processor import ieee_mode_required

_lock = threading.RLock()
_set_up_seconds = 0.0


@contextmanager
def setting_up() -> Iterator[None]:
    """Stop every Stopwatch for the length of this block.

    Libraries are loaded in such blocks, in any thread or process, and one may change the processor's mode.
    """
    global _set_up_seconds
    with _lock, ieee_mode_required():
        before, start = _set_up_seconds, time.perf_counter()
        try:
            yield
        finally:
            _set_up_seconds = before + time.perf_counter() - start


class Stopwatch:
    def __init__(self) -> None:
        self._start = self._now()

    @property
    def seconds(self) -> float:
        return self._now() - self._start

    @staticmethod
    def _now() -> float:
        with _lock:
            return time.perf_counter() - _set_up_seconds
