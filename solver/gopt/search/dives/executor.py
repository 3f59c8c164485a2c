"""The executor for dear boxes: those of least bound are dealt out to tasks, which dive on one warm LP."""

import copy
import functools
import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gopt.bounding.branching.brancher import Brancher
from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.pipeline import WORK_A_BOX
from gopt.bounding.convexity.proof import rows_allow
from gopt.bounding.relaxation.lifted_step import nonlinear_variables
from gopt.bounding.relaxation.warm import WarmRelaxation
from gopt.lp.stored import joined, selected
from gopt.model.batch import Batch
from gopt.plugins.accounts import Accounts
from gopt.runtime.compiling import Array
from gopt.search.dives.dive import warm_relaxation
from gopt.search.dives.pool import DiverPool
from gopt.search.dives.pseudocosts import PseudoCosts
from gopt.search.dives.root import Root, RootWork
from gopt.search.dives.task import Branch, Node, Task
from gopt.search.executor import Executor, brancher_for
from gopt.search.frontier import Frontier
from gopt.search.queue import stored_box
from gopt.search.run import Run

LEAST_WORK, MOST_WORK = 20.0, 60.0  # of a task, in rough milliseconds
BOXES_A_TASK = 16
MAX_TASKS = 16
HORIZON = 0.7  # of the gap
MAX_POOL = 15_000
WORTH_A_NEW_ROOT = 0.2  # the fall of the cutoff, against the root's gap


class Experience(NamedTuple):
    root: Root | None
    costs: PseudoCosts
    work: float
    accounts: Accounts | None = None


class Dives(Executor):
    def __init__(self, run: Run, frontier: Frontier, context: BoxContext) -> None:
        self._run, self._frontier, self._context, self._tape = run, frontier, context, context.tape
        self._pool = DiverPool(run, context)
        self._root: Root | None = None
        self._costs = PseudoCosts.empty(self._tape.variable_count)
        self._work, self._next_root = 0.0, 0.0

    def close(self) -> None:
        self._pool.close()

    def round(self, boxes_so_far: int) -> list[Batch]:
        """Returns the boxes that are yet to be queued: the first, and those too thin to split."""
        run, cutoff = self._run, self._frontier.note_cutoff(self._run.incumbent.cutoff)
        if self._needs_root(cutoff):
            return self._work_on_root(cutoff, is_first=not boxes_so_far)
        assert self._root
        lower = max(self._frontier.lower(), run.first_bound)  # while the queue is whole
        outcomes = self._pool.share_out(self._tasks(self._root, cutoff), lower)
        before, pool, accounts = self._costs.copy(), self._root.pool, self._context.accounts
        accounts.settle(outcome.accounts for outcome in outcomes)
        for outcome in outcomes:
            run.boxes += outcome.boxes
            self._spend(outcome.work)
            accounts.settle_one(WORK_A_BOX, outcome.boxes, 1e6 * outcome.work)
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
        return Experience(self._root, self._costs.copy(), self._work, copy.deepcopy(self._context.accounts))

    def begin_with(self, experience: Experience) -> None:
        """Start from another executor's root, which only that one improves."""
        self._root, self._costs, self._work = experience.root, experience.costs.copy(), experience.work
        self._next_root = math.inf
        if experience.accounts:
            self._context.accounts.settled = dict(experience.accounts.settled)

    def gain_over(self, experience: Experience) -> Experience:
        costs = PseudoCosts.empty(self._tape.variable_count)
        costs.add_difference(self._costs, experience.costs)
        return Experience(None, costs, self._work - experience.work)

    def learn(self, gain: Experience) -> None:
        self._costs.add_difference(gain.costs, PseudoCosts.empty(self._tape.variable_count))
        self._work += gain.work

    def _spend(self, work: float) -> None:
        self._work += work
        self._run.work += work

    def _needs_root(self, cutoff: float) -> bool:
        if (root := self._root) is None:
            return True
        if root.cutoff == math.inf:
            return cutoff < math.inf
        gap = min(root.cutoff - root.bound, 1.0 + abs(cutoff))
        return self._work >= self._next_root and root.cutoff - cutoff > WORTH_A_NEW_ROOT * gap

    def _work_on_root(self, cutoff: float, is_first: bool) -> list[Batch]:
        run, lp, first = self._run, self._relaxation.lp, []
        lp.work, lp.must_stop = 0.0, run.interruption
        root = RootWork(
            self._relaxation,
            cutoff,
            lambda: 0.0 if run.interruption() else run.seconds_left,
            run.watch,
        )
        self._root = root.run(self._root, run.domain.box, run.incumbent.searched_point, self._nonconvex)
        self._spend(lp.work)
        self._next_root = self._work + 3 * lp.work
        if self._root is None:
            self._frontier.queue.drop_all()
        else:
            self._frontier.ledger.proved = max(self._frontier.ledger.proved, min(self._root.bound, cutoff))
            run.domain.narrow(self._root.facts.ranges[: self._tape.variable_count])
            if np.isfinite(root.box.points).all():
                run.proposals.append(root.box.points[0].copy())
            if is_first:
                self._brancher(self._root)(root.box)
                first.append(root.box)
        run.boxes += is_first
        return first

    @functools.cached_property
    def _relaxation(self) -> WarmRelaxation:
        """Building it can take seconds, which a search that is out of time should not spend."""
        return warm_relaxation(self._context)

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

    def _brancher(self, root: Root) -> Brancher:
        return brancher_for(replace(self._context, root=root.facts.ranges))

    def _tasks(self, root: Root, cutoff: float) -> list[Task]:
        """The number of tasks grows with the search, and does not depend on that of the threads."""
        run, queue = self._run, self._frontier.queue
        count = min(MAX_TASKS, 2 ** int(math.log2(1 + self._work / 1000)), 1 + len(queue) // 2)
        count = int(min(count, max(1, (run.last_box - run.boxes) / 2)))
        lower = max(queue.least_bound, root.bound)
        horizon = lower + HORIZON * (cutoff - lower) if lower > -math.inf else math.inf
        work = min(max(self._work / 8, LEAST_WORK), MOST_WORK)
        most_boxes = (run.last_box - run.boxes) // count if run.last_box < math.inf else math.inf
        stored = queue.take(count * BOXES_A_TASK)
        tasks, brancher = [], self._brancher(root)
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
                    brancher,
                    self._costs,
                    boxes,
                    cutoff,
                    horizon,
                    work,
                    most_boxes,
                    self._nonconvex,
                    self._context.accounts,
                    first_serial=run.boxes + first * BOXES_A_TASK,
                )
            )
        return tasks

    def _halves(self, box: Array, root: Root, cutoff: float) -> Iterator[Node]:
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
                yield Node(ranges, max(float(box["bound"]), root.bound), Branch(variable, upward))

    def _requeue(self, boxes: list[Node]) -> None:
        """The queue holds each box with its next split. These get one outside, which leaves them whole."""
        stored = np.zeros(len(boxes), stored_box(self._tape.variable_count))
        for index, box in enumerate(boxes):
            variable, upward = box.branch.variable, box.branch.upward
            outside = math.nextafter(box.ranges[variable, 1 - upward], -math.inf if upward else math.inf)
            serial = -self._run.boxes  # among equal bounds, the newest goes first
            stored[index] = box.bound, serial, outside, variable, box.ranges[: self._tape.variable_count]
        self._frontier.push_stored(stored)
