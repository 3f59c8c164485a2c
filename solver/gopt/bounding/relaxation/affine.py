"""The reliable affine relaxation (Ninin, algorithm 9): one row a constraint, from its affine form."""

import functools

import numpy as np

from gopt.bounding.relaxation.by_highs import ByHighs
from gopt.bounding.relaxation.conclusion import certify_and_conclude
from gopt.lp.program import (
    Program,
    add_entry,
    finish_row,
    new_program,
    set_objective,
    start_program,
)
from gopt.lp.simplex import MAX_COLUMNS, Basis, dual_simplex, new_basis, start_at_cheapest_corner
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.affine import Forms, evaluate_forms, new_forms
from gopt.numerics.evaluation import constant_of
from gopt.numerics.interval import UNIT, Interval, add, divide, exactly, load, multiply, scale, subtract
from gopt.runtime.compiling import kernel

LEAST_ENTRY = 1e-290  # nearer to underflow, a quotient is no longer within the two ulps that a program allows


class AffineRows:
    def __init__(self, tape: Tape) -> None:
        self._tape, self.forms = tape, new_forms(tape)
        sizes = self.forms.nodes["last"] - self.forms.nodes["first"]
        entries = int(sizes[tape.constraints].sum() + sizes[tape.objective])
        self.program = new_program(np.arange(tape.variable_count), len(tape.constraints) + 1, entries)

    def build(self, batch: Batch, index: int) -> bool:
        return build_affine_rows(self._tape, self.forms, self.program, batch, index)


class AffineRelaxation:
    def __init__(self, tape: Tape, highs_only: bool) -> None:
        self._tape, self._rows = tape, AffineRows(tape)
        is_large = tape.variable_count > MAX_COLUMNS
        self._basis = None if highs_only or is_large else new_basis(self._rows.program)

    def __call__(self, batch: Batch) -> None:
        batch.boxes["unsolved"] = batch.boxes["bound"] != DISCARDED
        if self._basis:
            _relax_batch(self._tape, self._rows.forms, self._rows.program, self._basis, batch)
        for index in batch.boxes["unsolved"].nonzero()[0].tolist():
            self._by_highs.solve(batch, index)

    @functools.cached_property
    def _by_highs(self) -> ByHighs:
        return ByHighs(self._tape, self._rows)


@kernel
def _relax_batch(tape: Tape, forms: Forms, program: Program, basis: Basis, batch: Batch) -> None:
    for index in range(len(batch.boxes)):
        if batch.boxes[index].unsolved and build_affine_rows(tape, forms, program, batch, index):
            start_at_cheapest_corner(program, basis)
            certify_and_conclude(program, dual_simplex(program, basis), batch, index, tape.objective)


@kernel
def build_affine_rows(tape: Tape, forms: Forms, program: Program, batch: Batch, index: int) -> bool:
    """False if the forms alone discard the box."""
    box, ranges = batch.boxes[index], batch.ranges[index]
    if not evaluate_forms(tape, ranges, forms):
        box.bound, box.unsolved = DISCARDED, False
        return False
    box.bound = max(box.bound, ranges[tape.objective, 0])
    start_program(program, ranges)
    set_objective(program, _add_form(forms, tape.objective, program).lower)
    for position in range(len(tape.constraints)):
        node = tape.constraints[position]
        finish_row(program, subtract(load(tape.outer, node), _add_form(forms, node, program)), node)
    return True


@kernel
def _add_form(forms: Forms, node: int, program: Program) -> Interval:
    """Add a form's entries to the row being built, as a function of the variables. Returns its offset."""
    form = forms.nodes[node]
    offset = constant_of(form)
    for position in range(form.first, form.last):
        coefficient = forms.coefficients[position]
        if coefficient.value != 0.0:
            variable = forms.nodes[coefficient.variable]
            radius = forms.coefficients[variable.first].value
            slope = divide(exactly(coefficient.value), exactly(radius))
            entry = slope.upper if coefficient.value > 0.0 else slope.lower
            if abs(entry) < LEAST_ENTRY:
                offset = add(offset, scale(coefficient.value, UNIT))
            else:
                add_entry(program, coefficient.variable, entry)
                offset = subtract(offset, multiply(slope, constant_of(variable)))
    return offset
