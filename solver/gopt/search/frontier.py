"""What is left to search, and the account of what is not.

Every feasible point lies in a queued box and is no better than its bound, or else is no better than one of
the bounds in the ledger.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from gopt.model.batch import Batch, Fate
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array
from gopt.search.queue import Queue, unpack

CHUNK_NODES = 100_000  # boxes times nodes unpacked at a time
KEPT_AT_CAP = 0.9


@dataclass
class Ledger:
    cut: float = math.inf  # the points that were discarded for being above a cutoff
    thin: float = math.inf  # the boxes that were too thin to split
    dropped: float = math.inf  # the boxes that there was no room for
    proved: float = -math.inf  # a bound on the whole model, found some other way

    def merge(self, other: "Ledger") -> None:
        self.cut, self.thin = min(self.cut, other.cut), min(self.thin, other.thin)
        self.dropped = min(self.dropped, other.dropped)


class Frontier:
    def __init__(self, tape: Tape, capacity: int) -> None:
        self.queue, self.ledger, self.capacity = Queue(tape), Ledger(), capacity
        self.lent: dict[object, Array] = {}  # stored boxes that others are searching, least bound first
        self.least_cutoff = -math.inf  # the debug mode raises it to its point
        self._tape = tape
        self._weakest_thin: Array | None = None
        self._is_whole = bool(tape.nodes["integer"][tape.objective])

    def lower(self) -> float:
        ledger = self.ledger
        lent = min((float(boxes["bound"][0]) for boxes in self.lent.values()), default=math.inf)
        return max(min(self.queue.least_bound, lent, ledger.cut, ledger.thin, ledger.dropped), ledger.proved)

    def weakest_box(self) -> Array | None:
        """The sides of the box of least bound, queued or thin, if it is known."""
        if self.queue.least_bound < self.ledger.thin:
            return self.queue.stored(0, 1)["sides"][0]
        return self._weakest_thin

    def has_work(self, cutoff: float) -> bool:
        return self.queue.least_bound <= cutoff and self.queue.least_bound < self.ledger.dropped

    def note_cutoff(self, cutoff: float) -> float:
        """Enter in the ledger the cutoff that steps are about to use, and return it."""
        cutoff = min(cutoff, self.ledger.dropped)  # nothing above that can raise the lower bound any more
        cutoff = max(cutoff, self.least_cutoff)
        is_whole = self._is_whole and abs(cutoff) < 2**52
        self.ledger.cut = min(self.ledger.cut, math.floor(cutoff) + 1.0 if is_whole else cutoff)
        return cutoff

    def stored(self) -> Iterator[Array]:
        """Every open box, a few at a time, so that no second copy of the queue is ever made."""
        yield from self.lent.values()
        for start in range(0, len(self.queue), self.chunk):
            yield self.queue.stored(start, self.chunk)

    def stored_count(self) -> int:
        return len(self.queue) + sum(map(len, self.lent.values()))

    def push_stored(self, boxes: Array) -> None:
        for start in range(0, len(boxes), self.chunk):
            self.push(unpack(self._tape, boxes[start : start + self.chunk]))

    @property
    def chunk(self) -> int:
        return 1 + CHUNK_NODES // len(self._tape.nodes)

    def push(self, batch: Batch) -> None:
        if (thin := self.queue.push(batch)) < self.ledger.thin:
            is_weakest = (batch.boxes["fate"] == Fate.THIN) & (batch.boxes["bound"] == thin)
            self._weakest_thin = batch.ranges[is_weakest.argmax(), : self._tape.variable_count].copy()
            self.ledger.thin = thin
        self._make_room()

    def _make_room(self) -> None:
        """At the cap, give up precision: Ninin's IBBA-LM with the rule Hp, which here needs no incumbent."""
        while len(self.queue) > self.capacity:
            dropped = self.queue.drop_worst(int(KEPT_AT_CAP * self.capacity))
            self.ledger.dropped = min(self.ledger.dropped, dropped)
