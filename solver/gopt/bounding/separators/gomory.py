"""Mixed-integer rounding cuts from any weighted sum of rows: Gomory's, if the weights are the tableau's.

Each column and each row's activity is measured from a bound, as some y >= 0. The sum then reads
sum of g * y <= b. With f the fraction of b, whole y get floor(g) + max(0, frac(g) - f) / (1 - f), the others
min(g, 0) / (1 - f), and the right side is floor(b). Every step is enclosed in intervals, so the cut is valid
whatever the weights (Cook, Dash, Fukasawa and Goycoolea, 2009).
"""

from typing import NamedTuple

import numpy as np

from gopt.lp.program import NO_OPERATION, Program, add_entry, finish_row
from gopt.numerics.evaluation import Record, constant_of
from gopt.numerics.interval import (
    ONE,
    ZERO,
    Interval,
    add,
    divide,
    exactly,
    integers_in,
    is_subset,
    load,
    magnitude,
    midpoint,
    multiply,
    scale,
    store,
    subtract,
)
from gopt.numerics.rounding import EPSILON, INFINITY, add_up, multiply_up
from gopt.runtime.compiling import Array, kernel

LEAST_FRACTION = 0.01
LEAST_WEIGHT = 1e-11
LEAST_ENTRY = 1e-6  # against the largest: a smaller one is moved to the side, for the solver's sake


class Rounding(NamedTuple):
    is_integer: Array  # one a column
    sums: Array  # one interval a column
    most_entries: int


class Measure(NamedTuple):
    """y = sign * (quantity - origin) is not negative."""

    sign: float
    origin: float
    is_whole: bool


def new_rounding(is_integer: Array, most_entries: int) -> Rounding:
    return Rounding(is_integer, np.zeros((len(is_integer), 2)), most_entries)


@kernel
def add_rounding_cut(program: Program, weights: Array, rounding: Rounding) -> bool:
    """The weights are those of the first scaled rows, which must hold wherever the cut is to."""
    side = _sum_rows(program, weights, rounding)
    fraction = subtract(exactly(side), exactly(np.floor(side)))
    if not (abs(side) < 1e9 and LEAST_FRACTION < fraction.lower < 1.0 - LEAST_FRACTION):
        return False
    total = exactly(np.floor(side))
    for index in range(len(program.columns)):
        weight = load(rounding.sums, index)
        if not is_subset(weight, ZERO):
            y = _column_measure(program, rounding, index)
            factor = y.sign * _rounded(scale(y.sign, weight).lower, fraction, y.is_whole)
            store(rounding.sums, index, exactly(factor))
            total = add(total, scale(factor, exactly(y.origin)))
    for index in range(len(weights)):
        row = program.rows[index]
        if _is_used(row, weights[index]) and not _is_equality(row):
            y = _row_measure(program, rounding, row)
            factor = y.sign * _rounded(-y.sign * weights[index] / row.length, fraction, y.is_whole)
            _add_row(program, row, factor, rounding.sums)
            total = add(total, scale(factor, exactly(y.origin)))
    return _finish(program, total, rounding)


@kernel
def _sum_rows(program: Program, weights: Array, rounding: Rounding) -> float:
    """Of weight * (row - its activity), which is zero. Leaves the columns' weights, and returns b."""
    for index in range(len(program.columns)):
        store(rounding.sums, index, ZERO)
    side = ZERO
    for index in range(len(weights)):
        row = program.rows[index]
        if _is_used(row, weights[index]):
            weight = weights[index] / row.length
            _add_row(program, row, weight, rounding.sums)
            if _is_equality(row):
                origin = constant_of(row)
            else:
                origin = exactly(_row_measure(program, rounding, row).origin)
            side = add(side, scale(weight, origin))
    for index in range(len(program.columns)):
        if not is_subset(load(rounding.sums, index), ZERO):
            bound = _column_measure(program, rounding, index).origin
            if not abs(bound) < INFINITY:
                return INFINITY
            side = subtract(side, scale(bound, load(rounding.sums, index)))
    return side.upper


@kernel
def _is_used(row: Record, weight: float) -> bool:
    return LEAST_WEIGHT < abs(weight) < 1e20 and (row.lower > -INFINITY or row.upper < INFINITY)


@kernel
def _is_equality(row: Record) -> bool:
    return row.upper - row.lower < 1e-9 * row.length


@kernel
def _add_row(program: Program, row: Record, weight: float, sums: Array) -> None:
    doubt = 3 * EPSILON + 1.001 * program.header[0].entry_error  # the true entries are only near the stored
    factor = scale(weight, add(ONE, Interval(-doubt, doubt)))
    for position in range(row.first, row.last):
        entry = program.entries[position]
        store(sums, entry.column, add(load(sums, entry.column), scale(entry.value, factor)))


@kernel
def _column_measure(program: Program, rounding: Rounding, index: int) -> Measure:
    column, value = program.columns[index], program.point[index]
    sign, origin = (
        (1.0, column.lower) if value - column.lower <= column.upper - value else (-1.0, column.upper)
    )
    return Measure(sign, origin, rounding.is_integer[index] and origin == np.floor(origin))


@kernel
def _row_measure(program: Program, rounding: Rounding, row: Record) -> Measure:
    """With whole entries on whole columns, the stored row's activity is whole, so its sides can be rounded.

    They are widened first, since they bound the true row's activity, which may differ a little.
    """
    activity, size, is_whole = 0.0, 0.0, True
    for position in range(row.first, row.last):
        entry = program.entries[position]
        activity += entry.value * program.point[entry.column]
        is_whole = is_whole and rounding.is_integer[entry.column] and entry.value == np.floor(entry.value)
        size = add_up(
            size, multiply_up(abs(entry.value), magnitude(constant_of(program.columns[entry.column])))
        )
    is_whole = is_whole and size < 1e6
    sides = integers_in(add(constant_of(row), Interval(-1e-3, 1e-3))) if is_whole else constant_of(row)
    if activity - sides.lower <= sides.upper - activity:
        return Measure(1.0, sides.lower, is_whole)
    return Measure(-1.0, sides.upper, is_whole)


@kernel
def _rounded(weight: float, fraction: Interval, is_whole: bool) -> float:
    """The coefficient of a y in the cut, rounded down."""
    if not is_whole:
        return divide(exactly(min(weight, 0.0)), subtract(ONE, fraction)).lower
    whole = exactly(np.floor(weight))
    excess = max(0.0, subtract(subtract(exactly(weight), whole), fraction).lower)
    return add(whole, divide(exactly(excess), subtract(ONE, fraction))).lower


@kernel
def _finish(program: Program, side: Interval, rounding: Rounding) -> bool:
    """From sum of sums * column <= side to a row of doubles."""
    largest, count = 0.0, 0
    for index in range(len(program.columns)):
        if program.columns[index].lower < program.columns[index].upper:
            largest = max(largest, magnitude(load(rounding.sums, index)))
    for index in range(len(program.columns)):
        weight, x = load(rounding.sums, index), constant_of(program.columns[index])
        if is_subset(weight, ZERO):
            continue
        entry = midpoint(weight)
        if x.upper == INFINITY:  # towards an open end, the rounding must weaken the cut
            entry = weight.lower
        elif x.lower == -INFINITY:
            entry = weight.upper
        can_go = x.upper < INFINITY if entry < 0.0 else x.lower > -INFINITY
        if x.lower == x.upper or (abs(entry) < LEAST_ENTRY * largest and can_go):
            entry = 0.0
        side = add(side, multiply(subtract(exactly(entry), weight), x))
        if entry != 0.0:
            add_entry(program, index, entry)
            count += 1
    upper = side.upper if count <= rounding.most_entries else INFINITY  # a row without sides is turned away
    return finish_row(program, Interval(-INFINITY, upper), NO_OPERATION)
