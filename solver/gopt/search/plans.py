"""The ways to search a model's boxes, and the race between them.

A plan is an executor with a relaxation, and a queue of its own that covers the whole model. So a plan that
bounds poorly cannot litter the queue of a better one. They share the incumbent, the ledger and every bound.
"""

import bisect
import math
from collections.abc import Callable
from dataclasses import dataclass, field

from gopt.bounding.context import BoxContext, Relaxation
from gopt.lp.simplex import MAX_COLUMNS
from gopt.model.batch import Batch
from gopt.model.size import has_long_formulas, has_many_integers, lifted_columns, suits_dives
from gopt.presolve.singularities import root_ranges
from gopt.runtime.compiling import setting_up
from gopt.search.batches import Batches
from gopt.search.executor import Executor
from gopt.search.frontier import Frontier
from gopt.search.queue import Queue
from gopt.search.run import Run

# Work is in counted milliseconds. A rival's share falls off as the search goes on.
HEAD_START, RIVAL_SHARE, RIVAL_PATIENCE = 300.0, 0.15, 4000.0
# The work of a plan that was not the first guess counts so many times, if the model has many integers.
# Dives usually win then, but they go deep first, so their least bound rises late.
HANDICAP = 5.0
RIVAL_MEMORY = 0.125  # of the boxes that the queue may hold
FIRST_LP_WORK = 2e-4  # for each column, squared
COLUMNS_A_VARIABLE = 10  # with fewer, the affine relaxation is weaker than the lifted one and little cheaper


def relaxations_for(run: Run) -> list[Relaxation]:
    """The relaxations that the options allow and that may be of use, the likeliest first."""
    options, tape = run.options, run.problem.tape
    if not options.relaxation:
        return [Relaxation.NONE]
    if options.strategy == "ibba" or not options.has_default_forms:
        return [Relaxation.AFFINE]
    if options.mart or not (options.propagation and tape.variable_count) or run.is_system:
        return [Relaxation.LIFTED]
    if options.lp == "highs":
        return [Relaxation.WARM]
    columns = lifted_columns(tape)
    found = [Relaxation.WARM, Relaxation.LIFTED] if columns <= MAX_COLUMNS else [Relaxation.WARM]
    if not suits_dives(tape):
        found.reverse()
    if columns > COLUMNS_A_VARIABLE * tape.variable_count and tape.variable_count <= MAX_COLUMNS:
        found.insert(0 if has_long_formulas(tape) else len(found), Relaxation.AFFINE)
    return found[:1] if options.all else found  # the pieces that `all` keeps belong to one queue


@dataclass
class Plan:
    relaxation: Relaxation
    entry_work: float  # an estimate of its first round, which cannot be divided
    handicap: float
    queue: Queue
    thin: float = math.inf  # its own part of the ledger
    executor: Executor | None = None
    boxes: int = 0
    history: list[tuple[float, float]] = field(default_factory=list)  # its work and its bound, round by round

    @property
    def work(self) -> float:
        return self.history[-1][0] if self.history else 0.0

    def is_ahead_of(self, other: "Plan", margin: float) -> bool:
        """Whether it had a bound that is better by the margin, for as much work as both have done."""
        work = min(self.work * self.handicap, other.work * other.handicap)
        return self._bound_after(work / self.handicap) - margin > other._bound_after(work / other.handicap)

    def _bound_after(self, work: float) -> float:
        return self.history[min(bisect.bisect_left(self.history, (work,)), len(self.history) - 1)][1]


class Plans:
    """The leader has most of the work, and its queue is the frontier's, except in a rival's round.

    A rival takes the lead if it has had the better bound for equal work.
    """

    def __init__(self, run: Run, frontier: Frontier, relaxations: list[Relaxation]) -> None:
        self._run, self._frontier = run, frontier
        tape = run.problem.tape
        first_lp_work = FIRST_LP_WORK * lifted_columns(tape) ** 2
        handicap = HANDICAP if has_many_integers(tape) else 1.0
        first, *others = relaxations
        self.leader, run.relaxation = Plan(first, first_lp_work, 1.0, frontier.queue), first
        self._rivals = [
            Plan(each, 0.0 if each is Relaxation.AFFINE else first_lp_work, handicap, Queue(tape))
            for each in others
        ]

    @property
    def executor(self) -> Executor:
        """The leader's."""
        if self._run.boxes and not self.leader.boxes:
            self._take_up()
        return self._executor_of(self.leader)

    def close(self) -> None:
        for plan in (self.leader, *self._rivals):
            if plan.executor:
                plan.executor.close()

    def round(self, take_in: Callable[[Batch], None]) -> None:
        """`take_in` gets the boxes that are yet to be queued."""
        if self._run.boxes and not self.leader.boxes:
            self._take_up()
        leader = self.leader
        if rival := self._due_rival():
            self._switch(leader, rival)
            self._run_round(rival, take_in)
            self._switch(rival, leader)
        else:
            self._run_round(leader, take_in)
        if not self._frontier.lent:
            self._judge()

    def _take_up(self) -> None:
        """The queue is that of an earlier search, so the plan that led there goes on with it."""
        leader = self.leader
        for rival in self._rivals:
            if rival.relaxation == self._run.relaxation:
                rival.relaxation, leader.relaxation = leader.relaxation, rival.relaxation
                rival.entry_work = leader.entry_work
        leader.boxes, self._run.relaxation = self._run.boxes, leader.relaxation

    def _due_rival(self) -> Plan | None:
        work = self.leader.work - HEAD_START
        allowed = RIVAL_SHARE * min(work, math.sqrt(RIVAL_PATIENCE * max(work, 0.0)))
        due = (each for each in self._rivals if max(each.work, each.entry_work) * each.handicap < allowed)
        return None if self._frontier.lent else next(filter(self._has_work, due), None)

    def _has_work(self, plan: Plan) -> bool:
        cutoff = min(self._run.incumbent.cutoff, self._frontier.ledger.dropped)
        return not plan.boxes or plan.queue.least_bound < cutoff

    def _run_round(self, plan: Plan, take_in: Callable[[Batch], None]) -> None:
        run, frontier = self._run, self._frontier
        boxes, work = run.boxes, run.work
        for batch in self._executor_of(plan).round(plan.boxes):
            take_in(batch)
        plan.boxes += run.boxes - boxes
        bound = min(frontier.queue.least_bound, frontier.ledger.thin)
        plan.history.append((plan.work + run.work - work, bound))

    def _judge(self) -> None:
        """A rival that is stuck on thin boxes, or needs much memory, leaves the race."""
        margin = self._run.goal.allowance(self._run.incumbent.value if self._run.incumbent.best else 0.0)
        for rival in [each for each in self._rivals if each.history]:
            if rival.thin < self._run.incumbent.cutoff:
                self._retire(rival)
            elif rival.is_ahead_of(self.leader, margin):
                self._switch(self.leader, rival)
                self._rivals[self._rivals.index(rival)], self.leader = self.leader, rival
                self._run.relaxation = rival.relaxation
            elif len(rival.queue) > RIVAL_MEMORY * self._frontier.capacity:
                self._retire(rival)

    def _switch(self, old: Plan, new: Plan) -> None:
        """The old queue's bound holds for the whole model, so it is kept."""
        frontier = self._frontier
        frontier.ledger.proved = frontier.lower()
        old.thin, frontier.ledger.thin, frontier.queue = frontier.ledger.thin, new.thin, new.queue

    def _retire(self, rival: Plan) -> None:
        self._rivals.remove(rival)
        if rival.executor:
            rival.executor.close()

    def _executor_of(self, plan: Plan) -> Executor:
        if plan.executor is None:
            run = self._run
            root = root_ranges(run.problem.tape)
            context = BoxContext(run.problem, run.options, run.structure, plan.relaxation, root, run.domain)
            if plan.relaxation is Relaxation.WARM:
                with setting_up():
                    from gopt.search.dives.executor import Dives  # only a model that needs them pays for them

                plan.executor = Dives(run, self._frontier, context)
            else:
                plan.executor = Batches(run, self._frontier, context)
        return plan.executor
