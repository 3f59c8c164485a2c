"""A point while it is made ready for a proof: which of its variables are pinned, and which rows are tight.

Nothing here is trusted.
"""

from fractions import Fraction

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import bits
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import enclose_gradients
from gopt.primal.exact_values import middles
from gopt.primal.proofs.sparse.exact_rows import ExactRows
from gopt.primal.proofs.sparse.libraries import sparse
from gopt.primal.proofs.sparse.verification import ModelRows
from gopt.runtime.compiling import Array

LOWER, UPPER = 0, 1
MAX_PIN_BITS = 400
MAX_PIN_MOVE = 1e-4  # relative


class PinnedPoint:
    """Variables are measured in `sizes`, and each row by its largest slope in those units."""

    def __init__(self, rows: ModelRows, point: Array) -> None:
        self.rows, self.exact = rows, ExactRows(rows.exact)
        self.box = np.stack([point, point], axis=1)  # a pin that no double equals has a side of one ulp
        self.is_free = np.ones(len(point), np.bool_)
        self.ranges = rows.tape.outer.copy()
        lengths = np.diff(rows.gradients.starts)[rows.nodes]
        self._starts = np.concatenate([[0], np.cumsum(lengths)])  # of the rows of the Jacobian
        shifts = np.repeat(rows.gradients.starts[rows.nodes] - self._starts[:-1], lengths)
        self._entries = np.arange(self._starts[-1]) + shifts  # their places among the gradients
        with np.errstate(over="ignore"):
            widths = np.diff(rows.tape.outer[: len(point)])[:, 0]
        self.sizes = np.clip(widths, 1e-6, np.maximum(1.0, np.abs(point)))

    def pin(self, values: dict[int, Fraction]) -> None:
        values = {variable: value for variable, value in values.items() if self.is_free[variable]}
        self.exact.pin(values)
        for variable, value in values.items():
            self.box[variable], self.is_free[variable] = enclose(value), False

    def evaluate(self) -> bool:
        self.ranges[: len(self.box)] = self.box
        return evaluate(self.rows.tape, self.ranges)

    def linearise(self) -> bool:
        """Sets the `jacobian`, the rows' `lengths`, their nearer `ends`, and the `rooms` before those."""
        rows = self.rows
        if not self.evaluate():
            return False
        enclose_gradients(rows.tape, self.ranges, rows.gradients)
        slopes, columns = rows.gradients.slopes[self._entries], rows.gradients.variables[self._entries]
        has_sign = (slopes[:, 0] > 0) | (slopes[:, 1] < 0)
        is_usable = self.is_free[columns] & has_sign & (np.abs(slopes) < 1e100).all(axis=1)
        values = np.where(is_usable, middles(slopes), 0.0) * self.sizes[columns]
        owners = np.repeat(np.arange(len(rows.nodes)), np.diff(self._starts))
        self.lengths = np.zeros(len(rows.nodes))
        np.maximum.at(self.lengths, owners, np.abs(values))
        self.lengths[self.lengths < 1e-100] = 1.0
        self.jacobian = sparse().csr_array(
            (values / self.lengths[owners], columns, self._starts.copy()), (len(rows.nodes), len(self.box))
        )
        self.jacobian.eliminate_zeros()
        levels = middles(self.ranges[rows.nodes])
        if not np.isfinite(levels).all():
            return False
        rooms = np.stack([levels - rows.sides[:, LOWER, 0], rows.sides[:, UPPER, 1] - levels])
        self.ends, self.rooms = rooms.argmin(axis=0), rooms.min(axis=0) / self.lengths
        return True

    def moving_variables(self) -> Array:
        """For each row, the number of free variables that it has a slope in."""
        return np.diff(self.jacobian.indptr)

    def pin_solutions(self, singletons: Array) -> bool:
        """Pins the one variable of each linear row to meet its nearer end. False if no row is linear."""
        pins: dict[int, Fraction] = {}
        for row in singletons.tolist():
            variable = int(self.jacobian.indices[self.jacobian.indptr[row]])
            if variable in pins or not abs(self.rooms[row]) < MAX_PIN_MOVE:
                continue
            equation = self.exact.equation(int(self.rows.nodes[row]), self.rows.side(row, self.ends[row]))
            if equation.keys() - {()} == {term := ((variable, 1),)}:
                value = -equation.get((), 0) / equation[term]
                if bits(value) <= MAX_PIN_BITS:
                    pins[variable] = value
        self.pin(pins)
        return bool(pins)
