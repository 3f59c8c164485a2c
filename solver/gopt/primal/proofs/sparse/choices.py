"""Two linear programs that steer a proof. If they are wrong, it only fails."""

from typing import Any, NamedTuple

import numpy as np

from gopt.lp.highs import basic_variables, highspy, new_solver, run
from gopt.primal.proofs.sparse.libraries import Matrix, pass_matrix, sparse
from gopt.runtime.compiling import Array

STEP_COST = 1e-4  # a row is stuck if it takes a step this many times longer than the room that it gains
LEAST_ROOM = 1e-2
ITERATIONS_A_ROW = 20


class Inward(NamedTuple):
    direction: Array
    is_stuck: Array  # for each inequality, whether it gains no room


class IndependentSet(NamedTuple):
    is_independent: Array  # for each row
    columns: Array  # as many as those rows, and regular on them


def inward(equalities: Matrix, inequalities: Matrix) -> Inward | None:
    """A short direction d with equalities * d = 0, and inequalities * d < 0 in as many rows as can be.

    Feasible directions form a cone, so one program finds them all (Freund and others, 1985).
    """
    (fixed, size), count = equalities.shape, inequalities.shape[0]
    if not count:
        return Inward(np.zeros(size), np.zeros(0, np.bool_))
    rows = sparse().vstack([equalities, inequalities])
    matrix = sparse().hstack([rows, -rows, sparse().eye_array(fixed + count, count, k=-fixed)])
    costs = np.repeat([STEP_COST, -1.0], [2 * size, count])
    upper = np.repeat([np.inf, 1.0], [2 * size, count])
    solver = _solved(costs, upper, matrix, np.repeat([0.0, -np.inf], [fixed, count]), np.zeros(fixed + count))
    if solver is None:
        return None
    forward, backward, rooms = np.split(np.array(solver.getSolution().col_value), [size, 2 * size])
    return Inward(forward - backward, rooms < LEAST_ROOM)


def basis_of(rows: Matrix, costs: Array) -> IndependentSet | None:
    """The cheapest way to reach a random right-hand side uses cheap columns, and is seldom near singular."""
    count, size = rows.shape
    sides = rows @ np.random.default_rng(0).uniform(1.0, 2.0, size)
    solver = _solved(
        np.tile(costs, 2), np.full(2 * size, np.inf), sparse().hstack([rows, -rows]), sides, sides
    )
    if solver is None or (basic := basic_variables(solver)) is None:
        return None
    is_independent = np.ones(count, np.bool_)
    is_independent[-1 - basic[basic < 0]] = False
    return IndependentSet(is_independent, np.sort(basic[basic >= 0].astype(np.int64) % size))


def _solved(costs: Array, upper: Array, matrix: Matrix, lower_sides: Array, upper_sides: Array) -> Any | None:
    """HiGHS, after it has solved this LP over columns that are not negative. None if it failed."""
    limit = 100 + ITERATIONS_A_ROW * len(lower_sides)
    solver = new_solver(
        {"output_flag": False, "presolve": "off", "solver": "simplex", "simplex_iteration_limit": limit}
    )
    if not pass_matrix(solver, costs, (np.zeros(len(costs)), upper), matrix, (lower_sides, upper_sides)):
        return None
    run(solver)
    return solver if solver.getModelStatus() == highspy().HighsModelStatus.kOptimal else None
