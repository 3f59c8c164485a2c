"""Propagate each side of a condition that a box leaves open.

Otherwise the two branches of an if-then-else would be added up, however small the box on its edge.
"""

import numpy as np

from gopt.bounding.contractors.shaving import Scratch, new_scratch, shave
from gopt.model.batch import DISCARDED, Batch
from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array, kernel


def conditions_of(tape: Tape) -> Array:
    return np.flatnonzero(tape.nodes["operator"] == Operator.IS_NEGATIVE)


class Cases:
    """Follows propagation."""

    def __init__(self, tape: Tape) -> None:
        self._tape, self._conditions, self._scratch = tape, conditions_of(tape), new_scratch(tape)

    def __call__(self, batch: Batch) -> None:
        _split_cases(self._tape, self._conditions, batch, self._scratch)


@kernel
def _split_cases(tape: Tape, conditions: Array, batch: Batch, scratch: Scratch) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        for position in range(len(conditions)):
            if box.bound != DISCARDED:
                survives = shave(tape, conditions[position], ranges, scratch)
                box.bound = max(box.bound, ranges[tape.objective, 0]) if survives else DISCARDED
