"""A frontier that forgets no box. Every optimum lies in a queued box or in a kept piece."""

import math
from collections.abc import Iterator

import numpy as np

from gopt.bounding.branching.splits import postpone
from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.runtime.compiling import Array
from gopt.search.frontier import KEPT_AT_CAP, Frontier
from gopt.search.memory import capacity
from gopt.search.queue import bytes_a_box, pack
from gopt.search.regions.finishing import Finishing
from gopt.search.regions.pieces import coarsened, new_pieces
from gopt.search.run import Run

COPIES = 12  # of a box: the queue's, the kept pieces', and those made while they are sorted into regions
FIRST_WIDTH = 1e-7  # or more: Newton's method proves a root unique long before rounding stops it
GAP_SHARE = 0.95
MOST_OPEN_PIECES = 20_000  # that the queue of a stopped search is turned into


class Cover(Frontier):
    """It keeps the boxes that are finished or too thin to split, and hulls of those that do not fit."""

    def __init__(self, run: Run) -> None:
        tape = run.problem.tape
        super().__init__(tape, capacity(run.options, COPIES * bytes_a_box(tape)))
        self._run, self._finishing = run, Finishing(tape, run.is_system)
        # A box is finished at this width. The search lowers it, to look closer.
        self.width = max(run.options.region_width, FIRST_WIDTH if run.is_system else 0.0)
        self.has_run_out = False  # of memory
        self._kept = [new_pieces(np.zeros((0, tape.variable_count, 2)), 0.0, False)]
        self._kept_count, self._least_kept = 0, math.inf

    def lower(self) -> float:
        return max(min(super().lower(), self._least_kept), self.ledger.proved)

    def push(self, batch: Batch) -> None:
        boxes, sides = batch.boxes, batch.ranges[:, : self._tape.variable_count]
        self._finishing.redirect(batch, self.width)
        is_alive = boxes["bound"] != DISCARDED
        is_finished = is_alive & (np.maximum(boxes["bound"], self.ledger.proved) >= self._close_enough())
        is_finished &= self._finishing.are_fine(sides, self.width)
        if (is_kept := is_finished | (is_alive & (boxes["fate"] == Fate.THIN))).any():
            self._keep(self._as_pieces(sides[is_kept], boxes["bound"][is_kept]))
            boxes["bound"][is_finished] = DISCARDED
        super().push(batch)

    def stored(self) -> Iterator[Array]:
        yield from super().stored()
        yield from (pack(self._tape, batch) for batch in self._as_batches(self.kept()))

    def stored_count(self) -> int:
        return super().stored_count() + len(self.kept())

    def kept(self) -> Array:
        """The kept pieces that may still hold an optimum."""
        pieces = np.concatenate(self._kept)
        self._replace_kept(pieces[pieces["bound"] <= self.note_cutoff(self._run.incumbent.cutoff)])
        return self._kept[0]

    def reopen(self, is_open: Array, width: float) -> None:
        """Queue some of `kept()` again, to be split down to a new width."""
        pieces, self.width = self.kept(), width
        self._replace_kept(pieces[~is_open])
        for batch in self._as_batches(pieces[is_open]):
            self.push(batch)

    def pieces(self) -> Array:
        """All that may hold an optimum."""
        if not self._run.boxes:
            return self._as_pieces(self._tape.outer[np.newaxis, : self._tape.variable_count], -math.inf)
        queued = self.queue.stored(0, len(self.queue))
        queued = queued[queued["bound"] <= self._run.incumbent.cutoff]
        pieces = self._as_pieces(queued["sides"], queued["bound"])
        return np.concatenate(
            [self.kept(), pieces if pieces["is_fine"].all() else coarsened(pieces, MOST_OPEN_PIECES)]
        )

    def _close_enough(self) -> float:
        """Boxes with such a bound leave the gap closed."""
        run, value = self._run, self._run.incumbent.value
        if run.is_system:
            return -math.inf
        return value - GAP_SHARE * run.goal.usable_allowance(value) if run.incumbent.best else math.inf

    def _make_room(self) -> None:
        if len(self.queue) > self.capacity:
            worst = self.queue.take_worst(len(self.queue) - int(KEPT_AT_CAP * self.capacity))
            worst = worst[worst["bound"] <= self.note_cutoff(self._run.incumbent.cutoff)]
            self.has_run_out = self.has_run_out or len(worst) > 0
            self._keep(self._as_pieces(worst["sides"], worst["bound"]))

    def _keep(self, pieces: Array) -> None:
        self._kept.append(pieces)
        self._kept_count += len(pieces)
        self._least_kept = min(self._least_kept, float(pieces["bound"].min(initial=math.inf)))
        if self._kept_count > self.capacity and len(self.kept()) > KEPT_AT_CAP * self.capacity:
            self._replace_kept(coarsened(self.kept(), max(1, self.capacity // 2)))
            self.has_run_out = True

    def _replace_kept(self, pieces: Array) -> None:
        self._kept, self._kept_count = [pieces], len(pieces)
        self._least_kept = float(pieces["bound"].min(initial=math.inf))

    def _as_pieces(self, sides: Array, bounds: Array | float) -> Array:
        """A box that a stop left unprocessed may be empty, or have an integer's range end at a fraction."""
        pieces = new_pieces(sides, bounds, False)
        sides, is_integer = pieces["sides"], self._tape.nodes["integer"][: self._tape.variable_count]
        sides[:, is_integer, 0] = np.ceil(sides[:, is_integer, 0])
        sides[:, is_integer, 1] = np.floor(sides[:, is_integer, 1])
        pieces["is_fine"] = self._finishing.are_fine(sides, self._run.options.region_width)
        return pieces[(sides[..., 0] <= sides[..., 1]).all(axis=1)]

    def _as_batches(self, pieces: Array) -> Iterator[Batch]:
        for start in range(0, len(pieces), self.chunk):
            some = pieces[start : start + self.chunk]
            batch = new_batch(self._tape, len(some), self._run.boxes)
            batch.boxes["bound"], batch.ranges[:, : self._tape.variable_count] = some["bound"], some["sides"]
            if self._tape.variable_count:
                postpone(self._tape, batch)
            else:
                batch.boxes["fate"] = Fate.THIN
            yield batch
