"""Looks for a proof that the objective is unbounded, while the search has no finite bound."""

import math

import numpy as np

from gopt.primal.judgement import Point
from gopt.runtime.compiling import setting_up
from gopt.search.global_bounds.global_bound import WAIT, GlobalBound, Pace, Steps

RUNAWAY = 1e9  # a value or a coordinate that is this large needs no patience
PATIENCE = 2000  # boxes
LEAST_OPERATIONS, OPERATIONS_A_MILLISECOND = 5000, 50  # in rationals
SHARE = 0.05  # of the search so far, for one attempt


class Unboundedness(GlobalBound):
    keeps_every_optimum = is_published = True
    pace = Pace(1.0, 0.05, 100.0)
    _tried: Point | None = None

    def steps(self) -> Steps:
        while self.context.lower == -math.inf:
            best = self._new_point()
            runs_away = best and max(-best.value, np.abs(best.x).max(initial=0.0)) > RUNAWAY
            yield self._attempt(best) if best and (runs_away or self.run.boxes >= PATIENCE) else WAIT

    def urgent_steps(self, has_credit: bool) -> Steps:
        """The last chance, when the search is about to give up."""
        is_over = not self.context.frontier.has_work(self.run.incumbent.cutoff)
        if is_over and self.context.lower == -math.inf and (best := self._new_point()):
            yield self._attempt(best)

    def _new_point(self) -> Point | None:
        best = self.run.incumbent.best
        return None if best is self._tried else best

    def _attempt(self, best: Point) -> float:
        """Returns its work."""
        with setting_up():
            from gopt.primal.unbounded.guesses import is_unbounded
        run, x, self._tried = self.run, self.run.problem.searched_point(best.x), best
        most = (
            LEAST_OPERATIONS + 4 * len(run.problem.tape.terms) + SHARE * run.work * OPERATIONS_A_MILLISECOND
        )
        witness, spent = self.context.witness_near(x), [0]

        def may_go_on(operations: int) -> bool:
            spent[0] = operations
            return operations < most and not run.interruption()

        point, box = (witness.x, witness.box) if witness else (x, None)
        run.is_unbounded = is_unbounded(run.problem.reduced, point, box, may_go_on)
        return 1.0 + spent[0] / OPERATIONS_A_MILLISECOND
