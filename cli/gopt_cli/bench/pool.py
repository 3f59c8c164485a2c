"""Runs jobs on worker processes. A worker is reused until it dies or hangs, and is then replaced."""

import contextlib
import logging
import math
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Self

import gopt
from gopt_cli.background import PATIENCE_SECONDS
from gopt_cli.bench.messages import Job, Logged, Progress, Report, received
from gopt_cli.bench.row import Failure, Row
from gopt_cli.interruption import nothing_known

WORKER_COMMAND = [sys.executable, "-P", "-m", "gopt_cli.bench.worker"]  # -P: import nothing from the cwd
POLL_SECONDS = 0.1
# A job hangs if it takes twice its time limit, plus these for what the limit does not count:
READING_SECONDS = 20.0
COMPILING_SECONDS = 300.0

_logger = logging.getLogger("gopt")


class Pool:
    def __init__(self, size: int) -> None:
        self._size = size
        self._busy: list[_Worker] = []
        self._idle: list[_Worker] = []
        self._inbox: _Inbox = queue.SimpleQueue()
        self._logged: set[Logged] = set()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in self._busy + self._idle:
            worker.kill()

    @property
    def in_progress(self) -> list[gopt.Result]:
        return [worker.latest for worker in self._busy]

    def run(self, jobs: Iterable[Job], stop: threading.Event) -> Iterator[Row | None]:
        """Yield each row as it comes, and None in between, as a chance to show progress."""
        waiting = deque(jobs)
        while (waiting or self._busy) and not stop.is_set():
            while waiting and len(self._busy) < self._size:
                self._busy.append(self._idle.pop() if self._idle else _Worker(self._inbox))
                self._busy[-1].start(waiting.popleft())
            yield self._next_row()
        for worker in self._busy:
            worker.interrupt()
        deadline = time.monotonic() + PATIENCE_SECONDS
        while self._busy and (
            time.monotonic() < deadline or any(each.has_work_to_save for each in self._busy)
        ):
            yield self._next_row()
        for worker in self._busy:
            yield Row(worker.job.path, worker.latest)

    def _next_row(self) -> Row | None:
        # Unread reports may hold an overdue worker's result, if we were suspended.
        if self._inbox.empty() and (hung := next((each for each in self._busy if each.is_overdue), None)):
            return self._finish(hung, Failure("crashed", "killed, as it ran far beyond the time limit"))
        try:
            worker, report = self._inbox.get(timeout=POLL_SECONDS)
        except queue.Empty:
            return None

        if worker not in self._busy:  # one that we killed, or that died between jobs
            self._idle = [each for each in self._idle if each is not worker]
        elif isinstance(report, Progress):
            worker.latest = report.result
        elif isinstance(report, Logged) and report.is_progress:
            _logger.info("%s", report.message)
        elif isinstance(report, Logged):
            worker.has_compiled |= report.level == logging.INFO  # the library's only other such record
            if report not in self._logged:
                self._logged.add(report)
                _logger.log(report.level, report.message)
        else:
            return self._finish(worker, report)
        return None

    def _finish(self, worker: "_Worker", outcome: gopt.Result | Failure) -> Row:
        self._busy.remove(worker)
        if outcome.status == "crashed":  # its state can no longer be trusted
            worker.kill()
        else:
            self._idle.append(worker)
        return Row(worker.job.path, outcome)


class _Worker:
    """Our end of a worker process. Its reports, and its death, arrive in the inbox."""

    def __init__(self, inbox: "_Inbox") -> None:
        self._is_interrupted = False
        # In a process group of its own, so that Ctrl-C reaches only the bench.
        self._process = subprocess.Popen(
            WORKER_COMMAND, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
        )
        threading.Thread(target=self._listen, args=(inbox,), daemon=True).start()

    def start(self, job: Job) -> None:
        self.job, self.has_compiled = job, False
        self.latest = nothing_known(job.path)
        self._started = time.monotonic()
        assert self._process.stdin
        with contextlib.suppress(OSError):  # if it has died, _listen says so
            self._process.stdin.write(pickle.dumps(job))
            self._process.stdin.flush()

    @property
    def is_overdue(self) -> bool:
        allowed = 2 * self.job.options.get("time_limit", math.inf) + READING_SECONDS
        if self.has_compiled:  # it says so again for each model that needs more kernels
            allowed += COMPILING_SECONDS
        return time.monotonic() - self._started > allowed

    @property
    def has_work_to_save(self) -> bool:
        return self.job.checkpoints is not None and self.latest.boxes > 0

    def interrupt(self) -> None:
        self._is_interrupted = True
        self._process.terminate()

    def kill(self) -> None:
        self._process.kill()
        self._process.wait()

    def _listen(self, inbox: "_Inbox") -> None:
        assert self._process.stdout
        for report in received(self._process.stdout):
            inbox.put((self, report))
        code = self._process.wait()
        if self._is_interrupted and code == -signal.SIGTERM:  # before its search had begun
            inbox.put((self, self.latest))
            return
        cause = signal.strsignal(-code) if code < 0 else f"exit code {code}"
        inbox.put((self, Failure("crashed", f"the solver's process died: {cause}")))


_Inbox = queue.SimpleQueue[tuple[_Worker, Report]]
