"""Local search: sequential quadratic programming with a damped BFGS Hessian (Powell, 1978).

It is a kernel because SciPy takes longer to import than most models take to solve.
"""

import math
from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.interval import load, midpoint
from gopt.numerics.vectors import add_multiple, copy, dot, fill
from gopt.primal.local.linearisation import Values, excess, gradient
from gopt.primal.local.projection import linearise, reset_frame, take_step
from gopt.primal.local.quadratic import Quadratic, solve_quadratic
from gopt.runtime.compiling import Array, kernel

MAX_ITERATIONS = 80
MAX_BACKTRACKS = 10
EDGE_HALVINGS = 60
CONVERGED = 1e-13  # the gain that a step promises, relative to the objective


class Descent(NamedTuple):
    origin: Array  # where the step began
    pull: Array  # Hessian * step
    change: Array  # in the Lagrangian's gradient
    penalties: Array  # one a constraint
    iterations: int


def new_descent(tape: Tape, affordable_iterations: int) -> Descent:
    origin, pull, change = np.zeros((3, tape.variable_count))
    return Descent(
        origin, pull, change, np.zeros(len(tape.constraints)), min(affordable_iterations, MAX_ITERATIONS)
    )


@kernel
def descend(tape: Tape, point: Array, values: Values, problem: Quadratic, descent: Descent) -> None:
    """Move an evaluated point towards a local minimum, keeping its integer variables."""
    fill(descent.penalties, 0.0)
    length = 0.0
    for _ in range(descent.iterations):
        linearise(tape, point, 0.0, values, problem)
        gradient(tape, values, tape.objective, problem.cost)
        if not (length > 0.0 and _update_hessian(problem, descent, length)):
            _restart(tape, point, problem)
        solve_quadratic(problem)
        fill(descent.change, 0.0)
        _add_lagrangian_gradient(problem, descent.change, -1.0)
        copy(descent.pull, descent.change)
        for index in range(len(descent.penalties)):
            price = 1.5 * abs(problem.rows[tape.variable_count + index].multiplier)
            descent.penalties[index] = max(price, 0.5 * (descent.penalties[index] + price))
        length = _line_search(tape, point, values, problem, descent)
        if length == 0.0:
            break
    _go_to_edge_of_domain(tape, point, values, problem, descent)


@kernel
def _restart(tape: Tape, point: Array, problem: Quadratic) -> None:
    """A Hessian whose first step moves the point by about its own size."""
    reset_frame(tape, point, 1.0, problem)
    slope = 1e-8
    for variable in range(tape.variable_count):
        slope = max(slope, abs(problem.cost[variable]) * problem.frame[variable, variable])
    reset_frame(tape, point, math.sqrt(0.5 / slope), problem)


@kernel
def _add_lagrangian_gradient(problem: Quadratic, target: Array, sign: float) -> None:
    add_multiple(target, sign, problem.cost)
    for index in range(len(problem.rows)):
        row = problem.rows[index]
        if row.side != 0.0:
            add_multiple(target, -sign * row.side * row.multiplier, problem.normals[index])


@kernel
def _merit(tape: Tape, ranges: Array, penalties: Array) -> float:
    total = midpoint(load(ranges, tape.objective))
    for index in range(len(penalties)):
        total += penalties[index] * excess(tape, ranges, tape.constraints[index])
    return total


@kernel
def _line_search(tape: Tape, point: Array, values: Values, problem: Quadratic, descent: Descent) -> float:
    """The fraction of the step that was taken, or zero if there is no more to gain."""
    objective, merit = (
        midpoint(load(values.ranges, tape.objective)),
        _merit(tape, values.ranges, descent.penalties),
    )
    promise = merit - objective - dot(problem.cost, problem.step)
    if not promise > CONVERGED * max(1.0, abs(objective)):
        return 0.0
    copy(descent.origin, point)
    length = 1.0
    for _ in range(MAX_BACKTRACKS):
        is_defined = _is_defined_after_step(tape, point, length, values, problem, descent)
        gain = merit - _merit(tape, values.ranges, descent.penalties) if is_defined else -math.inf
        if gain >= 0.01 * length * promise:
            return length
        length *= max(0.1, 0.5 * length * promise / (length * promise - gain))  # the minimum of a parabola
    copy(point, descent.origin)
    return 0.0


@kernel
def _go_to_edge_of_domain(
    tape: Tape, point: Array, values: Values, problem: Quadratic, descent: Descent
) -> None:
    """No row tells the steps where a root's domain ends, so they only creep towards a minimum there."""
    if not evaluate_at(tape, point, values.ranges):
        return
    merit = _merit(tape, values.ranges, descent.penalties)
    copy(descent.origin, point)
    if _is_defined_after_step(tape, point, 1.0, values, problem, descent):
        copy(point, descent.origin)
        return
    inside, outside = 0.0, 1.0
    for _ in range(EDGE_HALVINGS):
        middle = 0.5 * (inside + outside)
        if _is_defined_after_step(tape, point, middle, values, problem, descent):
            inside = middle
        else:
            outside = middle
    is_defined = _is_defined_after_step(tape, point, inside, values, problem, descent)
    if not (is_defined and _merit(tape, values.ranges, descent.penalties) < merit):
        copy(point, descent.origin)


@kernel
def _is_defined_after_step(
    tape: Tape, point: Array, length: float, values: Values, problem: Quadratic, descent: Descent
) -> bool:
    copy(point, descent.origin)
    take_step(tape, point, length, problem)
    return evaluate_at(tape, point, values.ranges)


@kernel
def _update_hessian(problem: Quadratic, descent: Descent, length: float) -> bool:
    """BFGS on the factored inverse: each row f of the frame becomes f - step * (v . f)."""
    step, pull, change = problem.step, descent.pull, descent.change
    _add_lagrangian_gradient(problem, change, 1.0)
    expected, found = dot(step, pull), dot(step, change) / length
    if not (0.0 < expected < math.inf and abs(found) < math.inf):
        return False
    # Damping keeps the Hessian positive definite.
    trust = 1.0 if found >= 0.2 * expected else 0.8 * expected / (expected - found)
    found = trust * found + (1.0 - trust) * expected
    for index in range(len(step)):
        damped = trust * change[index] / length + (1.0 - trust) * pull[index]
        change[index] = damped / found - pull[index] / math.sqrt(found * expected)
    for index in range(len(step)):
        add_multiple(problem.frame[index], -dot(change, problem.frame[index]), step)
    return True
