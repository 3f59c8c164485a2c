"""Proofs from a solver's multipliers, however wrong those are (Neumaier and Shcherbina, 2004).

For any y, cost * x = (cost - y A) x + y (A x). Both terms are bounded in intervals: the first over the
columns' ranges, the second over the rows' sides. With no cost, a positive bound proves infeasibility.
"""

from gopt.lp.program import Program, Verdict
from gopt.numerics.evaluation import Record, constant_of
from gopt.numerics.interval import Interval, factor_of, intersect, is_empty, load, multiply, store
from gopt.numerics.rounding import EPSILON, INFINITY, add_down, add_up, multiply_down
from gopt.runtime.compiling import Array, inline_kernel, kernel

# Multipliers below this are ignored and entries count as at least this, so errors cannot underflow.
TINY = 1e-145


@kernel
def certified_minimum(program: Program, verdict: int) -> float:
    """A lower bound on cost * x over the program's points; inf if there are provably none."""
    if verdict == Verdict.INFEASIBLE:
        return INFINITY if _dual_bound(program, False) > 0.0 else -INFINITY
    return _dual_bound(program, True) if verdict == Verdict.SOLVED else -INFINITY


@kernel
def _dual_bound(program: Program, with_cost: bool) -> float:
    """Leaves an enclosure of cost - y A in the columns."""
    columns = program.columns
    for index in range(len(columns)):
        cost = columns[index].cost if with_cost else 0.0
        columns[index].reduced_sum, columns[index].reduced_size = cost, abs(cost)
    bound, additions = 0.0, 4
    for index in range(program.header[0].rows):
        row, y = program.rows[index], multiplier_of(program, index, with_cost)
        if y == 0.0:
            continue
        bound = add_down(bound, multiply_down(y, row.lower if y > 0.0 else row.upper))
        additions += row.last - row.first
        for position in range(row.first, row.last):
            entry = program.entries[position]
            columns[entry.column].reduced_sum -= y * entry.value
            columns[entry.column].reduced_size += abs(y) * (abs(entry.value) + TINY)
    relative_error = additions * EPSILON + 1.001 * program.header[0].entry_error
    for index in range(len(columns)):
        column = columns[index]
        error = column.reduced_size * relative_error
        column.reduced_lower = add_down(column.reduced_sum, -error)
        column.reduced_upper = add_up(column.reduced_sum, error)
        if column.reduced_size != 0.0:
            bound = add_down(bound, _least_term(column))
    return bound


@inline_kernel
def multiplier_of(program: Program, index: int, with_cost: bool) -> float:
    """The multiplier of a row as it is stored, not scaled. Zero if it is of no use."""
    row = program.rows[index]
    if row.dual == 0.0:
        return 0.0
    y = row.dual / row.length * (program.header[0].cost_length if with_cost else 1.0)
    return y if TINY < abs(y) < INFINITY and abs(row.lower if y > 0.0 else row.upper) < INFINITY else 0.0


@inline_kernel
def _least_term(column: Record) -> float:
    return multiply(Interval(column.reduced_lower, column.reduced_upper), constant_of(column)).lower


@kernel
def tighten_by_reduced_costs(program: Program, slack: float, ranges: Array) -> bool:
    """After `certified_minimum`: no term of that bound can rise by more than the slack. False if empty."""
    if not slack < INFINITY:
        return True
    for index in range(len(program.columns)):
        column = program.columns[index]
        reduced = Interval(column.reduced_lower, column.reduced_upper)
        if abs(reduced.lower) * (column.upper - column.lower) > slack:
            allowed = Interval(-INFINITY, add_up(_least_term(column), slack))
            found = intersect(load(ranges, column.node), factor_of(allowed, reduced, constant_of(column)))
            if is_empty(found):
                return False
            store(ranges, column.node, found)
    return True
