"""When a search is saved: soon after it starts, then at intervals, and at its end."""

import time

import numpy as np

from gopt.primal.candidates import Candidates, is_large
from gopt.search.checkpoints.resuming import is_same_file
from gopt.search.checkpoints.state import Checkpoints
from gopt.search.frontier import Frontier
from gopt.search.run import Run

FIRST_CHECKPOINT_SECONDS, CHECKPOINT_SECONDS = 2.0, 20.0


class Saving:
    def __init__(self, run: Run, frontier: Frontier) -> None:
        self._run, self._frontier = run, frontier
        self._options, self._checkpoints = run.options, Checkpoints(run, frontier)
        self._next_save = time.monotonic() + FIRST_CHECKPOINT_SECONDS
        self._found_in_file: tuple[float, ...] | None = None

    def begin(self) -> None:
        """Take up an earlier search."""
        if self._options.resume is not None:
            self._checkpoints.resume(self._options.resume)
            if is_same_file(self._options.resume, self._options.checkpoint):
                self._found_in_file = self._progress()
            self._try_the_start()

    def save_if_due(self) -> None:
        if time.monotonic() > self._next_save:
            self.save()

    def save(self) -> None:
        """A run that has added nothing leaves the file alone: its presolve may have been cut short."""
        if self._options.checkpoint is not None and self._progress() != self._found_in_file:
            self._checkpoints.save(self._options.checkpoint)
        self._next_save = time.monotonic() + CHECKPOINT_SECONDS

    def _try_the_start(self) -> None:
        """A new search does this in its first box."""
        run, problem = self._run, self._run.problem
        if run.boxes and not np.isnan(problem.start).all():
            candidates = Candidates(problem, run.options.feas_tol, False, only_checks=is_large(problem.tape))
            run.incumbent.consider(candidates.tried(problem.start))

    def _progress(self) -> tuple[float, ...]:
        return self._run.boxes, self._run.incumbent.value, self._frontier.ledger.proved
