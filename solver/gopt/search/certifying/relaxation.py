"""Bounds and narrows a box with its LP, and logs each weighted sum of rows that it relies on."""

import functools

import numpy as np

from gopt.bounding.relaxation.blame import score_variables
from gopt.bounding.relaxation.conclusion import has_far_column
from gopt.bounding.relaxation.lifted import Lifted, new_lifted, read_solution
from gopt.bounding.relaxation.lifted_step import nonlinear_variables
from gopt.bounding.relaxation.tightening import NO_COLUMN, certified_side, nearest_wanted, persistent_minimum
from gopt.lp.certificate import certified_minimum, multiplier_of
from gopt.lp.highs import Highs
from gopt.lp.program import Verdict, solution
from gopt.lp.simplex import (
    MAX_COLUMNS,
    Basis,
    dual_simplex,
    new_basis,
    primal_simplex,
    start_at_cheapest_corner,
)
from gopt.model.batch import Batch
from gopt.model.tape import Tape
from gopt.numerics.evaluation import constant_of
from gopt.numerics.interval import Interval, contains, divide, multiply
from gopt.numerics.rounding import INFINITY, add_down, add_up
from gopt.runtime.compiling import Array, kernel
from gopt.search.certifying.log import (
    NO_NUMBERS,
    NO_STEP,
    Rule,
    gains,
    is_open,
    narrow,
    new_log,
    note,
    use_end,
    use_range,
    use_step,
)
from gopt.search.certifying.rows import Logged, add_cuts, build_rows

CUT_ROUNDS = 4
FIXED = 1e-13  # a column's relative width
REDUCED_COST_GAIN = 0.05
TIGHTENING_GAIN = 0.25  # each costs the checker a weighted sum


class Relaxation:
    def __init__(self, tape: Tape) -> None:
        self._tape, lifted = tape, new_lifted(tape, spare_rows=len(tape.nodes))
        self._program, rows = lifted.program, len(lifted.program.rows)
        self.log = new_log(tape, rows)
        self._logged = Logged(lifted, self.log, np.zeros(rows + 1, np.int64))
        size = len(self._program.columns)
        self._basis = new_basis(self._program) if size <= MAX_COLUMNS else None
        self._tightened = np.stack([nonlinear_variables(tape)] * 2, axis=1)

    def __call__(self, batch: Batch, root: Array) -> None:
        """On a batch of one box, in which it leaves the LP's point and each variable's share of the blame."""
        tape, logged, program, ranges = self._tape, self._logged, self._program, batch.ranges[0]
        if self.log.header[0]["closing"] != NO_STEP:
            return
        build_rows(tape, ranges, logged)
        verdict, minimum = (
            _solve(tape, ranges, logged, self._basis) if self._basis else (Verdict.FAILED, -INFINITY)
        )
        needs_highs = not self._basis or (minimum == -INFINITY and not has_far_column(program))
        if needs_highs:
            verdict = self._highs.solve()
            minimum = certified_minimum(program, verdict)
        _conclude(tape, logged, ranges, verdict, minimum)
        if verdict == Verdict.SOLVED and self.log.header[0]["closing"] == NO_STEP:
            _advise_branching(tape, _with_room(logged.lifted), root, batch)
            if self._basis and not needs_highs:
                _tighten(tape, logged, ranges, self._basis, self._tightened.copy())

    @functools.cached_property
    def _highs(self) -> Highs:
        return Highs(self._program)


@kernel
def _solve(tape: Tape, ranges: Array, logged: Logged, basis: Basis) -> tuple[int, float]:
    program = logged.lifted.program
    start_at_cheapest_corner(program, basis)
    verdict = dual_simplex(program, basis)
    for _ in range(CUT_ROUNDS):
        if verdict != Verdict.SOLVED or not add_cuts(tape, ranges, logged):
            break
        verdict = dual_simplex(program, basis)
    return verdict, persistent_minimum(program, basis, verdict)


@kernel
def _combine(tape: Tape, logged: Logged, has_cost: bool) -> int:
    """The multipliers that `certified_minimum` has just used, and the ends of ranges that it needed."""
    program, log = logged.lifted.program, logged.log
    for index in range(program.header[0].rows):
        multiplier = multiplier_of(program, index, has_cost)
        if multiplier != 0.0:
            use_step(log, logged.row_steps[index], multiplier)
    for index in range(len(program.columns)):
        column = program.columns[index]
        if column.reduced_size != 0.0 and column.reduced_upper > 0.0:
            use_end(log, column.node, 0)
        if column.reduced_size != 0.0 and column.reduced_lower < 0.0:
            use_end(log, column.node, 1)
    return note(log, Rule.COMBINE, tape.objective, NO_NUMBERS)


@kernel
def _conclude(tape: Tape, logged: Logged, ranges: Array, verdict: int, minimum: float) -> None:
    program, log, goal = logged.lifted.program, logged.log, tape.objective
    if minimum == -INFINITY or not is_open(log):
        return
    if verdict == Verdict.INFEASIBLE:
        log.header[0].closing = _combine(tape, logged, False)
        return
    if logged.lifted.nodes[goal].column < 0:  # the cost is then its terms
        use_step(log, note(log, Rule.SUM, goal, NO_NUMBERS), -1.0)
    use_range(log, goal)
    combination, bound = _combine(tape, logged, True), add_down(minimum, program.header[0].offset)
    slack = add_up(ranges[goal, 1], -bound)
    _bound(tape, logged, ranges, combination, goal, Interval(bound, INFINITY), 0.0)
    for index in range(len(program.columns)):  # no term of the bound can rise by more than the slack
        column = program.columns[index]
        reduced = Interval(column.reduced_lower, column.reduced_upper)
        if column.node != goal and slack < INFINITY and not contains(reduced, 0.0):
            allowed = Interval(-INFINITY, add_up(multiply(reduced, constant_of(column)).lower, slack))
            _bound(
                tape, logged, ranges, combination, column.node, divide(allowed, reduced), REDUCED_COST_GAIN
            )


@kernel
def _bound(
    tape: Tape, logged: Logged, ranges: Array, combination: int, node: int, found: Interval, gain: float
) -> None:
    if is_open(logged.log) and gains(tape, ranges, node, found, gain):
        use_step(logged.log, combination, 0.0)
        narrow(tape, logged.log, ranges, Rule.BOUND, node, found)


def _with_room(lifted: Lifted) -> Lifted:
    """An error is weighed against its column's width, so a fixed column would take all the blame."""
    columns = lifted.program.columns.copy()
    is_fixed = columns["radius"] <= FIXED * np.abs(columns["centre"])
    columns["upper"][is_fixed] += np.abs(columns["centre"][is_fixed])
    return lifted._replace(program=lifted.program._replace(columns=columns))


@kernel
def _advise_branching(tape: Tape, lifted: Lifted, root: Array, batch: Batch) -> None:
    read_solution(tape, lifted)
    score_variables(tape, batch.ranges[0], root, lifted, batch.scores[0])
    for variable in range(tape.variable_count):
        batch.points[0, variable] = solution(lifted.program, variable)


@kernel
def _tighten(tape: Tape, logged: Logged, ranges: Array, basis: Basis, wanted: Array) -> None:
    """Minimise and maximise the variables that are marked in `wanted`."""
    program = logged.lifted.program
    while is_open(logged.log):
        index, sign = nearest_wanted(program, wanted)
        if index == NO_COLUMN or primal_simplex(program, basis, index, sign) != Verdict.SOLVED:
            return
        found = certified_side(program, basis, index, sign)
        if gains(tape, ranges, index, found, TIGHTENING_GAIN):
            use_range(logged.log, index)
            _bound(tape, logged, ranges, _combine(tape, logged, True), index, found, TIGHTENING_GAIN)
