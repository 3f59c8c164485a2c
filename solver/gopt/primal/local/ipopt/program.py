"""What Ipopt is given, and what it answers."""

import functools
import operator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of
from gopt.runtime.compiling import Array

# Within these, setting up and each iteration take about a second at most.
MAX_ORDER = 4000  # of the linear system of an iteration: variables and rows
MAX_SIZE = 100_000  # operations, and entries of that system


@dataclass(frozen=True)
class NonlinearProgram:
    tape: Tape
    rows: Array  # nodes of the tape
    upper_limits: Array  # of the rows
    idle_count: int  # of variables beyond the tape's, which nothing uses

    @property
    def operations(self) -> int:
        return len(self.tape.nodes) + len(self.tape.terms)

    @property
    def is_huge(self) -> bool:
        return self.tape.variable_count + len(self.rows) > MAX_ORDER or self.has_many_entries

    @property
    def has_many_entries(self) -> bool:
        return self.operations + self._entries() > MAX_SIZE

    @functools.cached_property
    def widths(self) -> Array:
        """How many variables each node depends on. In a long recurrence, only bit sets are quick enough."""
        supports = [1 << variable for variable in range(self.tape.variable_count)]
        for arguments in arguments_of(self.tape)[len(supports) :]:
            supports.append(functools.reduce(operator.or_, (supports[each] for each in arguments), 0))
        return np.array([support.bit_count() for support in supports], np.int64)

    def _entries(self) -> float:
        """At most how many the Jacobian and half of the Hessian have."""
        nodes, widths = self.tape.nodes, self.widths
        curvatures = np.select(
            [nodes["operator"] <= Operator.LINEAR, nodes["operator"] == Operator.MULTIPLY],
            [0.0, widths[nodes["left"]] * widths[nodes["right"]]],
            widths**2 / 2,
        )
        return float(widths[self.rows].sum() + min(curvatures.sum(), self.tape.variable_count**2 / 2))


class Request(NamedTuple):
    start: Array
    bounds: tuple[Array, Array]  # lower and upper, of the variables
    sides: tuple[Array, Array]  # and of the rows
    most_iterations: int


class Answer(NamedTuple):
    point: Array
    value: float
    rows: Array
    bound_multipliers: Array
    row_multipliers: Array
    iterations: int
