"""Newton steps that take a point onto the equalities, and just inside the inequalities."""

import math

from gopt.model.tape import Tape
from gopt.numerics.evaluation import evaluate_at
from gopt.numerics.interval import ENTIRE, Interval, clip, is_subset, load, midpoint, width
from gopt.numerics.rounding import EPSILON
from gopt.numerics.vectors import dot, fill
from gopt.primal.local.linearisation import Values, can_move, excess, gradient
from gopt.primal.local.quadratic import Quadratic, solve_quadratic
from gopt.runtime.compiling import Array, kernel

MAX_STEPS = 12
SNAP = 1e-9  # a variable that ends this close to a bound, relative to the step, was meant to be on it


@kernel
def project(tape: Tape, point: Array, margin: float, values: Values, problem: Quadratic) -> bool:
    """Move a point in place, leaving it evaluated. False if it ends where the model is undefined.

    The margin inside each inequality is in units of that constraint's rounding noise.
    """
    previous = math.inf
    for count in range(MAX_STEPS):
        if not evaluate_at(tape, point, values.ranges):
            return False
        distance = linearise(tape, point, margin, values, problem)
        if distance == 0.0 or (count > 2 and distance > 0.7 * previous):
            return True
        previous = distance
        fill(problem.cost, 0.0)
        reset_frame(tape, point, 1.0, problem)
        solve_quadratic(problem)
        take_step(tape, point, 1.0, problem)
    return evaluate_at(tape, point, values.ranges)


@kernel
def linearise(tape: Tape, point: Array, margin: float, values: Values, problem: Quadratic) -> float:
    """Set the rows at an evaluated point. Returns how far it is from the one that it misses most."""
    size, distance = tape.variable_count, 0.0
    for variable in range(size):
        row = problem.rows[variable]
        row.lower, row.upper = (
            tape.inner[variable, 0] - point[variable],
            tape.inner[variable, 1] - point[variable],
        )
        row.length = 1.0 if can_move(tape, variable) else 0.0
        row.tolerance = EPSILON * abs(point[variable])
    for index in range(len(tape.constraints)):
        node, row, normal = tape.constraints[index], problem.rows[size + index], problem.normals[size + index]
        if is_subset(ENTIRE, load(tape.inner, node)):  # only implied
            row.length = 0.0
            continue
        gradient(tape, values, node, normal)
        value, limits = load(values.ranges, node), load(tape.outer, node)
        noise = width(value)
        for variable in range(size):
            noise += EPSILON * abs(normal[variable] * point[variable])
        inset = min(margin * noise, 0.5 * width(limits))
        row.lower, row.upper = limits.lower - midpoint(value) + inset, limits.upper - midpoint(value) - inset
        if tape.nodes[node].equality:
            row.upper = row.lower
        row.length, row.tolerance = math.sqrt(dot(normal, normal)), 0.25 * noise
        missing = max(row.lower, -row.upper)
        if missing > max(2.0 * noise, 0.5 * inset) or excess(tape, values.ranges, node) > 2.0 * noise:
            distance = max(distance, missing / row.length)
    return distance


@kernel
def reset_frame(tape: Tape, point: Array, factor: float, problem: Quadratic) -> None:
    """A diagonal Hessian, which measures each variable by its own size."""
    for variable in range(tape.variable_count):
        fill(problem.frame[variable], 0.0)
        if can_move(tape, variable):
            size = min(max(abs(point[variable]), 1.0), width(load(tape.inner, variable)))
            problem.frame[variable, variable] = factor * size


@kernel
def take_step(tape: Tape, point: Array, length: float, problem: Quadratic) -> None:
    reach = SNAP * length * math.sqrt(dot(problem.step, problem.step))
    for variable in range(tape.variable_count):
        if can_move(tape, variable):
            point[variable] = _snap(
                point[variable] + length * problem.step[variable], load(tape.inner, variable), reach
            )


@kernel
def _snap(value: float, bounds: Interval, reach: float) -> float:
    """Exact zeros matter: they make products vanish, and let proofs succeed at corners."""
    if value - bounds.lower <= reach:
        return bounds.lower
    return bounds.upper if bounds.upper - value <= reach else clip(value, bounds)
