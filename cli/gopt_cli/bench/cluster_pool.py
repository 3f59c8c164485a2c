"""Runs jobs on a Dask cluster. Models are read here and sent, so workers need none of our files."""

import concurrent.futures
import contextlib
import threading
from collections import deque
from collections.abc import Iterable, Iterator
from typing import Self

import gopt
from gopt_cli import terminal
from gopt_cli.bench.messages import Job
from gopt_cli.bench.pool import POLL_SECONDS
from gopt_cli.bench.row import Failure, Row, attempt
from gopt_cli.interruption import nothing_known

JOBS_A_THREAD = 2  # one running, and one at hand


class ClusterPool:
    def __init__(self, address: str) -> None:
        self._address = address
        self._connection = contextlib.ExitStack()
        self._running: dict[concurrent.futures.Future[gopt.Result], Job] = {}

    def __enter__(self) -> Self:
        self._cluster = self._connection.enter_context(gopt.connect(self._address))
        if not self._cluster.threads:
            terminal.note("Warning: the cluster has no worker yet; waiting for one.")
        return self

    def __exit__(self, *exception: object) -> None:
        self._connection.close()

    @property
    def in_progress(self) -> list[gopt.Result]:
        return [nothing_known(job.path) for job in self._running.values()]

    def run(self, jobs: Iterable[Job], stop: threading.Event) -> Iterator[Row | None]:
        """Yield each row as it comes, and None in between, as a chance to show progress."""
        waiting = deque(jobs)
        while (waiting or self._running) and not stop.is_set():
            room = JOBS_A_THREAD * max(1, self._cluster.threads) - len(self._running)
            for job in [waiting.popleft() for _ in range(min(room, len(waiting)))]:
                task = attempt(self._submit, job)
                if not isinstance(task, Failure):
                    self._running[task] = job
                elif self._cluster.is_connected:
                    yield Row(job.path, task)
                else:
                    raise self._lost()
            yield from self._finished_rows()
            yield None
        self._cluster.interrupt()
        yield from self._finished_rows()
        for job in self._running.values():
            yield Row(job.path, nothing_known(job.path))

    def _submit(self, job: Job) -> concurrent.futures.Future[gopt.Result]:
        model = job.read()
        return self._cluster.submit(model, **job.options_for(model))

    def _finished_rows(self) -> Iterator[Row]:
        done = concurrent.futures.wait(self._running, POLL_SECONDS, "FIRST_COMPLETED").done
        for task in sorted(done, key=lambda task: task.cancelled()):  # results first
            if task.cancelled():
                raise self._lost()
            yield Row(self._running.pop(task).path, attempt(task.result))

    def _lost(self) -> gopt.InputError:
        return gopt.InputError(f"{self._address}: the connection to the Dask scheduler is lost")
