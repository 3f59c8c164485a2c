"""A diver in a process of its own, which need not wait for Python's lock after every LP."""

import pickle
import threading
from typing import Any

from gopt.bounding.context import BoxContext
from gopt.plugins.watching import Watch
from gopt.runtime.child_process import ChildProcess, line_to_parent
from gopt.runtime.compiling import Array
from gopt.search.dives.dive import Diver
from gopt.search.dives.task import Outcome, Task


class DiverProcess:
    """Raises OSError if no process can be started."""

    def __init__(self, context: BoxContext, practice: Task) -> None:
        self._child = ChildProcess(__name__)
        self.is_ready = False
        request = pickle.dumps(context) + pickle.dumps((practice, context.domain.box, None))
        self._warming_up = threading.Thread(target=self._warm_up, args=(request,), daemon=True)
        self._warming_up.start()

    def run(self, task: Task, domain: Array | None, seconds: float | None) -> Outcome | None:
        """None if the process has ended."""
        return self._ask(pickle.dumps((task, domain, seconds)))

    def kill(self) -> None:
        self._child.kill()

    def close(self) -> None:
        self.kill()
        self._warming_up.join()
        self._child.close()

    def _warm_up(self, request: bytes) -> None:
        """Imports and kernels take a second or more to load. No round should wait for that."""
        self.is_ready = self._ask(request) is not None

    def _ask(self, request: bytes) -> Any:
        try:
            return self._child.ask(request)
        except ChildProcessError:
            self.is_ready = False
            return None


def serve() -> None:
    receive, send = line_to_parent()
    context: BoxContext = receive()
    diver = Diver(context, Watch())
    while True:
        task, context.domain.box, seconds = receive()
        send(diver.run(task, seconds, lambda: False))


if __name__ == "__main__":
    serve()
