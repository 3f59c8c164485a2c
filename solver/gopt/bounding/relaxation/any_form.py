"""The affine relaxation in any arithmetic of `forms`: slow, and there to compare them."""

import numpy as np

from gopt.lp.program import add_entry, finish_row, new_program, set_objective, start_program
from gopt.model.batch import DISCARDED, Batch
from gopt.model.tape import Tape
from gopt.numerics.forms.evaluation import Arithmetic, NowhereDefined
from gopt.numerics.forms.families import Form
from gopt.numerics.forms.roundings import total
from gopt.numerics.interval import Interval, divide, exactly, midpoint, multiply, subtract


class FormRows:
    def __init__(self, tape: Tape, arithmetic: str, linearisation: str | None) -> None:
        self._tape, self._arithmetic = tape, Arithmetic(arithmetic, linearisation)
        rows = len(tape.constraints) + 1
        self.program = new_program(np.arange(tape.variable_count), rows, rows * tape.variable_count)

    def build(self, batch: Batch, index: int) -> bool:
        """False if the forms alone discard the box."""
        tape, box = self._tape, batch.boxes[index]
        try:
            forms, ranges = self._arithmetic.evaluate(tape, batch.ranges[index])
        except NowhereDefined:
            box["bound"] = DISCARDED
            return False
        box["bound"] = max(box["bound"], ranges[tape.objective].lower)
        start_program(self.program, batch.ranges[index])
        set_objective(self.program, self._add_form(forms[tape.objective], forms, ranges).lower)
        for node in tape.constraints.tolist():
            offset = self._add_form(forms[node], forms, ranges)
            finish_row(self.program, subtract(Interval(*tape.outer[node].tolist()), offset), node)
        return True

    def _add_form(self, form: Form, forms: list[Form], ranges: list[Interval]) -> Interval:
        """Add the form to the row being built, as a function of the variables. Returns its offset."""
        parts = [form.centre, form.error]
        for variable, coefficient in form.coefficients.items():
            anchor, radius = forms[variable].centre, forms[variable].coefficients[variable]
            if radius.upper == 0:  # the symbol of a fixed variable may as well be zero
                continue
            slope = divide(coefficient, radius)
            entry = exactly(midpoint(slope))
            add_entry(self.program, variable, entry.lower)
            doubt = multiply(subtract(slope, entry), subtract(ranges[variable], anchor))
            parts.append(subtract(doubt, multiply(entry, anchor)))
        return total(parts)
