"""HiGHS's mixed-integer solver on the lifted relaxation, with tangents at the points visited so far.

To solve it and complete its answer, in turn, is outer approximation (Duran and Grossmann, 1986).
"""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from gopt.bounding.relaxation.lifted import Lifted, add_node, add_tangent, build_lifted_rows, new_lifted
from gopt.lp.highs import Limits, highspy, new_solver, run
from gopt.lp.program import add_entry, finish_row
from gopt.model.operators import FIRST_FUNCTION
from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.gradients import Gradients, enclose_gradients, new_gradients
from gopt.numerics.interval import NON_NEGATIVE, NON_POSITIVE, add, clip, load, midpoint, scale, subtract
from gopt.primal.heuristics.completion import MAX_VISITED
from gopt.primal.proofs.sparse.libraries import Matrix, pass_matrix, sparse
from gopt.runtime.compiling import Array, kernel
from gopt.runtime.signals import ctrl_c_held

OPTIONS = {
    "output_flag": False,
    "parallel": "off",
    "mip_rel_gap": 1e-4,
    "mip_improving_solution_save": True,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 1,
    "mip_heuristic_effort": 0.3,
    "mip_pool_soft_limit": 100,
}
HUGE = 1e9  # a bound or a coefficient beyond this does HiGHS more harm than good
MAX_POINTS = 3
MAX_TANGENTS = 3000


class Milp:
    def __init__(
        self, tape: Tape, must_stop: Callable[[], object], seconds_left: Callable[[], float | None]
    ) -> None:
        self._tape, self._must_stop, self._seconds_left = tape, must_stop, seconds_left
        self._gradients, self._values = new_gradients(tape), tape.outer.copy()
        rows = len(tape.constraints) + len(tape.nodes)
        entries = 2 * (len(tape.terms) + len(self._gradients.variables))
        self._lifted = new_lifted(tape, MAX_TANGENTS + rows, MAX_VISITED * entries)
        self.work, self._calls = 0.0, 0
        self.is_finished = False  # whether the last solve ended within its budget

    def points(
        self,
        ranges: Array,
        visited: Sequence[Array],
        bends: Array,
        excluded: Sequence[Array],
        budget: float,
        takes_any: bool = False,
    ) -> list[Array]:
        """The best few that it finds within the ranges, the best first.

        `bends` says which nodes to take for convex (1) or concave (-1). `excluded` are values of the
        integers, which must then all be binary. With `takes_any`, the objective is left out.
        """
        tape, size = self._tape, self._tape.variable_count
        self._build(ranges, visited, bends)
        columns = self._lifted.program.columns
        matrix, sides = self._rows(excluded)
        is_integer = np.zeros(len(columns), np.bool_)
        is_integer[:size] = tape.nodes["integer"][:size]
        lower, upper = columns["lower"], columns["upper"]
        bounds = np.where(lower < -HUGE, -np.inf, lower), np.where(upper > HUGE, np.inf, upper)
        costs = np.zeros(len(columns)) if takes_any else columns["cost"].copy()
        self._calls += 1
        solver = new_solver(OPTIONS | {"random_seed": self._calls})
        self.is_finished = True
        self.work += 1 + matrix.nnz / 3000
        if not pass_matrix(solver, costs, bounds, matrix, sides, is_integer):
            return []
        self._run(solver, budget, matrix)
        found = [each.col_value for each in solver.getSavedMipSolutions()[:-1]] if is_integer.any() else []
        if solver.getInfo().primal_solution_status == int(highspy().SolutionStatus.kSolutionStatusFeasible):
            found.append(solver.getSolution().col_value)
        return [np.array(each[:size]) for each in found[::-1][:MAX_POINTS]]

    def _build(self, ranges: Array, visited: Sequence[Array], bends: Array) -> None:
        tape, header = self._tape, self._lifted.program.header
        build_lifted_rows(tape, ranges, self._lifted)
        most_rows = header["rows"][0] + MAX_TANGENTS
        for point in reversed(visited):
            if header["rows"][0] < most_rows and evaluate_at(tape, point, self._values):
                enclose_gradients(tape, self._values, self._gradients)
                _add_tangents(tape, self._lifted, ranges, self._values, self._gradients, bends)

    def _rows(self, excluded: Sequence[Array]) -> tuple[Matrix, Limits]:
        program = self._lifted.program
        rows = program.rows[: program.header["rows"][0]]
        entries = program.entries[: program.header["entries"][0]]
        owners = np.repeat(np.arange(len(rows)), rows["last"] - rows["first"])
        shape = len(rows), len(program.columns)
        matrix = sparse().csr_array((entries["value"], (owners, entries["column"].astype(np.int64))), shape)
        is_tame = np.ones(len(rows), np.bool_)
        is_tame[owners[np.abs(entries["value"]) > HUGE]] = False
        matrix, lower, upper = matrix[is_tame], rows["lower"][is_tame], rows["upper"][is_tame]
        is_equality = upper - lower <= 1e-12 * np.minimum(np.abs(lower), HUGE)  # apart from rounding
        upper = np.where(is_equality, lower, upper)
        if not excluded:
            return matrix, (lower, upper)
        # At least one binary differs from each of them.
        ones, changes = np.array(excluded), np.zeros((len(excluded), shape[1]))
        changes[:, np.flatnonzero(self._tape.nodes["integer"][: self._tape.variable_count])] = 1 - 2 * ones
        sides = np.append(lower, 1 - ones.sum(axis=1)), np.append(upper, np.full(len(ones), np.inf))
        return sparse().vstack([matrix, sparse().csr_array(changes)]), sides

    def _run(self, solver: Any, budget: float, matrix: Matrix) -> None:
        """HiGHS asks whether to stop at the same places in every run, so its questions measure work."""
        price, questions = 1 + matrix.nnz / 1200, 0

        def answer(event: Any) -> None:
            nonlocal questions
            questions += 1
            if questions * price > budget or ctrl_c or self._must_stop():
                self.is_finished = False
                event.interrupt()

        if (seconds := self._seconds_left()) is not None:
            solver.setOptionValue("time_limit", seconds)
        solver.cbMipInterrupt.subscribe(answer)
        # On a new thread, as the MILP solver would use all the workers of a scheduler that the user started.
        with ctrl_c_held() as ctrl_c, ThreadPoolExecutor(1, "gopt") as thread:
            thread.submit(run, solver).result()
        iterations = max(0, solver.getInfo().simplex_iteration_count)
        self.work += 5 + questions * price / 3 + iterations * (0.08 + matrix.nnz / 90_000)


@kernel
def _add_tangents(
    tape: Tape, lifted: Lifted, ranges: Array, values: Array, gradients: Gradients, bends: Array
) -> None:
    """At an evaluated point: to each function that bends one way, and to each node that `bends` names."""
    for index in range(tape.variable_count, len(tape.nodes)):
        node = tape.nodes[index]
        if node.operator >= FIRST_FUNCTION and lifted.nodes[index].curvature != 0:
            x = load(ranges, node.left)
            add_tangent(tape, lifted, index, clip(values[node.left, 0], x), x)
        elif bends[index] != 0:
            offset = subtract(load(values, index), add_node(tape, lifted, index, 1.0))
            for entry in range(gradients.starts[index], gradients.starts[index + 1]):
                variable, slope = gradients.variables[entry], midpoint(load(gradients.slopes, entry))
                add_entry(lifted.program, variable, -slope)
                offset = subtract(offset, scale(slope, load(values, variable)))
            finish_row(lifted.program, add(offset, NON_NEGATIVE if bends[index] > 0 else NON_POSITIVE), index)
