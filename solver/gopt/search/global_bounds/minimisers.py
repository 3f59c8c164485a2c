"""Cuts holes around the local minimisers of a continuous model, where boxes would otherwise swarm."""

import functools

import numpy as np

from gopt.bounding.convexity.lagrangian import prices_for
from gopt.bounding.convexity.second_order import SecondOrder
from gopt.primal.local.interior import Stationary
from gopt.runtime.compiling import Array
from gopt.search.global_bounds.host import Host

FIRST_BOXES = 300
WORK_AN_ITERATION = 2000  # boxes times nodes, earned by the search for each iteration that Ipopt takes
FIRST_WORK = 60_000
MAX_VARIABLES = 200
MAX_HOLES = 200
LARGEST_RADIUS, SMALLEST_RADIUS = 0.5, 1e-5  # relative
STIFFNESSES = (0.3, 3.0, 30.0)


class Minimisers:
    """It starts from the incumbent, then from the box of least bound: ever more rarely, unless that pays."""

    def __init__(self, host: Host) -> None:
        self._host, self._run, self._tape = host, host.run, host.run.problem.tape
        self._due, self._tried_value = FIRST_BOXES, np.inf
        self._work_due = FIRST_WORK

    def __call__(self) -> None:
        run, queue = self._run, self._host.frontier.queue
        is_due = run.boxes >= self._due and run.work >= self._work_due
        if not is_due or not len(queue) or len(run.lessons.holes) == MAX_HOLES:
            return
        if not 0 < self._tape.variable_count <= MAX_VARIABLES:
            return
        start = queue.stored(0, 1)["sides"][0].clip(-1e6, 1e6).mean(axis=1)
        if run.incumbent.value < self._tried_value:
            start, self._tried_value = self._host.starting_point(), run.incumbent.value
        is_cut = self._cut_hole_near(start)
        self._due = run.boxes + max(FIRST_BOXES // 4, run.boxes // (16 if is_cut else 2))

    def _cut_hole_near(self, start: Array) -> bool:
        run = self._run
        found = self._host.interior_point.solve(start)
        self._work_due = run.work + WORK_AN_ITERATION * (found.iterations if found else 0)
        if found is None or found.violation > 1e-7:
            return False
        self._host.try_point(found.point)
        holes = run.lessons.holes
        is_known = ((holes[..., 0] <= found.point) & (found.point <= holes[..., 1])).all(axis=1).any()
        if is_known or (hole := self._largest_hole(found)) is None:
            return False
        run.lessons.holes = np.concatenate([holes, [hole]])
        return True

    def _largest_hole(self, found: Stationary) -> Array | None:
        tape, size = self._tape, self._tape.variable_count
        prices = prices_for(tape, found.multipliers)
        cutoff = self._host.frontier.note_cutoff(self._run.incumbent.cutoff)
        sizes = np.minimum(tape.outer[:size, 1] - tape.outer[:size, 0], np.maximum(1.0, np.abs(found.point)))

        def hole(radius: float, stiffness: float) -> Array | None:
            local = self._second_order.bound(prices, found.point, radius * sizes, stiffness)
            return local.box if local and local.bound > cutoff else None

        best, radius = None, SMALLEST_RADIUS
        for stiffness in STIFFNESSES:
            while radius < LARGEST_RADIUS and (larger := hole(radius, stiffness)) is not None:
                best, radius = larger, 2 * radius
        return best

    @functools.cached_property
    def _second_order(self) -> SecondOrder:
        return SecondOrder(self._tape, self._tape.nodes["equality"])
