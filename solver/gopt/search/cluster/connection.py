"""Reaching a Dask scheduler, and checking that its workers run the same gopt as we do."""

import contextlib
import functools
import hashlib
import platform
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from gopt.errors import InputError

CONNECT_SECONDS = 10


@contextlib.contextmanager
def connected(address: str) -> Iterator[Any]:
    """A Dask client whose workers all run this very gopt."""
    try:
        from distributed import Client
    except ImportError:
        raise InputError("a scheduler needs Dask: install gopt-solver with its extra [dask]") from None
    if not address.strip():  # Dask would start a cluster of its own
        raise InputError("the scheduler's address is empty")
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(f"{address}: cannot reach a Dask scheduler there ({error})") from None
    with client:
        for worker, answer in client.run(identity, on_error="return").items():
            _require_same(worker, "no gopt" if isinstance(answer, Exception) else answer, identity())
        yield client


def thread_count(client: Any) -> int:
    with contextlib.suppress(OSError):
        if client.status == "running":
            return sum(client.nthreads().values())
    return 0


@functools.cache
def identity() -> str:
    """The version, and a digest of the source: boxes mean the same only under the same presolve."""
    from importlib.metadata import version  # slow to import

    sources = sorted(Path(__file__).parents[2].rglob("*.py"))
    digest = hashlib.sha256("".join(path.read_text("utf-8") for path in sources).encode())
    return f"gopt {version('gopt-solver')} ({digest.hexdigest()[:8]})"


def check_sender(sender: str) -> None:
    """Each task checks again, since a worker may join at any time."""
    _require_same(f"on {platform.node()}", identity(), sender)


def _require_same(worker: str, theirs: str, ours: str) -> None:
    if theirs != ours:
        raise InputError(
            f"the Dask worker {worker} has {theirs}, but this is {ours}; install the same on both"
        )
