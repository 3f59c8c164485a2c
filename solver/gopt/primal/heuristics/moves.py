"""Heuristics that start from one point: local search, rounding and annealing."""

import functools
from typing import Self

import numpy as np

from gopt.primal.heuristics.annealing import Annealing
from gopt.primal.heuristics.heuristic import Heuristic, Tools
from gopt.primal.local.ipopt.solver import MAX_ITERATIONS
from gopt.runtime.compiling import Array

FIRST_ANNEALING_BUDGET, MOST_ANNEALING_BUDGET = 10.0, 150.0  # of work
GUIDE_ITERATIONS = 40  # a point that only guides the integers need not have converged
FAR = 10.0  # how far a random start goes along an open side, relative to the point


class Anneal(Heuristic):
    _budget = FIRST_ANNEALING_BUDGET

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        return None if tools.is_mixed else cls(tools, 2.0)

    def __call__(self) -> None:
        tools = self.tools
        start = np.round(tools.starting_point() if tools.random.random() < 0.5 else tools.guide())
        heat = 10 ** tools.random.uniform(-1.0, 0.0)
        found = self._annealing.point(start, self._budget, heat, tools.random)
        self._budget = min(1.3 * self._budget, MOST_ANNEALING_BUDGET)
        if found is not None:
            tools.completion.take(found)

    @functools.cached_property
    def _annealing(self) -> Annealing:
        self.tools.workers.append(annealing := Annealing(self.tools.tape))
        return annealing


class SolveRelaxed(Heuristic):
    """Local search with the integers taken as continuous: from the model's start, then from random ones."""

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        return cls(tools, 0.2 if len(tools.integers) else 2.0) if tools.is_mixed else None

    def __call__(self) -> None:
        tools = self.tools
        if (ranges := tools.ranges_below(np.inf)) is None:
            return
        start = tools.starting_point()
        if tools.relaxed is not None:
            start = self._scattered(start, ranges)
        iterations = GUIDE_ITERATIONS if len(tools.integers) else MAX_ITERATIONS
        found = tools.completion.local_minimum(start, ranges, iterations)
        tools.relaxed = start if found is None else found
        if len(tools.integers):
            _round_off(tools, tools.relaxed)
        else:
            tools.completion.take(tools.relaxed)

    def _scattered(self, point: Array, ranges: Array) -> Array:
        """Some of its variables take random values."""
        random, reach, box = self.tools.random, FAR * np.maximum(1.0, np.abs(point)), ranges[: len(point)]
        lower = np.where(box[:, 0] > -1e6, box[:, 0], point - reach)
        upper = np.where(box[:, 1] < 1e6, box[:, 1], point + reach)
        moves = random.random(len(point)) < random.choice([0.1, 0.3, 1.0])
        return np.where(moves, lower + random.random(len(point)) * (upper - lower), point)


class SolveFromInside(Heuristic):
    """Local search from the mean of the relaxations' points: a vertex often leaves it no way to improve."""

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        return None if len(tools.integers) else cls(tools, 1.0)

    def __call__(self) -> None:
        tools = self.tools
        if not tools.proposals or (ranges := tools.ranges_below(np.inf)) is None:
            return
        start = np.mean(tools.proposals, axis=0)
        if (found := tools.completion.local_minimum(start, ranges, MAX_ITERATIONS)) is not None:
            tools.completion.take(found)


class RoundOff(Heuristic):
    """Rounds the integers of a relaxation's point one by one, and propagates each."""

    @classmethod
    def build(cls, tools: Tools) -> Self:
        return cls(tools, 1.0 if tools.is_mixed else 0.2)

    def __call__(self) -> None:
        _round_off(self.tools, self.tools.guide())


class CompleteNewest(Heuristic):
    """Solves for the continuous variables, at the newest proposal whose integers are whole and untried."""

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        return cls(tools, 1.0) if tools.is_mixed and len(tools.integers) else None

    def __call__(self) -> None:
        completion = self.tools.completion
        for point in reversed(self.tools.proposals):
            if completion.is_whole(point) and completion.is_new(point):
                completion.complete(point)
                return


def _round_off(tools: Tools, point: Array) -> None:
    if (ranges := tools.ranges_below(tools.incumbent.cutoff)) is None:
        return
    # Values that have reached 1 go first, then large fractions: that settles a choice of one among many.
    fractions = point - np.floor(point + 1e-6)
    keys = -np.where(point > 0.99, fractions + 1, fractions)[tools.integers]
    order = tools.integers[np.argsort(keys + 0.2 * tools.random.random(len(keys)))]
    box = tools.completion.fixing.in_turn(ranges, order, point)[: len(point)]
    start = np.clip(point, *box.T)
    if (box[order, 0] == box[order, 1]).all() and (not len(order) or tools.completion.is_new(start)):
        tools.completion.complete(start)
