"""A small search around a point that is feasible only within the tolerance, to show that it is no solution.

A row that is missed by 1e-9 may be missed by that much everywhere near, with the optimum far away.
"""

import functools
from collections.abc import Callable

import numpy as np

from gopt.bounding.branching.splits import LargestError
from gopt.bounding.contractors.cases import Cases
from gopt.bounding.relaxation.lifted_step import LiftedRelaxation
from gopt.model.batch import DISCARDED, Batch, Fate, new_batch
from gopt.model.problem import Problem
from gopt.numerics.propagation import Propagation
from gopt.primal.candidates import is_large
from gopt.runtime.compiling import Array
from gopt.search.precise_rows import PreciseRows
from gopt.search.queue import Queue

NEAR = 1e-6  # relative
MAX_ROUNDS = 16
MOST_RELAXED_NODES = 5000  # beyond this, one cold LP takes seconds, and cannot be interrupted
WORK = 100_000  # rounds times nodes squared: a large model gets one round


class Isolation:
    def __init__(self, problem: Problem) -> None:
        self._tape, self._precise_rows = problem.tape, PreciseRows(problem)
        self._switches = 0, problem.tape.variable_count - len(problem.kept)  # a point has no values for them

    def __call__(self, point: Array) -> bool:
        """Whether no feasible point is near this one."""
        is_integer = self._tape.nodes["integer"][: len(point)]
        reach = np.where(is_integer, 0.0, NEAR * np.maximum(1.0, np.abs(point)))
        return self._is_empty(self._around(point, reach)) or self._precise_rows.cannot_be_mended(
            np.pad(point, self._switches), np.pad(reach, self._switches)
        )

    def _is_empty(self, batch: Batch) -> bool:
        queue = Queue(self._tape)
        for _ in range(min(1 + WORK // len(self._tape.nodes) ** 2, MAX_ROUNDS)):
            for step in self._steps:
                step(batch)
            is_thin = (batch.boxes["fate"] == Fate.THIN) & (batch.boxes["bound"] != DISCARDED)
            if not all(map(self._precise_rows.refute, batch.ranges[is_thin])):
                return False
            queue.push(batch)
            if not len(queue):
                return True
            batch = queue.pop_halves(2, first_serial=1, cutoff=np.inf)
        return False

    @functools.cached_property
    def _steps(self) -> list[Callable[[Batch], None]]:
        """These steps are the same in every mode, since they decide what counts as a point."""
        tape = self._tape
        steps: list[Callable[[Batch], None]] = [Propagation(tape), Cases(tape)]
        if len(tape.nodes) <= MOST_RELAXED_NODES:
            steps += [LiftedRelaxation(tape, tape.outer, tightens=not is_large(tape)), Propagation(tape)]
        return [*steps, LargestError(tape, tape.outer)]

    def _around(self, point: Array, reach: Array) -> Batch:
        batch = new_batch(self._tape, 1)
        sides = batch.ranges[0, : len(point)]
        with np.errstate(over="ignore"):
            np.maximum(sides[:, 0], point - reach, out=sides[:, 0])
            np.minimum(sides[:, 1], point + reach, out=sides[:, 1])
        return batch
