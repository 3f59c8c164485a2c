"""Solves the independent parts of a model apart, adds up their bounds and joins their points."""

from typing import Self

from gopt.bounding.decomposition.parts import independent_parts
from gopt.bounding.decomposition.pieces import Piece, sum_of_bounds
from gopt.model.problem import Problem
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import FAVOURED, GlobalBound, Steps
from gopt.search.global_bounds.piece_searches import PieceSearches

LARGEST_PART = 0.75  # of the variables: with more, searching it apart would only repeat the search


def useful_parts(problem: Problem) -> list[Piece]:
    """Empty if the model does not come apart, or hardly."""
    parts = independent_parts(problem.reduced)
    largest = max(len(part.variables) for part in parts)
    return [] if len(parts) == 1 or largest > LARGEST_PART * len(problem.reduced.variables) else parts


class Parts(GlobalBound):
    """An optimum of the whole is one of each part, side by side. So `all` can use their regions too."""

    keeps_every_optimum = spends_boxes = narrows_domain = True
    delay = 16.0
    pace = FAVOURED

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return None if context.run.is_system else cls(context)

    def steps(self) -> Steps:
        context = self.context
        if not (parts := self.run.structure.found_by(useful_parts)):
            return
        searches = PieceSearches(context, parts, keeps_every_optimum=self.run.options.all)
        while not searches.is_finished:
            yield from searches.round()
            context.prove(sum_of_bounds(searches.bounds()))
            if self.run.options.all:
                self.run.domain.narrow(searches.joined_regions())
            if (point := searches.joined_point()) is not None:
                context.try_point(point)
