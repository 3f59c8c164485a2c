"""Searches a simpler model beside the real one, and takes over its bound.

The real search goes on with a small share of the work. Only its boxes go into a checkpoint, so a checkpoint
does not depend on a stand-in, and any search can resume it.
"""

from collections.abc import Callable, Iterator

import numpy as np

from gopt.model.model import Model
from gopt.search.global_bounds.host import Host
from gopt.search.global_bounds.turns import Turns

HEAD_START = 300  # boxes
TURN = 200  # boxes
SHARE = 0.25  # of the gap, and of the boxes that the queue may hold


class StandIn:
    """`simplify` gives a model over the same variables whose minimum is no higher, or None."""

    def __init__(self, host: Host, simplify: Callable[[Model], Model | None]) -> None:
        self._host, self._simplify, self._first_box = host, simplify, host.run.boxes
        self._has_looked = False
        self._turns: Turns | None = None

    def __call__(self) -> None:
        run = self._host.run
        if not self._has_looked and run.boxes - self._first_box >= HEAD_START:
            self._has_looked = True
            if simpler := self._simplify(run.problem.reduced):
                self._turns = Turns(self._host, self._steps(simpler), self._first_box, is_favoured=True)
        if self._turns:
            self._turns()

    def _steps(self, model: Model) -> Iterator[float]:
        """Yields the work done."""
        host, run = self._host, self._host.run
        search = host.search_part(
            model,
            gap=SHARE * run.options.gap,
            abs_gap=SHARE * run.goal.absolute_gap,
            max_boxes=1 + int(SHARE * host.frontier.capacity),
        )
        status, offered = "box_limit", None
        while status == "box_limit":
            before = search.run.boxes
            search.run.last_box = before + min(TURN, run.last_box - run.boxes)
            status = search.solve().status
            run.boxes += search.run.boxes - before
            host.prove(search.lower)
            best = search.run.incumbent.best
            if best and best is not offered and best.value < run.incumbent.value:
                host.try_point(np.array(best.x))
                offered = best
            yield search.run.work_of(search.run.boxes - before)
