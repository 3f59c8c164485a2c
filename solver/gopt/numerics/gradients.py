"""The gradient of every node at once, each over just the variables that it depends on. Forward mode."""

from typing import NamedTuple

import numpy as np

from gopt.model.collector import collector_paused
from gopt.model.operators import FIRST_FUNCTION, Operator
from gopt.model.tape import Tape, arguments_of
from gopt.numerics.binary import partial_derivatives
from gopt.numerics.evaluation import constant_of, function_of
from gopt.numerics.functions import derivatives
from gopt.numerics.interval import ONE, ZERO, Interval, add, load, multiply, store
from gopt.runtime.compiling import Array, kernel


class Gradients(NamedTuple):
    """Node i has the entries from starts[i] up to starts[i + 1]."""

    starts: Array
    variables: Array
    slopes: Array
    sums: Array  # one interval a variable, zero between operations


def supports_of(tape: Tape) -> list[set[int]]:
    supports = [{variable} for variable in range(tape.variable_count)]
    for arguments in arguments_of(tape)[tape.variable_count :]:
        supports.append(set().union(*(supports[argument] for argument in arguments)))
    return supports


@collector_paused()
def new_gradients(tape: Tape) -> Gradients:
    supports = supports_of(tape)
    starts = np.cumsum([0, *map(len, supports)])
    variables = np.array([variable for support in supports for variable in sorted(support)], np.int64)
    return Gradients(starts, variables, np.zeros((len(variables), 2)), np.zeros((tape.variable_count, 2)))


@kernel
def enclose_gradients(tape: Tape, ranges: Array, gradients: Gradients) -> None:
    """Encloses every node's gradient. `ranges` must already enclose their values."""
    for index in range(len(tape.nodes)):
        enclose_gradient(tape, ranges, index, gradients)


@kernel
def enclose_gradient(tape: Tape, ranges: Array, index: int, gradients: Gradients) -> None:
    """Encloses one node's gradient by the chain rule, from those of its arguments."""
    node = tape.nodes[index]
    if node.operator == Operator.VARIABLE:
        store(gradients.sums, index, ONE)
    elif node.operator == Operator.LINEAR:
        for position in range(node.first, node.last):
            _add_multiple(gradients, constant_of(tape.terms[position]), tape.terms[position].node)
    elif node.operator >= FIRST_FUNCTION:
        _add_multiple(gradients, derivatives(function_of(node), load(ranges, node.left)).slope, node.left)
    else:
        slopes = partial_derivatives(int(node.operator), load(ranges, node.left), load(ranges, node.right))
        _add_multiple(gradients, slopes.left, node.left)
        _add_multiple(gradients, slopes.right, node.right)
    for entry in range(gradients.starts[index], gradients.starts[index + 1]):
        store(gradients.slopes, entry, load(gradients.sums, gradients.variables[entry]))
        store(gradients.sums, gradients.variables[entry], ZERO)


@kernel
def _add_multiple(gradients: Gradients, factor: Interval, index: int) -> None:
    for entry in range(gradients.starts[index], gradients.starts[index + 1]):
        variable, term = gradients.variables[entry], multiply(factor, load(gradients.slopes, entry))
        store(gradients.sums, variable, add(load(gradients.sums, variable), term))
