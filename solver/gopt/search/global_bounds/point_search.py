"""Looks for good points beside the search of boxes, with a share of the work that follows its yield."""

import functools
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from gopt.primal.candidates import is_large
from gopt.primal.judgement import Point
from gopt.runtime.compiling import Array, setting_up
from gopt.search.global_bounds.host import Host
from gopt.search.rounds import should_dive

if TYPE_CHECKING:
    from gopt.search.global_bounds.point_moves import Moves

# Work is in the units of `Run.effort`. A share is so much of it for each unit of the search's.
SHARE_WITHOUT_POINT, FULL_SHARE, LEAST_SHARE = 1.5, 0.5, 0.03
FIRST_CREDIT, FIRST_CREDIT_A_NODE = 30.0, 0.05
PATIENCE = 700.0  # after this much work in vain, and as much again as it took to succeed, the share is halved
SMALL_MODEL_WAIT, SMALL_MODEL_SHARE = 1000.0, 0.3  # the dense local search serves most of them well
SLOW_PROOF_WORK = 0.5  # a node
PROMPT_REACH = 1e-4  # the violation of a proposal that is tried at once


@dataclass
class Record:
    move: Callable[[], None]
    weight: float
    work: float = 0.0
    successes: int = 0

    def load(self) -> float:
        return self.work / (self.weight * (1 + min(self.successes, 4)))


class PointSearch:
    def __init__(self, host: Host) -> None:
        self._host, self._run = host, host.run
        # Alone, it has no dense local search beside it.
        self._is_alone = is_large(host.run.problem.tape) or should_dive(host.run)
        self._effort_seen = 0.0 if self._is_alone else SMALL_MODEL_WAIT
        self._slowly_tried: Point | None = None
        self._credit = FIRST_CREDIT + FIRST_CREDIT_A_NODE * len(host.run.problem.tape.nodes)
        self._work, self._work_at_success = 0.0, 0.0
        self._last_proposal: Array | None = None
        self._prompt_failures = 0
        self._has_worked_beside_dives = False
        host.run.side_work = self._work_beside_dives

    def __call__(self) -> None:
        run = self._run
        if run.effort < self._effort_seen or not run.problem.tape.variable_count or self._must_stop():
            return
        self._credit += self._share() * (run.effort - self._effort_seen)
        self._effort_seen = run.effort
        self._try_new_proposals()
        self._try_slow_proofs()
        if self._has_worked_beside_dives:  # so the credit can wait for the next ones
            self._has_worked_beside_dives = False
            return
        while self._has_credit() and not self._must_stop():
            self._make_next_move()
            self._host.keep_house()

    def _work_beside_dives(self, lower: float) -> None:
        """The dives hold boxes of the queue, so nothing here may save it or read a bound from it."""
        run, self._has_worked_beside_dives = self._run, True
        with run.watch(self):
            while self._has_credit() and not (run.interruption() or run.conclusion(lower)):
                self._make_next_move()
                run.report(lower)

    def _has_credit(self) -> bool:
        return self._run.options.levers.point_search and self._credit > 0

    def _make_next_move(self) -> None:
        record = min(self._records, key=Record.load)
        work, has_succeeded = self._make(record.move)
        record.work += work
        if has_succeeded:
            record.successes += 1

    def _try_new_proposals(self) -> None:
        """One that nearly satisfies the model cannot wait, since the search cannot close without it."""
        completion, proposals = self._moves.completion, list(self._run.proposals)
        for point in reversed(proposals):
            if point is self._last_proposal or self._must_stop():
                break
            if completion.is_whole(point) and completion.is_promising(point, PROMPT_REACH):
                self._prompt_failures += 1
                # Without credit, ever more rarely: after 1 to 6, 8, 9, 10, 12, 16, 17, 18, 20, 24, 32, ...
                is_due = self._credit > 0 or self._prompt_failures.bit_count() <= 2
                if is_due and self._make(functools.partial(self._moves.settle, point))[1]:
                    self._prompt_failures = 0
                self._host.keep_house()
        self._last_proposal = proposals[-1] if proposals else None

    def _try_slow_proofs(self) -> None:
        """Once for a tolerance point, when it has stood for about as long as they take."""
        best, work = self._run.incumbent.best, SLOW_PROOF_WORK * len(self._run.problem.tape.nodes)
        if best is None or best.proved or best is self._slowly_tried or not self._is_alone:
            return
        if self._work - self._work_at_success > work and not self._run.interruption():
            self._slowly_tried, self._credit = best, self._credit - work
            self._run.incumbent.try_slow_proofs(self._run.interruption)

    def _make(self, move: Callable[[], None]) -> tuple[float, bool]:
        """Its work, and whether it gave a point that is clearly better."""
        incumbent, before = self._run.incumbent, self._moves.work
        value = incumbent.value
        move()
        work = 0.5 + self._moves.work - before
        self._credit, self._work = self._credit - work, self._work + work
        has_succeeded = incumbent.value + self._run.goal.allowance(incumbent.value) < value
        if has_succeeded:
            self._work_at_success = self._work
        return work, has_succeeded

    def _share(self) -> float:
        in_vain = (self._work - self._work_at_success) / (PATIENCE + self._work_at_success)
        if self._run.incumbent.best is None:
            share = max(SHARE_WITHOUT_POINT / (1 + in_vain / 20), FULL_SHARE / 2)
        else:
            share = max(FULL_SHARE / (1 + in_vain**2), LEAST_SHARE)
        return share if self._is_alone else SMALL_MODEL_SHARE * share

    def _must_stop(self) -> bool:
        lower = max(self._host.lower, self._run.first_bound)
        return bool(self._run.interruption() or self._run.conclusion(lower))

    @functools.cached_property
    def _moves(self) -> "Moves":
        with setting_up():
            from gopt.search.global_bounds.point_moves import Moves
        return Moves(self._host)

    @functools.cached_property
    def _records(self) -> list[Record]:
        return [Record(move, weight) for move, weight in self._moves.suitable()]
