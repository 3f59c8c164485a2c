"""Heuristics that hand the lifted relaxation, or a part of it, to a mixed-integer solver."""

from typing import Self

import numpy as np

from gopt.primal.heuristics.heuristic import Heuristic, Tools
from gopt.runtime.compiling import Array

FIRST_BUDGET, NEIGHBOURHOOD_BUDGET, MAX_BUDGET = 150.0, 100.0, 5000.0  # of work
MAX_EXCLUDED = 40


class _OverIntegers(Heuristic):
    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        if tools.is_mixed:
            return cls(tools, 2.0) if len(tools.integers) else None
        return cls(tools, 1.0) if np.isfinite(tools.tape.inner[tools.tape.constraints]).any() else None

    def _solve(self, ranges: Array, budget: float, takes_any: bool = False) -> None:
        tools, completion = self.tools, self.tools.completion
        bounds = tools.tape.outer[tools.integers]
        is_binary = ((bounds >= 0) & (bounds <= 1)).all()
        excluded = list(completion.tried.values())[-MAX_EXCLUDED:] if is_binary else []
        points = tools.milp.points(ranges, completion.visited, tools.bends, excluded, budget, takes_any)
        before = tools.incumbent.best
        for point in points:
            if tools.incumbent.best is before and not tools.must_stop():
                completion.visited.append(point)
                completion.complete(point)
                completion.take(point)


class OuterApproximation(_OverIntegers):
    """The whole relaxation, with tangents at the points visited so far."""

    _budget = FIRST_BUDGET

    def __call__(self) -> None:
        tools = self.tools
        if (ranges := tools.ranges_below(tools.incumbent.cutoff)) is not None:
            # Once the objective has led to no point in time, any point will do.
            self._solve(ranges, self._budget, tools.incumbent.best is None and self._budget > FIRST_BUDGET)
            if not tools.milp.is_finished:
                self._budget = min(2 * self._budget, MAX_BUDGET)


class NeighbourhoodSearch(_OverIntegers):
    """With most integers fixed: those on which a relaxation agrees with the incumbent, or distant ones.

    These are RINS (Danna and others, 2005) and, with no incumbent, RENS (Berthold, 2014).
    """

    _free_share = 0.3

    def __call__(self) -> None:
        tools = self.tools
        incumbent, guide, integers = tools.incumbent, tools.guide(), tools.integers
        centre = np.round(guide) if incumbent.best is None else tools.starting_point()
        distant = tools.neighbourhoods.distant_integers(self._free_share)
        agreed = integers[np.abs(guide - centre)[integers] < 0.01]
        if incumbent.best is None or (tools.random.random() < 0.4 and len(agreed) < len(integers)):
            distant = np.intersect1d(agreed, tools.neighbourhoods.distant_integers(self._free_share / 2))
        ranges = tools.completion.fixing.at_once(distant, centre, incumbent.cutoff)
        if ranges is not None:
            self._solve(ranges, NEIGHBOURHOOD_BUDGET)
        is_easy = ranges is None or tools.milp.is_finished
        self._free_share = float(np.clip(self._free_share * (1.15 if is_easy else 0.75), 0.05, 0.9))


class LinearPart(Heuristic):
    """With one factor of every product fixed, the relaxation is nearly the model."""

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        return cls(tools, 1.0) if tools.is_mixed and tools.neighbourhoods.products else None

    def __call__(self) -> None:
        tools = self.tools
        if (ranges := tools.ranges_below(np.inf)) is None:
            return
        is_guided = tools.incumbent.best is None or tools.random.random() < 0.5
        centre = tools.guide() if is_guided else tools.starting_point()
        ranges = tools.completion.fixing.in_turn(ranges, tools.neighbourhoods.cover(), centre)
        for point in tools.milp.points(ranges, [centre], tools.bends, [], NEIGHBOURHOOD_BUDGET)[:1]:
            tools.completion.take(point)
            tools.completion.complete(point)
