"""Searches a simpler model beside the real one, and takes over its bound.

The real search goes on with a small share of the work. Only its boxes go into a checkpoint, so a checkpoint
does not depend on a stand-in, and any search can resume it.
"""

from typing import Self

import numpy as np

from gopt.bounding.decomposition.summary import structure_of
from gopt.bounding.fits.scaling import fit_without_scale
from gopt.model.model import Model
from gopt.presolve.blocks import separate
from gopt.presolve.symmetry.ordering import ordered
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import GlobalBound, Pace, Steps

TURN = 200  # boxes
SHARE = 0.25  # of the gap, and of the boxes that the queue may hold


class StandIn(GlobalBound):
    keeps_every_optimum = spends_boxes = True  # only its own search loses any
    least_boxes = 300
    pace = Pace(16.0, 1.0, 500.0)  # it soon has the lead, unless points are what is lacking

    def simpler(self, model: Model) -> Model | None:
        """A model over the same variables whose minimum is no higher."""
        raise NotImplementedError

    def steps(self) -> Steps:
        context, run = self.context, self.run
        if (model := self.simpler(run.problem.reduced)) is None:
            return
        search = context.search_part(
            model,
            gap=SHARE * run.options.gap,
            abs_gap=SHARE * run.goal.absolute_gap,
            max_boxes=1 + int(SHARE * context.frontier.capacity),
        )
        status, offered = "box_limit", None
        while status == "box_limit":
            result, work = context.go_on(search, TURN)
            status, best = result.status, search.run.incumbent.best
            context.prove(search.lower)
            if best and best is not offered and best.value < run.incumbent.value:
                context.try_point(np.array(best.x))
                offered = best
            yield work


class FitWithoutScale(StandIn):
    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return cls(context) if context.run.options.relaxation else None

    def simpler(self, model: Model) -> Model | None:
        return fit_without_scale(model)


class Symmetry(StandIn):
    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return None if context.run.options.is_part else cls(context)

    def simpler(self, model: Model) -> Model | None:
        """Taking a model apart gains more than ordering it, whose rows would tie its pieces together."""
        return None if separate(model) or structure_of(model) else ordered(model)
