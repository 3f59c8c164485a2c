"""Tries every point of a small binary model, beside the search."""

import math
from collections.abc import Iterator

from gopt.bounding.decomposition.truth_tables import truth_tables
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.turns import Turns

HEAD_START = 10_000  # boxes times nodes
VALUES_A_WORK = 50  # as many take about as long as one node of one box
ADVANCE = 2**24  # values: one LP of a large model takes longer


class Enumeration:
    def __init__(self, host: Host) -> None:
        self._host = host
        self._turns = Turns(
            host, self._steps(), host.run.boxes, is_favoured=True, advance=ADVANCE / VALUES_A_WORK
        )

    def __call__(self) -> None:
        run = self._host.run
        is_before_the_root = run.boxes == 0  # only a large model calls then
        if is_before_the_root or run.work >= HEAD_START:
            self._turns()

    def _steps(self) -> Iterator[float]:
        """Yields the work done."""
        if tables := truth_tables(self._host.run.problem.reduced):
            bound = math.inf
            for least in tables.chunks():
                if least.bound < bound:
                    bound = least.bound
                    self._host.try_point(least.point)
                yield tables.chunk_size / VALUES_A_WORK
            self._host.prove(bound)
