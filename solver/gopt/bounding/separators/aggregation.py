"""Short sums of rows that round to good cuts (Marchand and Wolsey, 2001). It only proposes their weights.

From each tight row, it replaces continuous columns by their variable bounds, and tries each integer column's
weight as a divisor. If no cut comes of that, it adds a row that cancels the loosest continuous column.
"""

from typing import NamedTuple

import numpy as np

from gopt.bounding.separators.gomory import Rounding, add_rounding_cut
from gopt.lp.program import Program, scaled_product
from gopt.numerics.evaluation import Record
from gopt.runtime.compiling import Array, kernel

MAX_STEPS = 5
MAX_WORK = 20_000_000  # first rows, times the columns and rows that each cut goes through
MAX_LENGTH = 100  # of a row
MAX_DIVISORS = 6
LEAST_EFFICACY = 2e-3
TIGHT = 1e-6
NO_ROW = -1

# `bound_row` is a row of two entries that ties a continuous column to an integer one, if none is tighter.
COLUMN = np.dtype([("weight", "f8"), ("room", "f8"), ("bound_row", "i4"), ("listed", "i4")])
ROW = np.dtype([("slack", "f8"), ("side", "f8"), ("sign", "f8"), ("listed", "i4")], align=True)
COUNTS = np.dtype([("columns", "i8"), ("rows", "i8")])


class Aggregation(NamedTuple):
    columns: Array
    rows: Array
    weights: Array  # of the scaled rows
    listed_columns: Array
    listed_rows: Array
    counts: Array  # of those two lists
    starts: Array  # the tight rows of column j are tight_rows[starts[j] : starts[j + 1]], the shortest first
    tight_rows: Array
    rounding: Rounding


def add_aggregated_cuts(program: Program, row_count: int, rounding: Rounding) -> None:
    """Round short sums of the first rows of a solved program."""
    size, rows = len(program.columns), np.zeros(row_count, ROW)
    columns = np.zeros(size, COLUMN)
    _measure(program, rounding.is_integer, columns, rows)
    lengths = program.rows["last"][:row_count].astype(np.int64) - program.rows["first"][:row_count]
    is_usable = (rows["slack"] < TIGHT) & (lengths <= MAX_LENGTH)
    owners = np.repeat(np.arange(row_count), lengths)  # rows lie one after another
    entries = np.flatnonzero(is_usable[owners])
    places = program.entries["column"][entries]
    tight_rows = owners[entries][np.lexsort((lengths[owners[entries]], places))]
    starts = np.concatenate([[0], np.cumsum(np.bincount(places, minlength=size))])
    lists = np.zeros(size, np.int64), np.zeros(row_count, np.int64), np.zeros(1, COUNTS)
    work = Aggregation(columns, rows, np.zeros(row_count), *lists, starts, tight_rows, rounding)
    _try_rows(program, np.flatnonzero(is_usable)[: MAX_WORK // (size + row_count)], work)


@kernel
def _measure(program: Program, is_integer: Array, columns: Array, rows: Array) -> None:
    for index in range(len(columns)):
        column, value = program.columns[index], program.point[index]
        columns[index].room = min(value - column.lower, column.upper - value)
        columns[index].bound_row = NO_ROW
    for index in range(len(rows)):
        row = program.rows[index]
        activity = scaled_product(row, program.entries, program.point)
        below, above = activity - row.lower / row.length, row.upper / row.length - activity
        rows[index].slack, rows[index].sign = max(0.0, min(below, above)), 1.0 if below <= above else -1.0
        rows[index].side = (row.lower if below <= above else row.upper) / row.length
        if row.last - row.first == 2:
            for place in range(2):
                own, other = program.entries[row.first + place], program.entries[row.last - 1 - place]
                room = rows[index].slack / abs(own.scaled)
                if (
                    is_integer[other.column]
                    and not is_integer[own.column]
                    and room <= columns[own.column].room + TIGHT
                ):
                    columns[own.column].room, columns[own.column].bound_row = room, index


@kernel
def _try_rows(program: Program, first_rows: Array, work: Aggregation) -> None:
    for place in range(len(first_rows)):
        _add_row(program, first_rows[place], 1.0, work)
        for _ in range(MAX_STEPS):
            _use_variable_bounds(program, first_rows[place], work)
            if _cut(program, work) or not _cancel_loosest(program, work):
                break
        for listed in range(work.counts[0].columns):
            column = work.columns[work.listed_columns[listed]]
            column.weight, column.listed = 0.0, False
        for listed in range(work.counts[0].rows):
            work.weights[work.listed_rows[listed]], work.rows[work.listed_rows[listed]].listed = 0.0, False
        work.counts[0].columns, work.counts[0].rows = 0, 0


@kernel
def _add_row(program: Program, index: int, weight: float, work: Aggregation) -> None:
    row = program.rows[index]
    if not work.rows[index].listed:
        work.rows[index].listed, work.listed_rows[work.counts[0].rows] = True, index
        work.counts[0].rows += 1
    work.weights[index] += weight
    for position in range(row.first, row.last):
        entry = program.entries[position]
        column = work.columns[entry.column]
        if not column.listed:
            column.listed, work.listed_columns[work.counts[0].columns] = True, entry.column
            work.counts[0].columns += 1
        column.weight += weight * entry.scaled
        if abs(column.weight) < 1e-12 * abs(weight * entry.scaled):
            column.weight = 0.0


@kernel
def _cancel(program: Program, column: int, index: int, work: Aggregation) -> None:
    entry = 0.0
    for position in range(program.rows[index].first, program.rows[index].last):
        if program.entries[position].column == column:
            entry += program.entries[position].scaled
    if abs(entry) > 1e-7:
        _add_row(program, index, -work.columns[column].weight / entry, work)


@kernel
def _use_variable_bounds(program: Program, first_row: int, work: Aggregation) -> None:
    for listed in range(work.counts[0].columns):
        column = work.columns[work.listed_columns[listed]]
        if column.weight != 0.0 and column.bound_row != NO_ROW and column.bound_row != first_row:
            _cancel(program, work.listed_columns[listed], column.bound_row, work)


@kernel
def _cancel_loosest(program: Program, work: Aggregation) -> bool:
    loosest, by_row, most = -1, NO_ROW, TIGHT
    for listed in range(work.counts[0].columns):
        index = work.listed_columns[listed]
        looseness = abs(work.columns[index].weight) * min(work.columns[index].room, 1e9)
        if looseness > most and not work.rounding.is_integer[index]:
            for place in range(work.starts[index], work.starts[index + 1]):
                if not work.rows[work.tight_rows[place]].listed:
                    loosest, by_row, most = index, work.tight_rows[place], looseness
                    break
    if by_row != NO_ROW:
        _cancel(program, loosest, by_row, work)
    return by_row != NO_ROW


@kernel
def _cut(program: Program, work: Aggregation) -> bool:
    best, efficacy, tried = 0.0, LEAST_EFFICACY, 0
    for listed in range(work.counts[0].columns):
        index = work.listed_columns[listed]
        weight = work.columns[index].weight
        if work.rounding.is_integer[index] and work.columns[index].room > TIGHT and abs(weight) > 1e-7:
            for factor in (1.0 / weight, -1.0 / weight, 2.0 / weight, -2.0 / weight):
                found = _efficacy(program, factor, work)
                if found > 1.001 * efficacy:
                    best, efficacy = factor, found
            tried += 1
            if tried == MAX_DIVISORS:
                break
    if best == 0.0:
        return False
    for listed in range(work.counts[0].rows):
        work.weights[work.listed_rows[listed]] *= best
    add_rounding_cut(program, work.weights, work.rounding)
    return True


@kernel
def _efficacy(program: Program, factor: float, work: Aggregation) -> float:
    """Roughly how far the rounding of factor * sum would cut off the point."""
    side = 0.0
    for listed in range(work.counts[0].rows):
        side += factor * work.weights[work.listed_rows[listed]] * work.rows[work.listed_rows[listed]].side
    for listed in range(work.counts[0].columns):
        index = work.listed_columns[listed]
        if work.columns[index].weight != 0.0:
            origin = _nearer_bound(program.columns[index], program.point[index])
            side -= factor * work.columns[index].weight * origin
    fraction = side - np.floor(side)
    if not 0.02 < fraction < 0.98:
        return 0.0
    violation, squares = -np.floor(side), 1e-12
    for listed in range(work.counts[0].columns):
        index = work.listed_columns[listed]
        column, value = program.columns[index], program.point[index]
        origin = _nearer_bound(column, value)
        if work.columns[index].weight != 0.0 and column.lower < column.upper:
            weight = factor * work.columns[index].weight * (1.0 if origin == column.lower else -1.0)
            entry = min(weight, 0.0) / (1.0 - fraction)
            if work.rounding.is_integer[index]:
                entry = np.floor(weight) + max(0.0, weight - np.floor(weight) - fraction) / (1.0 - fraction)
            violation, squares = violation + entry * abs(value - origin), squares + entry * entry
    for listed in range(work.counts[0].rows):
        index = work.listed_rows[listed]
        if program.rows[index].lower < program.rows[index].upper:
            entry = min(-work.rows[index].sign * factor * work.weights[index], 0.0) / (1.0 - fraction)
            violation, squares = violation + entry * work.rows[index].slack, squares + entry * entry
    return violation / np.sqrt(squares)


@kernel
def _nearer_bound(column: Record, value: float) -> float:
    return column.lower if value - column.lower <= column.upper - value else column.upper
