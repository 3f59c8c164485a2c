"""A small search around a point that is feasible only within the tolerance, to show that it is no solution.

A row that is missed by 1e-9 may be missed by that much everywhere near, with the optimum far away.
"""

import functools

import numpy as np

from gopt.compiling import Array
from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.model.tape import Tape
from gopt.search.queue import Queue
from gopt.search.strategies import Strategy, refutation

NEAR = 1e-6  # relative
MAX_ROUNDS = 16
WORK = 100_000  # rounds times nodes squared: a large model gets one round


class Isolation:
    def __init__(self, tape: Tape) -> None:
        self._tape = tape

    def __call__(self, point: Array) -> bool:
        """Whether it is proved that no feasible point is near this one."""
        queue, batch = Queue(self._tape), self._around(point)
        for _ in range(min(1 + WORK // len(self._tape.nodes) ** 2, MAX_ROUNDS)):
            for step in [*self._strategy.steps, self._strategy.branching]:
                step(batch)
            thin = batch.boxes[batch.boxes["fate"] == Fate.THIN]
            if (thin["bound"] != DISCARDED).any():
                return False
            queue.push(batch)
            if not len(queue):
                return True
            batch = queue.pop_halves(2, first_serial=1, cutoff=np.inf)
        return False

    @functools.cached_property
    def _strategy(self) -> Strategy:
        return refutation(self._tape)

    def _around(self, point: Array) -> Batch:
        batch = new_batch(self._tape, 1)
        is_integer = self._tape.nodes["integer"][: len(point)]
        reach = np.where(is_integer, 0.0, NEAR * np.maximum(1.0, np.abs(point)))
        sides = batch.ranges[0, : len(point)]
        with np.errstate(over="ignore"):
            np.maximum(sides[:, 0], point - reach, out=sides[:, 0])
            np.minimum(sides[:, 1], point + reach, out=sides[:, 1])
        return batch
