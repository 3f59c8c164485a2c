"""Best-first branch and bound, a batch of boxes at a time."""

import contextlib
import functools
import math

from gopt.model.model import Model
from gopt.options import Options
from gopt.plugins.watching import Watch, Watcher
from gopt.result import Result, Status
from gopt.search.checkpoints.saving import Saving
from gopt.search.frontier import Frontier
from gopt.search.giving_up import GivingUp
from gopt.search.global_bounds.convex_models import ConvexModels
from gopt.search.global_bounds.enumeration import Enumeration
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.point_search import PointSearch
from gopt.search.global_bounds.whole_bounds import WholeBound, whole_bounds
from gopt.search.known_point import KnownPoint
from gopt.search.log import Tally
from gopt.search.memory import capacity
from gopt.search.queue import bytes_a_box
from gopt.search.rounds import Rounds, rounds_for
from gopt.search.run import Run
from gopt.search.single_points import SinglePoints

SET_UP_SECONDS_A_NODE, GRACE_SECONDS = 1.2e-4, 0.5
LARGE = 1000  # nodes and terms on the tape
BEFORE_THE_ROOT = (ConvexModels, PointSearch, Enumeration)


class Search:
    def __init__(self, run: Run) -> None:
        self.run, self._tape = run, run.problem.tape
        self.frontier = self._new_frontier()
        self.tally = Tally(run, self.frontier) if run.options.log else None
        run.watch = Watch(self._watchers())
        self.rounds = self._new_rounds()
        self._single_points = SinglePoints(run.problem)
        self._saving = Saving(run, self.frontier)
        self._giving_up = GivingUp(run, self.frontier)

    def solve(self) -> Result:
        """A search that stopped at its box limit goes on if that is raised and this is called again."""
        self._saving.begin()
        with contextlib.closing(self.rounds):
            status = self.search()
        self._saving.save()
        return self.run.result(status, self.lower)

    def search(self) -> Status:
        while not (status := self._outcome() or self.run.limit(2 if self.run.boxes else 1)):
            self._keep_house()
            if self.run.boxes or not (self._is_closed_before_the_root() or self.run.interruption()):
                with self.run.watch("round"):
                    self.round()
            for bound in self._whole_bounds:
                if not self.run.conclusion(self.lower) and self._has_time_for_companions():
                    with self.run.watch(bound):
                        bound()
        return status

    def round(self) -> None:
        for batch in self.rounds():
            self._single_points.settle(batch, self.run.incumbent)
            self.frontier.push(batch)

    @property
    def lower(self) -> float:
        return max(
            self.frontier.lower() if self.run.boxes else self.frontier.ledger.proved, self.run.first_bound
        )

    def has_work(self) -> bool:
        return self.frontier.has_work(self.run.incumbent.cutoff)

    def _new_frontier(self) -> Frontier:
        return Frontier(self._tape, capacity(self.run.options, bytes_a_box(self._tape)))

    def _new_rounds(self) -> Rounds:
        return rounds_for(self.run, self.frontier)

    @functools.cached_property
    def _whole_bounds(self) -> list[WholeBound]:
        return whole_bounds(Host(self.run, self.frontier, self._keep_house, self._search_part))

    def _watchers(self) -> list[Watcher]:
        watchers: list[Watcher] = []
        if self.run.options.known_point is not None:
            watchers.append(KnownPoint(self.run, self.frontier))
        return [*watchers, self.tally] if self.tally else watchers

    def _is_closed_before_the_root(self) -> bool:
        """On a large model, the root's LP can take much longer than these."""
        if len(self._tape.nodes) + len(self._tape.terms) >= LARGE:
            for bound in self._whole_bounds:
                if isinstance(bound, BEFORE_THE_ROOT) and self._has_time_for_companions():
                    with self.run.watch(bound):
                        bound()
        return self._outcome() is not None

    def _has_time_for_companions(self) -> bool:
        """On a huge model they take seconds to set up, which near the limit are better spent on bounds."""
        run, set_up = self.run, SET_UP_SECONDS_A_NODE * len(self._tape.nodes)
        return not run.interruption() and (
            run.seconds_left is None or set_up < run.seconds_left + GRACE_SECONDS
        )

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
