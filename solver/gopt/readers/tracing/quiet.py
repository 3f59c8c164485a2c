"""Calls of the user's code that gopt makes for itself, whose warnings are none of the user's business."""

import contextlib
import threading
import warnings
from collections.abc import Iterator

_lock = threading.RLock()  # blocks that overlap in two threads would leave the filters changed


@contextlib.contextmanager
def without_warnings() -> Iterator[None]:
    with _lock, warnings.catch_warnings(action="ignore"):
        yield
