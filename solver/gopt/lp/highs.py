"""Solving a Program with HiGHS."""

import functools
import importlib
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from gopt.lp.program import Program, Verdict
from gopt.runtime.compiling import Array, kernel, setting_up

OPTIONS: dict[str, Any] = {
    "output_flag": False,
    "presolve": "off",  # it costs more than these LPs do, and leaves no dual ray
    "solver": "simplex",
    "simplex_scale_strategy": 0,  # the program comes scaled
    "primal_feasibility_tolerance": 1e-9,
    "dual_feasibility_tolerance": 1e-10,
    "small_matrix_value": 1e-12,
    "simplex_iteration_limit": 5000,  # a limit in seconds would make results depend on the machine's load
}

Limits = tuple[Array, Array]  # lower and upper


class Matrix(NamedTuple):
    """Compressed rows."""

    starts: Array
    columns: Array
    values: Array
    positions: Array  # where each column was last written


def new_matrix(program: Program) -> Matrix:
    starts, columns = np.zeros(len(program.rows) + 1, np.int32), np.zeros(len(program.entries), np.int32)
    return Matrix(starts, columns, np.zeros(len(program.entries)), np.zeros(len(program.columns), np.int64))


@functools.cache
def highspy() -> Any:
    with setting_up():
        return importlib.import_module("highspy")


def new_solver(options: dict[str, Any]) -> Any:
    solver = highspy().Highs()
    for name, value in options.items():
        solver.setOptionValue(name, value)
    return solver


def run(solver: Any) -> None:
    _scheduled(solver, solver.run)


def dual_ray(solver: Any) -> Array | None:
    """The weights of the rows in a proof of infeasibility. HiGHS may solve again to find them."""
    _, has_ray, ray = _scheduled(solver, solver.getDualRay)
    return ray if has_ray else None


def _scheduled(solver: Any, method: Callable[[], Any]) -> Any:
    """Call a method that solves, and leave this thread's scheduler as it was.

    HiGHS starts a scheduler at a thread's first solve, and from then on refuses any other number of threads.
    One that the user has started may be in use, if gopt runs in a callback. Our simplex leaves it idle.
    """
    users_threads = solver.getThreadSchedulerNumThreads()
    solver.setOptionValue("threads", users_threads or 1)
    try:
        return method()
    finally:
        if not users_threads:
            solver.resetThreadScheduler(False)


def pass_program(solver: Any, program: Program, matrix: Matrix, bounds: Limits) -> bool:
    """Whether HiGHS takes it."""
    row_count, entry_count = compress(program, 0, matrix)
    costs, rows = program.columns["scaled_cost"], program.rows[:row_count]
    entries = matrix.starts, matrix.columns[:entry_count], matrix.values[:entry_count]
    return pass_rows(solver, costs, bounds, entries, (rows["scaled_lower"], rows["scaled_upper"]))


def pass_rows(
    solver: Any,
    costs: Array,
    bounds: Limits,
    entries: tuple[Array, Array, Array],
    sides: Limits,
    is_integer: Array | None = None,
) -> bool:
    """Whether HiGHS takes a program. Its entries are compressed rows: starts, columns and values."""
    starts, columns, values = entries
    if np.isnan(np.concatenate([*bounds, *sides])).any() or not np.isfinite(np.append(costs, values)).all():
        return False  # HiGHS would accept it, and might never return
    kinds = np.zeros(len(costs), np.int32) if is_integer is None else is_integer.astype(np.int32)
    status = solver.passModel(
        *(len(costs), len(sides[0]), len(values)),
        *(int(highspy().MatrixFormat.kRowwise), int(highspy().ObjSense.kMinimize), 0.0),
        *(costs, *bounds, *sides),
        *(starts.astype(np.int32, copy=False), columns.astype(np.int32, copy=False), values, kinds),
    )
    return bool(status != highspy().HighsStatus.kError)


def basic_variables(solver: Any) -> Array | None:
    """What is basic in each place of the basis: a column, or -1 - i for row i. None if there is no basis."""
    if not solver.getNumNz():  # HiGHS has then factorised nothing, and would crash
        return None
    status, basic = solver.getBasicVariables()
    return basic if status == highspy().HighsStatus.kOk else None


def read_answer(solver: Any, program: Program) -> int:
    """Write it into the program. The Verdict is an int, since Numba is slow to find the type of an enum."""
    rows = program.rows[: program.header["rows"][0]]
    if solver.getModelStatus() == highspy().HighsModelStatus.kInfeasible:
        if (ray := dual_ray(solver)) is None:
            return int(Verdict.FAILED)
        rows["dual"] = ray
        return int(Verdict.INFEASIBLE)
    answer = solver.getSolution()
    if not (answer.dual_valid and answer.value_valid):
        return int(Verdict.FAILED)
    rows["dual"], program.point[:] = answer.row_dual, answer.col_value
    return int(Verdict.SOLVED)


class Highs:
    """Solves each program from nothing."""

    def __init__(self, program: Program, seconds: float | None = None) -> None:
        self._program, self._matrix = program, new_matrix(program)
        self._solver = new_solver(OPTIONS if seconds is None else OPTIONS | {"time_limit": seconds})

    def solve(self) -> int:
        """Solve the program as it now stands, and write the answer into it."""
        program, columns = self._program, self._program.columns
        if not pass_program(
            self._solver, program, self._matrix, (columns["scaled_lower"], columns["scaled_upper"])
        ):
            return int(Verdict.FAILED)
        run(self._solver)
        return read_answer(self._solver, program)


@kernel
def compress(program: Program, first_row: int, matrix: Matrix) -> tuple[int, int]:
    """HiGHS refuses a row that holds a column twice, so such entries are added up."""
    for column in range(len(program.columns)):
        matrix.positions[column] = -1
    count, row_count = 0, int(program.header[0].rows) - first_row
    for index in range(row_count):
        row = program.rows[first_row + index]
        for position in range(row.first, row.last):
            entry = program.entries[position]
            if matrix.positions[entry.column] < matrix.starts[index]:
                matrix.positions[entry.column] = count
                matrix.columns[count], matrix.values[count] = entry.column, 0.0
                count += 1
            matrix.values[matrix.positions[entry.column]] += entry.scaled
        matrix.starts[index + 1] = count
    return row_count, count
