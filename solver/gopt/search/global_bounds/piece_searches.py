"""A search for each piece of a model, by itself. Pieces that are alike share one."""

import math
from collections.abc import Hashable, Iterator
from dataclasses import replace

import numpy as np

from gopt.bounding.decomposition.pieces import Piece, likeness
from gopt.model.model import Model
from gopt.runtime.compiling import Array
from gopt.search.global_bounds.host import Host, PartSearch

FIRST_TURN = 64  # boxes: after that, a turn adds half to those that the search has had
LONGEST_TURN = 10**5  # work
SET_UP_BOXES = 20  # what presolving a piece costs
GAP_SHARE = 0.5  # of the allowance, for all pieces together: the rest is for joining their points
MEMORY_SHARE = 0.25  # of the boxes that the queue may hold, for all pieces together


class PieceSearches:
    def __init__(self, host: Host, pieces: list[Piece]) -> None:
        self._host, self._pieces = host, pieces
        self._searches: list[PartSearch] = []  # one a piece
        self._unfinished: list[PartSearch] = []
        self._gap = GAP_SHARE * self._least_allowance() / len(pieces)

    @property
    def is_finished(self) -> bool:
        return bool(self._searches) and not self._unfinished

    def round(self) -> Iterator[float]:
        """Each search has a turn, so that a hard piece leaves none without a bound. Yields the work done."""
        if not self._searches:
            yield from self._set_up()
        for search in list(self._unfinished):
            run, before = self._host.run, search.run.boxes
            wanted = max(FIRST_TURN, min(before // 2, LONGEST_TURN // search.run.work_of(1)))
            search.run.last_box = before + min(wanted, run.last_box - run.boxes)
            if search.solve().status != "box_limit":
                self._unfinished.remove(search)
            run.boxes += search.run.boxes - before
            yield search.run.work_of(search.run.boxes - before)

    def bounds(self) -> list[float]:
        """Of each piece, after a round."""
        return [search.lower for search in self._searches]

    def joined_point(self) -> Array | None:
        """The best points of pieces that share no variable, side by side, once each has one."""
        point = np.zeros(self._host.run.problem.tape.variable_count)
        for piece, search in zip(self._pieces, self._searches, strict=True):
            if search.run.incumbent.best is None:
                return None
            point[piece.variables] = search.run.incumbent.best.x
        return point

    def _set_up(self) -> Iterator[float]:
        known: dict[Hashable, PartSearch] = {}
        for piece in self._pieces:
            model = piece.as_model(self._host.run.problem.reduced)
            is_new = (key := likeness(model)) not in known
            if is_new:
                known[key] = self._new_search(model)
                self._unfinished.append(known[key])
            self._searches.append(known[key])
            yield known[key].run.work_of(SET_UP_BOXES if is_new else 1)

    def _least_allowance(self) -> float:
        """Wherever the optimum turns out to be: a search cannot take back what it has discarded."""
        run = self._host.run
        nearest_zero = min(max(0.0, self._host.frontier.lower()), run.incumbent.value)
        return run.goal.allowance(nearest_zero if math.isfinite(nearest_zero) else 0.0)

    def _new_search(self, model: Model) -> PartSearch:
        return self._host.search_part(
            model,
            gap=0.0,
            abs_gap=self._gap,
            max_boxes=1 + int(MEMORY_SHARE * self._host.frontier.capacity) // len(self._pieces),
            levers=replace(self._host.run.options.levers, parts=False),  # a part may still be a chain
        )
