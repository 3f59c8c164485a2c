"""Values of expressions where doubles are too blunt: at a jump, or where terms cancel.

Operations on exact numbers are carried out in rationals. Only what then remains is enclosed in doubles.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import exact
from gopt.model.tape import record
from gopt.numerics.evaluation import evaluate
from gopt.runtime.compiling import Array


class Values(NamedTuple):
    ranges: Array
    nearest: Array  # a double within each range: the nearest one, for a rational value


def values_over(graph: Graph, expressions: Sequence[int], box: Array) -> Values | None:
    """None unless they are all surely defined on the whole box. Numbers count as written."""
    folded, new = Graph(), dict[int, int]()
    for position in graph.reachable(expressions):
        node = graph.nodes[position]
        if node.operator is Operator.VARIABLE:
            low, high = box[int(node.constant)].tolist()
            new[position] = folded.number(Fraction(low)) if low == high else folded.add(node)
        else:
            node = node._replace(weights=tuple(map(exact, node.weights)), constant=exact(node.constant))
            new[position] = folded.folded(node, [new[argument] for argument in node.arguments])
    roots = [new[expression] for expression in expressions]
    rows = tuple(Constraint("", root) for root in roots)
    tape, nodes = record(Model("", folded, (Variable(""),) * len(box), rows, folded.number(0)), roots)
    ranges = tape.outer.copy()
    ranges[: len(box)] = box
    if not evaluate(tape, ranges):
        return None
    nearest = middles(ranges[nodes])
    for index, root in enumerate(roots):
        if (value := folded.value_of(root)) is not None and math.isfinite(nearest[index]):
            nearest[index] = float(value)
    return Values(ranges[nodes], nearest)


def middles(ranges: Array) -> Array:
    """The middle of each range, which is not finite if the range is not."""
    with np.errstate(invalid="ignore"):
        return np.clip(0.5 * ranges[:, 0] + 0.5 * ranges[:, 1], ranges[:, 0], ranges[:, 1])
