"""The moves of the search for points. Each does a bounded piece of work, and offers what it finds."""

import functools
from collections.abc import Callable

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import arguments_of
from gopt.primal.heuristics.annealing import Annealing
from gopt.primal.heuristics.completion import Completion
from gopt.primal.heuristics.milp import Milp
from gopt.primal.heuristics.neighbourhoods import Neighbourhoods
from gopt.primal.local.ipopt.solver import MAX_ITERATIONS
from gopt.runtime.compiling import Array
from gopt.search.global_bounds.host import Host

FIRST_BUDGET, NEIGHBOURHOOD_BUDGET, MAX_BUDGET = 150.0, 100.0, 5000.0  # of work
FIRST_ANNEALING_BUDGET = 10.0
GUIDE_ITERATIONS = 40  # a point that only guides the integers need not have converged
MAX_EXCLUDED = 40
FAR = 10.0  # how far a random start goes along an open side, relative to the point


class Moves:
    def __init__(self, host: Host) -> None:
        self._host, self._run, self._tape = host, host.run, host.run.problem.tape
        self._random = np.random.default_rng(0)
        self.completion = Completion(
            self._tape, host.run.incumbent, lambda: host.interior_point, host.run.interruption
        )
        self._integers = self.completion.integers
        self._relaxed: Array | None = None  # a local minimum with the integers taken as continuous
        self._whole_budget, self._annealing_budget = FIRST_BUDGET, FIRST_ANNEALING_BUDGET
        self._free_share = 0.3
        self._workers: list[Completion | Milp | Annealing] = [self.completion]

    @property
    def work(self) -> float:
        return sum(worker.work for worker in self._workers)

    def suitable(self) -> list[tuple[Callable[[], None], float]]:
        """With a weight each, in the order of their first turns."""
        if len(self._integers) == self._tape.variable_count:
            moves = [(self.anneal, 2.0), (self.round_off, 0.2)]
            return [*moves, (self.solve_whole, 1.0), (self.solve_nearby, 1.0)] if self._has_rows else moves
        moves = [(self.solve_relaxed, 0.2 if len(self._integers) else 2.0), (self.round_off, 1.0)]
        if len(self._integers):
            moves += [(self.complete_newest, 1.0), (self.solve_whole, 2.0), (self.solve_nearby, 2.0)]
        return [*moves, (self.solve_linear_part, 1.0)] if self._neighbourhoods.products else moves

    def settle(self, point: Array) -> None:
        """One that is nearly feasible."""
        if not self.completion.take(point):
            self.completion.complete(point)

    def solve_relaxed(self) -> None:
        """From the model's own start, and later from random ones."""
        if (ranges := self._ranges(np.inf)) is None:
            return
        start = self._host.starting_point()
        if self._relaxed is not None:
            start = self._scattered(start, ranges)
        iterations = GUIDE_ITERATIONS if len(self._integers) else MAX_ITERATIONS
        found = self.completion.local_minimum(start, ranges, iterations)
        self._relaxed = start if found is None else found
        if not len(self._integers):
            self.completion.take(self._relaxed)
        else:
            self._round_off(self._relaxed)

    def complete_newest(self) -> None:
        """Of the proposals whose integers are whole, and have not been tried."""
        for point in reversed(self._run.proposals):
            if self.completion.is_whole(point) and self.completion.is_new(point):
                self.completion.complete(point)
                return

    def round_off(self) -> None:
        """A point of the search's relaxations."""
        self._round_off(self._guide())

    def solve_whole(self) -> None:
        if (ranges := self._ranges(self._run.incumbent.cutoff)) is not None:
            # Once the objective has led to no point in time, any point will do.
            takes_any = self._run.incumbent.best is None and self._whole_budget > FIRST_BUDGET
            self._solve(ranges, self._whole_budget, takes_any)
            if not self._milp.is_finished:
                self._whole_budget = min(2 * self._whole_budget, MAX_BUDGET)

    def solve_nearby(self) -> None:
        """With most integers fixed: those on which a relaxation agrees with the incumbent, or distant ones.

        These are RINS (Danna and others, 2005) and, with no incumbent, RENS (Berthold, 2014).
        """
        incumbent, guide, integers = self._run.incumbent, self._guide(), self._integers
        centre = np.round(guide) if incumbent.best is None else self._host.starting_point()
        distant = self._neighbourhoods.distant_integers(self._free_share)
        agreed = integers[np.abs(guide - centre)[integers] < 0.01]
        if incumbent.best is None or (self._random.random() < 0.4 and len(agreed) < len(integers)):
            distant = np.intersect1d(agreed, self._neighbourhoods.distant_integers(self._free_share / 2))
        ranges = self.completion.fixing.at_once(distant, centre, incumbent.cutoff)
        if ranges is not None:
            self._solve(ranges, NEIGHBOURHOOD_BUDGET)
        is_easy = ranges is None or self._milp.is_finished
        self._free_share = float(np.clip(self._free_share * (1.15 if is_easy else 0.75), 0.05, 0.9))

    def solve_linear_part(self) -> None:
        """With one factor of every product fixed, the relaxation is nearly the model."""
        if (ranges := self._ranges(np.inf)) is None:
            return
        is_guided = self._run.incumbent.best is None or self._random.random() < 0.5
        centre = self._guide() if is_guided else self._host.starting_point()
        ranges = self.completion.fixing.in_turn(ranges, self._neighbourhoods.cover(), centre)
        for point in self._milp.points(ranges, [centre], self._bends, [], NEIGHBOURHOOD_BUDGET)[:1]:
            self.completion.take(point)
            self.completion.complete(point)

    def anneal(self) -> None:
        start = np.round(self._host.starting_point() if self._random.random() < 0.5 else self._guide())
        heat = 10 ** self._random.uniform(-1.0, 0.0)
        found = self._annealing.point(start, self._annealing_budget, heat, self._random)
        self._annealing_budget = min(1.3 * self._annealing_budget, FIRST_BUDGET)
        if found is not None:
            self.completion.take(found)

    def _round_off(self, point: Array) -> None:
        if (ranges := self._ranges(self._run.incumbent.cutoff)) is None:
            return
        # Values that have reached 1 go first, then large fractions: that settles a choice of one among many.
        fractions = point - np.floor(point + 1e-6)
        keys = -np.where(point > 0.99, fractions + 1, fractions)[self._integers]
        order = self._integers[np.argsort(keys + 0.2 * self._random.random(len(keys)))]
        box = self.completion.fixing.in_turn(ranges, order, point)[: len(point)]
        start = np.clip(point, *box.T)
        if (box[order, 0] == box[order, 1]).all() and (not len(order) or self.completion.is_new(start)):
            self.completion.complete(start)

    def _solve(self, ranges: Array, budget: float, takes_any: bool = False) -> None:
        completion = self.completion
        excluded = list(completion.tried.values())[-MAX_EXCLUDED:] if self._is_binary else []
        points = self._milp.points(ranges, completion.visited, self._bends, excluded, budget, takes_any)
        before = self._run.incumbent.best
        for point in points:
            if self._run.incumbent.best is before and not self._run.interruption():
                completion.visited.append(point)
                completion.complete(point)
                completion.take(point)

    def _guide(self) -> Array:
        """A recent point of some relaxation."""
        guides = [*self._run.proposals, *([] if self._relaxed is None else [self._relaxed])]
        return guides[self._random.integers(len(guides))] if guides else self._host.starting_point()

    def _scattered(self, point: Array, ranges: Array) -> Array:
        """Some of its variables take random values."""
        reach, box = FAR * np.maximum(1.0, np.abs(point)), ranges[: len(point)]
        lower = np.where(box[:, 0] > -1e6, box[:, 0], point - reach)
        upper = np.where(box[:, 1] < 1e6, box[:, 1], point + reach)
        moves = self._random.random(len(point)) < self._random.choice([0.1, 0.3, 1.0])
        return np.where(moves, lower + self._random.random(len(point)) * (upper - lower), point)

    def _ranges(self, cutoff: float) -> Array | None:
        return self.completion.fixing.at_once(self._integers[:0], np.zeros(0), cutoff)

    @functools.cached_property
    def _has_rows(self) -> bool:
        return bool(np.isfinite(self._tape.inner[self._tape.constraints]).any())

    @functools.cached_property
    def _is_binary(self) -> bool:
        bounds = self._tape.outer[self._integers]
        return bool(((bounds >= 0) & (bounds <= 1)).all())

    @functools.cached_property
    def _bends(self) -> Array:
        """For the rows and the objective, where they hold a product: 1 if convex, and -1 if concave."""
        tape, bends = self._tape, np.zeros(len(self._tape.nodes), np.int64)
        has_product = np.isin(tape.nodes["operator"], (Operator.MULTIPLY, Operator.DIVIDE))
        if has_product.any() and (convexity := self._run.structure.convexity):
            for index, arguments in enumerate(arguments_of(tape)):
                has_product[index] |= has_product[arguments].any()
            has_lower, has_upper = np.isfinite(tape.inner).T
            has_upper[tape.objective] = True
            bends[has_product & has_lower & convexity.is_concave] = -1
            bends[has_product & has_upper & convexity.is_convex] = 1
        return bends

    @functools.cached_property
    def _milp(self) -> Milp:
        self._workers.append(milp := Milp(self._tape, self._run.interruption, lambda: self._run.seconds_left))
        return milp

    @functools.cached_property
    def _annealing(self) -> Annealing:
        self._workers.append(annealing := Annealing(self._tape))
        return annealing

    @functools.cached_property
    def _neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self._tape, self._random)
