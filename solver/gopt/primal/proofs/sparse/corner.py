"""A point while it is made ready for a proof: which of its variables are pinned, and which rows are tight."""

from fractions import Fraction

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import bits
from gopt.model.problem import Problem
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import enclose_gradients, new_gradients
from gopt.primal.exact_values import middles
from gopt.primal.proofs.sparse.exact_rows import ExactModel, ExactRows
from gopt.primal.proofs.sparse.libraries import sparse
from gopt.runtime.compiling import Array

LOWER, UPPER = 0, 1
MAX_PIN_BITS = 400
MAX_PIN_MOVE = 1e-4  # relative


class Rows:
    """The bounds, then the constraints. Implied rows are left out."""

    def __init__(self, problem: Problem) -> None:
        self.tape, self.exact = problem.tape, ExactModel(problem)
        self.gradients = new_gradients(problem.tape)
        self.nodes = np.array(sorted(self.exact.limits), np.int64)
        self.limits = [self.exact.limits[node] for node in self.nodes.tolist()]
        self.sides = np.array([list(map(enclose, each)) for each in self.limits]).reshape(-1, 2, 2)
        self.is_equality = np.array([lower == upper for lower, upper in self.limits], np.bool_)
        self.are_crossed = any(low > high or low == np.inf or high == -np.inf for low, high in self.limits)
        lengths = np.diff(self.gradients.starts)[self.nodes]
        self.starts = np.concatenate([[0], np.cumsum(lengths)])
        shifts = np.repeat(self.gradients.starts[self.nodes] - self.starts[:-1], lengths)
        self.entries = np.arange(self.starts[-1]) + shifts  # of the gradients

    def side(self, row: int, end: int) -> Fraction:
        """A finite one."""
        return Fraction(self.limits[row][end])


class Corner:
    """Variables are measured in `sizes`, and each row by its largest slope in those units."""

    def __init__(self, rows: Rows, point: Array) -> None:
        self.rows, self.exact = rows, ExactRows(rows.exact)
        self.box = np.stack([point, point], axis=1)  # a pin that no double equals has a side of one ulp
        self.is_free = np.ones(len(point), np.bool_)
        self.ranges = rows.tape.outer.copy()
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
        slopes, columns = rows.gradients.slopes[rows.entries], rows.gradients.variables[rows.entries]
        has_sign = (slopes[:, 0] > 0) | (slopes[:, 1] < 0)
        is_usable = self.is_free[columns] & has_sign & (np.abs(slopes) < 1e100).all(axis=1)
        values = np.where(is_usable, middles(slopes), 0.0) * self.sizes[columns]
        owners = np.repeat(np.arange(len(rows.nodes)), np.diff(rows.starts))
        self.lengths = np.zeros(len(rows.nodes))
        np.maximum.at(self.lengths, owners, np.abs(values))
        self.lengths[self.lengths < 1e-100] = 1.0
        self.jacobian = sparse().csr_array(
            (values / self.lengths[owners], columns, rows.starts.copy()), (len(rows.nodes), len(self.box))
        )
        self.jacobian.eliminate_zeros()
        levels = middles(self.ranges[rows.nodes])
        if not np.isfinite(levels).all():
            return False
        rooms = np.stack([levels - rows.sides[:, LOWER, 0], rows.sides[:, UPPER, 1] - levels])
        self.ends, self.rooms = rooms.argmin(axis=0), rooms.min(axis=0) / self.lengths
        return True

    def moving_variables(self) -> Array:
        """How many each row has."""
        return np.diff(self.jacobian.indptr)

    def pin_solutions(self, singletons: Array) -> bool:
        """Of those rows that are linear in their one variable, at their nearer end. False if none is."""
        pins: dict[int, Fraction] = {}
        for row in singletons.tolist():
            variable = int(self.jacobian.indices[self.jacobian.indptr[row]])
            if variable in pins or not abs(self.rooms[row]) < MAX_PIN_MOVE:
                continue
            equation = self.exact.equation(int(self.rows.nodes[row]), self.rows.side(row, self.ends[row]))
            if equation.keys() - {()} == {(variable,)}:
                value = -equation.get((), 0) / equation[variable,]
                if bits(value) <= MAX_PIN_BITS:
                    pins[variable] = value
        self.pin(pins)
        return bool(pins)
