"""A search for each piece of a model, by itself. Pieces that are alike share one."""

import math
from collections.abc import Hashable, Iterator

import numpy as np

from gopt.bounding.decomposition.pieces import Piece, likeness
from gopt.model.model import Model
from gopt.result import Result
from gopt.runtime.compiling import Array
from gopt.search.global_bounds.context import PartSearch, SearchContext

FIRST_TURN = 64  # boxes: after that, a turn adds half to those that the search has had
LONGEST_TURN = 200.0  # work
SET_UP_WORK_A_NODE = 0.05
WIDTH_SHARE = 0.125  # of the width of a region: one of the whole holds one of each piece
GAP_SHARE = 0.5  # of the allowance, for all pieces together: the rest is for joining their points
MEMORY_SHARE = 0.25  # of the boxes that the queue may hold, for all pieces together


class PieceSearches:
    def __init__(
        self, context: SearchContext, pieces: list[Piece], keeps_every_optimum: bool = False
    ) -> None:
        self._context, self._pieces, self._keeps_every_optimum = context, pieces, keeps_every_optimum
        self._results: dict[PartSearch, Result] = {}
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
            part = search.run
            affordable = LONGEST_TURN * part.boxes // (1 + part.work)
            result, work = self._context.go_on(search, max(FIRST_TURN, min(part.boxes // 2, affordable)))
            self._results[search] = result
            if result.status != "box_limit":
                self._unfinished.remove(search)
            yield work

    def bounds(self) -> list[float]:
        """The lower bound of each piece, after a round."""
        return [search.lower for search in self._searches]

    def joined_point(self) -> Array | None:
        """The best points of pieces that share no variable, side by side, once each has one."""
        point = np.zeros(self._context.run.problem.tape.variable_count)
        for piece, search in zip(self._pieces, self._searches, strict=True):
            if search.run.incumbent.best is None:
                return None
            point[piece.variables] = search.run.incumbent.best.x
        return point

    def joined_regions(self) -> Array:
        """After a round, a box that holds every optimum of pieces that share no variable."""
        box = self._context.tape.outer[: self._context.tape.variable_count].copy()
        for piece, search in zip(self._pieces, self._searches, strict=True):
            regions = [list(region["box"].values()) for region in self._results[search].regions or []]
            sides = np.array(regions).reshape(len(regions), len(piece.variables), 2)
            box[piece.variables, 0] = sides[..., 0].min(axis=0, initial=math.inf)
            box[piece.variables, 1] = sides[..., 1].max(axis=0, initial=-math.inf)
        return box

    def _set_up(self) -> Iterator[float]:
        known: dict[Hashable, PartSearch] = {}
        for piece in self._pieces:
            model = piece.as_model(self._context.run.problem.reduced)
            is_new = (key := likeness(model)) not in known
            if is_new:
                known[key] = self._new_search(model)
                self._unfinished.append(known[key])
            self._searches.append(known[key])
            yield SET_UP_WORK_A_NODE * len(known[key].run.problem.tape.nodes) if is_new else 0.0

    def _least_allowance(self) -> float:
        """Wherever the optimum turns out to be: a search cannot take back what it has discarded."""
        run = self._context.run
        nearest_zero = min(max(0.0, self._context.frontier.lower()), run.incumbent.value)
        return run.goal.allowance(nearest_zero if math.isfinite(nearest_zero) else 0.0)

    def _new_search(self, model: Model) -> PartSearch:
        return self._context.search_part(
            model,
            gap=0.0,
            abs_gap=self._gap,
            max_boxes=1 + int(MEMORY_SHARE * self._context.frontier.capacity) // len(self._pieces),
            all=self._keeps_every_optimum,
            width=WIDTH_SHARE * self._context.run.options.region_width if self._keeps_every_optimum else None,
        )
