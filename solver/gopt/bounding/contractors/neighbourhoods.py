"""The nodes through which a change to one variable is propagated, so that a sparse system costs little."""

from typing import NamedTuple

import numpy as np

from gopt.model.problem import Problem
from gopt.model.tape import Tape, arguments_of
from gopt.runtime.compiling import Array

NEAR = 60  # nodes: no further ring of rows is added to a neighbourhood of this size


class Neighbourhoods(NamedTuple):
    """Variable i has nodes[starts[i] : ends[i]], in the tape's order and with all their arguments."""

    starts: Array
    ends: Array
    nodes: Array


def whole_tape(tape: Tape) -> Neighbourhoods:
    starts, count = np.zeros(tape.variable_count, np.int64), len(tape.nodes)
    return Neighbourhoods(starts, starts + count, np.arange(count, dtype=np.int32))


def nearby_rows(problem: Problem) -> Neighbourhoods:
    """The rows of each variable, then the rows of their variables, and so on."""
    tape = problem.tape
    arguments, size = arguments_of(tape), tape.variable_count
    nodes_of, rows_of = dict[int, set[int]](), [list[int]() for _ in range(size)]
    for row in tape.constraints.tolist():
        nodes_of[row], fresh = set(), {row}
        while fresh:
            nodes_of[row] |= fresh
            fresh = {argument for node in fresh for argument in arguments[node]} - nodes_of[row]
        for node in nodes_of[row]:
            if node < size:
                rows_of[node].append(row)
    found = []
    for variable in range(size):
        near, fresh, rows = {variable}, {variable}, set[int]()
        while fresh and len(near) < NEAR:
            ring = {row for node in fresh if node < size for row in rows_of[node]} - rows
            fresh = set().union(*(nodes_of[row] for row in ring)) - near
            near |= fresh
            rows |= ring
        found.append(np.array(sorted(near), np.int32))
    limits = np.cumsum([0, *map(len, found)])
    return Neighbourhoods(limits[:-1], limits[1:], np.concatenate([np.zeros(0, np.int32), *found]))
