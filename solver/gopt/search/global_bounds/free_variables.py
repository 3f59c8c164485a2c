"""Gives free variables finite ranges, once the cutoff and the linear relaxation imply some."""

import numpy as np

from gopt.numerics.propagation import propagated_ranges
from gopt.search.global_bounds.host import Host

FIRST_WORK = 1000  # boxes times nodes


class FreeVariables:
    def __init__(self, host: Host) -> None:
        self._host, self._due, self._cutoff = host, FIRST_WORK, np.nan

    def __call__(self) -> None:
        run = self._host.run
        if run.work < self._due or run.incumbent.cutoff == self._cutoff:
            return
        self._due, self._cutoff = 16 * run.work, run.incumbent.cutoff
        ranges = propagated_ranges(run.problem.tape, self._host.frontier.note_cutoff(self._cutoff))
        if ranges is not None and np.isinf(ranges[: run.problem.tape.variable_count]).any():
            from gopt.bounding.relaxation.free_columns import bound_free_variables

            run.lessons.enclosure = bound_free_variables(run.problem.tape, ranges, run.seconds_left)
