"""The program that a worker process runs: pickled jobs in on standard input, pickled reports out.

A model that crashes takes only this process with it.
"""

import logging
import os
import pickle
import queue
import threading
from collections.abc import Callable
from typing import IO, Any

import gopt
from gopt_cli.bench.messages import Job, Logged, Progress, Report, received
from gopt_cli.bench.row import attempt
from gopt_cli.interruption import Interruption


def serve() -> None:
    # Keep the pipes to ourselves: standard input is left empty, and stray prints go to standard error.
    job_pipe, report_pipe = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)

    def send(report: Report) -> None:
        try:
            report_pipe.write(pickle.dumps(report))
            report_pipe.flush()
        except OSError:  # the bench is gone
            os._exit(0)

    logger = logging.getLogger("gopt")
    logger.setLevel(logging.INFO)
    logger.addHandler(_Forwarder(send))

    jobs: queue.SimpleQueue[Job] = queue.SimpleQueue()
    threading.Thread(target=_take_jobs, args=(job_pipe, jobs), daemon=True).start()
    while True:
        job = jobs.get()
        with Interruption() as interruption:  # by the bench, or by a batch system that signals us all
            send(attempt(_solve, job, lambda result: send(Progress(result)), interruption.requested))


def _take_jobs(pipe: IO[bytes], jobs: queue.SimpleQueue[Job]) -> None:
    """Listening in a thread lets us leave even in mid-solve, if the bench is killed."""
    for job in received(pipe):
        jobs.put(job)
    os._exit(0)


def _solve(job: Job, progress: Callable[[gopt.Result], None], stop: threading.Event) -> gopt.Result:
    model = job.read()
    return gopt.solve(model, progress=progress, stop=stop, **job.options_for(model))


class _Forwarder(logging.Handler):
    def __init__(self, send: Callable[[Report], Any]) -> None:
        super().__init__()
        self._send = send

    def emit(self, record: logging.LogRecord) -> None:
        is_progress = record.levelno == logging.INFO and record.name.endswith((".log", ".checkpoint"))
        self._send(Logged(record.levelno, record.getMessage(), is_progress))


if __name__ == "__main__":
    serve()
