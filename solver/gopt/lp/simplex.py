"""A small dense simplex method, tried before HiGHS because it costs no call into Python.

A vertex is given by n active constraints: bounds of columns, or sides of rows. Only the inverse of
their n-by-n matrix is stored, so a row costs nothing until it becomes active, and rows can be added
between solves. All of it works on the scaled program, and nothing that it finds is trusted.
"""

from typing import NamedTuple

import numpy as np

from gopt.lp.constraints import Constraints, apply_to, new_constraints, take_columns, take_new_rows
from gopt.lp.program import Program, Verdict
from gopt.numerics.rounding import INFINITY
from gopt.runtime.compiling import Array, inline_kernel, kernel

MAX_COLUMNS = 500  # beyond this, HiGHS's sparse algebra wins
FEASIBILITY = 1e-9
UNPROVABLE = 1e-6  # an infeasibility this small may be noise: the constraint gives way instead
OPTIMALITY = 1e-11
LEAST_PIVOT = 1e-9
LEAST_PRIMAL_PIVOT = 1e-8
LEAN = 1e-11
NEGLIGIBLE = 1e-14


class Basis(NamedTuple):
    constraints: Constraints
    active: Array  # constraints, one a slot
    sides: Array  # 1 at the lower side, -1 at the upper, 0 for an equality, which never leaves
    multipliers: Array  # cost = sum of multiplier * active constraint
    inverse: Array  # column k moves active constraint k and keeps the others
    entering: Array  # a constraint as a combination of the active ones
    direction: Array
    activities: Array  # of each constraint, at the point
    rates: Array  # of each constraint, along the direction
    pivots: Array  # one number, which counts them


def new_basis(program: Program) -> Basis:
    size = len(program.columns)
    sides, multipliers, entering, direction = np.zeros((4, size))
    activities, rates = np.zeros((2, size + len(program.rows)))
    return Basis(
        new_constraints(program),
        np.zeros(size, np.int64),
        sides,
        multipliers,
        np.zeros((size, size)),
        entering,
        direction,
        activities,
        rates,
        np.zeros(1, np.int64),
    )


@kernel
def start_at_cheapest_corner(program: Program, basis: Basis) -> None:
    take_columns(program, basis.constraints)
    for index in range(len(program.columns)):
        column = program.columns[index]
        for other in range(len(program.columns)):
            basis.inverse[index, other] = 0.0
        basis.inverse[index, index] = 1.0
        cost = column.scaled_cost
        at_lower = cost > 0.0 or (cost == 0.0 and -column.scaled_lower <= column.scaled_upper)
        basis.active[index], basis.multipliers[index] = index, cost
        basis.sides[index] = 1.0 if at_lower else -1.0
        program.point[index] = column.scaled_lower if at_lower else column.scaled_upper


@kernel
def dual_simplex(program: Program, basis: Basis) -> Verdict:
    """From a vertex whose multipliers have the right signs, make the most violated constraint active."""
    take_new_rows(program, basis.constraints)
    for _ in range(50 + 10 * len(program.columns)):
        constraint, shortfall = _most_violated(program, basis)
        if constraint < 0:
            _report(program, basis, basis.multipliers, 1.0)
            return Verdict.SOLVED
        side = 1.0 if shortfall > 0.0 else -1.0
        _express(program, basis, constraint)
        leaving = _first_multiplier_to_vanish(basis, side)
        if leaving < 0 and abs(shortfall) < UNPROVABLE:
            basis.constraints.lower[constraint] -= abs(shortfall)
            basis.constraints.upper[constraint] += abs(shortfall)
            continue
        if leaving < 0:
            _report(program, basis, basis.entering, -side)
            if constraint >= len(program.columns):
                program.rows[constraint - len(program.columns)].dual += side
            return Verdict.INFEASIBLE
        _exchange(program, basis, leaving, constraint, side, shortfall / basis.entering[leaving])
    return Verdict.FAILED


@kernel
def _most_violated(program: Program, basis: Basis) -> tuple[int, float]:
    """The constraint, or -1, and how much it must rise."""
    lower, upper, activities = basis.constraints.lower, basis.constraints.upper, basis.activities
    worst, shortfall, largest = -1, 0.0, FEASIBILITY
    for constraint in range(apply_to(program, basis.constraints, program.point, activities)):
        below, above = lower[constraint] - activities[constraint], activities[constraint] - upper[constraint]
        if below > largest:
            worst, shortfall, largest = constraint, below, below
        if above > largest:
            worst, shortfall, largest = constraint, -above, above
    return worst, shortfall


@kernel
def _express(program: Program, basis: Basis, constraint: int) -> None:
    size = len(program.columns)
    for slot in range(size):
        basis.entering[slot] = basis.inverse[constraint, slot] if constraint < size else 0.0
    if constraint >= size:
        row = program.rows[constraint - size]
        for position in range(row.first, row.last):
            column, value = program.entries[position].column, program.entries[position].scaled
            for slot in range(size):
                basis.entering[slot] += value * basis.inverse[column, slot]


@kernel
def _first_multiplier_to_vanish(basis: Basis, side: float) -> int:
    """Harris's ratio test: among the near ties, take the largest pivot."""
    limit = INFINITY
    for slot in range(len(basis.sides)):
        rate = side * basis.sides[slot] * basis.entering[slot]
        room = max(basis.sides[slot] * basis.multipliers[slot], 0.0) + OPTIMALITY
        if rate > LEAST_PIVOT and room < limit * rate:
            limit = room / rate
    leaving, pivot = -1, LEAST_PIVOT
    for slot in range(len(basis.sides)):
        rate = side * basis.sides[slot] * basis.entering[slot]
        if rate > pivot and basis.sides[slot] * basis.multipliers[slot] <= limit * rate:
            leaving, pivot = slot, rate
    return leaving


@kernel
def _exchange(
    program: Program, basis: Basis, leaving: int, constraint: int, side: float, step: float
) -> None:
    """Move along the leaving constraint's edge, and put the expressed constraint in its place."""
    size, entering = len(program.columns), basis.entering
    basis.pivots[0] += 1
    inverse_pivot = 1.0 / entering[leaving]
    for index in range(size):
        edge = basis.inverse[index, leaving]
        if abs(edge) > NEGLIGIBLE:
            program.point[index] += step * edge
            _eliminate(basis.inverse[index], entering, leaving, edge * inverse_pivot)
    _eliminate(basis.multipliers, entering, leaving, basis.multipliers[leaving] * inverse_pivot)
    play = basis.constraints.upper[constraint] - basis.constraints.lower[constraint]
    basis.active[leaving] = constraint
    basis.sides[leaving] = side if play > FEASIBILITY else 0.0


@inline_kernel
def _eliminate(target: Array, entering: Array, leaving: int, factor: float) -> None:
    for slot in range(len(entering)):
        target[slot] -= factor * entering[slot]
    target[leaving] = factor


@kernel
def _report(program: Program, basis: Basis, multipliers: Array, sign: float) -> None:
    """Noise becomes zero: on a row with an unbounded column it would ruin the proof."""
    for index in range(program.header[0].rows):
        program.rows[index].dual = 0.0
    for slot in range(len(program.columns)):
        row = basis.active[slot] - len(program.columns)
        if row >= 0 and abs(multipliers[slot]) > NEGLIGIBLE:
            program.rows[row].dual = sign * multipliers[slot]


@kernel
def primal_simplex(program: Program, basis: Basis, column: int, sign: float) -> Verdict:
    """From the feasible vertex that the last solve has left, minimise sign * one column."""
    for slot in range(len(program.columns)):
        basis.multipliers[slot] = sign * basis.inverse[column, slot]
    for _ in range(20 + 2 * len(program.columns)):
        leaving, steepest = -1, -OPTIMALITY
        for slot in range(len(program.columns)):
            if basis.sides[slot] * basis.multipliers[slot] < steepest:
                leaving, steepest = slot, basis.sides[slot] * basis.multipliers[slot]
        if leaving < 0:
            _report(program, basis, basis.multipliers, 1.0)
            return Verdict.SOLVED
        for index in range(len(program.columns)):
            basis.direction[index] = basis.sides[leaving] * basis.inverse[index, leaving]
        count = apply_to(program, basis.constraints, basis.direction, basis.rates)
        constraint, side, distance = _first_obstacle(basis, count)
        if constraint < 0:
            break
        for index in range(count):
            basis.activities[index] += distance * basis.rates[index]
        _express(program, basis, constraint)
        _exchange(program, basis, leaving, constraint, side, basis.sides[leaving] * distance)
    return Verdict.FAILED


@kernel
def lean_from_infinity(program: Program, basis: Basis) -> bool:
    """After a proof failed: shift the multipliers so that unbounded columns get a cost of the safe sign.

    A reduced cost that should be zero is only nearly so, which on an unbounded column proves nothing.
    """
    size, shifted = len(program.columns), False
    for index in range(size):
        column = program.columns[index]
        is_open_above, is_open_below = column.upper == INFINITY, column.lower == -INFINITY
        if is_open_above != is_open_below and (
            column.reduced_lower < 0.0 if is_open_above else column.reduced_upper > 0.0
        ):
            shift, shifted = -LEAN if is_open_above else LEAN, True
            for slot in range(size):
                if basis.active[slot] >= size and abs(basis.inverse[index, slot]) > NEGLIGIBLE:
                    program.rows[basis.active[slot] - size].dual += shift * basis.inverse[index, slot]
    return shifted


@kernel
def _first_obstacle(basis: Basis, count: int) -> tuple[int, float, float]:
    """The constraint, its side and the distance to it. A little slack favours large pivots."""
    lower, upper, activities = basis.constraints.lower, basis.constraints.upper, basis.activities
    first, side, distance, least = -1, 0.0, 0.0, INFINITY
    for constraint in range(count):
        rate = basis.rates[constraint]
        reached = activities[constraint] + least * rate
        # Few constraints are nearer than the nearest so far, so this test is cheap to predict.
        if reached > upper[constraint] + FEASIBILITY or reached < lower[constraint] - FEASIBILITY:
            end = upper[constraint] if rate > 0.0 else lower[constraint]
            room = max((end - activities[constraint]) * np.sign(rate), 0.0)
            if room + FEASIBILITY < least * abs(rate) and abs(rate) > LEAST_PRIMAL_PIVOT:
                first, side, distance = constraint, -np.sign(rate), room / abs(rate)
                least = (room + FEASIBILITY) / abs(rate)
    return first, side, distance
