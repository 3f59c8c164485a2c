"""A scaled program's constraints, laid out for the simplex method, which reads all of them at every pivot.

Constraint j < n is the bounds of column j, and constraint n + i is row i. Nearly all lifted rows have two or
three entries. A copy of each row's first three spares those rows a loop of their own.
"""

from typing import NamedTuple

import numpy as np

from gopt.lp.program import Program
from gopt.runtime.compiling import Array, kernel

HEAD_LENGTH = 3
HEAD = np.dtype([("values", "f8", HEAD_LENGTH), ("columns", "u4", HEAD_LENGTH)], align=True)
COUNTS = np.dtype([("rows", "i8"), ("long_rows", "i8")])


class Constraints(NamedTuple):
    counts: Array
    heads: Array  # one a row, filled up with zeros
    long_rows: Array  # those with more entries than a head holds
    lower: Array
    upper: Array


def new_constraints(program: Program) -> Constraints:
    rows = len(program.rows)
    lower, upper = np.zeros((2, len(program.columns) + rows))
    return Constraints(np.zeros(1, COUNTS), np.zeros(rows, HEAD), np.zeros(rows, np.uint32), lower, upper)


@kernel
def take_columns(program: Program, constraints: Constraints) -> None:
    """And forget all rows."""
    counts = constraints.counts[0]
    counts.rows, counts.long_rows = 0, 0
    for index in range(len(program.columns)):
        column = program.columns[index]
        constraints.lower[index], constraints.upper[index] = column.scaled_lower, column.scaled_upper


@kernel
def take_new_rows(program: Program, constraints: Constraints) -> None:
    counts, size = constraints.counts[0], len(program.columns)
    for index in range(counts.rows, program.header[0].rows):
        row, head = program.rows[index], constraints.heads[index]
        constraints.lower[size + index], constraints.upper[size + index] = row.scaled_lower, row.scaled_upper
        for place in range(HEAD_LENGTH):
            if row.first + place < row.last:
                entry = program.entries[row.first + place]
                head.values[place], head.columns[place] = entry.scaled, entry.column
            else:
                head.values[place], head.columns[place] = 0.0, 0
        if row.first + HEAD_LENGTH < row.last:
            constraints.long_rows[counts.long_rows] = index
            counts.long_rows += 1
    counts.rows = program.header[0].rows


@kernel
def apply_to(program: Program, constraints: Constraints, vector: Array, products: Array) -> int:
    """Each constraint times a vector. Returns their number."""
    counts, size = constraints.counts[0], len(program.columns)
    for index in range(size):
        products[index] = vector[index]
    of_rows = products[size:]
    for index in range(counts.rows):
        values, columns = constraints.heads[index].values, constraints.heads[index].columns
        of_rows[index] = (
            values[0] * vector[columns[0]] + values[1] * vector[columns[1]] + values[2] * vector[columns[2]]
        )
    for place in range(counts.long_rows):
        index = constraints.long_rows[place]
        row, total = program.rows[index], of_rows[index]
        for position in range(row.first + HEAD_LENGTH, row.last):
            total += program.entries[position].scaled * vector[program.entries[position].column]
        of_rows[index] = total
    return size + counts.rows
