"""Gives free variables finite ranges, once the cutoff and the linear relaxation imply some."""

import math
from typing import Self

import numpy as np

from gopt.numerics.propagation import propagated_ranges
from gopt.search.global_bounds.context import SearchContext
from gopt.search.global_bounds.global_bound import WAIT, GlobalBound, Steps

WORK_A_SIDE = 1.0  # each takes an LP


class FreeVariables(GlobalBound):
    keeps_every_optimum = narrows_domain = True
    delay = 3.0

    @classmethod
    def build(cls, context: SearchContext) -> Self | None:
        has_any = np.isinf(context.tape.outer[: context.tape.variable_count]).any()
        return cls(context) if has_any and context.run.options.relaxation else None

    def steps(self) -> Steps:
        run, tape, cutoff = self.run, self.context.tape, math.nan
        while True:
            while run.incumbent.cutoff == cutoff:
                yield WAIT
            cutoff = run.incumbent.cutoff
            ranges = propagated_ranges(tape, self.context.frontier.note_cutoff(cutoff))
            if ranges is None or not (open_sides := np.isinf(ranges[: tape.variable_count]).sum()):
                return
            from gopt.bounding.relaxation.free_columns import bound_free_variables

            run.domain.narrow(bound_free_variables(tape, ranges, run.seconds_left))
            yield WORK_A_SIDE * float(open_sides) * (1 + len(tape.nodes) / 100)
