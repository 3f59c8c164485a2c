"""The step that solves affine rows with HiGHS, one box at a time: in any arithmetic, and for MART."""

import math
from typing import Protocol

import numpy as np

from gopt.bounding.relaxation.conclusion import certify_and_conclude
from gopt.lp.highs import Highs
from gopt.lp.mixed import mixed_minimum
from gopt.lp.program import Program
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.rounding import add_down

MAX_LEAVES = 32  # of the tree that MART searches in one box


class RowSource(Protocol):
    program: Program

    def build(self, batch: Batch, index: int) -> bool:
        """Fill the program for one box. False if that alone discards the box."""


class ByHighs:
    def __init__(self, tape: Tape, rows: RowSource, mixed: bool = False) -> None:
        self._tape, self._rows, self._highs = tape, rows, Highs(rows.program)
        self._integers = np.flatnonzero(tape.nodes["integer"][: tape.variable_count] & mixed)

    def __call__(self, batch: Batch) -> None:
        for index in np.flatnonzero(batch.boxes["bound"] != DISCARDED).tolist():
            self.solve(batch, index)

    def solve(self, batch: Batch, index: int) -> None:
        program, box = self._rows.program, batch.boxes[index]
        if not self._rows.build(batch, index):
            return
        certify_and_conclude(program, self._highs.solve(), batch, index, self._tape.objective)
        if len(self._integers) and box["bound"] != DISCARDED:
            offset = float(program.header["offset"][0])
            ceiling = float(batch.ranges[index, self._tape.objective, 1])
            minimum, point = mixed_minimum(
                program, self._highs, self._integers, ceiling - offset, lambda leaves: leaves < MAX_LEAVES
            )
            bound = add_down(minimum, offset)
            box["bound"] = DISCARDED if minimum == math.inf or bound > ceiling else max(box["bound"], bound)
            if point is not None:
                batch.points[index] = point
