"""One task: from a few boxes, depth first, for a fixed amount of work.

What it does depends on its boxes and on what was known when it began, so not on which thread runs it.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.pipeline import run_steps, steps_of
from gopt.bounding.contractors.propagation import ConstraintPropagation
from gopt.bounding.relaxation.blame import score_variables
from gopt.bounding.relaxation.warm import COARSE, FINE, WarmRelaxation
from gopt.bounding.relaxation.warm_tightening import tighten
from gopt.bounding.separators.envelopes import cost_of_envelopes
from gopt.lp.program import Scope
from gopt.lp.stored import selected
from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.plugins.accounts import Accounts
from gopt.plugins.plugin import chosen
from gopt.plugins.watching import Watch, watched
from gopt.runtime.compiling import Array
from gopt.search.catalogue import CONTRACTORS, LATE_CONTRACTORS, SEPARATORS
from gopt.search.dives.pseudocosts import list_fractional
from gopt.search.dives.task import Branch, Node, Outcome, Task

MAX_ROUNDS, POOL_ROWS = 12, 30
# Cuts and tightening must do this well against a split, or else be used on one box in so many.
WORTH_CUTS, WORTH_TIGHTENING, TRIAL_PERIOD = 0.3, 0.7, 8
FIRST_TRIAL = 4  # the box of a task at which those periods start
ENVELOPES_TO_BLAME = 0.5  # of the gap
TIGHTENED = 10  # variables
WORTH_A_ROUND = 0.05  # the last one's rise, against the gap
MAX_NEW_ROWS = 400
BOX_WORK = 0.1  # milliseconds of Python
# Accounts, whose gain is the share of the gap that one use closes.
INTEGER_SPLIT, RANGE_SPLIT, CUTS, TIGHTENING = "integer split", "range split", "cuts", "warm tightening"


def warm_relaxation(context: BoxContext) -> WarmRelaxation:
    separators = (each.build(context) for each in chosen(SEPARATORS, context.options))
    return WarmRelaxation(context.tape, list(filter(None, separators)))


class Diver:
    def __init__(self, context: BoxContext, watch: Watch) -> None:
        self._accounts = Accounts()
        context = replace(context, accounts=self._accounts)
        tape, relaxation = context.tape, warm_relaxation(context)
        self._relaxation, self._tape, self._lp = relaxation, tape, relaxation.lp
        self._propagation = ConstraintPropagation.build(context)
        self._steps, self._late_steps = (
            steps_of(chosen(each, context.options), context) for each in (CONTRACTORS, LATE_CONTRACTORS)
        )
        self._box = new_batch(tape, 1)
        self.watch = relaxation.watch = watch.over(self._box, relaxation.program)
        self._integers = np.flatnonzero(tape.nodes["integer"][: tape.variable_count])
        self._bound, self._listed = self._box.boxes["bound"], np.zeros_like(self._integers)
        self._horizon = math.inf  # the task's, until a point that is all but feasible lowers it
        self._must_stop: Callable[[], object] = lambda: False  # on a large model, one box can take seconds

    def run(self, task: Task, seconds: float | None, must_stop: Callable[[], object]) -> Outcome:
        lp, outcome, stack = self._lp, Outcome(task.costs.copy()), list(task.boxes)
        lp.work, self._horizon, self._must_stop = 0.0, task.horizon, must_stop
        lp.must_stop = must_stop
        self._accounts.follow(task.accounts)
        task.root.load(self._relaxation, seconds)
        first_row = lp.row_count
        while stack and outcome.boxes < task.most_boxes and not must_stop():
            if outcome.boxes and (lp.work > task.work or lp.row_count > 2 * first_row + MAX_NEW_ROWS):
                break
            box = stack.pop()
            if box.bound > self._horizon and outcome.boxes:
                outcome.waiting.append(box)
                continue
            outcome.boxes += 1
            lp.release_rows(max(box.row_count, first_row))
            stack += self._halves(box, task, outcome)
            lp.work += BOX_WORK + self._accounts.nanoseconds / 1e6
            self._accounts.nanoseconds = 0
        outcome.waiting += stack
        rows = self._lp.program.rows[first_row : lp.row_count]
        outcome.cuts = selected(
            lp.program, first_row + np.flatnonzero((rows["scope"] == Scope.ROOT) & (rows["dual"] != 0))
        )
        outcome.work, outcome.accounts.fresh = lp.work, self._accounts.fresh
        return outcome

    def _halves(self, box: Node, task: Task, outcome: Outcome) -> list[Node]:
        """Bound a box, and return its halves with the more promising one last."""
        batch, branch = self._box, box.branch
        batch.ranges[0], batch.boxes["bound"] = box.ranges, box.bound
        batch.points[0], batch.scores[0], batch.boxes["serial"] = (
            np.nan,
            0.0,
            task.first_serial + outcome.boxes,
        )
        run_steps(self._steps, batch, self.watch, lambda: False)
        has_point = self._is_open and self._solve_and_cut(task.cutoff, outcome)
        value = self._relaxation.value if has_point else task.cutoff
        if branch.distance:
            outcome.costs.observe(
                branch.variable, branch.upward, branch.distance, value - branch.parent_value
            )
        if not math.isnan(branch.parent_value):
            self._note(
                INTEGER_SPLIT if branch.distance else RANGE_SPLIT, branch.parent_value, value, task.cutoff
            )
        if has_point and not self._should_split_a_range(task, outcome):
            return self._split_integer(self._fractional(), task, outcome)
        if has_point:
            has_point = self._tighten(task, outcome)
        run_steps(self._late_steps, batch, self.watch, lambda: False)
        return self._split_range(task, outcome, has_point) if self._is_open else []

    def _note(self, account: str, before: float, after: float, cutoff: float) -> None:
        share = (after - before) / (min(cutoff - before, 1.0 + abs(before)) + 1e-300)
        self._accounts.note(account, 1, min(share, 1.0) if share > 0 else 0.0)

    def _is_due(self, account: str, least_gain: float, outcome: Outcome, period: int = TRIAL_PERIOD) -> bool:
        return self._accounts.earns(account, least_gain, grace=0) or outcome.boxes % period == FIRST_TRIAL

    @property
    def _is_open(self) -> bool:
        return self._bound.item() != DISCARDED

    def _solve_and_cut(self, cutoff: float, outcome: Outcome) -> bool:
        """Whether the box is still left, with a point of its LP."""
        relaxation = self._relaxation
        if not relaxation.solve(self._box):
            return False
        is_due = self._is_due(CUTS, WORTH_CUTS * self._accounts.mean(INTEGER_SPLIT), outcome)
        for count in range(MAX_ROUNDS):
            before, is_fractional = relaxation.value, len(self._fractional()) > 0
            if (is_fractional and (count or not is_due)) or self._must_stop():
                break
            if not relaxation.separate(self._box, COARSE if is_fractional else FINE, POOL_ROWS):
                break
            has_point = relaxation.solve(self._box)
            if is_fractional:
                self._note(CUTS, before, relaxation.value if has_point else cutoff, cutoff)
            if not has_point:
                return False
            gap = min(cutoff - before, 0.01 * (1.0 + abs(before)))
            if count and relaxation.value - before < WORTH_A_ROUND * gap:
                break
        return True

    def _fractional(self) -> Array:
        count = list_fractional(self._integers, self._box.points[0], self._box.ranges[0], self._listed)
        return self._listed[:count]

    def _should_split_a_range(self, task: Task, outcome: Outcome) -> bool:
        """Yes if no integer is fractional, or if the envelopes cost much of the gap and such splits pay."""
        if not len(self._fractional()):
            return True
        gap = task.cutoff - self._relaxation.value
        is_due = self._is_due(RANGE_SPLIT, self._accounts.mean(INTEGER_SPLIT), outcome)
        if not (len(task.nonconvex) and gap < math.inf and is_due):
            return False
        cost = cost_of_envelopes(
            self._tape, self._box.ranges[0], task.root.facts.locks, self._relaxation.lifted
        )
        return cost > ENVELOPES_TO_BLAME * gap

    def _tighten(self, task: Task, outcome: Outcome) -> bool:
        """The variables that are most to blame. Whether the box is still left, with a point."""
        relaxation, before = self._relaxation, self._relaxation.value
        self._score(task)
        scores = self._box.scores[0, task.nonconvex]
        worst = np.argsort(-scores, kind="stable")[: min(TIGHTENED, np.count_nonzero(scores))]
        least_gain = WORTH_TIGHTENING * self._accounts.mean(RANGE_SPLIT)
        if not (len(worst) and self._is_due(TIGHTENING, least_gain, outcome, 4 * TRIAL_PERIOD)):
            return True
        wanted, ranges = task.nonconvex[worst], self._box.ranges[0]
        relaxation.under_cutoff(
            self._box, lambda: tighten(self._lp, wanted, ranges, lambda: not self._must_stop())
        )
        self._propagation(self._box)
        has_point = self._is_open and self._solve_and_cut(task.cutoff, outcome)
        self._note(TIGHTENING, before, relaxation.value if has_point else task.cutoff, task.cutoff)
        if has_point:
            self._score(task)
        return has_point

    def _score(self, task: Task) -> None:
        box = self._box
        score_variables(
            self._tape, box.ranges[0], task.root.facts.ranges, self._relaxation.lifted, box.scores[0]
        )

    @watched("integer branching")
    def _split_integer(self, fractional: Array, task: Task, outcome: Outcome) -> list[Node]:
        value = self._relaxation.value
        room = min(task.cutoff - value, 1e3 * (1.0 + abs(value)))
        variable, rises = outcome.costs.choose(self._lp, fractional, self._box.points[0], value, room)
        point = float(self._box.points[0, variable])
        down = self._half(variable, 0, math.floor(point), point - math.floor(point))
        up = self._half(variable, 1, math.ceil(point), math.ceil(point) - point)
        return [up, down] if rises[0] < rises[1] else [down, up]

    @watched("range branching")
    def _split_range(self, task: Task, outcome: Outcome, has_point: bool) -> list[Node]:
        batch = self._box
        outcome.proposals.append(batch.points[0].copy() if has_point else self._centre())
        self._propagation(batch)  # a box that is now one point needs its exact bound
        task.brancher(batch)
        record = batch.boxes[0]
        if record["bound"] == DISCARDED:
            return []
        if record["fate"] == Fate.THIN:
            outcome.thin.append(Batch(*(array.copy() for array in batch)))
            return []
        variable, at = int(record["split_variable"]), float(record["split_at"])
        down, up = (self._half(variable, upward, at, 0.0) for upward in (0, 1))
        if has_point and self._is_all_but_feasible():  # the incumbent that it gives will cut off the rest
            self._horizon = min(self._horizon, math.nextafter(float(record["bound"]), -math.inf))
        return [up, down] if batch.points[0, variable] < at else [down, up]

    def _centre(self) -> Array:
        lower, upper = self._box.ranges[0, : self._tape.variable_count].T
        is_bounded = np.isfinite(lower) & np.isfinite(upper)
        return np.clip(
            np.where(is_bounded, lower, 0.0) / 2 + np.where(is_bounded, upper, 0.0) / 2, lower, upper
        )

    def _is_all_but_feasible(self) -> bool:
        cost = self._box.scores[0].sum() * self._lp.program.header["cost_length"][0]
        return bool(cost < 1e-6 * (1.0 + abs(self._relaxation.value)))

    def _half(self, variable: int, upward: int, at: float, distance: float) -> Node:
        ranges = self._box.ranges[0].copy()
        ranges[variable, 1 - upward] = at
        bound = float(self._box.boxes["bound"][0])
        return Node(
            ranges, bound, Branch(variable, upward, distance, self._relaxation.value), self._lp.row_count
        )
