"""A model made ready for a search."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from gopt.model.meant import as_meant
from gopt.model.model import Model
from gopt.model.tape import Tape, record
from gopt.runtime.compiling import Array


@dataclass(frozen=True)
class Scale:
    """Of an objective that is small. Both are powers of two, in the user's units, and at most one."""

    size: float = 1.0  # a typical value: the default absolute gap is the relative gap times this
    unit: float = 1.0  # the search divides the objective by this


@dataclass(frozen=True)
class Problem:
    model: Model  # as written, but for the objective's unit: points are judged by it
    original: Tape  # of `model`
    meant: Model  # the same, with the doubt about its rounded numbers: bounds must hold for it
    reduced: Model  # equivalent to `meant`, and searched
    tape: Tape  # of `reduced`
    kept: Array  # which of the model's variables each variable of `reduced` is; switches may follow those
    definitions: Sequence[int]  # the expression in `reduced` for each of the model's variables
    outputs: Array  # their nodes on `tape`
    scale: Scale = Scale()
    is_normal: bool = False  # `reduced` is in normal form: it minimises, and its domains are rows

    def with_reduced(self, model: Model, definitions: Sequence[int]) -> "Problem":
        """With another model to search. `definitions` are expressions in that model's graph."""
        tape, outputs = record(model, definitions)
        return replace(self, reduced=model, tape=tape, definitions=definitions, outputs=outputs)

    @property
    def has_no_objective(self) -> bool:
        return self.model.graph.value_of(self.model.objective) is not None

    def searched_point(self, x: Array) -> Array:
        """A point of the model, in the variables of `tape`. No point depends on the switches."""
        return np.pad(x[self.kept], (0, self.tape.variable_count - len(self.kept)))

    @functools.cached_property
    def start(self) -> Array:
        """A starting value for each variable of `tape`, or NaN."""
        values = [np.nan if each.start is None else each.start for each in self.reduced.variables]
        return np.array(values, float)


def unreduced(model: Model, allow_for_rounding: bool = False) -> Problem:
    meant = as_meant(model, allow_for_rounding)
    original, _ = record(model)
    tape = original if meant is model else record(meant)[0]
    indices = np.arange(len(model.variables))
    leaves = [meant.graph.variable(index) for index in range(len(model.variables))]
    return Problem(model, original, meant, meant, tape, indices, leaves, indices)


def in_units_of(model: Model, unit: float) -> Model:
    graph = model.graph.copy()
    return replace(model, graph=graph, objective=graph.linear([(1 / Fraction(unit), model.objective)]))


def widened(model: Model, amount: float) -> Model:
    """The model with each side of each constraint moved out by a decimal amount."""
    if not amount:
        return model
    margin = Fraction(repr(float(amount)))
    rows = [replace(row, lower=row.lower - margin, upper=row.upper + margin) for row in model.constraints]
    return replace(model, constraints=tuple(rows))
