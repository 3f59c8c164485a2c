"""Runs a strategy's steps over a batch, on several threads.

What a step does to a box depends on that box alone, so results do not depend on how a batch is shared out.
"""

import functools
import os
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor

from gopt.bounding.branching.splits import postpone
from gopt.model.batch import Batch
from gopt.numerics.forms.names import DEFAULT_ARITHMETIC
from gopt.plugins.watching import Watch
from gopt.search.run import Run
from gopt.search.strategies import STRATEGIES, Strategy

LEAST_SHARE = 4  # boxes: fewer are not worth waking a thread for
PART_WORK = 1_000_000  # boxes times nodes squared: limits are checked after each part of a batch


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def new_pool(threads: int) -> ThreadPoolExecutor:
    """The caller is one of the threads."""
    return ThreadPoolExecutor(max(1, threads - 1), "gopt")


class Workers:
    """Each thread has a strategy of its own, because steps hold scratch space."""

    def __init__(
        self, new_strategy: Callable[[], Strategy], threads: int | None, largest_part: int, watch: Watch
    ) -> None:
        self._new_strategy, self._largest_part, self._watch = new_strategy, largest_part, watch
        self._threads = threads or available_cores()
        self._strategies = [new_strategy()]
        self._pool = new_pool(self._threads)

    def close(self) -> None:
        """Ends the threads. More work would start new ones."""
        self._pool.shutdown()
        self._pool = new_pool(self._threads)

    def process(self, batch: Batch, must_stop: Callable[[], object]) -> None:
        paces = self._strategies[0].paces
        for pace in paces:
            pace.choose(batch)
        self._share_out(batch, must_stop)
        for pace in paces:
            pace.learn(batch)

    def _share_out(self, batch: Batch, must_stop: Callable[[], object]) -> None:
        threads = max(1, min(self._threads, len(batch.boxes) // LEAST_SHARE))
        parts = iter(list(self._parts(batch, threads)))  # a list's iterator can be shared; a generator cannot
        self._strategies += [self._new_strategy() for _ in range(threads - len(self._strategies))]
        others = [
            self._pool.submit(_work, strategy, parts, must_stop, self._watch)
            for strategy in self._strategies[1:threads]
        ]
        _work(self._strategies[0], parts, must_stop, self._watch)
        for other in others:
            other.result()

    def _parts(self, batch: Batch, threads: int) -> Iterator[Batch]:
        """Large parts first, which cost Python little; small ones last, so that threads finish together."""
        start, size = 0, len(batch.boxes)
        while start < size:
            share = size if threads == 1 else max((size - start) // (threads + 1), size // (16 * threads), 2)
            yield batch.part(slice(start, start := start + min(share, self._largest_part)))


def workers_for(run: Run, new_strategy: Callable[[], Strategy] | None = None) -> Workers:
    problem, options = run.problem, run.options
    new_strategy = new_strategy or functools.partial(
        STRATEGIES[options.strategy], problem, options, run.lessons
    )
    is_slow = options.mart or options.arithmetic != DEFAULT_ARITHMETIC or options.linearisation
    largest_part = 2 if is_slow else 1 + PART_WORK // len(problem.tape.nodes) ** 2
    return Workers(new_strategy, options.threads, largest_part, run.watch)


def _work(strategy: Strategy, parts: Iterator[Batch], must_stop: Callable[[], object], watch: Watch) -> None:
    for part in parts:
        for step in [*strategy.steps, strategy.branching]:
            if must_stop():
                postpone(strategy.tape, part)  # steps only refine, so a box keeps its parent's bound
                break
            with watch.over(part)(step):
                step(part)
