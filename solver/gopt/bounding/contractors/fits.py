"""Bounds a least-squares fit over all values of its linear parameters."""

from typing import Self

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.fits.detection import Fit, find_fit
from gopt.model.batch import Batch
from gopt.model.problem import Problem
from gopt.runtime.compiling import setting_up


def _fit_of(problem: Problem) -> Fit | None:
    return find_fit(problem.reduced)


class Fits(Contractor):
    """Follows the relaxation, whose point and scores it may replace."""

    keeps_every_optimum = needs_propagation_after = True
    passes = 35.0

    def __init__(self, problem: Problem, fit: Fit) -> None:
        with setting_up():
            from gopt.bounding.fits.step import FitBound
        self._bound = FitBound(problem, fit)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        fit = context.options.relaxation and context.structure.found_by(_fit_of)
        return cls(context.problem, fit) if fit else None

    def __call__(self, batch: Batch) -> None:
        self._bound(batch)
