"""The hull of a box's affine relaxation. With a column a variable, it costs far less than the lifted one."""

from typing import Self

import numpy as np

from gopt.bounding.context import BoxContext
from gopt.bounding.contractors.contractor import Contractor
from gopt.bounding.relaxation.affine import AffineRows, build_affine_rows
from gopt.bounding.relaxation.conclusion import conclude
from gopt.bounding.relaxation.tightening import persistent_minimum, tighten
from gopt.lp.program import Program, Verdict
from gopt.lp.simplex import MAX_COLUMNS, Basis, dual_simplex, new_basis, start_at_cheapest_corner
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.affine import Forms
from gopt.runtime.compiling import Array, kernel


class AffineHull(Contractor):
    keeps_every_optimum = needs_propagation_after = True
    passes, least_gain = 10.0, 0.3

    def __init__(self, tape: Tape) -> None:
        self._tape, self._rows = tape, AffineRows(tape)
        self._basis = new_basis(self._rows.program)
        self._wanted = np.zeros((tape.variable_count, 2), np.bool_)

    @classmethod
    def build(cls, context: BoxContext) -> Self | None:
        is_small = context.tape.variable_count <= MAX_COLUMNS
        return cls(context.tape) if context.is_system and context.options.relaxation and is_small else None

    def __call__(self, batch: Batch) -> None:
        _narrow_batch(self._tape, self._rows.forms, self._rows.program, self._basis, self._wanted, batch)


@kernel
def _narrow_batch(
    tape: Tape, forms: Forms, program: Program, basis: Basis, wanted: Array, batch: Batch
) -> None:
    for index in range(len(batch.boxes)):
        box = batch.boxes[index]
        if box.bound == DISCARDED or not build_affine_rows(tape, forms, program, batch, index):
            continue
        start_at_cheapest_corner(program, basis)
        verdict = dual_simplex(program, basis)
        conclude(program, verdict, persistent_minimum(program, basis, verdict), batch, index, tape.objective)
        if verdict == Verdict.SOLVED and box.bound != DISCARDED:
            for variable in range(tape.variable_count):
                wanted[variable, 0] = wanted[variable, 1] = True
            if not tighten(program, basis, wanted, batch.ranges[index]):
                box.bound = DISCARDED
