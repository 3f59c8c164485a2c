"""The executor for cheap boxes: those of least bound are halved, and go through each step together.

So Python's cost is paid once a batch. What a step does to a box depends on that box alone, so results do not
depend on how a batch is shared among the threads.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from gopt.bounding.branching.splits import postpone
from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.pipeline import WORK_A_BOX, run_steps, steps_of
from gopt.model.batch import Batch, new_batch
from gopt.numerics.forms.names import DEFAULT_ARITHMETIC
from gopt.plugins.accounts import Accounts
from gopt.plugins.plugin import chosen
from gopt.search.catalogue import CONTRACTORS, LATE_CONTRACTORS, RELAXATIONS
from gopt.search.executor import Executor, brancher_for
from gopt.search.frontier import Frontier
from gopt.search.run import Run
from gopt.search.threads import available_cores, new_pool

MAX_SPLITS = 2048
BATCH_NODES = 200_000  # boxes times nodes on the tape: bounds the memory of a batch
LEAST_SHARE = 4  # boxes: fewer are not worth waking a thread for
PART_WORK = 1_000_000  # boxes times nodes squared: limits are checked after each part of a batch
ROUND_WORK = 0.2  # milliseconds of Python


class _Worker:
    """One thread's steps, which hold scratch space."""

    def __init__(self, context: BoxContext) -> None:
        self.accounts = Accounts()
        context = replace(context, accounts=self.accounts)
        plugins = chosen((*CONTRACTORS, *RELAXATIONS, *LATE_CONTRACTORS), context.options)
        self._tape, self._steps, self._brancher = (
            context.tape,
            steps_of(plugins, context),
            brancher_for(context),
        )

    def process(self, parts: Iterator[Batch], run: Run) -> None:
        # With no variable to split, a box could not be put off.
        must_stop = run.interruption if self._tape.variable_count else lambda: False
        for part in parts:
            watch = run.watch.over(part)
            if run_steps(self._steps, part, watch, must_stop):
                with watch(self._brancher):
                    self._brancher(part)
            else:
                postpone(self._tape, part)


class Batches(Executor):
    def __init__(self, run: Run, frontier: Frontier, context: BoxContext) -> None:
        self._run, self._frontier, self._context, self._tape = run, frontier, context, context.tape
        options = run.options
        self._threads = options.threads or available_cores()
        self._workers, self._pool = [_Worker(context)], new_pool(self._threads)
        is_slow = options.mart or options.arithmetic != DEFAULT_ARITHMETIC or options.linearisation
        self._largest_part = 2 if is_slow else 1 + PART_WORK // len(self._tape.nodes) ** 2

    def close(self) -> None:
        self._pool.shutdown()
        self._pool = new_pool(self._threads)

    def round(self, boxes_so_far: int) -> list[Batch]:
        run, batch, accounts = self._run, self._next_batch(boxes_so_far), self._context.accounts
        work = accounts.settle(self._shared_out(batch))
        accounts.settle_one(WORK_A_BOX, len(batch.boxes), 1e6 * work)
        run.boxes, run.work = run.boxes + len(batch.boxes), run.work + ROUND_WORK + work
        with run.watch.over(batch)("judging points"):
            run.incumbent.consider(batch)
        if np.isfinite(point := batch.points[batch.boxes["bound"].argmin()]).all():
            run.proposals.append(point.copy())
        return [batch]

    def _next_batch(self, boxes_so_far: int) -> Batch:
        """Batches grow with the search, so an easy model wastes no work. No box of a system is a waste."""
        run, cutoff = self._run, self._frontier.note_cutoff(self._run.incumbent.cutoff)
        if not boxes_so_far:
            return new_batch(self._tape, 1, cutoff=cutoff)
        useful = MAX_SPLITS if self._context.is_system else boxes_so_far // 16
        splits = 1 + min(useful, BATCH_NODES // (2 * len(self._tape.nodes)), self._frontier.capacity // 16)
        splits = int(min(splits, MAX_SPLITS, (run.last_box - run.boxes) / 2))
        return self._frontier.queue.pop_halves(splits, run.boxes, cutoff)

    def _shared_out(self, batch: Batch) -> list[Accounts]:
        threads = max(1, min(self._threads, len(batch.boxes) // LEAST_SHARE))
        self._workers += [_Worker(self._context) for _ in range(threads - len(self._workers))]
        workers = self._workers[:threads]
        for worker in workers:
            worker.accounts.follow(self._context.accounts)
        parts = iter(list(self._parts(batch, threads)))  # a list's iterator can be shared; a generator cannot
        others = [self._pool.submit(worker.process, parts, self._run) for worker in workers[1:]]
        workers[0].process(parts, self._run)
        for other in others:
            other.result()
        return [worker.accounts for worker in workers]

    def _parts(self, batch: Batch, threads: int) -> Iterator[Batch]:
        """Large parts first, which cost Python little; small ones last, so that threads finish together."""
        start, size = 0, len(batch.boxes)
        while start < size:
            share = size if threads == 1 else max((size - start) // (threads + 1), size // (16 * threads), 2)
            yield batch.part(slice(start, start := start + min(share, self._largest_part)))
