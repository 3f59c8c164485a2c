"""Best-first branch and bound: rounds on the boxes, and between them the work on the whole model."""

import contextlib
import functools
import math

from gopt.bounding.context import Relaxation
from gopt.model.batch import Batch
from gopt.model.model import Model
from gopt.options import Options
from gopt.plugins.watching import Watch, Watcher
from gopt.result import Result, Status
from gopt.search.checkpoints.saving import Saving
from gopt.search.frontier import Frontier
from gopt.search.giving_up import GivingUp
from gopt.search.global_bounds.context import SearchContext
from gopt.search.known_point import KnownPoint
from gopt.search.log import Tally
from gopt.search.memory import capacity
from gopt.search.plans import Plans, relaxations_for
from gopt.search.queue import bytes_a_box
from gopt.search.run import Run
from gopt.search.scheduler import Scheduler
from gopt.search.single_points import SinglePoints

LARGE = 1000  # nodes and terms on the tape


class Search:
    def __init__(self, run: Run, relaxation: Relaxation | None = None) -> None:
        """Given a relaxation, it tries no other."""
        self.run, self._tape = run, run.problem.tape
        self.frontier = self._new_frontier()
        self.tally = Tally(run, self.frontier) if run.options.log else None
        run.watch = Watch(self._watchers())
        self.plans = Plans(run, self.frontier, [relaxation] if relaxation else relaxations_for(run))
        self._context = SearchContext(run, self.frontier, self._keep_house, self._search_part)
        self._single_points = SinglePoints(run.problem)
        self._saving = Saving(run, self.frontier)
        self._giving_up = GivingUp(run, self.frontier)

    def solve(self) -> Result:
        """A search that stopped at its box limit goes on if that is raised and this is called again."""
        self._saving.begin()
        with contextlib.closing(self.plans):
            status = self.search()
        self._saving.save()
        return self.run.result(status, self.lower)

    def search(self) -> Status:
        while not (status := self._outcome() or self.run.limit(2 if self.run.boxes else 1)):
            self._keep_house()
            if self.run.boxes or not (self._is_closed_before_the_root() or self.run.interruption()):
                with self.run.watch("round"):
                    self.round()
            self._scheduler.between_rounds()
            self._giving_up.reconsider_scale(self.lower)
        return status

    def round(self) -> None:
        self.plans.round(self._take_in)

    @property
    def lower(self) -> float:
        return self._context.lower

    def has_work(self) -> bool:
        return self.frontier.has_work(self.run.incumbent.cutoff)

    def _new_frontier(self) -> Frontier:
        return Frontier(self._tape, capacity(self.run.options, bytes_a_box(self._tape)))

    @functools.cached_property
    def _scheduler(self) -> Scheduler:
        return Scheduler(self._context)

    def _take_in(self, batch: Batch) -> None:
        self._single_points.settle(batch, self.run.incumbent)
        self.frontier.push(batch)

    def _watchers(self) -> list[Watcher]:
        watchers: list[Watcher] = []
        if self.run.options.known_point is not None:
            watchers.append(KnownPoint(self.run, self.frontier))
        return [*watchers, self.tally] if self.tally else watchers

    def _is_closed_before_the_root(self) -> bool:
        if len(self._tape.nodes) + len(self._tape.terms) >= LARGE:
            self._scheduler.before_the_root()
        return self._outcome() is not None

    def _outcome(self) -> Status | None:
        if not self.run.boxes:
            return (
                self.run.conclusion(self.lower)
                if self.run.incumbent.best or self.frontier.ledger.proved > -math.inf
                else None
            )
        lower = self.lower
        can_go_on = self.has_work() and not self._giving_up.is_lost_in_rounding(lower)
        return self.run.conclusion(lower) or self._giving_up.reason(lower, can_go_on)

    def _keep_house(self) -> None:
        self.run.report(self.lower)
        self._saving.save_if_due()

    def _search_part(self, model: Model, options: Options) -> "Search":
        return Search(Run(model, options, lambda _: self._keep_house(), self.run.stop))
