"""HiGHS on the rows of a Jacobian. Nothing that it says here is trusted."""

from typing import Any

import numpy as np

from gopt.api.explanations.first_order import Jacobian
from gopt.lp.highs import OPTIONS, Limits, new_solver, pass_rows, run
from gopt.model.doubles import enclose
from gopt.runtime.compiling import Array

ITERATIONS_A_LINE = 20  # for each row and each column
LEAST_SECONDS = 1.0  # a search that has used all of its time is still explained


def solved(costs: Array, bounds: Limits, matrix: Jacobian, sides: Limits, seconds_left: float | None) -> Any:
    """The solver, after it has minimised the costs."""
    row_count = len(sides[0])
    iterations = 1000 + ITERATIONS_A_LINE * (row_count + len(costs))
    solver = new_solver(OPTIONS | {"simplex_scale_strategy": 2, "simplex_iteration_limit": iterations})
    if seconds_left is not None:
        solver.setOptionValue("time_limit", max(seconds_left, LEAST_SECONDS))
    starts = np.searchsorted(matrix.rows, np.arange(row_count + 1))
    if pass_rows(solver, costs, bounds, (starts, matrix.columns, matrix.slopes), sides):
        run(solver)
    return solver


def limits_of(limited: Any) -> Limits:
    """Of some variables or rows, rounded outward."""
    lower = [enclose(each.lower)[0] for each in limited]
    return np.array(lower), np.array([enclose(each.upper)[1] for each in limited])
