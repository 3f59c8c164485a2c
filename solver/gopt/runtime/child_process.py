"""A Python process that serves this one. Requests go in on its standard input and replies come out on its
standard output, as pickles.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from typing import Any

PIPE_BYTES = 1 << 20  # so that most messages pass in one piece

_children: ContextVar[weakref.WeakSet["ChildProcess"]] = ContextVar("children")


class ChildProcess:
    """Runs a module as a program. Raises OSError if no process can be started."""

    def __init__(self, module: str) -> None:
        if not sys.executable or getattr(sys, "frozen", False):
            raise OSError("a bundled application has no Python to start")
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", module],  # -P: import nothing from the current folder
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            pipesize=PIPE_BYTES,
            start_new_session=True,  # Ctrl-C is for the parent to handle
        )
        self.close = weakref.finalize(self, _end, self._process)
        _children.get(weakref.WeakSet()).add(self)

    def ask(self, request: bytes) -> Any:
        """The reply to some pickles. Raises ChildProcessError if the process has ended."""
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise ChildProcessError from error

    def kill(self) -> None:
        self._process.kill()


def _end(process: subprocess.Popen[bytes]) -> None:
    process.kill()
    with contextlib.suppress(OSError), process:  # closes the pipes, and waits
        pass


@contextlib.contextmanager
def children_ended() -> Iterator[None]:
    """No process that this thread starts in the block outlives the block."""
    token = _children.set(weakref.WeakSet())
    try:
        yield
    finally:
        for child in list(_children.get()):
            child.close()
        _children.reset(token)


def line_to_parent() -> tuple[Callable[[], Any], Callable[[Any], None]]:
    """For the child: a function that receives a request, and one that sends a reply.

    The first raises EOFError once the parent has died.
    """
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the replies

    def send(reply: Any) -> None:
        replies.write(pickle.dumps(reply))
        replies.flush()

    return lambda: pickle.load(sys.stdin.buffer), send
