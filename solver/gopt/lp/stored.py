"""Rows that are kept apart from any program, such as a pool of cuts."""

from typing import NamedTuple

import numpy as np

from gopt.lp.program import ENTRY, ROW, Program, add_entry, finish_row, scaled_product
from gopt.numerics.interval import Interval
from gopt.runtime.compiling import Array, kernel


class StoredRows(NamedTuple):
    rows: Array
    entries: Array


NO_ROWS = StoredRows(np.zeros(0, ROW), np.zeros(0, ENTRY))


def selected(source: Program | StoredRows, indices: Array) -> StoredRows:
    rows = source.rows[indices]
    lengths = rows["last"].astype(np.int64) - rows["first"]
    ends = np.cumsum(lengths)
    entries = source.entries[np.repeat(rows["last"] - ends, lengths) + np.arange(lengths.sum())]
    rows["first"], rows["last"] = ends - lengths, ends
    return StoredRows(rows, entries)


def joined(first: StoredRows, second: StoredRows) -> StoredRows:
    rows = np.concatenate([first.rows, second.rows])
    for end in ("first", "last"):
        rows[end][len(first.rows) :] += len(first.entries)
    return StoredRows(rows, np.concatenate([first.entries, second.entries]))


def replace_rows(program: Program, stored: StoredRows) -> None:
    header, count = program.header, len(stored.entries)
    program.rows[: len(stored.rows)], program.entries[:count] = stored.rows, stored.entries
    header["rows"], header["entries"], header["row_start"] = len(stored.rows), count, count


@kernel
def add_violated(program: Program, stored: StoredRows, most: int) -> None:
    """The newest first. The stored rows must have been scaled as this program's are."""
    header = program.header[0]
    limit = header.rows + most
    for index in range(len(stored.rows) - 1, -1, -1):
        row = stored.rows[index]
        activity = scaled_product(row, stored.entries, program.point)
        if max(row.scaled_lower - activity, activity - row.scaled_upper) > header.least_violation:
            for position in range(row.first, row.last):
                add_entry(program, stored.entries[position].column, stored.entries[position].value)
            finish_row(program, Interval(row.lower, row.upper), row.node)
            if header.rows >= limit:
                return
