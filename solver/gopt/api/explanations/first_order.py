"""Values and sparse gradients of expressions at one point, as plain doubles. NaN stands for none."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gopt.model.model import Model
from gopt.model.operators import Operator
from gopt.model.tape import Tape, arguments_of, record
from gopt.numerics.evaluation import node_image
from gopt.numerics.gradients import enclose_gradients, new_gradients
from gopt.numerics.interval import EMPTY, is_empty, load, store
from gopt.primal.exact_values import middles, values_over
from gopt.runtime.compiling import Array, kernel

BLUNT = 1e-9  # an enclosure wider than this share of its value is computed again, in rationals
MAX_SLOPES = 20_000_000  # of all nodes together


class Jacobian(NamedTuple):
    """One entry for each variable of each expression, by rows."""

    rows: Array
    columns: Array
    slopes: Array

    def entries(self, is_kept: Array) -> "Jacobian":
        return Jacobian(*(array[is_kept] for array in self))

    def row_sums(self, amounts: Array, count: int) -> Array:
        return np.bincount(self.rows, amounts, count).astype(float)

    def column_sums(self, amounts: Array, count: int) -> Array:
        return np.bincount(self.columns, amounts, count).astype(float)


def values_at(model: Model, expressions: Sequence[int], x: Array) -> Array:
    _, nodes, ranges = _evaluated(model, expressions, x)
    low, high = ranges[nodes].T
    values = middles(ranges[nodes])
    with np.errstate(invalid="ignore"):
        blunt = np.flatnonzero((low < high) & ~(high - low <= BLUNT * np.maximum(1.0, np.abs(values))))
    if len(blunt):
        exact = values_over(
            model.graph, [expressions[index] for index in blunt.tolist()], np.stack([x, x], axis=1)
        )
        values[blunt] = np.nan if exact is None else exact.nearest
    return values


def jacobian_at(model: Model, expressions: Sequence[int], x: Array) -> Jacobian | None:
    """None if one is undefined, or they are too large. A slope that is not finite is NaN."""
    tape, nodes, ranges = _evaluated(model, expressions, x)
    if (ranges[:, 0] > ranges[:, 1]).any() or _most_slopes(tape) > MAX_SLOPES:
        return None
    gradients = new_gradients(tape)
    enclose_gradients(tape, ranges, gradients)
    spans = [np.arange(gradients.starts[node], gradients.starts[node + 1]) for node in nodes]
    entries, rows = np.concatenate(spans), np.repeat(np.arange(len(nodes)), [len(span) for span in spans])
    slopes = middles(gradients.slopes[entries])
    return Jacobian(rows, gradients.variables[entries], np.where(np.isfinite(slopes), slopes, np.nan))


def _evaluated(model: Model, expressions: Sequence[int], x: Array) -> tuple[Tape, Array, Array]:
    graph = model.graph.copy()
    tape, nodes = record(replace(model, graph=graph, constraints=(), objective=graph.number(0)), expressions)
    ranges = np.zeros_like(tape.outer)
    ranges[: len(x)] = x[:, None]
    _evaluate_where_defined(tape, ranges)
    return tape, nodes, ranges


def _most_slopes(tape: Tape) -> int:
    counts = [1] * tape.variable_count
    for arguments in arguments_of(tape)[tape.variable_count :]:
        counts.append(min(tape.variable_count, sum(counts[argument] for argument in arguments)))
    return sum(counts)


@kernel
def _evaluate_where_defined(tape: Tape, ranges: Array) -> None:
    """An undefined node gets an empty range, and spoils only the nodes that use it."""
    for index in range(tape.variable_count, len(tape.nodes)):
        node, is_spoilt = tape.nodes[index], False
        if node.operator == Operator.LINEAR:
            for position in range(node.first, node.last):
                is_spoilt |= is_empty(load(ranges, tape.terms[position].node))
        else:
            is_spoilt = is_empty(load(ranges, node.left)) or is_empty(load(ranges, node.right))
        store(ranges, index, EMPTY if is_spoilt else node_image(node, tape.terms, ranges))
