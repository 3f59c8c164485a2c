"""A model's equalities as a system in its continuous variables, with room to linearise it over a box."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gopt.model.model import Model
from gopt.model.tape import Tape, record
from gopt.numerics.evaluation import evaluate
from gopt.numerics.gradients import Gradients, enclose_gradients, new_gradients, supports_of
from gopt.numerics.interval import load, store
from gopt.numerics.newton.blocks import triangular_blocks
from gopt.runtime.compiling import Array, kernel

MAX_UNKNOWNS = 3000  # Newton's preconditioner is dense


class System(NamedTuple):
    """Block i solves the nodes rows[row_starts[i] : row_starts[i + 1]] for as many `columns`, or fewer."""

    tape: Tape  # without implied rows
    rows: Array
    columns: Array
    row_starts: Array
    column_starts: Array
    is_unknown: Array  # of each variable: neither an integer nor fixed


class Slopes(NamedTuple):
    """Every node's range and gradient over a whole box, feasible or not."""

    ranges: Array
    gradients: Gradients


def system_of(model: Model) -> System:
    tape, _ = record(replace(model, constraints=tuple(row for row in model.constraints if not row.implied)))
    variables = tape.nodes[: tape.variable_count]
    is_unknown = ~(variables["integer"] | variables["equality"])
    unknowns, supports = set(np.flatnonzero(is_unknown).tolist()), supports_of(tape)
    equalities = tape.constraints[tape.nodes["equality"][tape.constraints]].tolist()
    held = {node: supports[node] & unknowns for node in equalities if supports[node] & unknowns}
    blocks = triangular_blocks(held, sorted(unknowns)) if len(unknowns) <= MAX_UNKNOWNS else []
    return System(
        tape,
        np.array([row for block in blocks for row in block.rows], np.int64),
        np.array([column for block in blocks for column in block.columns], np.int64),
        np.cumsum([0, *(len(block.rows) for block in blocks)]),
        np.cumsum([0, *(len(block.columns) for block in blocks)]),
        is_unknown,
    )


def new_slopes(tape: Tape) -> Slopes:
    return Slopes(np.zeros_like(tape.outer), new_gradients(tape))


@kernel
def enclose_slopes(tape: Tape, box: Array, slopes: Slopes) -> bool:
    """False unless the model is defined on all of the box."""
    for variable in range(tape.variable_count):
        store(slopes.ranges, variable, load(box, variable))
    if not evaluate(tape, slopes.ranges):
        return False
    enclose_gradients(tape, slopes.ranges, slopes.gradients)
    return True
