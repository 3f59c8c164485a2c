"""Ipopt in this process. It can be stopped only between iterations."""

import math
import threading
from collections.abc import Callable
from typing import Any

import numpy as np

from gopt.model.collector import collector_paused
from gopt.primal.local.ipopt.derivatives import own_hessian, own_jacobian
from gopt.primal.local.ipopt.expressions import expressions
from gopt.primal.local.ipopt.library import callback, casadi
from gopt.primal.local.ipopt.program import Answer, NonlinearProgram, Request
from gopt.runtime.compiling import Array
from gopt.runtime.signals import ctrl_c_held

MAX_ITERATIONS = 150
OPTIONS = {
    "print_level": 0,
    "sb": "yes",  # no banner
    "option_file_name": "",  # or it would read one from the working folder
    "tol": 1e-10,
    "acceptable_tol": 1e-8,
    "acceptable_iter": 4,
    "bound_relax_factor": 0.0,  # outside its bounds, the model may be undefined
    "mu_strategy": "adaptive",
    "check_derivatives_for_naninf": "yes",  # its linear solver may never return from such a matrix
    "max_iter": MAX_ITERATIONS,
}
# With long rows, the ordering that MUMPS picks fills in: on a pooling model it is 20 times slower.
METIS_ORDERING = {"mumps_pivot_order": 5}
GROSS = 1e100  # the value of a row that is undefined
_SETTINGS = {
    "print_time": False,
    "inputs_check": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "no_nlp_grad": True,
}
_lock = threading.Lock()  # Ipopt's linear solver is not known to be safe in two threads


class Ipopt:
    """If it is stopped while it sets up, it finds nothing."""

    @ctrl_c_held()
    @collector_paused()
    def __init__(self, program: NonlinearProgram, must_stop: Callable[[], object]) -> None:
        self._must_stop, self._iterations, self._most_iterations = must_stop, 0, MAX_ITERATIONS
        self._ctrl_c: list[int] = []
        self._solver: Any = None
        if (symbols := _in_symbols(program, must_stop)) is None:
            return
        unused = [casadi().Sparsity(0, 0)] * casadi().nlpsol_n_out()
        callbacks = {
            "iteration_callback": callback(self._is_over, unused, [casadi().Sparsity.scalar()]),
            "jac_g": own_jacobian(program),
            "hess_lag": own_hessian(program, symbols),
        }
        self._callbacks = {name: each for name, each in callbacks.items() if each is not None}
        settings = {
            "cache": {"nlp_g": _finite_rows(symbols["x"], symbols["g"], program.upper_limits)},
            "ipopt": OPTIONS | METIS_ORDERING if program.has_many_entries else OPTIONS,
        }
        with _lock:
            self._solver = casadi().nlpsol("local", "ipopt", symbols, _SETTINGS | settings | self._callbacks)

    def solve(self, request: Request) -> Answer | None:
        start, (low, high), (lower, upper), self._most_iterations = request
        if self._solver is None or self._is_too_steep(np.clip(start, low, high)):
            return None
        self._iterations = 0
        try:
            with _lock, ctrl_c_held() as self._ctrl_c:
                found = self._solver(x0=start, lbx=low, ubx=high, lbg=lower, ubg=upper)
        except RuntimeError:  # crossed bounds, for one
            return None
        vectors = {name: value.full().ravel() for name, value in found.items()}
        return Answer(
            vectors["x"],
            float(found["f"]),
            vectors["g"],
            vectors["lam_x"],
            vectors["lam_g"],
            self._iterations,
        )

    def _is_too_steep(self, point: Array) -> bool:
        """Such slopes overflow inside Ipopt, whose linear solver then never returns."""
        slopes = np.abs(self._solver.get_function("nlp_jac_g")(point, [])[1].nonzeros())
        return bool(((slopes > GROSS) & (slopes < math.inf)).any())  # Ipopt itself notices an infinite one

    def _is_over(self, *iterate: Any) -> list[int]:
        """Ipopt asks after each iteration."""
        self._iterations += 1
        return [int(self._iterations > self._most_iterations or bool(self._ctrl_c or self._must_stop()))]


def _in_symbols(program: NonlinearProgram, must_stop: Callable[[], object]) -> dict[str, Any] | None:
    """The variables x, the objective f and the rows g. None if it was stopped."""
    tape, variables = program.tape, casadi().SX.sym("x", program.tape.variable_count)
    if (values := expressions(tape, casadi().vertsplit(variables), must_stop)) is None:
        return None
    rows = casadi().vertcat(casadi().SX(0, 1), *(values[node] for node in program.rows.tolist()))
    return {
        "x": casadi().vertcat(variables, casadi().SX.sym("idle", program.idle_count)),
        "f": casadi().SX(values[tape.objective]),
        "g": casadi().densify(rows),
    }


def _finite_rows(variables: Any, rows: Any, upper_limits: Array) -> Any:
    """The function that gives Ipopt the rows' values. An undefined row counts as grossly violated.

    Ipopt 3.14.19 reads a null pointer if that function fails while `check_derivatives_for_naninf` is on.
    """
    violated = casadi().DM(np.where(np.isfinite(upper_limits), GROSS, -GROSS))
    values = casadi().if_else(casadi().fabs(rows) < GROSS, rows, violated) if len(upper_limits) else rows
    return casadi().Function("nlp_g", [variables, casadi().SX(0, 1)], [values], ["x", "p"], ["g"])
