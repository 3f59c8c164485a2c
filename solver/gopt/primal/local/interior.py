"""Local search by Ipopt, an interior-point method with exact, sparse second derivatives. It only proposes."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate
from gopt.primal.local.ipopt.process import IpoptProcess
from gopt.primal.local.ipopt.program import NonlinearProgram, Request
from gopt.primal.local.ipopt.solver import MAX_ITERATIONS, Ipopt
from gopt.runtime.compiling import Array

THIN = 1e-10  # relative: a narrower side is fixed, and a row that is missed by less holds
HUGE = 1e12  # a bound beyond this counts as none


class Stationary(NamedTuple):
    point: Array
    multipliers: Array  # one a node: positive at its upper limit, negative at its lower
    value: float
    violation: float
    iterations: int


class InteriorPoint:
    def __init__(self, tape: Tape, must_stop: Callable[[], object]) -> None:
        self._tape = tape
        is_asked = np.isfinite(tape.inner)  # implied rows would only make the multipliers ambiguous
        self._limits = np.where(is_asked, tape.outer, [-math.inf, math.inf])
        is_equality = tape.nodes["equality"]
        self._limits[is_equality] = tape.outer[is_equality].mean(axis=1, keepdims=True)
        self._rows = tape.constraints[is_asked[tape.constraints].any(axis=1)]
        # Ipopt refuses more equalities than variables, even redundant ones. Idle variables make up the count.
        self._idle_count = int(np.count_nonzero(is_equality[self._rows]))
        program = NonlinearProgram(tape, self._rows, self._limits[self._rows, 1], self._idle_count)
        self._solver = IpoptProcess(program, must_stop) if program.is_huge else Ipopt(program, must_stop)

    def solve(self, start: Array) -> Stationary | None:
        """Integers count as continuous."""
        (low, high), (lower, upper) = self._limits[: self._tape.variable_count].T, self._limits[self._rows].T
        return self._solve(Request(start, (low, high), (lower, upper), MAX_ITERATIONS))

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
        bounds = np.where(low < -HUGE, -math.inf, low), np.where(high > HUGE, math.inf, high)
        return self._solve(Request(start, bounds, (lower, upper), most_iterations))

    def _solve(self, request: Request) -> Stationary | None:
        start, (low, high), (lower, upper), _ = request
        size, idle = len(start), np.zeros(self._idle_count)
        if (lacking := np.count_nonzero(lower == upper) - np.count_nonzero(low < high)) > 0:
            idle[: lacking + 1] = 1.0
        bounds = np.append(low, -idle), np.append(high, idle)
        found = self._solver.solve(request._replace(start=np.append(start, 0 * idle), bounds=bounds))
        if found is None:
            return None
        point, rows, multipliers = found.point[:size], found.rows, np.zeros(len(self._limits))
        multipliers[:size], multipliers[self._rows] = found.bound_multipliers[:size], found.row_multipliers
        if not (np.isfinite(point).all() and np.isfinite(rows).all() and np.isfinite(multipliers).all()):
            return None
        violation = float(np.maximum(lower - rows, rows - upper).max(initial=0.0))
        return Stationary(np.clip(point, low, high), multipliers, found.value, violation, found.iterations)
