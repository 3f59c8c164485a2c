"""Propagate each side of a condition that a box leaves open.

Otherwise the two branches of an if-then-else would be added up, however small the box on its edge.
"""

from typing import Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.contractors.shaving import Scratch, new_scratch, shave
from gopt.model.batch import DISCARDED, Batch
from gopt.model.operators import Operator
from gopt.model.tape import Tape
from gopt.runtime.compiling import Array, kernel


class Cases(Contractor):
    """Follows propagation."""

    keeps_every_optimum = is_published = True

    def __init__(self, tape: Tape) -> None:
        self._tape, self._scratch = tape, new_scratch(tape)
        self._conditions = np.flatnonzero(tape.nodes["operator"] == Operator.IS_NEGATIVE)
        self._nodes, self.passes = np.arange(len(tape.nodes), dtype=np.int32), len(self._conditions)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        has_conditions = Operator.IS_NEGATIVE in context.tape.nodes["operator"]
        return cls(context.tape) if has_conditions and context.options.propagation else None

    def __call__(self, batch: Batch) -> None:
        _split_cases(self._tape, self._conditions, self._nodes, batch, self._scratch)


@kernel
def _split_cases(tape: Tape, conditions: Array, nodes: Array, batch: Batch, scratch: Scratch) -> None:
    for index in range(len(batch.boxes)):
        box, ranges = batch.boxes[index], batch.ranges[index]
        for position in range(len(conditions)):
            condition = conditions[position]
            if box.bound != DISCARDED and ranges[condition, 0] < ranges[condition, 1]:
                survives = shave(tape, condition, 2, nodes, ranges, scratch)
                box.bound = max(box.bound, ranges[tape.objective, 0]) if survives else DISCARDED
