"""Shares the work between the search of the whole model and a long computation beside it."""

import math
from collections.abc import Iterator

from gopt.search.global_bounds.host import Host

LARGE_SHARE, SMALL_SHARE = 16.0, 0.25  # the computation's work for each unit of the search's
LONG_RUN = 10**7  # past this work the share is even at most, since a checkpoint keeps only the search's boxes
CLUSTER_TURN = 10**5  # the most work at a time while workers may be waiting for boxes


class Turns:
    """`steps` yields the work that it does. It gets the large share if it is favoured, or has the lead."""

    def __init__(
        self, host: Host, steps: Iterator[float], first_box: int, *, is_favoured: bool, advance: float = 0.0
    ) -> None:
        """`advance` is the work that it may do before the search has done any."""
        self._host, self._steps, self._is_favoured = host, steps, is_favoured
        self._boxes_seen = first_box
        self._credit, self._spent = advance, 0.0

    def __call__(self) -> None:
        run, frontier = self._host.run, self._host.frontier
        self._credit += self._share() * run.work_of(run.boxes - self._boxes_seen)
        if frontier.lent:
            # Under a box limit, what is left of it has been promised to the workers.
            self._credit = min(self._credit, CLUSTER_TURN if run.last_box == math.inf else 0.0)
        while self._credit > 0 and not (run.limit(2) or run.conclusion(self._host.lower)):
            if (work := next(self._steps, None)) is None:
                break
            self._credit -= work
            self._spent += work
            self._host.keep_house()
        self._boxes_seen = run.boxes

    def _share(self) -> float:
        frontier = self._host.frontier
        has_lead = frontier.ledger.proved >= frontier.lower() > -math.inf
        if not (self._is_favoured or has_lead):
            return SMALL_SHARE
        return LARGE_SHARE if self._spent < LONG_RUN else 1.0
