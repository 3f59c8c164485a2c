"""A search that lends its best boxes to workers.

A lent box counts in the lower bound, and in checkpoints, until its task has returned. So a lost worker
costs time, and never a box.
"""

import contextlib
import logging
import math
import time
from concurrent.futures import CancelledError
from dataclasses import replace
from typing import Any

from distributed import KilledWorker, wait

from gopt.result import Status
from gopt.search.cluster.connection import identity, thread_count
from gopt.search.cluster.task import Remains, Share, search_share
from gopt.search.loop import Search
from gopt.search.run import Run

TASK_SECONDS = 1.0
LEAST_SHARE, MOST_SHARE = 8, 4096  # boxes in a task
LOCAL_BOXES = 2000  # searched here first: most models need no more, and the rest get a good incumbent
POLL_SECONDS = 0.1


class Coordinator(Search):
    def __init__(self, run: Run, client: Any) -> None:
        super().__init__(run)
        self._client = client
        self._budgets: dict[Any, int | None] = {}  # how many boxes each running task may search
        self._threads, self._counted_at = 0, -math.inf  # of all workers together
        self._has_warned = False  # that there are none

    def search(self) -> Status:
        try:
            return super().search()
        finally:
            self._recall()

    def round(self) -> None:
        if super().has_work() and not self.plans.executor.is_ready_to_lend():
            super().round()
            return
        if self.run.boxes >= LOCAL_BOXES:
            self._count_threads()
            # One task more than there are threads, so that none waits for us.
            while self._threads and self._lend(idle=self._threads + 1 - len(self._budgets)):
                pass
        if not self._budgets:
            super().round()
            return
        with contextlib.suppress(TimeoutError, CancelledError), self._client.as_current():
            wait(list(self._budgets), POLL_SECONDS, "FIRST_COMPLETED")
        # One at a time, so that its proposals are tried before the next one's take their place.
        if task := next((task for task in self._budgets if task.done()), None):
            try:
                self.take_back(task, task.result())
            except (KilledWorker, CancelledError, OSError):
                self.take_back(task, None)

    def has_work(self) -> bool:
        return bool(self._budgets) or super().has_work()

    def take_back(self, task: Any, remains: Remains | None) -> None:
        """What the task left of its boxes; if it was lost, the boxes as they were."""
        run, boxes = self.run, self.frontier.lent.pop(task)
        del self._budgets[task]
        if remains:
            run.boxes, boxes = run.boxes + remains.searched, remains.boxes
            self.frontier.ledger.merge(remains.ledger)
            self.plans.executor.learn(remains.gain)
            run.work += remains.work / max(1, self._threads)  # as much as one worker does
            run.proposals.extend(remains.proposals)
            if remains.best:
                run.incumbent.adopt(remains.best)
        self.frontier.push_stored(boxes)

    def _lend(self, idle: int) -> bool:
        """Start one task, with a fair part of the best boxes and of the box limit."""
        run, frontier = self.run, self.frontier
        if idle <= 0 or not super().has_work():
            return False
        budget = None
        if run.last_box < math.inf:
            budget = int(run.last_box - run.boxes - sum(filter(None, self._budgets.values()))) // idle
        count = min(len(frontier.queue) // idle, MOST_SHARE)
        if (budget is not None and budget < 2) or (count < LEAST_SHARE and not self._budgets):
            return False
        options = replace(
            run.options.for_part(),
            time_limit=TASK_SECONDS,
            box_limit=budget,
            threads=1,
            cutoff=run.options.cutoff,
        )
        boxes = frontier.queue.take(max(count, 1))
        share = Share(
            identity(),
            run.problem,
            run.structure,
            self.plans.leader.relaxation,
            self.plans.executor.experience(),
            options,
            boxes,
            run.boxes,
            run.incumbent.best,
            replace(frontier.ledger),
        )
        task = self._client.submit(search_share, share, pure=False)
        frontier.lent[task], self._budgets[task] = boxes, budget
        return True

    def _count_threads(self) -> None:
        if time.monotonic() - self._counted_at < TASK_SECONDS and self._client.status == "running":
            return
        self._threads, self._counted_at = thread_count(self._client), time.monotonic()
        if self._threads:
            self._has_warned = False
        elif not self._has_warned:
            self._has_warned = True
            logging.getLogger("gopt").warning("No worker can be reached; searching here until one can.")
            self._recall()

    def _recall(self) -> None:
        for task in list(self._budgets):
            with contextlib.suppress(OSError, RuntimeError):  # the scheduler may be gone
                task.release()
            self.take_back(task, None)
