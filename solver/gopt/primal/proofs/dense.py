"""Proof that a feasible point exists at a given one, or in a tiny box around it.

Inequalities are evaluated in intervals. For equalities, as many variables as there are independent rows
get a tiny interval, and Krawczyk's test shows that the rows have a zero in it (Kearfott, 1998).
"""

from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import differentiate, evaluate
from gopt.numerics.interval import (
    ZERO,
    Interval,
    add,
    exactly,
    is_subset,
    load,
    magnitude,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.numerics.rounding import EPSILON, INFINITY
from gopt.numerics.vectors import add_multiple, fill
from gopt.primal.local.linearisation import Values, can_move, gradient
from gopt.runtime.compiling import Array, kernel

NO_PIVOT = -1
INFLATIONS = 4
MAX_DENSE_WORK = 10**8  # equalities^2 * variables: beyond it, they must hold exactly at the point
LEAST_PIVOT = 1e-10  # relative to its row: a smaller one means that the row depends on the others


class System(NamedTuple):
    """The equalities. Row i is solved for variable pivots[i], unless that is NO_PIVOT."""

    nodes: Array
    pivots: Array
    jacobian: Array
    inverse: Array  # roughly, of the Jacobian's pivot rows and columns
    slopes: Array  # encloses those rows and columns over the box
    newton: Array  # encloses the Newton step
    offsets: Array  # the box, less the point
    row_sizes: Array  # each row's best pivot before elimination


def new_system(tape: Tape, only_checks: bool = False) -> System:
    nodes = tape.constraints[tape.nodes["equality"][tape.constraints]]
    count = len(nodes) if len(nodes) ** 2 * tape.variable_count <= MAX_DENSE_WORK and not only_checks else 0
    jacobian, inverse = np.zeros((count, tape.variable_count)), np.zeros((count, count))
    newton, offsets = np.zeros((2, count, 2))
    pivots, slopes = np.zeros(len(nodes), np.int64), np.zeros((count, count, 2))
    return System(nodes, pivots, jacobian, inverse, slopes, newton, offsets, np.zeros(count))


@kernel
def prove(tape: Tape, point: Array, values: Values, system: System) -> float:
    """An upper bound on the objective at a provably feasible point; inf if the proof fails."""
    ranges = values.ranges
    for variable in range(tape.variable_count):
        is_fixed = tape.nodes[variable].equality  # perhaps at a decimal that no double equals
        store(ranges, variable, load(tape.outer, variable) if is_fixed else exactly(point[variable]))
        if not abs(point[variable]) < INFINITY:
            return INFINITY
        if tape.nodes[variable].integer and point[variable] != np.floor(point[variable]):
            return INFINITY
    for row in range(len(system.nodes)):
        system.pivots[row] = NO_PIVOT
    if not evaluate(tape, ranges):
        return INFINITY
    if not _meets_limits(tape, ranges, system):
        if len(system.jacobian) == 0:
            return INFINITY
        _choose_pivots(tape, point, values, system)
        if not (_enclose_zero(tape, point, values, system) and _meets_limits(tape, ranges, system)):
            return INFINITY
    return ranges[tape.objective, 1]


@kernel
def _meets_limits(tape: Tape, ranges: Array, system: System) -> bool:
    """All but the equalities that have a pivot must hold on the whole box."""
    for node in range(len(tape.nodes)):
        if not (tape.nodes[node].equality or is_subset(load(ranges, node), load(tape.inner, node))):
            return False
    for row in range(len(system.nodes)):
        node = system.nodes[row]
        if system.pivots[row] == NO_PIVOT and not is_subset(load(ranges, node), load(tape.inner, node)):
            return False
    return True


@kernel
def _choose_pivots(tape: Tape, point: Array, values: Values, system: System) -> None:
    """Gauss-Jordan elimination over the variables that have room to move."""
    jacobian, inverse = system.jacobian, system.inverse
    for row in range(len(system.nodes)):
        gradient(tape, values, system.nodes[row], jacobian[row])
        fill(inverse[row], 0.0)
        inverse[row, row] = 1.0
        system.row_sizes[row] = _best_pivot(tape, point, jacobian[row])[1]
    for row in range(len(system.nodes)):
        variable, size = _best_pivot(tape, point, jacobian[row])
        if not size > LEAST_PIVOT * system.row_sizes[row]:
            continue
        system.pivots[row] = variable
        for other in range(len(system.nodes)):
            factor = -jacobian[other, variable] / jacobian[row, variable]
            if other != row and factor != 0.0:
                add_multiple(jacobian[other], factor, jacobian[row])
                add_multiple(inverse[other], factor, inverse[row])
                jacobian[other, variable] = 0.0
    for row in range(len(system.nodes)):
        if system.pivots[row] != NO_PIVOT:
            for column in range(len(system.nodes)):
                inverse[row, column] /= jacobian[row, system.pivots[row]]


@kernel
def _best_pivot(tape: Tape, point: Array, slopes: Array) -> tuple[int, float]:
    best, size = NO_PIVOT, 0.0
    for variable in range(tape.variable_count):
        x = point[variable]
        room = min(x - tape.inner[variable, 0], tape.inner[variable, 1] - x, max(abs(x), 1e-3))
        if can_move(tape, variable) and room > 64 * EPSILON * abs(x) and abs(slopes[variable]) * room > size:
            best, size = variable, abs(slopes[variable]) * room
    return best, size


@kernel
def _enclose_zero(tape: Tape, point: Array, values: Values, system: System) -> bool:
    """Widen the pivots until Krawczyk's operator maps their box into its interior. Leaves it evaluated."""
    count, ranges = len(system.nodes), values.ranges
    for row in range(count):
        step = ZERO
        for other in range(count):
            if system.pivots[other] != NO_PIVOT:
                node = system.nodes[other]
                residual = subtract(load(tape.outer, node), load(ranges, node))
                step = add(step, scale(system.inverse[row, other], residual))
        store(system.newton, row, step)
        store(system.offsets, row, step)
    for _ in range(INFLATIONS):
        for row in range(count):
            variable = system.pivots[row]
            if variable != NO_PIVOT:
                radius = 1.5 * magnitude(load(system.offsets, row)) + 1e-100
                if not radius < 1e-6 * max(1.0, abs(point[variable])):
                    return False
                store(system.offsets, row, Interval(-radius, radius))
                store(ranges, variable, add(exactly(point[variable]), Interval(-radius, radius)))
        if not evaluate(tape, ranges):
            return False
        _enclose_slopes(tape, values, system)
        if _contracts(system):
            return True
    return False


@kernel
def _enclose_slopes(tape: Tape, values: Values, system: System) -> None:
    for row in range(len(system.nodes)):
        if system.pivots[row] != NO_PIVOT:
            differentiate(tape, values.ranges, system.nodes[row], values.adjoints)
            for column in range(len(system.nodes)):
                if system.pivots[column] != NO_PIVOT:
                    store(system.slopes[row], column, load(values.adjoints, system.pivots[column]))


@kernel
def _contracts(system: System) -> bool:
    """Whether newton + (I - inverse * slopes) * offsets is strictly inside the offsets; else they grow."""
    count, contracts = len(system.nodes), True
    for row in range(count):
        if system.pivots[row] == NO_PIVOT:
            continue
        result = load(system.newton, row)
        for column in range(count):
            if system.pivots[column] != NO_PIVOT:
                result = add(result, multiply(_defect(system, row, column), load(system.offsets, column)))
        if not magnitude(result) < system.offsets[row, 1]:
            store(system.offsets, row, result)
            contracts = False
    return contracts


@kernel
def _defect(system: System, row: int, column: int) -> Interval:
    """One entry of I - inverse * slopes."""
    entry = exactly(1.0 if row == column else 0.0)
    for other in range(len(system.nodes)):
        if system.pivots[other] != NO_PIVOT and system.inverse[row, other] != 0.0:
            entry = subtract(entry, scale(system.inverse[row, other], load(system.slopes[other], column)))
    return entry
