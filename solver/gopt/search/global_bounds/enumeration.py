"""Tries every point of a small binary model."""

import math
from typing import Self

from gopt.bounding.decomposition.truth_tables import truth_tables
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import FAVOURED, GlobalBound, Steps

VALUES_A_MILLISECOND = 25_000


class Enumeration(GlobalBound):
    keeps_every_optimum = runs_before_the_root = True
    delay = 30.0
    pace = FAVOURED
    advance = 2**24 / VALUES_A_MILLISECOND  # one LP of a large model takes longer

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        return None if context.is_continuous else cls(context)

    def steps(self) -> Steps:
        if tables := truth_tables(self.run.problem.reduced):
            bound = math.inf
            for least in tables.chunks():
                if least.bound < bound:
                    bound = least.bound
                    self.context.try_point(least.point)
                yield tables.chunk_size / VALUES_A_MILLISECOND
            self.context.prove(bound)
