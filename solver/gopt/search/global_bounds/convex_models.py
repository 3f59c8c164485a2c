"""Closes the gap of a convex model at once, or of one that is convex in other variables."""

import math
from typing import Self

import numpy as np

from gopt.bounding.convexity.logarithmic import View, as_it_is, in_exponentials, in_logarithms
from gopt.bounding.convexity.proof import convex_bound, rows_allow
from gopt.bounding.convexity.quasi_newton import free_minimum
from gopt.bounding.convexity.rules import Convexity
from gopt.bounding.convexity.structure import Structure
from gopt.model.problem import unreduced
from gopt.model.tape import Tape
from gopt.numerics.propagation import propagated_ranges
from gopt.primal.local.interior import InteriorPoint, Stationary
from gopt.runtime.compiling import Array
from gopt.search.dense_models import is_dense
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import WAIT, GlobalBound, Pace, Steps

PATIENCE = 10.0  # the search's work, before a model that is only perhaps convex is tried
WORK, WORK_A_NODE = 10.0, 0.05  # of an attempt


class ConvexModels(GlobalBound):
    keeps_every_optimum = runs_before_the_root = True
    pace, advance = Pace(2.0, 1.0, 1000.0), WORK

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return cls(context) if context.run.options.relaxation and context.is_continuous else None

    def steps(self) -> Steps:
        tape, convexity = self.context.tape, self.run.structure.convexity
        if convexity is None:
            return
        as_written = as_it_is(self.run.problem.reduced)
        if rows_allow(tape, convexity, on_either_side=False):
            self._bound(tape, convexity, as_written)
            return
        while self.run.work < PATIENCE:
            yield WAIT
        if rows_allow(tape, convexity, on_either_side=True):  # it may be convex at the optimum
            self._bound(tape, convexity, as_written)
        for change in (in_logarithms, in_exponentials):
            yield WORK + WORK_A_NODE * len(tape.nodes)
            self._in_view(change(self.run.problem.reduced, convexity.region[: tape.variable_count]))

    def _in_view(self, view: View) -> None:
        if view.is_changed.any():
            structure = Structure(problem := unreduced(view.model))
            if structure.convexity and rows_allow(problem.tape, structure.convexity, on_either_side=True):
                self._bound(problem.tape, structure.convexity, view)

    def _bound(self, tape: Tape, convexity: Convexity, view: View) -> None:
        """The tape and its convexity are those of the view's model."""
        run, box = self.run, convexity.region[: tape.variable_count]
        if not (found := self._stationary(tape, view.seen(self.context.starting_point()))):
            return
        self.context.try_point(view.restored(found.point))
        # Whatever the box leaves out is above the ceiling.
        ceiling = found.value + run.goal.allowance(found.value)
        if math.isfinite(ceiling) and (ranges := propagated_ranges(tape, ceiling)) is not None:
            enough = found.value - 0.5 * run.goal.allowance(found.value)
            point = np.clip(found.point, *box.T)
            bound = convex_bound(tape, convexity, point, found.multipliers, ranges[: len(box)], enough)
            self.context.prove(min(bound, ceiling))

    def _stationary(self, tape: Tape, start: Array) -> Stationary | None:
        run = self.run
        if is_dense(run.problem) and (at := free_minimum(tape, start, run.interruption)):
            return Stationary(at.point, np.zeros(len(tape.nodes)), at.value, violation=0.0, iterations=0)
        is_own = tape is self.context.tape
        solver = self.context.interior_point if is_own else InteriorPoint(tape, run.interruption)
        return solver.solve(start)
