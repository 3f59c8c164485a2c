"""Proof that a feasible point exists at a given one, or in a tiny box around it.

Inequalities are evaluated in intervals. For equalities, as many variables as there are independent rows
get a tiny interval, and interval Newton shows that the rows have a root in it (Kearfott, 1998).
"""

from typing import NamedTuple

import numpy as np

from gopt.model.tape import Tape
from gopt.numerics.evaluation import differentiate, evaluate
from gopt.numerics.gradients import Gradients
from gopt.numerics.interval import ZERO, Interval, add, exactly, is_subset, load, magnitude, store, subtract
from gopt.numerics.newton.existence import NO_UNKNOWN, MeanValueForm, maps_inside
from gopt.numerics.rounding import INFINITY
from gopt.primal.local.linearisation import Values, can_move
from gopt.primal.proofs.pivots import Pivoting, choose_pivots, new_pivoting, newton_step_length
from gopt.runtime.compiling import Array, kernel

INFLATIONS = 4
MAX_DENSE_WORK = 10**8  # equalities^2 * variables: beyond it, they must hold exactly at the point


class Equalities(NamedTuple):
    """The equalities. Row i is solved for variable pivots[i], unless that is NO_UNKNOWN."""

    nodes: Array
    pivots: Array
    pivoting: Pivoting
    form: MeanValueForm  # a row without a pivot is 0 = 0 there
    radii: Array  # of the pivots' sides
    image: Array  # of the box, under interval Newton


def new_system(tape: Tape, only_checks: bool = False) -> Equalities:
    nodes, size = tape.constraints[tape.nodes["equality"][tape.constraints]], tape.variable_count
    count = len(nodes) if len(nodes) ** 2 * size <= MAX_DENSE_WORK and not only_checks else 0
    starts, columns = np.zeros(count + 1, np.int64), np.zeros(count**2, np.int64)
    gradients = Gradients(starts, columns, np.zeros((count**2, 2)), np.zeros((size, 2)))
    form = MeanValueForm(np.zeros((size, 2)), np.zeros((count, 2)), gradients, np.arange(count))
    pivots = np.zeros(len(nodes), np.int64)
    return Equalities(nodes, pivots, new_pivoting(count, size), form, np.zeros(count), np.zeros((size, 2)))


@kernel
def prove(tape: Tape, point: Array, values: Values, system: Equalities) -> float:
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
        system.pivots[row] = NO_UNKNOWN
    if not evaluate(tape, ranges):
        return INFINITY
    if not _meets_limits(tape, ranges, system):
        if len(system.radii) == 0:
            return INFINITY
        choose_pivots(tape, point, values, system.nodes, system.pivots, system.pivoting)
        if not (encloses_root(tape, values, system) and _meets_limits(tape, ranges, system)):
            return INFINITY
    return ranges[tape.objective, 1]


@kernel
def _meets_limits(tape: Tape, ranges: Array, system: Equalities) -> bool:
    """All but the equalities that have a pivot must hold on the whole box."""
    for node in range(len(tape.nodes)):
        if not (tape.nodes[node].equality or is_subset(load(ranges, node), load(tape.inner, node))):
            return False
    for row in range(len(system.nodes)):
        node = system.nodes[row]
        if system.pivots[row] == NO_UNKNOWN and not is_subset(load(ranges, node), load(tape.inner, node)):
            return False
    return True


@kernel
def encloses_root(tape: Tape, values: Values, system: Equalities) -> bool:
    """Widens the pivots of an evaluated point until their box holds a root. Leaves that box evaluated."""
    if not _are_free_and_distinct(tape, system.pivots):
        return False
    count, ranges, form, inverse = len(system.nodes), values.ranges, system.form, system.pivoting.inverse
    _copy_box(tape, form.centre, ranges)
    for row in range(count):
        residual = subtract(load(tape.outer, system.nodes[row]), load(ranges, system.nodes[row]))
        store(form.residuals, row, ZERO if system.pivots[row] == NO_UNKNOWN else residual)
    for row in range(count):
        system.radii[row] = newton_step_length(inverse[row], form.residuals)
    for _ in range(INFLATIONS):
        if not (_inflate(ranges, system) and evaluate(tape, ranges)):
            return False
        _enclose_slopes(tape, values, system)
        _copy_box(tape, system.image, ranges)
        if maps_inside(form, (0, count), inverse, system.pivots, system.image):
            return True
        for row in range(count):
            pivot = system.pivots[row]
            if pivot != NO_UNKNOWN:
                step = subtract(load(system.image, pivot), load(form.centre, pivot))
                system.radii[row] = max(system.radii[row], magnitude(step))
    return False


@kernel
def _are_free_and_distinct(tape: Tape, pivots: Array) -> bool:
    for row in range(len(pivots)):
        if pivots[row] == NO_UNKNOWN:
            continue
        if not can_move(tape, pivots[row]):
            return False
        for earlier in range(row):
            if pivots[earlier] == pivots[row]:
                return False
    return True


@kernel
def _inflate(ranges: Array, system: Equalities) -> bool:
    """False if the box is no longer tiny."""
    for row in range(len(system.nodes)):
        pivot = system.pivots[row]
        if pivot != NO_UNKNOWN:
            centre, radius = load(system.form.centre, pivot), 1.5 * system.radii[row] + 1e-100
            if not radius < 1e-6 * max(1.0, magnitude(centre)):
                return False
            system.radii[row] = radius
            store(ranges, pivot, add(centre, Interval(-radius, radius)))
    return True


@kernel
def _enclose_slopes(tape: Tape, values: Values, system: Equalities) -> None:
    """Encloses the slopes in the pivots alone, since no other variable leaves the centre."""
    gradients, entry = system.form.gradients, 0
    for row in range(len(system.nodes)):
        if system.pivots[row] != NO_UNKNOWN:
            differentiate(tape, values.ranges, system.nodes[row], values.adjoints)
            for column in range(len(system.nodes)):
                pivot = system.pivots[column]
                if pivot != NO_UNKNOWN and magnitude(load(values.adjoints, pivot)) != 0.0:
                    gradients.variables[entry] = pivot
                    store(gradients.slopes, entry, load(values.adjoints, pivot))
                    entry += 1
        gradients.starts[row + 1] = entry


@kernel
def _copy_box(tape: Tape, target: Array, source: Array) -> None:
    for variable in range(tape.variable_count):
        store(target, variable, load(source, variable))
