"""Decides whether some of a model's requirements can be met, within one budget for all such questions."""

import threading
from collections.abc import Sequence
from dataclasses import replace
from enum import Enum, auto

from gopt.api.explanations.requirements import Requirement, submodel
from gopt.model.batch import DISCARDED
from gopt.model.model import Model
from gopt.model.problem import unreduced
from gopt.numerics.propagation import propagated_bound
from gopt.options import Options
from gopt.runtime.compiling import Stopwatch
from gopt.search.loop import Search
from gopt.search.run import Run

# Work is in the units of `Run.work`: roughly milliseconds, but counted and never timed.
LEAST_BUDGET = 5000.0
BUDGET_IN_SEARCHES = 20  # on top of that: so many times what the first search took
RECORDING_A_TERM, PRESOLVE_A_TERM, SET_UP, BOX_A_TERM = 0.015, 0.15, 5.0, 0.002
LEAST_BOXES, BOXES_IN_SEARCHES = 500, 4  # the limit of one trial, likewise


class Verdict(Enum):
    INFEASIBLE = auto()  # proved
    FEASIBLE = auto()  # at least within the tolerance
    UNKNOWN = auto()


class Trials:
    def __init__(
        self,
        model: Model,
        options: Options,
        first_boxes: int,
        seconds_left: float | None,
        stop: threading.Event | None,
    ) -> None:
        self._model, self._stop = model, stop
        self._stopwatch, self._seconds = Stopwatch(), seconds_left
        # The default search is rigorous and takes every model, whatever the first one was.
        self._options = Options(
            feas_tol=options.feas_tol,
            threads=options.threads,
            max_memory=options.max_memory,
            without={"flat rows"},  # seconds of presolve, which no budget counts
        )
        self._most_boxes = LEAST_BOXES + BOXES_IN_SEARCHES * first_boxes
        self._work_left = LEAST_BUDGET + BUDGET_IN_SEARCHES * first_boxes * BOX_A_TERM * _terms(model)

    @property
    def seconds_left(self) -> float | None:
        return None if self._seconds is None else max(0.0, self._seconds - self._stopwatch.seconds)

    @property
    def is_over(self) -> bool:
        return self._work_left <= 0 or self.seconds_left == 0 or bool(self._stop and self._stop.is_set())

    def by_propagation(self, asked: Sequence[Requirement]) -> Verdict:
        """Weak, but ten times cheaper than setting up a search."""
        if self.is_over:
            return Verdict.UNKNOWN
        model = submodel(self._model, asked)
        self._work_left -= RECORDING_A_TERM * _terms(model)
        tape = unreduced(model, allow_for_rounding=self._options.feas_tol > 0).tape
        return Verdict.INFEASIBLE if propagated_bound(tape) == DISCARDED else Verdict.UNKNOWN

    def by_search(self, asked: Sequence[Requirement]) -> Verdict:
        if self.is_over:
            return Verdict.UNKNOWN
        model = submodel(self._model, asked)
        self._work_left -= SET_UP + PRESOLVE_A_TERM * _terms(model)
        run = Run(model, replace(self._options, time_limit=self.seconds_left), stop=self._stop)
        search, run.last_box = Search(run), 1
        while (status := search.solve().status) == "box_limit" and run.incumbent.best is None:
            if run.last_box >= self._most_boxes or run.work >= self._work_left / 2:
                break
            run.last_box = min(2 * run.last_box + 2, self._most_boxes)
        self._work_left -= run.work
        if status == "infeasible":
            return Verdict.INFEASIBLE
        return Verdict.UNKNOWN if run.incumbent.best is None else Verdict.FEASIBLE


def _terms(model: Model) -> int:
    return sum(1 + len(node.arguments) for node in model.graph.nodes)
