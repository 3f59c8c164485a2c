"""A linear program over some of a tape's nodes, built row by row.

It is held twice. The plain fields are rigorous: every point that matters meets every row, for some
costs and entries within two ulps, and the share `entry_error`, of those stored. The `scaled` fields put each
column in [-1, 1] and give each row length one, so that solvers see the same numbers however small the box.
They are only hints.
"""

import math
from enum import IntEnum, auto
from typing import NamedTuple

import numpy as np

from gopt.numerics.evaluation import Record
from gopt.numerics.interval import Interval, clip, load, midpoint, width
from gopt.numerics.rounding import EPSILON, INFINITY
from gopt.runtime.compiling import Array, inline_kernel, kernel

FAR = 1e7  # solvers see an unbounded column as bounded, this many times its own size away
NO_OPERATION = 0  # as the `node` of a row that relaxes none: node 0 is a variable


def _record(reals: str, indices: str) -> np.dtype:
    fields = [(name, "f8") for name in reals.split()] + [(name, "u4") for name in indices.split()]
    return np.dtype(fields, align=True)


# A certificate sums each reduced cost and the sizes of its terms, then encloses it.
_REDUCED_COST = "reduced_sum reduced_size reduced_lower reduced_upper"
COLUMN = _record(
    f"cost lower upper centre radius scaled_cost scaled_lower scaled_upper {_REDUCED_COST}", "node"
)
ROW = _record("lower upper length scaled_lower scaled_upper dual", "first last node scope")
ENTRY = _record("value scaled", "column")
# The objective is at least offset + cost * columns.
# A new row gets the header's `scope`. It must cut off `point` by `least_violation`, if that is set.
HEADER = _record("offset cost_length entry_error least_violation", "rows entries row_start scope")


class Scope(IntEnum):
    """Where a row holds, in a program that lives through several boxes."""

    BOX = 0  # in the box that it was made for
    ROOT = 1  # in every box
    POOL = 2  # in every box, and the pool has a copy
    MODEL = 3  # in every box, and it never leaves the program
    RELEASED = 4  # it has lost its sides


class Verdict(IntEnum):
    """What a solver says. It leaves its multipliers, or its proof of infeasibility, in the rows' `dual`."""

    SOLVED = auto()
    INFEASIBLE = auto()
    FAILED = auto()


class Program(NamedTuple):
    header: Array
    columns: Array  # the variables come first
    rows: Array
    entries: Array
    point: Array  # the solver's solution, scaled


def new_program(
    column_nodes: Array, row_capacity: int, entry_capacity: int, entry_error: float = 0.0
) -> Program:
    columns = np.zeros(len(column_nodes), COLUMN)
    columns["node"] = column_nodes
    rows, entries = np.zeros(row_capacity, ROW), np.zeros(entry_capacity, ENTRY)
    header = np.zeros(1, HEADER)
    header["entry_error"] = entry_error
    return Program(header, columns, rows, entries, np.zeros(len(columns)))


@kernel
def start_program(program: Program, ranges: Array) -> None:
    """No rows, no cost, and each column within its node's range."""
    header = program.header[0]
    header.rows, header.entries, header.row_start, header.offset = 0, 0, 0, -INFINITY
    for index in range(len(program.columns)):
        column = program.columns[index]
        x = load(ranges, column.node)
        column.cost, column.lower, column.upper = 0.0, x.lower, x.upper
        nearest = clip(0.0, x)
        size = max(1.0, abs(nearest))
        if width(x) <= FAR * size:
            column.centre, column.radius = midpoint(x), 0.5 * width(x)
            column.scaled_lower, column.scaled_upper = -1.0, 1.0
        else:
            column.centre, column.radius = nearest, size
            column.scaled_lower = max((x.lower - nearest) / size, -FAR)
            column.scaled_upper = min((x.upper - nearest) / size, FAR)


@kernel
def set_objective(program: Program, offset: float) -> None:
    """Make the row being built, which holds no column twice, the cost."""
    header, length = program.header[0], 0.0
    for position in range(header.row_start, header.entries):
        program.columns[program.entries[position].column].cost = program.entries[position].value
    header.entries, header.offset = header.row_start, offset
    for index in range(len(program.columns)):
        length = max(length, abs(program.columns[index].cost * program.columns[index].radius))
    length = length if 0.0 < length < INFINITY else 1.0
    header.cost_length = length
    for index in range(len(program.columns)):
        column = program.columns[index]
        column.scaled_cost = column.cost * column.radius / length


@inline_kernel
def add_entry(program: Program, column: int, value: float) -> None:
    """Add to the row being built, which may hold a column more than once."""
    header = program.header[0]
    if value != 0.0:
        if header.entries < len(program.entries):
            program.entries[header.entries].column = column
            program.entries[header.entries].value = value
        header.entries += 1


@kernel
def finish_row(program: Program, sides: Interval, node: int) -> bool:
    """Keep the row being built, unless it holds on the whole box, is not finite or does not fit."""
    header = program.header[0]
    first, last = header.row_start, header.entries
    header.entries = first
    if header.rows == len(program.rows) or last > len(program.entries):
        return False
    at_centre, at_point, noise, squares, least, most = 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    for position in range(first, last):
        entry = program.entries[position]
        column = program.columns[entry.column]
        entry.scaled = entry.value * column.radius
        at_centre += entry.value * column.centre
        at_point += entry.scaled * program.point[entry.column]
        noise += 2 * EPSILON * abs(entry.value * column.centre)
        squares += entry.scaled * entry.scaled
        least += min(entry.scaled * column.scaled_lower, entry.scaled * column.scaled_upper)
        most += max(entry.scaled * column.scaled_lower, entry.scaled * column.scaled_upper)
    # A solver would take rounding noise for an infeasibility that could not be proved.
    lower, upper = sides.lower - at_centre - noise, sides.upper - at_centre + noise
    if not (0.0 < squares < INFINITY and noise < INFINITY and (lower > least or upper < most)):
        return False
    needed = header.least_violation * math.sqrt(squares)
    if needed > 0.0 and not max(lower - at_point, at_point - upper) > needed:
        return False
    row = program.rows[header.rows]
    row.first, row.last, row.node, row.scope, row.dual = first, last, node, header.scope, 0.0
    row.lower, row.upper, row.length = sides.lower, sides.upper, math.sqrt(squares)
    row.scaled_lower, row.scaled_upper = lower / row.length, upper / row.length
    for position in range(first, last):
        program.entries[position].scaled /= row.length
    header.rows += 1
    header.entries, header.row_start = last, last
    return True


@inline_kernel
def scaled_product(row: Record, entries: Array, vector: Array) -> float:
    """A scaled row times a vector."""
    total = 0.0
    for position in range(row.first, row.last):
        total += entries[position].scaled * vector[entries[position].column]
    return total


@inline_kernel
def solution(program: Program, index: int) -> float:
    """The solver's value for a column."""
    column = program.columns[index]
    return clip(column.centre + column.radius * program.point[index], Interval(column.lower, column.upper))
