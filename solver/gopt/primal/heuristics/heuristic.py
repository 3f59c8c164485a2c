"""The kind of plug-in that looks for feasible points, and the tools that all of them share."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Protocol, Self

import numpy as np

from gopt.bounding.convexity.structure import Structure
from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of
from gopt.plugins.plugin import Plugin
from gopt.primal.heuristics.completion import Completion
from gopt.primal.heuristics.milp import Milp
from gopt.primal.heuristics.neighbourhoods import Neighbourhoods
from gopt.primal.incumbent import Incumbent
from gopt.primal.local.interior import InteriorPoint
from gopt.runtime.compiling import Array


class Worker(Protocol):
    @property
    def work(self) -> float: ...


@dataclass
class Tools:
    tape: Tape
    structure: Structure
    incumbent: Incumbent
    proposals: Sequence[Array]  # points of the search's relaxations, the newest last
    starting_point: Callable[[], Array]
    new_solver: Callable[[], InteriorPoint]
    must_stop: Callable[[], object]
    seconds_left: Callable[[], float | None]
    relaxed: Array | None = None  # a local minimum with the integers taken as continuous

    def __post_init__(self) -> None:
        self.random = np.random.default_rng(0)
        self.completion = Completion(self.tape, self.incumbent, self.new_solver, self.must_stop)
        self.integers = self.completion.integers
        self.workers: list[Worker] = [self.completion]  # whatever counts work

    @property
    def work(self) -> float:
        return sum(worker.work for worker in self.workers)

    @property
    def is_mixed(self) -> bool:
        """Whether some variable is continuous."""
        return len(self.integers) < self.tape.variable_count

    def ranges_below(self, cutoff: float) -> Array | None:
        return self.completion.fixing.at_once(self.integers[:0], np.zeros(0), cutoff)

    def guide(self) -> Array:
        """A recent point of some relaxation."""
        guides = [*self.proposals, *([] if self.relaxed is None else [self.relaxed])]
        return guides[self.random.integers(len(guides))] if guides else self.starting_point()

    def settle(self, point: Array) -> None:
        """Make an incumbent of a point that is nearly feasible."""
        if not self.completion.take(point):
            self.completion.complete(point)

    @functools.cached_property
    def milp(self) -> Milp:
        self.workers.append(milp := Milp(self.tape, self.must_stop, self.seconds_left))
        return milp

    @functools.cached_property
    def neighbourhoods(self) -> Neighbourhoods:
        return Neighbourhoods(self.tape, self.random)

    @functools.cached_property
    def bends(self) -> Array:
        """For the rows and the objective, where they hold a product: 1 if convex, and -1 if concave."""
        tape, bends = self.tape, np.zeros(len(self.tape.nodes), np.int64)
        has_product = np.isin(tape.nodes["operator"], (Operator.MULTIPLY, Operator.DIVIDE))
        if has_product.any() and (convexity := self.structure.convexity):
            for index, arguments in enumerate(arguments_of(tape)):
                has_product[index] |= has_product[arguments].any()
            has_lower, has_upper = np.isfinite(tape.inner).T
            has_upper[tape.objective] = True
            bends[has_product & has_lower & convexity.is_concave] = -1
            bends[has_product & has_upper & convexity.is_convex] = 1
        return bends


class Heuristic(Plugin):
    """A call does a bounded piece of work, and offers what it finds through `tools.completion`."""

    keeps_every_optimum = True  # it only proposes

    def __init__(self, tools: Tools, weight: float) -> None:
        """The weight is its share among the heuristics, until some succeed."""
        self.tools, self.weight = tools, weight

    @classmethod
    def build(cls, tools: Tools) -> Self | None:
        """None if it does not apply to this model."""
        raise NotImplementedError

    def __call__(self) -> None:
        raise NotImplementedError
