"""A round of the search for large models: the boxes of least bound are dealt out to tasks that dive."""

import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gopt.bounding.branching.splits import LargestError
from gopt.bounding.convexity.proof import rows_allow
from gopt.bounding.relaxation.lifted_step import nonlinear_variables
from gopt.bounding.relaxation.warm import WarmRelaxation
from gopt.bounding.separators.product_graph import product_graph
from gopt.lp.stored import joined, selected
from gopt.model.batch import Batch
from gopt.runtime.compiling import Array
from gopt.search.dives.dive import Equipment
from gopt.search.dives.pool import Crew
from gopt.search.dives.pseudocosts import PseudoCosts
from gopt.search.dives.root import Root, RootWork
from gopt.search.dives.task import Open, Task
from gopt.search.frontier import Frontier
from gopt.search.queue import stored_box
from gopt.search.run import Run

LEAST_EFFORT, MOST_EFFORT = 20.0, 60.0  # of a task, in rough milliseconds
BOXES_A_TASK = 16
MAX_TASKS = 16
HORIZON = 0.7  # of the gap
MAX_POOL = 15_000
WORTH_A_NEW_ROOT = 0.2  # the fall of the cutoff, against the root's gap


class Experience(NamedTuple):
    root: Root | None
    costs: PseudoCosts
    effort: float


class Dives:
    def __init__(self, run: Run, frontier: Frontier) -> None:
        self._run, self._frontier, self._tape = run, frontier, run.problem.tape
        levers = run.options.levers
        self._equipment = Equipment(
            self._tape,
            run.structure.convexity if levers.convexity else None,
            product_graph(self._tape) if levers.odd_cycles else None,
        )
        self._crew = Crew(run, self._equipment)
        self._root: Root | None = None
        self._costs = PseudoCosts.empty(self._tape.variable_count)
        self._effort, self._next_root = 0.0, 0.0

    def close(self) -> None:
        self._crew.close()

    def __call__(self) -> list[Batch]:
        """Returns the boxes that are yet to be queued: the first, and those too thin to split."""
        run, cutoff = self._run, self._frontier.note_cutoff(self._run.incumbent.cutoff)
        if self._needs_root(cutoff):
            return self._work_on_root(cutoff)
        assert self._root
        lower = max(self._frontier.lower(), run.first_bound)  # while the queue is whole
        outcomes = self._crew.share_out(self._tasks(self._root, cutoff), lower)
        before, pool = self._costs.copy(), self._root.pool
        for outcome in outcomes:
            run.boxes += outcome.boxes
            self._spend(outcome.effort)
            run.proposals.extend(outcome.proposals[-4:])
            self._costs.add_difference(outcome.costs, before)
            self._requeue(outcome.waiting)
            pool = joined(pool, outcome.cuts)
        if len(pool.rows) > MAX_POOL:
            pool = selected(pool, np.arange(len(pool.rows) - MAX_POOL // 2, len(pool.rows)))
        self._root = replace(self._root, pool=pool)
        return [batch for outcome in outcomes for batch in outcome.thin]

    def is_ready_to_lend(self) -> bool:
        return not self._needs_root(self._frontier.note_cutoff(self._run.incumbent.cutoff))

    def experience(self) -> Experience:
        return Experience(self._root, self._costs.copy(), self._effort)

    def begin_with(self, experience: Experience) -> None:
        """Its owner works on the root, once for all."""
        self._root, self._costs, self._effort = experience.root, experience.costs.copy(), experience.effort
        self._next_root = math.inf

    def gain_over(self, experience: Experience) -> Experience:
        costs = PseudoCosts.empty(self._tape.variable_count)
        costs.add_difference(self._costs, experience.costs)
        return Experience(None, costs, self._effort - experience.effort)

    def learn(self, gain: Experience) -> None:
        self._costs.add_difference(gain.costs, PseudoCosts.empty(self._tape.variable_count))
        self._effort += gain.effort

    def _spend(self, effort: float) -> None:
        self._effort += effort
        self._run.effort += effort

    def _needs_root(self, cutoff: float) -> bool:
        if (root := self._root) is None:
            return True
        if root.cutoff == math.inf:
            return cutoff < math.inf
        gap = min(root.cutoff - root.bound, 1.0 + abs(cutoff))
        return self._effort >= self._next_root and root.cutoff - cutoff > WORTH_A_NEW_ROOT * gap

    def _work_on_root(self, cutoff: float) -> list[Batch]:
        run, lp, first = self._run, self._relaxation.lp, []
        lp.effort, lp.must_stop = 0.0, run.interruption
        work = RootWork(
            self._relaxation,
            run.options.levers,
            cutoff,
            lambda: 0.0 if run.interruption() else run.seconds_left,
            run.watch,
        )
        self._root = work.run(
            self._root, run.lessons.enclosure, run.incumbent.searched_point, self._nonconvex
        )
        self._spend(lp.effort)
        self._next_root = self._effort + 3 * lp.effort
        if self._root is None:
            self._frontier.queue.drop_all()
        else:
            self._frontier.ledger.proved = max(self._frontier.ledger.proved, min(self._root.bound, cutoff))
            run.lessons.enclosure = self._root.facts.ranges[: self._tape.variable_count]
            if np.isfinite(work.box.points).all():
                run.proposals.append(work.box.points[0].copy())
            if not run.boxes:
                self._branching(self._root)(work.box)
                first.append(work.box)
        run.boxes = max(run.boxes, 1)
        return first

    @functools.cached_property
    def _relaxation(self) -> WarmRelaxation:
        """Building it can take seconds, which a search that is out of time should not spend."""
        return self._equipment.relaxation()

    @functools.cached_property
    def _nonconvex(self) -> Array:
        """A convex model's relaxation does not depend on the ranges."""
        convexity, size = self._run.structure.convexity, self._tape.variable_count
        if convexity and rows_allow(self._tape, convexity, on_either_side=False):
            return np.zeros(0, np.int64)
        is_binary = self._tape.nodes["integer"][:size] & (
            self._tape.outer[:size, 1] - self._tape.outer[:size, 0] <= 1
        )
        return np.flatnonzero(nonlinear_variables(self._tape) & ~is_binary)

    def _branching(self, root: Root) -> LargestError:
        return LargestError(self._tape, root.facts.ranges)

    def _tasks(self, root: Root, cutoff: float) -> list[Task]:
        """Their number grows with the search, and does not depend on that of the threads."""
        run, queue = self._run, self._frontier.queue
        count = min(MAX_TASKS, 2 ** int(math.log2(1 + self._effort / 1000)), 1 + len(queue) // 2)
        count = int(min(count, max(1, (run.last_box - run.boxes) / 2)))
        lower = max(queue.least_bound, root.bound)
        horizon = lower + HORIZON * (cutoff - lower) if lower > -math.inf else math.inf
        effort = min(max(self._effort / 8, LEAST_EFFORT), MOST_EFFORT)
        most_boxes = (run.last_box - run.boxes) // count if run.last_box < math.inf else math.inf
        stored = queue.take(count * BOXES_A_TASK)
        tasks, branching = [], self._branching(root)
        for first in range(count):
            boxes = [
                half
                for box in stored[first::count][::-1]
                if box["bound"] <= cutoff
                for half in self._halves(box, root, cutoff)
            ]
            tasks.append(
                Task(
                    root,
                    branching,
                    self._costs,
                    boxes,
                    cutoff,
                    horizon,
                    effort,
                    most_boxes,
                    self._nonconvex,
                    run.options.levers.tightening,
                )
            )
        return tasks

    def _halves(self, box: Array, root: Root, cutoff: float) -> Iterator[Open]:
        variable, at = int(box["split_variable"]), float(box["split_at"])
        for upward in (0, 1):
            ranges = root.facts.ranges.copy()
            sides = ranges[: self._tape.variable_count]
            np.maximum(sides[:, 0], box["sides"][:, 0], out=sides[:, 0])
            np.minimum(sides[:, 1], box["sides"][:, 1], out=sides[:, 1])
            sides[variable, 1 - upward] = (
                max(sides[variable, 0], at) if upward else min(sides[variable, 1], at)
            )
            ranges[self._tape.objective, 1] = min(ranges[self._tape.objective, 1], cutoff)
            if (sides[:, 0] <= sides[:, 1]).all():
                yield Open(ranges, max(float(box["bound"]), root.bound), 0, variable, upward, 0.0, math.nan)

    def _requeue(self, boxes: list[Open]) -> None:
        """The queue holds each box with its next split. These get one outside, which leaves them whole."""
        stored = np.zeros(len(boxes), stored_box(self._tape.variable_count))
        for index, box in enumerate(boxes):
            end = box.ranges[box.variable, 1 - box.upward]
            outside = math.nextafter(end, -math.inf if box.upward else math.inf)
            serial = -self._run.boxes  # among equal bounds, the newest goes first
            stored[index] = box.bound, serial, outside, box.variable, box.ranges[: self._tape.variable_count]
        self._frontier.push_stored(stored)
