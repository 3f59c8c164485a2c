"""A whole model as one task. Workers have none of our files, so its checkpoint travels with it."""

import contextlib
import functools
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from dataclasses import dataclass, field, replace
from pathlib import Path

from gopt.files import AnyPath, replacing, warning_if_unsaved
from gopt.model.model import Model
from gopt.options import Options
from gopt.result import Result
from gopt.search.cluster.connection import check_sender


@dataclass(frozen=True)
class Order:
    sender: str
    connection: str  # a name for all the tasks that are stopped together
    number: int
    model: Model
    options: Options  # their paths are the sender's
    resumed: bytes | None  # the content of `options.resume`


@dataclass(frozen=True)
class Delivery:
    result: Result
    saved: bytes | None  # for `options.checkpoint`


# On a worker


@dataclass
class _Tasks:
    """The tasks that one connection runs in this process."""

    stop: threading.Event = field(default_factory=threading.Event)
    with_work_to_save: set[int] = field(default_factory=set)


_TASKS: dict[str, _Tasks] = {}


def solve_whole(order: Order, search: Callable[..., Result]) -> Delivery:
    check_sender(order.sender)
    tasks, options = _TASKS.setdefault(order.connection, _Tasks()), order.options

    def progress(so_far: Result) -> None:
        if so_far.boxes and options.checkpoint is not None:
            tasks.with_work_to_save.add(order.number)

    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "checkpoint")
        if order.resumed is not None:
            saved.write_bytes(order.resumed)
        here = replace(
            options,
            checkpoint=None if options.checkpoint is None else saved,
            resume=None if order.resumed is None else saved,
        )
        result = search(order.model, here, progress, tasks.stop)
        return Delivery(result, saved.read_bytes() if here.checkpoint and saved.exists() else None)


def stop_tasks(connection: str) -> set[int]:
    """Returns the numbers of those that will send a checkpoint, or have done so."""
    tasks = _TASKS.setdefault(connection, _Tasks())
    tasks.stop.set()
    return tasks.with_work_to_save.copy()


# On the sender's side


@contextlib.contextmanager
def resumed_search(model: Model, options: Options) -> Iterator[bytes | None]:
    """The checkpoint to send along. Until the block ends, no other run gets `options.checkpoint`."""
    from gopt.search.checkpoints.resuming import going_on  # late, as it imports Numba

    with going_on(model, options) as settled:
        yield None if settled.resume is None else Path(settled.resume).read_bytes()


def unpacked(task: "Future[Delivery]", path: AnyPath | None, held: contextlib.ExitStack) -> "Future[Result]":
    """The task's result, which comes once its checkpoint is in `path`, and what was held is released."""
    outcome: Future[Result] = Future()
    outcome.add_done_callback(functools.partial(_pass_on_cancelling, task))

    def deliver(_: object) -> None:
        with held:
            if path and not task.cancelled() and not task.exception() and (saved := task.result().saved):
                with warning_if_unsaved(path), replacing(path) as file:
                    file.write(saved)
        if task.cancelled():
            outcome.cancel()
        if not outcome.set_running_or_notify_cancel():
            return
        if error := task.exception():
            outcome.set_exception(error)
        else:
            outcome.set_result(task.result().result)

    task.add_done_callback(deliver)
    return outcome


def _pass_on_cancelling(task: "Future[Delivery]", outcome: "Future[Result]") -> None:
    if outcome.cancelled():
        task.cancel()
