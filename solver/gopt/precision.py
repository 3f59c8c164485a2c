"""The precision of FLINT's balls, which python-flint keeps in one variable for the whole process."""

import contextlib
import threading
from collections.abc import Iterator

from flint import ctx

_lock = threading.Lock()
_requests: list[int] = []  # the bits of each open block, in any thread
_users_bits = ctx.prec


@contextlib.contextmanager
def working_precision(bits: int) -> Iterator[None]:
    """At least so many bits, until the block ends. The last block to end restores the user's precision.

    Blocks that overlap share the highest of their precisions, so no thread waits for another.
    """
    global _users_bits
    with _lock:
        if not _requests:
            _users_bits = ctx.prec
        _requests.append(bits)
        ctx.prec = max(_requests)
    try:
        yield
    finally:
        with _lock:
            _requests.remove(bits)
            ctx.prec = max(_requests, default=_users_bits)
