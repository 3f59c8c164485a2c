"""One task: from a few boxes, depth first, for a fixed amount of work.

What it does depends on its boxes and on what was known when it began, so not on which thread runs it.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gopt.bounding.contractors.cases import Cases, conditions_of
from gopt.bounding.contractors.global_domain import Lessons
from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.relaxation.blame import score_variables
from gopt.bounding.relaxation.warm import COARSE, FINE, WarmRelaxation
from gopt.bounding.relaxation.warm_tightening import tighten
from gopt.bounding.separators.envelopes import cost_of_envelopes
from gopt.bounding.separators.product_graph import ProductGraph
from gopt.lp.program import Scope
from gopt.lp.stored import selected
from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.model.tape import Tape
from gopt.numerics.propagation import Propagation
from gopt.plugins.watching import Watch, watched
from gopt.runtime.compiling import Array
from gopt.search.dives.pseudocosts import list_fractional
from gopt.search.dives.task import Open, Outcome, Task
from gopt.search.dives.yields import Means

PASSES = 4
MAX_ROUNDS, POOL_ROWS = 12, 30
# Cuts and tightening must do this well against a split, or else be used on one box in so many.
WORTH_CUTS, WORTH_TIGHTENING, TRIAL_PERIOD = 0.3, 0.7, 8
FIRST_TRIAL = 4  # the box of a task at which those periods start
ENVELOPES_TO_BLAME = 0.5  # of the gap
TIGHTENED = 10  # variables
WORTH_A_ROUND = 0.05  # the last one's rise, against the gap
MAX_NEW_ROWS = 400


class Equipment(NamedTuple):
    """What every relaxation and diver of one search is made from."""

    tape: Tape
    convexity: Convexity | None
    products: ProductGraph | None

    def relaxation(self) -> WarmRelaxation:
        return WarmRelaxation(self.tape, self.convexity, self.products)

    def diver(self, lessons: Lessons, watch: Watch) -> "Diver":
        return Diver(self.relaxation(), lessons, watch)


class Diver:
    def __init__(self, relaxation: WarmRelaxation, lessons: Lessons, watch: Watch) -> None:
        tape: Tape = relaxation.tape
        self._relaxation, self._tape, self._lp = relaxation, tape, relaxation.lp
        self._propagation = Propagation(tape, PASSES)
        self._steps: list[Callable[[Batch], None]] = [lessons, self._propagation]
        if len(conditions_of(tape)):
            self._steps.append(Cases(tape))
        self._box = new_batch(tape, 1)
        self.watch = relaxation.watch = watch.over(self._box, relaxation.program)
        self._integers = np.flatnonzero(tape.nodes["integer"][: tape.variable_count])
        self._bound, self._listed = self._box.boxes["bound"], np.zeros_like(self._integers)
        self._box_effort = 0.1 + 4e-5 * (len(tape.nodes) + len(tape.terms))
        self._horizon = math.inf  # the task's, until a point that is all but feasible lowers it
        self._must_stop: Callable[[], object] = lambda: False  # on a large model, one box can take seconds

    def run(self, task: Task, seconds: float | None, must_stop: Callable[[], object]) -> Outcome:
        lp, outcome, stack = self._lp, Outcome(task.costs.copy()), list(task.boxes)
        lp.effort, self._horizon, self._must_stop = 0.0, task.horizon, must_stop
        lp.must_stop = must_stop
        task.root.load(self._relaxation, seconds)
        first_row = lp.row_count
        while stack and outcome.boxes < task.most_boxes and not must_stop():
            if outcome.boxes and (lp.effort > task.effort or lp.row_count > 2 * first_row + MAX_NEW_ROWS):
                break
            box = stack.pop()
            if box.bound > self._horizon and outcome.boxes:
                outcome.waiting.append(box)
                continue
            outcome.boxes += 1
            lp.effort += self._box_effort
            lp.release_rows(max(box.row_count, first_row))
            stack += self._halves(box, task, outcome)
        outcome.waiting += stack
        rows = self._lp.program.rows[first_row : lp.row_count]
        outcome.cuts = selected(
            lp.program, first_row + np.flatnonzero((rows["scope"] == Scope.ROOT) & (rows["dual"] != 0))
        )
        outcome.effort = lp.effort
        return outcome

    def _halves(self, box: Open, task: Task, outcome: Outcome) -> list[Open]:
        """The more promising one last."""
        batch, relaxation = self._box, self._relaxation
        batch.ranges[0], batch.boxes["bound"] = box.ranges, box.bound
        batch.points[0], batch.scores[0] = np.nan, 0.0
        for step in self._steps:
            with self.watch(step):
                step(batch)
        has_point = self._is_open and relaxation.solve(batch) and self._refine(task.cutoff, outcome)
        value, costs = relaxation.value if has_point else task.cutoff, outcome.costs
        if box.distance:
            costs.observe(box.variable, box.upward, box.distance, value - box.parent_value)
        if not math.isnan(box.parent_value):
            means = Means.INTEGER_SPLIT if box.distance else Means.RANGE_SPLIT
            costs.yields.note(means, box.parent_value, value, task.cutoff)
        if has_point and self._is_range_to_blame(task, outcome):
            has_point = self._tighten(task, outcome)
        elif has_point:
            return self._split_integer(self._fractional(), task, outcome)
        return self._split_range(task, outcome, has_point) if self._is_open else []

    @property
    def _is_open(self) -> bool:
        return self._bound.item() != DISCARDED

    def _refine(self, cutoff: float, outcome: Outcome) -> bool:
        """Rounds of cuts. Whether the box is still left, with a point."""
        relaxation, yields = self._relaxation, outcome.costs.yields
        is_due = _is_due(outcome, Means.CUTS, WORTH_CUTS * yields.mean(Means.INTEGER_SPLIT))
        for count in range(MAX_ROUNDS):
            before, is_fractional = relaxation.value, len(self._fractional()) > 0
            if (is_fractional and (count or not is_due)) or self._must_stop():
                break
            if not relaxation.separate(self._box, COARSE if is_fractional else FINE, POOL_ROWS):
                break
            has_point = relaxation.solve(self._box)
            if is_fractional:
                yields.note(Means.CUTS, before, relaxation.value if has_point else cutoff, cutoff)
            if not has_point:
                return False
            gap = min(cutoff - before, 0.01 * (1.0 + abs(before)))
            if count and relaxation.value - before < WORTH_A_ROUND * gap:
                break
        return True

    def _fractional(self) -> Array:
        count = list_fractional(self._integers, self._box.points[0], self._box.ranges[0], self._listed)
        return self._listed[:count]

    def _is_range_to_blame(self, task: Task, outcome: Outcome) -> bool:
        """Rather than a fractional integer."""
        if not len(self._fractional()):
            return True
        gap, yields = task.cutoff - self._relaxation.value, outcome.costs.yields
        if not (
            len(task.nonconvex)
            and gap < math.inf
            and _is_due(outcome, Means.RANGE_SPLIT, yields.mean(Means.INTEGER_SPLIT))
        ):
            return False
        cost = cost_of_envelopes(
            self._tape, self._box.ranges[0], task.root.facts.pulls, self._relaxation.lifted
        )
        return cost > ENVELOPES_TO_BLAME * gap

    def _tighten(self, task: Task, outcome: Outcome) -> bool:
        """The variables that are most to blame. Whether the box is still left, with a point."""
        relaxation, yields, before = self._relaxation, outcome.costs.yields, self._relaxation.value
        self._score(task)
        scores = self._box.scores[0, task.nonconvex]
        worst = np.argsort(-scores, kind="stable")[: min(TIGHTENED, np.count_nonzero(scores))]
        is_due = _is_due(
            outcome, Means.TIGHTENING, WORTH_TIGHTENING * yields.mean(Means.RANGE_SPLIT), 4 * TRIAL_PERIOD
        )
        if not (len(worst) and is_due and task.tightens):
            return True
        wanted, ranges = task.nonconvex[worst], self._box.ranges[0]
        relaxation.under_cutoff(
            self._box, lambda: tighten(self._lp, wanted, ranges, lambda: not self._must_stop())
        )
        self._propagation(self._box)
        has_point = self._is_open and relaxation.solve(self._box) and self._refine(task.cutoff, outcome)
        yields.note(Means.TIGHTENING, before, relaxation.value if has_point else task.cutoff, task.cutoff)
        if has_point:
            self._score(task)
        return has_point

    def _score(self, task: Task) -> None:
        box = self._box
        score_variables(
            self._tape, box.ranges[0], task.root.facts.ranges, self._relaxation.lifted, box.scores[0]
        )

    @watched("integer branching")
    def _split_integer(self, fractional: Array, task: Task, outcome: Outcome) -> list[Open]:
        value = self._relaxation.value
        room = min(task.cutoff - value, 1e3 * (1.0 + abs(value)))
        variable, rises = outcome.costs.choose(self._lp, fractional, self._box.points[0], value, room)
        point = float(self._box.points[0, variable])
        down = self._half(variable, 0, math.floor(point), point - math.floor(point))
        up = self._half(variable, 1, math.ceil(point), math.ceil(point) - point)
        return [up, down] if rises[0] < rises[1] else [down, up]

    @watched("range branching")
    def _split_range(self, task: Task, outcome: Outcome, has_point: bool) -> list[Open]:
        batch = self._box
        outcome.proposals.append(batch.points[0].copy() if has_point else self._centre())
        self._propagation(batch)  # a box that is now one point needs its exact bound
        task.branching(batch)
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

    def _half(self, variable: int, upward: int, at: float, distance: float) -> Open:
        ranges = self._box.ranges[0].copy()
        ranges[variable, 1 - upward] = at
        bound = float(self._box.boxes["bound"][0])
        return Open(ranges, bound, self._lp.row_count, variable, upward, distance, self._relaxation.value)


def _is_due(outcome: Outcome, means: Means, least_yield: float, period: int = TRIAL_PERIOD) -> bool:
    yields = outcome.costs.yields
    is_trial = outcome.boxes % period == FIRST_TRIAL
    return not yields.is_tried(means) or yields.mean(means) >= least_yield or is_trial
