"""Ipopt in a process of its own, for a huge model.

CasADi's set-up and MUMPS's factorisations may take any time, hold Python's lock, and ask nobody whether to
go on. A process can be killed.
"""

import contextlib
import functools
import os
import pickle
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait

from gopt.primal.local.ipopt.program import Answer, NonlinearProgram, Request
from gopt.primal.local.ipopt.solver import Ipopt
from gopt.runtime.child_process import ChildProcess, line_to_parent

POLL_SECONDS = 0.05


class IpoptProcess:
    """It answers as `Ipopt` does, which stands in if the process cannot be started or dies."""

    def __init__(self, program: NonlinearProgram, must_stop: Callable[[], object]) -> None:
        self._program, self._must_stop = program, must_stop
        self._child: ChildProcess | None = None
        self._has_failed = False

    def solve(self, request: Request) -> Answer | None:
        if self._must_stop():
            return None
        if not self._has_failed:
            with contextlib.suppress(OSError):
                return self._ask(pickle.dumps(request))
            self._has_failed = True
        return self._stand_in.solve(request)

    def _ask(self, request: bytes) -> Answer | None:
        if self._child is None:
            self._child, request = ChildProcess(__name__), pickle.dumps(self._program) + request
        with ThreadPoolExecutor(1, "gopt") as thread:
            reply = thread.submit(self._child.ask, request)
            try:
                while wait([reply], POLL_SECONDS).not_done:
                    if self._must_stop():
                        return None
            finally:
                if not reply.done():  # after Ctrl-C too
                    self._child.kill()
        return reply.result()

    @functools.cached_property
    def _stand_in(self) -> Ipopt:
        return Ipopt(self._program, self._must_stop)


def serve() -> None:
    parent, (receive, send) = os.getppid(), line_to_parent()
    solver = Ipopt(receive(), must_stop=lambda: os.getppid() != parent)
    while True:
        send(solver.solve(receive()))


if __name__ == "__main__":
    serve()
