"""What a bound on the whole model may use of the search that it serves."""

import functools
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, Protocol

import numpy as np

from gopt.model.model import Model
from gopt.model.tape import Tape
from gopt.options import Options
from gopt.primal.candidates import Candidates, is_large
from gopt.primal.local.interior import InteriorPoint
from gopt.primal.way_back import Witness, witness_of
from gopt.result import Result
from gopt.runtime.compiling import Array
from gopt.search.frontier import Frontier
from gopt.search.run import Run


class PartSearch(Protocol):
    """A search of another model, which serves this one."""

    run: Run

    @property
    def lower(self) -> float: ...

    def solve(self) -> Result: ...


@dataclass(frozen=True)
class SearchContext:
    run: Run
    frontier: Frontier
    keep_house: Callable[[], None]  # reports progress and saves: long work calls it now and then
    new_search: Callable[[Model, Options], PartSearch]  # it keeps house for this one

    @property
    def lower(self) -> float:
        """Before the first box, an empty queue proves nothing."""
        return max(
            self.frontier.lower() if self.run.boxes else self.frontier.ledger.proved, self.run.first_bound
        )

    @property
    def tape(self) -> Tape:
        return self.run.problem.tape

    @property
    def is_continuous(self) -> bool:
        return not self.tape.nodes["integer"][: self.tape.variable_count].any()

    def prove(self, bound: float) -> None:
        """No feasible point of the model is below the bound."""
        ledger = self.frontier.ledger
        ledger.proved = max(ledger.proved, bound)

    def search_part(self, model: Model, **changed_options: Any) -> PartSearch:
        """A search of another model, in the time that is left. `relax` has widened that model already."""
        options = replace(self.run.options.for_part(), relax=0.0, time_limit=self.run.seconds_left)
        return self.new_search(model, replace(options, **changed_options))

    def go_on(self, search: PartSearch, boxes: float) -> tuple[Result, float]:
        """Run a search for so many more boxes, within this one's limit. Returns its result and its work."""
        run, part = self.run, search.run
        boxes_before, work_before = part.boxes, part.work
        part.last_box = boxes_before + min(boxes, run.last_box - run.boxes)
        result = search.solve()
        run.boxes += part.boxes - boxes_before
        return result, part.work - work_before

    def starting_point(self) -> Array:
        """For a local search: the best point so far, else the model's own start, else a point of the box."""
        if (point := self.run.incumbent.searched_point) is not None:
            return point
        problem = self.run.problem
        return np.where(
            np.isnan(problem.start), np.clip(0.0, *problem.tape.outer[: len(problem.start)].T), problem.start
        )

    def try_point(self, point: Array) -> None:
        """It becomes the incumbent only if it passes the same proof as any other."""
        if is_large(self.run.problem.tape):
            self.run.incumbent.offer_nearby(point, self.run.interruption)
        else:
            self.run.incumbent.consider(self._candidates.tried(point))

    def witness_near(self, point: Array) -> Witness | None:
        """The proof that a point near this one is feasible on the searched tape, if one is found."""
        batch = self._candidates.tried(point)
        return witness_of(batch, 0) if batch.boxes["proved"][0] else None

    @functools.cached_property
    def _candidates(self) -> Candidates:
        return Candidates(self.run.problem, self.run.options.feas_tol, local_search=False)

    @functools.cached_property
    def interior_point(self) -> InteriorPoint:
        return InteriorPoint(self.run.problem.tape, self.run.interruption)
