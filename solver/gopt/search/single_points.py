"""Boxes that are too thin to split, yet that doubles cannot decide: atanh(x/3) at 3, Rump's polynomial.

Their constraints are enclosed in high precision. A box that is one point is also evaluated in exact
rationals, as far as its operations allow.
"""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from gopt.model.batch import DISCARDED, Batch, Fate
from gopt.model.problem import Problem
from gopt.model.rounded import least, most
from gopt.numerics.propagation import propagated_bound
from gopt.presolve.reduction import presolved
from gopt.primal.incumbent import Incumbent
from gopt.search.precise_rows import PreciseRows

MAX_POINTS = 200  # in one search: each takes milliseconds


class SinglePoints:
    def __init__(self, problem: Problem) -> None:
        self._model, self._kept, self._left = problem.meant, problem.kept.tolist(), MAX_POINTS
        self._size, self._precise_rows = problem.tape.variable_count, PreciseRows(problem)

    def settle(self, batch: Batch, incumbent: Incumbent) -> None:
        bounds = batch.boxes["bound"]
        is_stuck = (batch.boxes["fate"] == Fate.THIN) & (bounds <= incumbent.cutoff) & (bounds != DISCARDED)
        for index in is_stuck.nonzero()[0].tolist():
            lows, highs = batch.ranges[index, : self._size].T
            if self._precise_rows.refute(batch.ranges[index]):
                bounds[index] = DISCARDED
            elif self._left and (lows == highs).all() and np.isfinite(lows).all():
                self._left -= 1
                bounds[index] = max(bounds[index], self._bound_at(lows.tolist()))
                if bounds[index] != DISCARDED:
                    incumbent.try_to_prove(lows)

    def _bound_at(self, point: list[float]) -> float:
        """The point is evaluated in the model as written, since a rewrite may have made it less exact."""
        variables = list(self._model.variables)
        for index, value in zip(self._kept, map(Fraction, point[: len(self._kept)]), strict=True):
            if not least(variables[index].lower) <= value <= most(variables[index].upper):
                return DISCARDED
            variables[index] = replace(variables[index], lower=value, upper=value)
        return propagated_bound(presolved(replace(self._model, variables=tuple(variables))).tape)
