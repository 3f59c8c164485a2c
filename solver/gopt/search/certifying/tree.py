"""A best-first search for a bound that is known beforehand, which writes each box as it goes."""

import heapq
import itertools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gopt.bounding.branching.splits import LargestError
from gopt.checking.intervals import INFINITY, Interval, to_end
from gopt.model.batch import Fate, new_batch
from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.tape import arguments_of, record, recorded_positions
from gopt.runtime.compiling import Array
from gopt.search.certifying.log import NO_STEP, clear, mark_needed, needed_lines, word_for
from gopt.search.certifying.propagation import propagate
from gopt.search.certifying.relaxation import Relaxation
from gopt.search.certifying.writer import Names, ProofWriter

PASSES, ROOT_PASSES = 3, 12
BACKWARD_GAIN = 0.1
BOX_OVERHEAD = 250  # bytes of a queued box, apart from its ranges


class OpenBox(NamedTuple):
    bound: float
    number: int
    kept_ranges: bytes


class ProofSearch:
    """Proves that a model's objective is at least `target`, or as much as it can."""

    def __init__(self, writer: ProofWriter, model: Model, names: Names, target: float) -> None:
        self._writer, self._target = writer, target
        self._names = [names[position] for position in recorded_positions(model)]
        self._tape = tape = record(with_known_limits(model, writer, names))[0]
        tape.outer[tape.objective, 1] = min(target, tape.outer[tape.objective, 1])
        used = {tape.objective, *itertools.chain(*arguments_of(tape))}
        unused = [variable for variable in range(tape.variable_count) if variable not in used]
        tape.outer[unused] = 0.0  # so that none of them is split
        self._jumps = np.flatnonzero(np.isin(tape.nodes["operator"], [Operator.FLOOR, Operator.IS_NEGATIVE]))
        self._kept = np.unique([tape.objective, *range(tape.variable_count), *self._jumps])
        self._relaxation, self._batch, self._root = Relaxation(tape), new_batch(tape, 1), tape.outer.copy()
        self._branching = LargestError(tape, self._root)
        self._open: list[OpenBox] = []  # a heap
        self._opened = 0
        self._thin = math.inf  # the least bound of a box that cannot be split
        kept = " ".join(str(self._names[node]) for node in self._kept)
        writer.write([f"prove {self._names[tape.objective]} {word_for(target)} {kept}\n"])
        self._push(tape.outer)

    @property
    def bound(self) -> float:
        return min(self._target, self._thin, self._open[0].bound if self._open else math.inf)

    @property
    def open_boxes(self) -> int:
        return len(self._open)

    @property
    def bytes_a_box(self) -> int:
        return BOX_OVERHEAD + 16 * len(self._kept)

    def has_work(self) -> bool:
        return bool(self._open) and self._open[0].bound < min(self._target, self._thin)

    def work_on_a_box(self) -> None:
        _, number, kept = heapq.heappop(self._open)
        ranges, log = self._batch.ranges[0], self._relaxation.log
        ranges[:] = self._tape.outer
        ranges[self._kept] = np.frombuffer(kept).reshape(-1, 2)
        clear(log)
        self._narrow(ranges, is_root=number == 0)
        mark_needed(log, self._kept)
        self._writer.write([f"box {number}\n", *needed_lines(log, self._names)])
        if log.header[0]["closing"] == NO_STEP:
            self._branch(ranges)

    def close(self) -> None:
        self._writer.write([f"qed {word_for(self.bound)}\n"])
        goal = self._names[self._tape.objective]
        self._writer.facts.box.narrow(goal, Interval(to_end(self.bound), INFINITY))

    def _narrow(self, ranges: Array, is_root: bool) -> None:
        tape, log, batch = self._tape, self._relaxation.log, self._batch
        batch.points.fill(math.nan)
        batch.scores.fill(0.0)
        if is_root and not np.isfinite(ranges[: tape.variable_count]).all():
            propagate(tape, log, ranges, 1, BACKWARD_GAIN)  # more passes might chase an open end to overflow
            self._relaxation(batch, self._root)
        propagate(tape, log, ranges, ROOT_PASSES if is_root else PASSES, BACKWARD_GAIN)
        if is_root:
            self._root[:] = ranges
        self._relaxation(batch, self._root)
        propagate(tape, log, ranges, PASSES, BACKWARD_GAIN)

    def _branch(self, ranges: Array) -> None:
        bound = float(ranges[self._tape.objective, 0])
        if (split := self._split(ranges, bound)) is None:
            self._writer.write(["leave\n"])
            self._opened += 1
            self._thin = min(self._thin, bound)
            return
        node, at = split
        self._writer.write([f"split {self._names[node]} {word_for(at)}\n"])
        low, high = ranges[node].tolist()
        is_whole = self._tape.nodes["integer"][node]
        for half in ((low, math.floor(at) if is_whole else at), (math.ceil(at) if is_whole else at, high)):
            ranges[node] = half
            self._push(ranges)

    def _split(self, ranges: Array, bound: float) -> tuple[int, float] | None:
        """A jump with two values left goes first: no split of a variable would take its sides apart."""
        for jump in self._jumps.tolist():
            low, high = ranges[jump].tolist()
            if low < low + 0.5 < high == low + 1:
                return jump, low + 0.5
        box = self._batch.boxes[0]
        box["bound"] = bound
        self._branching(self._batch)
        return None if box["fate"] == Fate.THIN else (int(box["split_variable"]), float(box["split_at"]))

    def _push(self, ranges: Array) -> None:
        bound = float(ranges[self._tape.objective, 0])
        if bound < self._target:
            heapq.heappush(self._open, OpenBox(bound, self._opened, ranges[self._kept].tobytes()))
        self._opened += 1


def with_known_limits(model: Model, writer: ProofWriter, names: Names) -> Model:
    variables, rows = [], []
    for index, variable in enumerate(model.variables):
        leaf = names[model.graph.variable(index)]
        lower, upper = writer.range_of(leaf)
        variables.append(replace(variable, lower=lower, upper=upper, integer=writer.facts.box.is_whole[leaf]))
    for row in model.constraints:
        lower, upper = writer.range_of(names[row.body])
        rows.append(replace(row, lower=lower, upper=upper))
    return replace(model, variables=tuple(variables), constraints=tuple(rows))
