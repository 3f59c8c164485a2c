"""Looks for a proof that the objective is unbounded, while the search has no finite bound."""

import math

import numpy as np

from gopt.primal.judgement import Point
from gopt.runtime.compiling import setting_up
from gopt.search.global_bounds.host import Host

RUNAWAY = 1e9  # a value or a coordinate that is this large needs no patience
PATIENCE = 2000  # boxes
GROWTH = 1.5  # of the boxes, between attempts
LEAST_WORK, SHARE = 5000, 0.002  # of an attempt: a node in rationals costs as much as hundreds in a kernel


class Unboundedness:
    def __init__(self, host: Host) -> None:
        self._host, self._run = host, host.run
        self._due = 0.0
        self._tried: Point | None = None

    def __call__(self) -> None:
        run, best = self._run, self._run.incumbent.best
        if best is None or best is self._tried or max(self._host.lower, run.first_bound) > -math.inf:
            return
        runs_away = max(-best.value, np.abs(best.x).max(initial=0.0)) > RUNAWAY
        is_last_chance = not self._host.frontier.has_work(run.incumbent.cutoff)
        if is_last_chance or run.boxes >= max(self._due, 0 if runs_away else PATIENCE):
            self._due, self._tried = GROWTH * run.boxes + 8, best
            self._attempt(best)

    def _attempt(self, best: Point) -> None:
        with setting_up():
            from gopt.primal.unbounded.guesses import is_unbounded
        run, x = self._run, self._run.problem.searched_point(best.x)
        most_work = LEAST_WORK + 4 * len(run.problem.tape.terms) + SHARE * run.work
        witness = self._host.witness_near(x)
        run.is_unbounded = is_unbounded(
            run.problem.reduced,
            witness.x if witness else x,
            witness.box if witness else None,
            lambda work: work < most_work and not run.interruption(),
        )
