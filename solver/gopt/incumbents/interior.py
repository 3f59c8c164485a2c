"""Local search by Ipopt, an interior-point method with exact, sparse second derivatives. It only proposes.

CasADi's wheel brings Ipopt, and differentiates the tape for it.
"""

import contextlib
import functools
import math
import operator
import os
import threading
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from gopt.arithmetic.evaluation import evaluate
from gopt.compiling import Array, setting_up
from gopt.incumbents.dense_hessian import dense_hessian
from gopt.interruption import ctrl_c_held
from gopt.model.collector import collector_paused
from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of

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
ERFC_TAIL, ERFC_TERMS = 3.0, 20  # good for 11 digits on either side
SHORT_SUM = 4
NODES_A_POLL = 1000
THIN = 1e-10  # relative: a narrower side is fixed, and a row that is missed by less holds
HUGE = 1e12  # a bound beyond this counts as none
GROSS = 1e100  # the value of a row that is undefined
_SETTINGS = {
    "print_time": False,
    "inputs_check": False,
    "show_eval_warnings": False,
    "calc_lam_p": False,
    "ipopt": OPTIONS,
}
_lock = threading.Lock()  # Ipopt's linear solver is not known to be safe in two threads


class Stationary(NamedTuple):
    point: Array
    multipliers: Array  # one a node: positive at its upper limit, negative at its lower
    value: float
    violation: float
    iterations: int


class InteriorPoint:
    """Setting it up takes seconds on a huge model. If it is stopped meanwhile, it finds nothing."""

    @ctrl_c_held()
    @collector_paused()
    def __init__(self, tape: Tape, must_stop: Callable[[], object]) -> None:
        casadi, self._tape = _casadi(), tape
        is_asked = np.isfinite(tape.inner)  # implied rows would only make the multipliers ambiguous
        self._limits = np.where(is_asked, tape.outer, [-math.inf, math.inf])
        is_equality = tape.nodes["equality"]
        self._limits[is_equality] = tape.outer[is_equality].mean(axis=1, keepdims=True)
        self._rows = tape.constraints[is_asked[tape.constraints].any(axis=1)]
        variables = casadi.SX.sym("x", tape.variable_count)
        self._solver: Any = None
        if (values := _expressions(casadi, tape, casadi.vertsplit(variables), must_stop)) is None:
            return
        rows = casadi.vertcat(casadi.SX(0, 1), *(values[node] for node in self._rows.tolist()))
        # Ipopt refuses more equalities than variables, even redundant ones. Idle variables make up the count.
        self._idle_count = int(np.count_nonzero(is_equality[self._rows]))
        variables = casadi.vertcat(variables, casadi.SX.sym("idle", self._idle_count))
        program = {"x": variables, "f": casadi.SX(values[tape.objective]), "g": casadi.densify(rows)}
        self._must_stop, self._iterations, self._most_iterations = must_stop, 0, MAX_ITERATIONS
        self._ctrl_c: list[int] = []
        self._watch = _watch(casadi, self._is_over)  # CasADi holds it only weakly
        finite_rows = _finite_rows(casadi, variables, program["g"], self._limits[self._rows, 1])
        settings = _SETTINGS | {"iteration_callback": self._watch, "cache": {"nlp_g": finite_rows}}
        self._hessian = dense_hessian(casadi, tape, self._rows, program)  # also held only weakly
        if self._hessian is not None:
            settings["hess_lag"] = self._hessian
        with _lock:
            self._solver = casadi.nlpsol("local", "ipopt", program, settings)

    def solve(self, start: Array) -> Stationary | None:
        """Integers count as continuous."""
        low, high = self._limits[: self._tape.variable_count].T
        self._most_iterations = MAX_ITERATIONS
        return self._solve(start, low, high, *self._limits[self._rows].T)

    def solve_within(self, start: Array, box: Array, most_iterations: int) -> Stationary | None:
        """Ipopt needs an interior: thin sides are fixed, and rows that hold on all the box are left out."""
        ranges, (low, high) = self._tape.outer.copy(), box.T
        start = np.clip(start, low, high)
        is_thin = high - low <= THIN * np.maximum(1.0, np.abs(start))
        low, high = np.where(is_thin, start, low), np.where(is_thin, start, high)
        lower, upper = self._limits[self._rows].T
        ranges[: len(box), 0], ranges[: len(box), 1] = low, high
        if evaluate(self._tape, ranges):
            least, most = ranges[self._rows].T
            with np.errstate(all="ignore"):  # a side may have overflowed
                holds = (least >= lower - THIN * (1 + abs(lower))) & (most <= upper + THIN * (1 + abs(upper)))
            lower, upper = np.where(holds, -math.inf, lower), np.where(holds, math.inf, upper)
        self._most_iterations = most_iterations
        return self._solve(
            start, np.where(low < -HUGE, -math.inf, low), np.where(high > HUGE, math.inf, high), lower, upper
        )

    def _solve(self, start: Array, low: Array, high: Array, lower: Array, upper: Array) -> Stationary | None:
        """Within bounds `low` and `high`, and with the rows between `lower` and `upper`."""
        if self._solver is None:
            return None
        size, self._iterations = len(start), 0
        idle = np.zeros(self._idle_count)
        if (lacking := np.count_nonzero(lower == upper) - np.count_nonzero(low < high)) > 0:
            idle[: lacking + 1] = 1.0
        x0, lbx, ubx = np.append(start, 0 * idle), np.append(low, -idle), np.append(high, idle)
        if self._is_too_steep(np.clip(x0, lbx, ubx)):
            return None
        try:
            with _lock, ctrl_c_held() as self._ctrl_c:
                found = self._solver(x0=x0, lbx=lbx, ubx=ubx, lbg=lower, ubg=upper)
        except RuntimeError:  # crossed bounds, for one
            return None
        point, rows = found["x"].full()[:size, 0], found["g"].full()[:, 0]
        multipliers = np.zeros(len(self._limits))
        multipliers[:size] = found["lam_x"].full()[:size, 0]
        multipliers[self._rows] = found["lam_g"].full()[:, 0]
        if not (np.isfinite(point).all() and np.isfinite(rows).all() and np.isfinite(multipliers).all()):
            return None
        violation = float(np.maximum(lower - rows, rows - upper).max(initial=0.0))
        return Stationary(
            np.clip(point, low, high), multipliers, float(found["f"]), violation, self._iterations
        )

    def _is_too_steep(self, point: Array) -> bool:
        """Such slopes overflow inside Ipopt, whose linear solver then never returns."""
        slopes = np.abs(self._solver.get_function("nlp_jac_g")(point, [])[1].nonzeros())
        return bool(((slopes > GROSS) & (slopes < math.inf)).any())  # Ipopt itself notices an infinite one

    def _is_over(self) -> bool:
        self._iterations += 1
        return self._iterations > self._most_iterations or bool(self._ctrl_c or self._must_stop())


@functools.cache
def _casadi() -> Any:
    with setting_up(), _one_blas_thread():
        import casadi

        casadi.has_nlpsol("ipopt")  # loads it
    return casadi


@contextlib.contextmanager
def _one_blas_thread() -> Iterator[None]:
    """CasADi's copy of OpenBLAS reads this as it loads. More threads only spin, and slow other solves."""
    name = "OPENBLAS_NUM_THREADS"
    is_users_choice = name in os.environ
    os.environ.setdefault(name, "1")
    try:
        yield
    finally:
        if not is_users_choice:
            del os.environ[name]


def _finite_rows(casadi: Any, variables: Any, rows: Any, upper_limits: Array) -> Any:
    """The function that gives Ipopt the rows' values. An undefined row counts as grossly violated.

    Ipopt 3.14.19 reads a null pointer if that function fails while `check_derivatives_for_naninf` is on.
    """
    violated = casadi.DM(np.where(np.isfinite(upper_limits), GROSS, -GROSS))
    values = casadi.if_else(casadi.fabs(rows) < GROSS, rows, violated) if len(upper_limits) else rows
    return casadi.Function("nlp_g", [variables, casadi.SX(0, 1)], [values], ["x", "p"], ["g"])


def _watch(casadi: Any, must_stop: Callable[[], object]) -> Any:
    """Ipopt calls it after each iteration."""

    class Watch(casadi.Callback):
        def get_n_in(self) -> int:
            return casadi.nlpsol_n_out()

        def get_sparsity_in(self, index: int) -> Any:
            return casadi.Sparsity(0, 0)

        def eval(self, arguments: Any) -> list[int]:
            return [1 if must_stop() else 0]

    watch = Watch()
    watch.construct("watch", {})
    return watch


def _expressions(
    casadi: Any, tape: Tape, variables: list[Any], must_stop: Callable[[], object]
) -> list[Any] | None:
    """One a node, or None if it was stopped."""
    functions = {
        Operator.MULTIPLY: operator.mul,
        Operator.DIVIDE: operator.truediv,
        Operator.VARIABLE_POWER: operator.pow,
        Operator.MIN: casadi.fmin,
        Operator.MAX: casadi.fmax,
        Operator.ABS: casadi.fabs,
        Operator.X_LOG_X: lambda x: x * casadi.log(x),
        Operator.IS_NEGATIVE: lambda x: x < 0,
        Operator.CHOICE: lambda x: x,
        Operator.ERFC: lambda x: _erfc(casadi, x),
    }
    with np.errstate(all="ignore"):
        constants, weights = (0.5 * each["lower"] + 0.5 * each["upper"] for each in (tape.nodes, tape.terms))
    values = list(variables)
    nodes = zip(
        tape.nodes[["operator", "first", "last"]].tolist(),
        constants.tolist(),
        arguments_of(tape),
        strict=True,
    )
    for (code, first, last), constant, inputs in list(nodes)[len(values) :]:
        if (len(values) + 1) % NODES_A_POLL == 0 and must_stop():
            return None
        kind, arguments = Operator(code), [values[each] for each in inputs]
        if kind is Operator.LINEAR:
            values.append(_sum(casadi, weights[first:last].tolist(), arguments, constant))
        elif kind is Operator.POWER:
            values.append(arguments[0] ** constant)
        else:  # the others have a function of their own name
            values.append((functions.get(kind) or getattr(casadi, kind.name.lower()))(*arguments))
    return values


def _erfc(casadi: Any, x: Any) -> Any:
    """CasADi has only erf. Where 1 - erf has lost its digits, Laplace's continued fraction takes over."""
    far = denominator = casadi.fmax(x, ERFC_TAIL)
    for index in range(ERFC_TERMS, 0, -1):
        denominator = far + index / 2 / denominator
    tail = casadi.exp(-far * far) / (np.pi**0.5 * denominator)
    return casadi.if_else(x > ERFC_TAIL, tail, 1 - casadi.erf(x))


def _sum(casadi: Any, weights: list[float], arguments: list[Any], constant: float) -> Any:
    """Each call of CasADi is slow, and one that makes a vector is the slowest."""
    if len(arguments) > SHORT_SUM:
        return casadi.dot(casadi.SX(casadi.DM(weights)), casadi.vertcat(*arguments)) + constant
    terms = [
        each if weight == 1 else casadi.SX(weight) * each
        for weight, each in zip(weights, arguments, strict=True)
    ]
    if constant or not terms:
        terms.append(casadi.SX(constant))
    return functools.reduce(operator.add, terms)
