"""From a guess to an incumbent: fix the integers, solve for the rest with Ipopt, and prove the point."""

import functools
from collections import deque
from collections.abc import Callable

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.primal.heuristics.fixing import Fixing
from gopt.primal.incumbent import Incumbent
from gopt.primal.local.interior import InteriorPoint
from gopt.primal.local.ipopt.solver import MAX_ITERATIONS
from gopt.primal.local.linearisation import violation
from gopt.runtime.compiling import Array

NEARLY_FEASIBLE = 1e-5
WHOLE = 1e-6
MAX_VISITED = 24


class Completion:
    def __init__(
        self,
        tape: Tape,
        incumbent: Incumbent,
        new_solver: Callable[[], InteriorPoint],
        must_stop: Callable[[], object],
    ) -> None:
        self._tape, self._incumbent, self._new_solver = tape, incumbent, new_solver
        self._must_stop, self.fixing = must_stop, Fixing(tape, must_stop)
        self.integers = np.flatnonzero(tape.nodes["integer"][: tape.variable_count])
        self.tried: dict[bytes, Array] = {}  # values of the integers
        self.visited: deque[Array] = deque(maxlen=MAX_VISITED)  # points that are worth a tangent
        self._ranges, self._work = tape.outer.copy(), 0.0
        self._repeats = 0

    @property
    def work(self) -> float:
        return self._work + self.fixing.work

    def is_whole(self, point: Array) -> bool:
        return bool((np.abs(point - np.round(point))[self.integers] <= WHOLE).all())

    def is_new(self, point: Array) -> bool:
        """Whether its integers have yet to be completed."""
        return self._rounded(point)[self.integers].tobytes() not in self.tried

    def is_promising(self, point: Array, reach: float = NEARLY_FEASIBLE) -> bool:
        """Whether it is nearly feasible as it is, and better than the incumbent."""
        tape, ranges = self._tape, self._ranges
        return (
            evaluate_at(tape, self._rounded(point), ranges)
            and ranges[tape.objective, 0] < self._incumbent.value_to_beat
            and violation(tape, ranges) <= reach
        )

    def take(self, point: Array) -> bool:
        """Offer a promising point as it is. Returns whether that gave a better point, and a proved one."""
        if not self.is_promising(point):
            return False
        before = self._incumbent.best
        if before and not before.proved and self._ranges[self._tape.objective, 1] > self._incumbent.cutoff:
            # It would only replace a tolerance point. Where one proof fails, most do, so only the first,
            # second, fourth, eighth such point is tried.
            self._repeats += 1
            if self._repeats.bit_count() > 1:
                return False
        self._work += self._incumbent.offer_nearby(self._rounded(point), self._must_stop)
        best = self._incumbent.best
        return best is not None and best is not before and best.proved

    def complete(self, start: Array) -> None:
        start = self._rounded(start)
        self.tried[start[self.integers].tobytes()] = start[self.integers]
        if self.fixing.at_once(self.integers, start, self._incumbent.value_to_beat) is None:
            return
        if (ranges := self.fixing.at_once(self.integers, start)) is None:
            return
        if len(self.integers) == len(start):
            self.take(start)
        elif (found := self.local_minimum(start, ranges)) is not None:
            self.take(found)

    def local_minimum(
        self, start: Array, ranges: Array, most_iterations: int = MAX_ITERATIONS
    ) -> Array | None:
        """Integers that the ranges do not fix count as continuous. The point need not be feasible."""
        found = self._solver.solve_within(start, ranges[: len(start)], most_iterations)
        self._work += (2 + (found.iterations if found else 0)) * (0.6 + len(ranges) / 350)
        if found is None:
            return None
        self.visited.append(found.point)
        return found.point

    @functools.cached_property
    def _solver(self) -> InteriorPoint:
        self._work += 5 + len(self._tape.nodes) / 30
        return self._new_solver()

    def _rounded(self, point: Array) -> Array:
        rounded = np.clip(point, *self._tape.outer[: len(point)].T)
        rounded[self.integers] = np.round(rounded[self.integers]) + 0.0
        return rounded
