"""A program that lives on in HiGHS while bounds change and rows come and go, so each solve starts warm.

Its columns are not scaled to the box, or each new box would change every row.
"""

import contextlib
import math
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from gopt.lp.highs import (
    basic_variables,
    compress,
    highspy,
    new_matrix,
    new_solver,
    pass_program,
    read_answer,
    run,
)
from gopt.lp.program import FAR, Program, Scope, Verdict
from gopt.runtime.compiling import Array, kernel
from gopt.runtime.signals import ctrl_c_held

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",  # it would lose the basis, and leaves no dual ray
    "solver": "simplex",
    "primal_feasibility_tolerance": 1e-8,
    "dual_feasibility_tolerance": 1e-9,
    "small_matrix_value": 1e-12,
    "simplex_dual_edge_weight_strategy": 2,  # steepest edge: a trial of few iterations says more
    "dual_simplex_cost_perturbation_multiplier": 0.0,  # taking it out again would cost as much as the solve
}
DUAL, PRIMAL = 1, 4  # HiGHS's simplex strategies
MAX_ITERATIONS = 20_000
HUGE = 1e19
PRIMAL_REACH = 1e15  # with a column further from zero, HiGHS's primal method may never return
WATCHED_SIZE = 15_000  # from here on, a solve can take seconds, and a callback costs an iteration little
CALL_WORK = 0.25  # of a solve, however small
# The cost of a column with one open side leans that way, so that its reduced cost has the safe sign.
LEAN = 1e-8


class StoredBasis:
    """Which columns and rows are basic, or at which bound."""

    def __init__(self, columns: Array, rows: Array) -> None:
        self.columns, self.rows = columns, rows
        self._native: Any = None

    def __reduce__(self) -> Any:
        return StoredBasis, (self.columns, self.rows)

    @property
    def is_slack(self) -> Array:
        return self.rows == int(highspy().HighsBasisStatus.kBasic)

    def native(self) -> Any:
        if self._native is None:
            basis, statuses = highspy().HighsBasis(), list(map(highspy().HighsBasisStatus, range(5)))
            basis.col_status = [statuses[each] for each in self.columns.tolist()]
            basis.row_status = [statuses[each] for each in self.rows.tolist()]
            basis.valid, basis.alien = True, False
            self._native = basis
        return self._native


class WarmProgram:
    def __init__(self, program: Program) -> None:
        self.program, self._matrix = program, new_matrix(program)
        self.work = 0.0  # in rough milliseconds, from counts alone
        self._changed = np.zeros(len(program.columns), np.int32)
        self._known_rows = 0  # to the solver
        self._reach = math.inf  # how many times its own size the solver lets a column go
        self._ceiling = math.inf  # as the solver has it, scaled
        self._solver: Any = None
        # Views, as NumPy is slow to look up a field.
        self._row_count, self._entry_count = program.header["rows"], program.header["entries"]
        self.must_stop: Callable[[], object] = lambda: False  # only a large program asks
        self.is_cut_short = False  # whether the last solve stopped at its ceiling
        program.columns["centre"], program.columns["radius"] = 0.0, 1.0

    @property
    def row_count(self) -> int:
        return self._row_count.item()

    def load(self, basis: StoredBasis | None, seconds: float | None) -> None:
        """Hand the program to a new solver, which has no memory that could sway its answers."""
        columns = self.program.columns
        self._solver = new_solver(OPTIONS | {"time_limit": math.inf if seconds is None else seconds})
        self._solver.setOptionValue("simplex_iteration_limit", MAX_ITERATIONS)
        self._known_rows, self._reach, self._ceiling = self.row_count, math.inf, math.inf
        columns["scaled_cost"] = columns["cost"] / self.program.header["cost_length"] + self._lean()
        pass_program(self._solver, self.program, self._matrix, _tamed(columns["lower"], columns["upper"]))
        if basis:
            self._solver.setBasis(basis.native())
        self._spend(100)

    def basis(self) -> StoredBasis | None:
        found = self._solver.getBasis()
        if not found.valid or len(found.row_status) != self.row_count:
            return None
        return StoredBasis(
            *(np.array(list(map(int, each)), np.int8) for each in (found.col_status, found.row_status))
        )

    def set_ranges(self, ranges: Array) -> None:
        count = take_ranges(self.program, ranges, self._changed)
        self._pass_bounds(self._changed[:count])

    def release_rows(self, first: int) -> None:
        """Rows from `first` on that held only for some box lose their sides. So the basis stays whole."""
        if first >= self.row_count:
            return
        rows = self.program.rows[first : self.row_count]
        indices = first + np.flatnonzero(rows["scope"] == Scope.BOX).astype(np.int32)
        if len(indices):
            self._pass_new_rows()
            released = self.program.rows
            released["lower"][indices], released["upper"][indices] = -math.inf, math.inf
            released["scope"][indices] = Scope.RELEASED
            self._solver.changeRowsBounds(
                len(indices), indices, released["lower"][indices], released["upper"][indices]
            )

    def solve(self, ceiling: float = math.inf) -> int:
        """It may stop early, with multipliers but no point, once the objective is above the ceiling."""
        header = self.program.header[0]
        offset, length = float(header["offset"]), float(header["cost_length"])  # NumPy warns of overflow
        self._pass_new_rows()
        scaled = (ceiling - offset) / length if ceiling < math.inf else math.inf
        if scaled != self._ceiling:
            self._solver.setOptionValue("objective_bound", scaled)
            self._ceiling = scaled
        statuses = highspy().HighsModelStatus
        status = self._run()
        if status in (statuses.kUnbounded, statuses.kUnboundedOrInfeasible) and self._reach == math.inf:
            self._reach = FAR
            self._pass_bounds(np.arange(len(self.program.columns), dtype=np.int32))
            status = self._run()
        self.is_cut_short = status == statuses.kObjectiveBound
        if self._known_rows != self.row_count:  # the solver has refused some
            return int(Verdict.FAILED)
        return read_answer(self._solver, self.program)

    def estimate(self, column: int, lower: float, upper: float, iterations: int) -> float:
        """The objective with other bounds on one column, after a few iterations. It is not proved."""
        solver, header, statuses = self._solver, self.program.header[0], highspy().HighsModelStatus
        solver.changeColBounds(column, lower, upper)
        solver.setOptionValue("simplex_iteration_limit", iterations)
        is_cut_off = self._run() in (statuses.kInfeasible, statuses.kObjectiveBound)
        value = (
            math.inf if is_cut_off else header["offset"] + header["cost_length"] * solver.getObjectiveValue()
        )
        solver.setOptionValue("simplex_iteration_limit", MAX_ITERATIONS)
        self._pass_bounds(np.array([column], np.int32))
        return float(value)

    @contextlib.contextmanager
    def other_costs(self) -> Iterator[None]:
        """For the length of this block, `set_costs` may replace the objective."""
        columns, header = self.program.columns, self.program.header
        costs, length = columns["cost"].copy(), header["cost_length"].copy()
        is_near = np.abs(np.clip(0.0, columns["lower"], columns["upper"])) < PRIMAL_REACH
        self._solver.setOptionValue("simplex_strategy", PRIMAL if is_near.all() else DUAL)
        try:
            yield
        finally:
            self._solver.setOptionValue("simplex_strategy", DUAL)
            self.set_costs(costs, costs / length)
            header["cost_length"] = length

    def set_costs(self, costs: Array, for_solver: Array) -> None:
        """The certificate is for the first; the multipliers come from the second."""
        columns, scaled = self.program.columns, for_solver + self._lean()
        changed = np.flatnonzero(scaled != columns["scaled_cost"]).astype(np.int32)
        columns["cost"], columns["scaled_cost"], self.program.header["cost_length"] = costs, scaled, 1.0
        self._solver.changeColsCost(len(changed), changed, scaled[changed])

    def basic_columns(self) -> Array:
        """As `basic_variables` gives them. Empty if there is no basis."""
        basic = basic_variables(self._solver)
        return np.zeros(0, np.int32) if basic is None else basic

    def tableau_multipliers(self, place: int) -> Array:
        """The weights of the scaled rows whose sum holds no basic column but the one in that place."""
        self._spend(5)
        return self._solver.getBasisInverseRow(place)[1]

    def _lean(self) -> Array:
        return LEAN * outward_costs(self.program.columns)

    def _pass_bounds(self, indices: Array) -> None:
        if len(indices):
            lower, upper = self.program.columns["lower"][indices], self.program.columns["upper"][indices]
            if self._reach < math.inf:
                nearest = np.clip(0.0, lower, upper)
                reach = self._reach * np.clip(np.abs(nearest), 1.0, 1e100)
                lower, upper = np.maximum(lower, nearest - reach), np.minimum(upper, nearest + reach)
            self._solver.changeColsBounds(len(indices), indices, *_tamed(lower, upper))

    def _pass_new_rows(self) -> None:
        if self._known_rows < self.row_count:
            matrix, rows = self._matrix, self.program.rows[self._known_rows : self.row_count]
            count, entries = compress(self.program, self._known_rows, matrix)
            sides = _tamed(rows["scaled_lower"], rows["scaled_upper"])
            self._solver.addRows(
                count,
                *sides,
                entries,
                matrix.starts[:count],
                matrix.columns[:entries],
                matrix.values[:entries],
            )
            self._known_rows = self._solver.getNumRow()
            self._spend(30)

    def _run(self) -> Any:
        if self._size < WATCHED_SIZE:
            run(self._solver)
        else:
            self._run_watched()
        self.work += CALL_WORK
        status, iterations = self._solver.getInfoValue("simplex_iteration_count")
        # After a failed run, the number is whatever was in memory.
        is_known = status == highspy().HighsStatus.kOk
        self._spend(20 + iterations if is_known else 20)
        return self._solver.getModelStatus()

    def _run_watched(self) -> None:
        """Python notices Ctrl-C only while it runs, so HiGHS calls it back at each iteration."""

        def answer(event: Any) -> None:
            event.interrupt(bool(ctrl_c or self.must_stop()))

        self._solver.cbSimplexInterrupt.subscribe(answer)
        with ctrl_c_held() as ctrl_c:
            run(self._solver)
        self._solver.cbSimplexInterrupt.unsubscribe(answer)

    @property
    def _size(self) -> float:
        return self._known_rows + len(self.program.columns) + self._entry_count.item() / 4

    def _spend(self, iterations: int) -> None:
        self.work += iterations * (0.004 + 8e-6 * self._size)


def outward_costs(columns: Array) -> Array:
    """Costs that push each column with one open side towards that side."""
    return np.where(np.isinf(columns["lower"]), 1.0, 0.0) - np.where(np.isinf(columns["upper"]), 1.0, 0.0)


def _tamed(lower: Array, upper: Array) -> tuple[Array, Array]:
    """HiGHS takes 1e20 for infinity, and refuses that as a lower bound."""
    return np.minimum(lower, HUGE), np.maximum(upper, -HUGE)


@kernel
def take_ranges(program: Program, ranges: Array, changed: Array) -> int:
    """Make them the columns' bounds, and list those that change."""
    count = 0
    for index in range(len(program.columns)):
        column = program.columns[index]
        lower, upper = ranges[column.node, 0], ranges[column.node, 1]
        if lower != column.lower or upper != column.upper:
            changed[count] = index
            count += 1
        column.lower, column.upper = lower, upper
        column.scaled_lower, column.scaled_upper = lower, upper
    return count
