"""Closes the gap of a convex model at once, or of one that is convex in other variables."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from gopt.bounding.convexity.logarithmic import View, as_it_is, in_exponentials, in_logarithms
from gopt.bounding.convexity.proof import convex_bound, rows_allow
from gopt.bounding.convexity.quasi_newton import free_minimum
from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.convexity.structure import Structure
from gopt.model.model import Model
from gopt.model.problem import unreduced
from gopt.model.tape import Tape
from gopt.numerics.propagation import propagated_ranges
from gopt.primal.local.interior import InteriorPoint, Stationary
from gopt.runtime.compiling import Array
from gopt.search.dense_models import is_dense
from gopt.search.global_bounds.host import Host

PATIENCE = 4000  # boxes times nodes, before a model that is only perhaps convex is tried


class ConvexModels:
    def __init__(self, host: Host) -> None:
        self._host, self._run, self._tape = host, host.run, host.run.problem.tape
        self._attempts = [(0, self._if_plainly_convex), (PATIENCE, self._if_convex_at_the_optimum)]
        if host.run.options.levers.logarithms:
            self._attempts += [
                (PATIENCE, partial(self._in_view, each)) for each in (in_logarithms, in_exponentials)
            ]

    def __call__(self) -> None:
        if self._attempts and self._run.work >= self._attempts[0][0] and not self._run.interruption():
            self._attempts.pop(0)[1]()

    def _if_plainly_convex(self) -> None:
        convexity = self._run.structure.convexity
        if convexity and rows_allow(self._tape, convexity, on_either_side=False):
            self._attempts.clear()
            self._bound(self._tape, convexity, as_it_is(self._run.problem.reduced))

    def _if_convex_at_the_optimum(self) -> None:
        convexity = self._run.structure.convexity
        if convexity and rows_allow(self._tape, convexity, on_either_side=True):
            self._bound(self._tape, convexity, as_it_is(self._run.problem.reduced))

    def _in_view(self, change: Callable[[Model, Array], View]) -> None:
        if (convexity := self._run.structure.convexity) is None:
            return
        view = change(self._run.problem.reduced, convexity.region[: self._tape.variable_count])
        if view.is_changed.any():
            structure = Structure(problem := unreduced(view.model))
            if structure.convexity and rows_allow(problem.tape, structure.convexity, on_either_side=True):
                self._bound(problem.tape, structure.convexity, view)

    def _bound(self, tape: Tape, convexity: Convexity, view: View) -> None:
        """The tape and its convexity are those of the view's model."""
        run, box = self._run, convexity.region[: tape.variable_count]
        if not (found := self._stationary(tape, view.seen(self._host.starting_point()))):
            return
        self._host.try_point(view.restored(found.point))
        # Whatever the box leaves out is above the ceiling.
        ceiling = found.value + run.goal.allowance(found.value)
        if math.isfinite(ceiling) and (ranges := propagated_ranges(tape, ceiling)) is not None:
            enough = found.value - 0.5 * run.goal.allowance(found.value)
            point = np.clip(found.point, *box.T)
            bound = convex_bound(tape, convexity, point, found.multipliers, ranges[: len(box)], enough)
            self._host.prove(min(bound, ceiling))

    def _stationary(self, tape: Tape, start: Array) -> Stationary | None:
        run = self._run
        if is_dense(run.problem) and (at := free_minimum(tape, start, run.interruption)):
            return Stationary(at.point, np.zeros(len(tape.nodes)), at.value, violation=0.0, iterations=0)
        solver = self._host.interior_point if tape is self._tape else InteriorPoint(tape, run.interruption)
        return solver.solve(start)
