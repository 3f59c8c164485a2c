"""Ipopt's derivatives from gopt's own kernels, where CasADi's would be slow to set up.

CasADi writes out a pass over the whole model for each group of rows or columns that share no entry. On a
dense quadratic in 200 variables that takes 20 s.
"""

from typing import Any

import numpy as np

from gopt.numerics.evaluation import evaluate_at, pass_adjoints_down
from gopt.numerics.gradients import Gradients, enclose_gradients, new_gradients
from gopt.numerics.hessian import add_curvature
from gopt.primal.local.ipopt.library import callback, casadi
from gopt.primal.local.ipopt.program import NonlinearProgram
from gopt.runtime.compiling import Array

MOST_WRITTEN = 1e6  # operations: CasADi needs about half a second for these
MAX_VARIABLES = 2000  # the Hessian's kernel fills a whole matrix


def own_jacobian(program: NonlinearProgram) -> Any:
    """A function for Ipopt's option `jac_g`, or None if CasADi's own is cheap."""
    tape, rows, widths = program.tape, program.rows, program.widths[program.rows]
    # CasADi needs as many passes as the longest row has entries, or else as the longest column has.
    if min(widths.max(initial=0), len(rows)) * program.operations <= MOST_WRITTEN:
        return None
    gradients = new_gradients(tape)
    entries = np.concatenate([np.arange(*gradients.starts[row : row + 2]) for row in rows.tolist()])
    owners, columns = np.arange(len(rows)).repeat(widths), gradients.variables[entries]
    if np.bincount(columns).max() * program.operations <= MOST_WRITTEN:
        return None
    shape = len(rows), tape.variable_count + program.idle_count
    pattern = casadi().Sparsity.triplet(*shape, owners.tolist(), columns.tolist())
    by_column, ranges = entries[np.argsort(columns, kind="stable")], np.zeros_like(tape.outer)

    def rows_and_slopes(point: Any, parameters: Any) -> list[Any]:
        if not evaluate_at(tape, point.full().ravel(), ranges):
            return [np.full(len(rows), np.nan), casadi().DM(pattern, np.nan)]
        enclose_gradients(tape, ranges, gradients)
        with np.errstate(all="ignore"):
            values, slopes = ranges[rows].mean(axis=1), gradients.slopes[by_column].mean(axis=1)
        return [values, casadi().DM(pattern, slopes.tolist())]

    return callback(rows_and_slopes, _vectors(shape[1], 0), [*_vectors(len(rows)), pattern])


def own_hessian(program: NonlinearProgram, symbols: dict[str, Any]) -> Any:
    """A function for Ipopt's option `hess_lag`, or None if CasADi's own is cheap."""
    size, count, variables = program.tape.variable_count, len(program.rows), symbols["x"]
    if size > MAX_VARIABLES or size * program.operations <= MOST_WRITTEN:
        return None
    lagrangian = symbols["f"] + casadi().dot(casadi().SX.sym("multipliers", count), symbols["g"])
    pattern = casadi().jacobian_sparsity(casadi().gradient(lagrangian, variables), variables)
    if pattern.nnz() / size * program.operations <= MOST_WRITTEN:
        return None
    upper = casadi().triu(pattern)
    places, gradients = tuple(np.array(upper.get_triplet())), new_gradients(program.tape)

    def hessian(*arguments: Any) -> list[Any]:
        point, _, weight, multipliers = (each.full().ravel() for each in arguments)
        return [casadi().DM(upper, _curvature(program, gradients, point, weight[0], multipliers)[places])]

    return callback(hessian, _vectors(variables.numel(), 0, 1, count), [upper])


def _curvature(
    program: NonlinearProgram, gradients: Gradients, point: Array, objective_weight: float, multipliers: Array
) -> Array:
    """The Hessian of the Lagrangian, with zeros where it does not exist."""
    tape, size = program.tape, program.tape.variable_count
    ranges, adjoints = np.zeros((2, *tape.outer.shape))
    enclosure = np.zeros((size, size, 2))
    if evaluate_at(tape, point[:size], ranges):
        adjoints[program.rows] = multipliers[:, np.newaxis]
        adjoints[tape.objective] += objective_weight
        pass_adjoints_down(tape, ranges, len(tape.nodes) - 1, adjoints)
        enclose_gradients(tape, ranges, gradients)
        add_curvature(tape, ranges, adjoints, gradients, False, enclosure)
    return np.where(np.isfinite(enclosure).all(axis=2), enclosure[..., 0], 0.0)


def _vectors(*lengths: int) -> list[Any]:
    return [casadi().Sparsity.dense(length, 1) for length in lengths]
