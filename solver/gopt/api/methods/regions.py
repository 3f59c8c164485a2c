"""Best-first search over regions of any shape: intervals, boxes or simplices."""

import heapq
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from typing import TypeVar

from gopt.api.methods.task import Task
from gopt.model.doubles import enclose
from gopt.search.frontier import KEPT_AT_CAP, Ledger
from gopt.search.memory import capacity

OBJECT_BYTES = 600  # what Python adds to a region's numbers

Region = TypeVar("Region")
Bounded = tuple[Fraction | float, Region]  # no feasible point of the region has a lower objective


def best_first(
    task: Task,
    first: Bounded[Region],
    split: Callable[[Region], Iterable[Bounded[Region]] | None],
    parts: int = 2,
) -> Iterator[float]:
    """`split` covers a region's feasible points with up to `parts` smaller ones, or gives None."""
    run, ledger, order = task.run, Ledger(), itertools.count()
    room = capacity(run.options, OBJECT_BYTES + 8 * (task.size + 1) ** 2)
    queue = [(enclose(first[0])[0], next(order), first[1])]
    run.boxes, task.step_boxes = 1, parts
    while True:
        least = queue[0][0] if queue else math.inf
        yield min(least, ledger.cut, ledger.thin, ledger.dropped)
        if least > run.incumbent.cutoff or least >= ledger.dropped:
            break
        bound, _, region = heapq.heappop(queue)
        if (pieces := split(region)) is None:
            ledger.thin = min(ledger.thin, bound)
        for found, piece in pieces or ():
            run.boxes += 1
            if (piece_bound := max(bound, enclose(found)[0])) > run.incumbent.cutoff:
                ledger.cut = min(ledger.cut, piece_bound)
            elif piece_bound < math.inf:
                heapq.heappush(queue, (piece_bound, next(order), piece))
        if len(queue) > room:
            queue.sort()
            ledger.dropped = min(ledger.dropped, queue[int(KEPT_AT_CAP * room)][0])
            del queue[int(KEPT_AT_CAP * room) :]
    task.ending = (
        "memory_limit" if ledger.dropped < min(ledger.thin, run.incumbent.cutoff) else "precision_limit"
    )
