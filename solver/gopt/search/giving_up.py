"""When a search ends with its gap still open, because neither memory nor doubles can close it."""

import math

import numpy as np

from gopt.bounding.branching.splits import HORIZON
from gopt.result import Status
from gopt.search.frontier import Frontier
from gopt.search.run import Run
from gopt.search.scale import size_in

PATIENCE = 20_000  # boxes spent on a better point after the gap is found to be beyond doubles
ROUNDING_GAP = 1e-12  # relative: the rounding errors of a bound can add up to this
SCALE_PATIENCE = 500.0  # work, before a small objective's size is first called in question
SCALE_CHECK_GROWTH = 1.1


class GivingUp:
    def __init__(self, run: Run, frontier: Frontier) -> None:
        self._run, self._frontier = run, frontier
        self._last_box = math.inf  # once a thin box holds the bound down, or the values run away
        self._last_box_at_rounding = math.inf
        self._next_scale_check = 1.0

    def reconsider_scale(self, lower: float) -> None:
        """An objective that was taken for small may be a difference of large terms.

        If they are large at the best point, or in the box that holds the bound down, then a search that drags
        on asks the default absolute gap of their size, up to one.
        """
        run, goal, best = self._run, self._run.goal, self._run.incumbent.best
        size_of_one = 1 / run.problem.scale.unit
        if best is None or run.options.abs_gap is not None or goal.size >= size_of_one:
            return
        if (effort := max(run.work / SCALE_PATIENCE, run.boxes / PATIENCE)) < self._next_scale_check:
            return
        self._next_scale_check = SCALE_CHECK_GROWTH * effort
        point = run.problem.searched_point(best.x)
        boxes = [np.stack([point, point], axis=1), self._frontier.weakest_box()]
        size = max(size_in(run.problem.tape, box) for box in boxes if box is not None)
        if best.value - lower <= (absolute_gap := goal.relative_gap * min(size, size_of_one)):
            goal.absolute_gap = max(goal.absolute_gap, absolute_gap)

    def is_lost_in_rounding(self, lower: float) -> bool:
        """Whether the gap, though open, has long been no wider than rounding errors."""
        boxes, value = self._run.boxes, self._run.incumbent.value
        if value - lower <= ROUNDING_GAP * abs(value) < math.inf:
            self._last_box_at_rounding = min(self._last_box_at_rounding, 2 * boxes + PATIENCE)
        return boxes > self._last_box_at_rounding

    def reason(self, lower: float, has_work: bool) -> Status | None:
        """None while the search should go on."""
        boxes, ledger, cutoff = self._run.boxes, self._frontier.ledger, self._run.incumbent.cutoff
        runs_away = lower == -math.inf and self._run.incumbent.value < -HORIZON
        if ledger.thin < cutoff or runs_away:
            self._last_box = min(self._last_box, 2 * boxes + PATIENCE)
        is_hopeless = boxes > self._last_box and (runs_away or ledger.thin <= min(lower, cutoff))
        if has_work and not is_hopeless:
            return None
        return "memory_limit" if ledger.dropped < min(cutoff, ledger.thin) else "precision_limit"
