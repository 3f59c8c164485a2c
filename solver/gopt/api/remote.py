"""`gopt.connect`: whole models as tasks on a Dask cluster."""

import contextlib
import itertools
import uuid
from collections.abc import Iterator
from concurrent.futures import Future, wait
from typing import Any

from gopt.errors import InputError
from gopt.model.model import Model
from gopt.options import options_from
from gopt.result import Result
from gopt.search.cluster.connection import connected, identity, thread_count
from gopt.search.cluster.whole_models import Order, resumed_search, solve_whole, stop_tasks, unpacked

PATIENCE_SECONDS = 1.0  # for a stopped task that has nothing to save


class Cluster:
    def __init__(self, client: Any) -> None:
        self._client, self._name = client, uuid.uuid4().hex
        self._numbers = itertools.count()
        self._unfinished: dict[int, Future[Result]] = {}

    @property
    def threads(self) -> int:
        """How many tasks the workers can run at once, as of now."""
        return thread_count(self._client)

    @property
    def is_connected(self) -> bool:
        return self._client.status == "running"

    def submit(self, model: Model, **options: Any) -> "Future[Result]":
        """Solve a whole model as one task, by default on one thread. A lost worker's task is run again."""
        settings = options_from({"threads": 1} | options)
        if settings.scheduler:
            raise InputError("a model that is solved as one task takes no scheduler")
        if not self.is_connected:
            raise InputError("the connection to the Dask scheduler is lost")
        with contextlib.ExitStack() as held:
            resumed, number = held.enter_context(resumed_search(model, settings)), next(self._numbers)
            order = Order(identity(), self._name, number, model, settings, resumed)
            task = self._client.get_executor(pure=False).submit(solve_whole, order, _search)
            self._unfinished[number] = outcome = unpacked(task, settings.checkpoint, held.pop_all())
        outcome.add_done_callback(lambda _: self._unfinished.pop(number))
        return outcome

    def interrupt(self) -> None:
        """Stop every task of this connection, and wait until those that have a checkpoint have saved it."""
        while unfinished := self._unfinished.copy():
            saving = self._stop_tasks()  # asked anew each time, as a worker may be lost
            wait(unfinished.values(), PATIENCE_SECONDS)
            if not any(number in self._unfinished for number in saving):
                return

    def _stop_tasks(self) -> set[int]:
        with contextlib.suppress(OSError):
            if self.is_connected:
                return set().union(*self._client.run(stop_tasks, self._name, on_error="ignore").values())
        return set()


@contextlib.contextmanager
def connect(address: str) -> Iterator[Cluster]:
    """A Dask cluster, for use in a `with` statement.

    Raises InputError if Dask is not installed, the scheduler does not answer, or a worker has another gopt.
    """
    with connected(address) as client:
        cluster = Cluster(client)
        try:
            yield cluster
        finally:
            cluster.interrupt()  # or its tasks would keep the workers busy for nothing


def _search(*arguments: Any) -> Result:
    from gopt.api.engine import search_model  # late, as it imports Numba

    return search_model(*arguments)
