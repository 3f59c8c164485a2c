"""Runs the heuristics, each by its successes."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Self

from gopt.bounding.context import Relaxation
from gopt.plugins.plugin import chosen
from gopt.primal.candidates import is_large
from gopt.runtime.compiling import Array, setting_up
from gopt.search.catalogue import HEURISTICS
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import GlobalBound, Pace, Steps

if TYPE_CHECKING:
    from gopt.primal.heuristics.heuristic import Heuristic, Tools
    from gopt.primal.judgement import Point

WITH_A_POINT, WITHOUT_A_POINT = Pace(0.5, 0.03, 700.0), Pace(1.5, 0.25, 10_000.0)
FIRST_CREDIT, FIRST_CREDIT_A_NODE = 30.0, 0.05
SMALL_MODEL_DELAY, SMALL_MODEL_SHARE = 1000.0, 0.3  # the dense local search in each batch serves most of them
SLOW_PROOF_WORK = 0.5  # a node
PROMPT_REACH = 1e-4  # the violation of a proposal that is tried at once
MOST_SUCCESSES = 4  # that count


@dataclass
class _Record:
    heuristic: "Heuristic"
    work: float = 0.0
    successes: int = 0

    def load(self) -> float:
        return self.work / (self.heuristic.weight * (1 + min(self.successes, MOST_SUCCESSES)))


class PointSearch(GlobalBound):
    keeps_every_optimum = runs_beside_dives = True

    def __init__(self, context: SearchContext) -> None:
        super().__init__(context)
        self._is_alone = is_large(context.tape) or context.run.relaxation == Relaxation.WARM
        self.runs_before_the_root = self._is_alone
        self.delay = 0.0 if self._is_alone else SMALL_MODEL_DELAY
        self.advance = FIRST_CREDIT + FIRST_CREDIT_A_NODE * len(context.tape.nodes)
        self._work_in_vain = 0.0  # since the point last improved
        self._slowly_tried: Point | None = None
        self._last_proposal: Array | None = None
        self._prompt_failures = 0

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return cls(context) if context.tape.variable_count else None

    @property
    def pace(self) -> Pace:  # type: ignore[override]
        share, least_share, patience = WITH_A_POINT if self.run.incumbent.best else WITHOUT_A_POINT
        factor = 1.0 if self._is_alone else SMALL_MODEL_SHARE
        return Pace(factor * share, factor * least_share, patience)

    def steps(self) -> Steps:
        heuristics = (each.build(self._tools) for each in chosen(HEURISTICS, self.run.options))
        records = [_Record(each) for each in heuristics if each]
        while records:
            record = min(records, key=_Record.load)
            work = self._work_of(record.heuristic)
            record.work, record.successes = record.work + work, record.successes + (not self._work_in_vain)
            yield work

    def urgent_steps(self, has_credit: bool) -> Steps:
        yield from self._new_proposals(has_credit)
        yield from self._slow_proofs()

    def _new_proposals(self, has_credit: bool) -> Steps:
        """A proposal that is nearly feasible cannot wait, since the search cannot close without it."""
        completion, proposals, last = self._tools.completion, list(self.run.proposals), self._last_proposal
        self._last_proposal = proposals[-1] if proposals else None
        for point in reversed(proposals):
            if point is last:
                break
            if completion.is_whole(point) and completion.is_promising(point, PROMPT_REACH):
                self._prompt_failures += 1
                # Without credit, ever more rarely: after 1 to 6, 8, 9, 10, 12, 16, 17, 18, 20, 24, 32, ...
                if has_credit or self._prompt_failures.bit_count() <= 2:
                    yield self._work_of(functools.partial(self._tools.settle, point))
                    if not self._work_in_vain:
                        self._prompt_failures = 0

    def _slow_proofs(self) -> Steps:
        """A tolerance point gets the slow proofs once, when it has stood for about as long as they take."""
        best, work = self.run.incumbent.best, SLOW_PROOF_WORK * len(self.context.tape.nodes)
        is_new = best and not best.proved and best is not self._slowly_tried
        if is_new and self._is_alone and self._work_in_vain > work:
            self._slowly_tried = best
            self.run.incumbent.try_slow_proofs(self.run.interruption)
            yield work

    def _work_of(self, move: Callable[[], None]) -> float:
        incumbent = self.run.incumbent
        value, before = incumbent.value, self._tools.work
        move()
        work = 0.5 + self._tools.work - before
        is_better = incumbent.value + self.run.goal.allowance(incumbent.value) < value
        self._work_in_vain = 0.0 if is_better else self._work_in_vain + work
        return work

    @functools.cached_property
    def _tools(self) -> "Tools":
        with setting_up():
            from gopt.primal.heuristics.heuristic import Tools
        run, context = self.run, self.context
        return Tools(
            context.tape,
            run.structure,
            run.incumbent,
            run.proposals,
            context.starting_point,
            lambda: context.interior_point,
            run.interruption,
            lambda: run.seconds_left,
        )
