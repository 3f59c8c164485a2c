"""`--log`: a line of progress now and then, and at the end each step's calls, time and yield."""

import contextlib
import logging
import threading
from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from gopt.model.batch import DISCARDED
from gopt.plugins.watching import Call
from gopt.result import Result
from gopt.runtime.compiling import Array, Stopwatch
from gopt.search.frontier import Frontier
from gopt.search.run import Progress, Run

LEAST_PAUSE, PAUSE_SHARE = 1.0, 0.1  # between lines: in seconds, and of the time so far
YIELDS = ("discarded", "narrowed", "rows", "points", "bounds")

_logger = logging.getLogger("gopt.log")


class ProgressLines:
    """Stands in for the caller's `progress`, and passes each result on."""

    def __init__(self, progress: Progress | None) -> None:
        self._progress, self._due = progress, 0.0

    def __call__(self, result: Result) -> None:
        if result.seconds >= self._due:
            self._due = result.seconds + max(LEAST_PAUSE, PAUSE_SHARE * result.seconds)
            log_bounds(result)
        if self._progress:
            self._progress(result)


def log_bounds(result: Result) -> None:
    """Bounds are logged in full, since one that is rounded to nearest may not hold."""
    line = "%s: %7.1f s %9d boxes  gap %7.1e  [%r, %r]"
    _logger.info(
        line, result.model, result.seconds, result.boxes, result.gap, float(result.lower), float(result.upper)
    )


class _Account(threading.local):
    def __init__(self) -> None:
        self.of_inner_steps = np.zeros(1 + len(YIELDS))


class Tally:
    """A watcher. What a step within another step takes and yields is counted for the inner one alone."""

    def __init__(self, run: Run, frontier: Frontier) -> None:
        self._run, self._frontier, self._stopwatch = run, frontier, Stopwatch()
        self._lock, self._account = threading.Lock(), _Account()
        self._calls: dict[str, int] = defaultdict(int)
        self._totals: dict[str, Array] = defaultdict(lambda: np.zeros(1 + len(YIELDS)))  # seconds first
        self._add("presolve", np.array([run.seconds] + len(YIELDS) * [0]))

    @contextlib.contextmanager
    def __call__(self, call: Call) -> Iterator[None]:
        account, before, sides = self._account, self._counts(call), self._sides(call).copy()
        best, proved = self._run.incumbent.best, self._frontier.ledger.proved
        of_earlier_steps, account.of_inner_steps = account.of_inner_steps, np.zeros(1 + len(YIELDS))
        yield
        seconds, discarded, rows = (now - then for now, then in zip(self._counts(call), before, strict=True))
        narrowed = np.count_nonzero(self._sides(call) != sides)
        # A step on boxes sets no point: one that came meanwhile is another thread's.
        has_point = call.batch is None and self._run.incumbent.best is not best
        has_bound = self._frontier.ledger.proved > proved
        whole = np.array([seconds, discarded, narrowed, rows, has_point, has_bound])
        own = np.maximum(whole - account.of_inner_steps, 0.0)
        account.of_inner_steps = of_earlier_steps + np.minimum(whole, account.of_inner_steps) + own
        self._add(call.step, own)

    def log_table(self) -> None:
        line = "{:<20}{:>10}{:>9}" + len(YIELDS) * "{:>11}"
        lines = [line.format("step", "calls", "seconds", *YIELDS)]
        for step, (seconds, *yields) in sorted(self._totals.items(), key=lambda item: -item[1][0]):
            counts = (int(count) or "-" for count in yields)
            lines.append(line.format(step, self._calls[step], f"{seconds:.3f}", *counts))
        _logger.info("%s: steps\n%s", self._run.problem.model.name, "\n".join(lines))

    def _add(self, step: str, amounts: Array) -> None:
        with self._lock:
            self._calls[step] += 1
            self._totals[step] += amounts

    def _counts(self, call: Call) -> tuple[float, int, int]:
        discarded = np.count_nonzero(call.batch.boxes["bound"] == DISCARDED) if call.batch else 0
        rows = call.program.header["rows"][0] if call.program else 0
        return self._stopwatch.seconds, int(discarded), int(rows)

    def _sides(self, call: Call) -> Array:
        return call.batch.ranges[:, : self._run.problem.tape.variable_count] if call.batch else np.zeros(0)
