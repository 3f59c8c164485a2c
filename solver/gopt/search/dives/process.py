"""A diver in a process of its own, which need not wait for Python's lock after every LP.

Tasks go in on its standard input and outcomes come out on its standard output, as pickles.
"""

import contextlib
import os
import pickle
import subprocess
import sys
import threading
from typing import Any

from gopt.bounding.contractors.global_domain import Lessons
from gopt.plugins.watching import Watch
from gopt.search.dives.dive import Equipment
from gopt.search.dives.task import Outcome, Task

COMMAND = [sys.executable, "-P", "-m", __name__]  # -P: import nothing from the current folder
PIPE_BYTES = 1 << 20  # so that most messages pass in one piece


class DiverProcess:
    """Raises OSError if no process can be started."""

    def __init__(self, equipment: Equipment, practice: Task, lessons: Lessons) -> None:
        self._process = subprocess.Popen(
            COMMAND,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            pipesize=PIPE_BYTES,
            start_new_session=True,  # Ctrl-C is for the search to handle
        )
        self.is_ready = False
        request = pickle.dumps(equipment) + pickle.dumps((practice, lessons, None))
        self._warming_up = threading.Thread(target=self._warm_up, args=(request,), daemon=True)
        self._warming_up.start()

    def run(self, task: Task, lessons: Lessons, seconds: float | None) -> Outcome | None:
        """None if the process has ended."""
        return self._ask(pickle.dumps((task, lessons, seconds)))

    def kill(self) -> None:
        self._process.kill()

    def close(self) -> None:
        self.kill()
        self._warming_up.join()
        with contextlib.suppress(OSError), self._process:  # closes the pipes, and waits
            pass

    def _warm_up(self, request: bytes) -> None:
        """Imports and kernels take a second or more to load. No round should wait for that."""
        self.is_ready = self._ask(request) is not None

    def _ask(self, request: bytes) -> Any:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            return pickle.load(self._process.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            self.is_ready = False
            return None


def serve() -> None:
    """It ends with an EOFError if the search dies."""
    requests, replies = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints must not get among the replies
    equipment: Equipment = pickle.load(requests)
    lessons = Lessons(equipment.tape)
    diver = equipment.diver(lessons, Watch())
    while True:
        task, latest, seconds = pickle.load(requests)
        lessons.enclosure, lessons.holes = latest.enclosure, latest.holes
        replies.write(pickle.dumps(diver.run(task, seconds, lambda: False)))
        replies.flush()


if __name__ == "__main__":
    serve()
