"""Shares the work between the search of boxes and the plug-ins that work on the whole model.

Each earns credit as the search works, at a rate that follows what it has achieved on this model. Work is in
rough milliseconds, but counted and never timed. `plugins/accounts.py` does the same for the steps on a box,
and `plans.py` for the ways to search.
"""

import math
from collections.abc import Iterator

from gopt.plugins.plugin import chosen
from gopt.search.catalogue import GLOBAL_BOUNDS
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import FAVOURED, GlobalBound

LONG_RUN = (
    20_000.0  # after this much, the lead earns an even share: a checkpoint keeps only the search's boxes
)
CLUSTER_TURN = 200.0  # the most at a time while workers may be waiting for boxes
SET_UP_SECONDS_A_NODE, GRACE_SECONDS = 1.2e-4, 0.5


class _Turn:
    """The account of one plug-in."""

    def __init__(self, plugin: GlobalBound, context: SearchContext) -> None:
        self.plugin, self._context, self._run = plugin, context, context.run
        self._paid = 0.0  # how much of the search's work its own has used up
        self._steps: Iterator[float | None] = plugin.steps()
        self._is_finished = False
        self._spent, self._spent_at_success = 0.0, 0.0
        self._bound = -math.inf  # the best that it has proved

    @property
    def is_due(self) -> bool:
        run, plugin = self._run, self.plugin
        return not self._is_finished and run.work >= plugin.delay and run.boxes >= plugin.least_boxes

    @property
    def has_credit(self) -> bool:
        return self._spent < self.plugin.advance or self._paid < self._run.work

    def forfeit_beyond(self, work: float) -> None:
        self._paid = max(self._paid, self._run.work - work / self._share())

    def take(self, steps: Iterator[float | None] | None = None) -> bool:
        """Run the plug-in's next step, or the next of those given. False if it has nothing to do for now."""
        run, ledger = self._run, self._context.frontier.ledger
        value, proved = run.incumbent.value, ledger.proved
        work = next(steps or self._steps, math.inf)
        if ledger.proved > proved:
            self._bound = ledger.proved
        if work is None or work == math.inf:
            self._is_finished = self._is_finished or (work is not None and steps is None)
            return False
        self._spent += work
        self._paid += min(work, max(0.0, self._spent - self.plugin.advance)) / self._share()
        if run.incumbent.value + run.goal.allowance(run.incumbent.value) < value:
            self._spent_at_success = self._spent
        return True

    def _share(self) -> float:
        if self._has_the_lead():
            return FAVOURED.share if self._spent < LONG_RUN else 1.0
        pace = self.plugin.pace
        in_vain = (self._spent - self._spent_at_success) / (pace.patience + self._spent_at_success)
        return max(pace.share / (1 + in_vain**2), pace.least_share)

    def _has_the_lead(self) -> bool:
        """Whether its bound is the best, and clearly above that of the boxes."""
        if self._bound == -math.inf or self._bound < self._context.lower:
            return False
        return self._bound - self._run.goal.allowance(self._bound) > self._context.frontier.queue.least_bound


class Scheduler:
    def __init__(self, context: SearchContext) -> None:
        self._context, self._run = context, context.run
        plugins = filter(None, (each.build(context) for each in chosen(GLOBAL_BOUNDS, self._run.options)))
        self._turns = [_Turn(plugin, context) for plugin in plugins]
        self._have_worked_beside_dives: set[_Turn] = set()
        self._run.side_work = self._work_beside_dives

    def before_the_root(self) -> None:
        for turn in self._turns:
            if turn.plugin.runs_before_the_root:
                self._give(turn)

    def between_rounds(self) -> None:
        for turn in self._turns:
            if turn.is_due:
                self._give(turn)

    def _give(self, turn: _Turn) -> None:
        if not (self._is_wanted(turn.plugin) and self._has_time_to_set_up()):
            return
        if self._context.frontier.lent and turn.plugin.spends_boxes:
            # Under a box limit, what is left of it has been promised to the workers.
            turn.forfeit_beyond(CLUSTER_TURN if self._run.last_box == math.inf else 0.0)
        with self._run.watch(turn.plugin):
            urgent = turn.plugin.urgent_steps(turn.has_credit)
            while self._is_wanted(turn.plugin) and turn.take(urgent):
                self._context.keep_house()
            if turn in self._have_worked_beside_dives:  # so its credit can wait for the next ones
                self._have_worked_beside_dives.remove(turn)
                return
            while turn.has_credit and self._is_wanted(turn.plugin) and turn.take():
                self._context.keep_house()

    def _work_beside_dives(self, lower: float) -> None:
        """The dives hold boxes of the queue, so nothing here may save it or read a bound from it."""
        run = self._run
        for turn in self._turns:
            if turn.plugin.runs_beside_dives and turn.is_due:
                self._have_worked_beside_dives.add(turn)
                with run.watch(turn.plugin):
                    while (
                        turn.has_credit and not (run.interruption() or run.conclusion(lower)) and turn.take()
                    ):
                        run.report(lower)

    def _is_wanted(self, plugin: GlobalBound) -> bool:
        """Once the gap is closed, a search for every optimum gains only from what narrows its boxes."""
        run = self._run
        if run.limit(2) if plugin.spends_boxes else run.interruption():
            return False
        is_settled = run.is_system or run.conclusion(self._context.lower)
        return not is_settled or (run.options.all and plugin.narrows_domain)

    def _has_time_to_set_up(self) -> bool:
        """On a huge model a plug-in takes seconds to set up, which near the limit boxes use better."""
        seconds = self._run.seconds_left
        return (
            seconds is None
            or SET_UP_SECONDS_A_NODE * len(self._run.problem.tape.nodes) < seconds + GRACE_SECONDS
        )
