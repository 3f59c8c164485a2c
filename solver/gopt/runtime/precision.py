"""The precision of FLINT's balls, which python-flint keeps in one variable for the whole process."""

import contextlib
import threading
from collections.abc import Iterator

from flint import ctx

SERIES_LENGTH = 10  # FLINT cuts every power series off at another such variable. This is its default.

_lock = threading.Lock()
_requests: list[int] = []  # the bits of each open block, in any thread
_users_bits, _users_length = ctx.prec, ctx.cap


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """At least so many bits, until the block ends. The last block to end restores the user's precision.

    Blocks that overlap share the highest of their precisions, so no thread waits for another.
    """
    global _users_bits, _users_length
    with _lock:
        if not _requests:
            _users_bits, _users_length = ctx.prec, ctx.cap
        _requests.append(bits)
        ctx.prec, ctx.cap = max(_requests), max(_users_length, SERIES_LENGTH)
    try:
        yield
    finally:
        with _lock:
            _requests.remove(bits)
            ctx.prec = max(_requests, default=_users_bits)
            if not _requests:
                ctx.cap = _users_length
