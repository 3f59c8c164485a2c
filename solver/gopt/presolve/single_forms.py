"""Finite bounds on expressions that depend on one sum of free variables, such as a polynomial in 2*x - 3*y.

However the variables are split, some box leaves that sum free. So the sum itself is cut into cells, once.
"""

import math
from collections.abc import Iterator
from fractions import Fraction

import numpy as np

from gopt.model.batch import DISCARDED, new_batch
from gopt.model.graph import Graph
from gopt.model.model import Constraint, Model, Variable
from gopt.model.operators import Operator
from gopt.model.rounded import Rounded
from gopt.model.tape import record
from gopt.numerics.propagation import Propagation

CELLS, REACH = 4000, 12.0  # the cells are even in asinh, out to this
MAX_EXPRESSIONS, MAX_NODES = 8, 30

Form = tuple[tuple[int, Fraction], ...]  # variables and their weights, of which the first is 1


def single_form_rows(graph: Graph, ranges: dict[int, list[float]]) -> Iterator[Constraint]:
    """`ranges` has what is known of each expression of the model, arguments first."""
    line = Graph()  # its one variable stands for whichever form an expression has
    forms: dict[int, Form] = {}
    copies: dict[int, int] = {}
    for position in ranges:
        node = graph.nodes[position]
        if form := _form(graph, position):
            scale = node.weights[node.arguments.index(form[0][0])]
            forms[position], copies[position] = form, line.linear([(scale, line.variable(0))], node.constant)
        elif len(held := {forms.get(each, ()) for each in node.arguments}) == 1 and (form := held.pop()):
            forms[position] = form
            copies[position] = line.with_arguments(node, [copies[each] for each in node.arguments])
    inner = {argument for position in copies for argument in graph.nodes[position].arguments}
    open_ended = [
        position
        for position in copies
        if position not in inner and ranges[position] == [-math.inf, math.inf] and not _form(graph, position)
    ]
    for position in open_ended[:MAX_EXPRESSIONS]:
        if len(line.reachable([copies[position]])) <= MAX_NODES:
            lower, upper = (
                Fraction(end) if math.isfinite(end) else end for end in _range(line, copies[position])
            )
            if (lower, upper) != (-math.inf, math.inf):
                yield Constraint("range", position, lower, upper, implied=True)


def _form(graph: Graph, position: int) -> Form:
    """Empty unless the expression is a sum of several variables with exact weights."""
    node = graph.nodes[position]
    if len(node.weights) < 2 or any(
        graph.nodes[each].operator is not Operator.VARIABLE for each in node.arguments
    ):
        return ()
    if any(isinstance(weight, Rounded) or not weight for weight in node.weights):
        return ()
    terms = sorted(zip(node.arguments, node.weights, strict=True))
    return tuple((variable, weight / terms[0][1]) for variable, weight in terms)


def _range(line: Graph, expression: int) -> tuple[float, float]:
    model = Model("line", line, (Variable("form"),), (), line.number(0))
    tape, (output,) = record(model, [expression])
    ends = np.concatenate([[-math.inf], np.sinh(np.linspace(-REACH, REACH, CELLS - 1)), [math.inf]])
    batch = new_batch(tape, CELLS)
    batch.ranges[:, 0, 0], batch.ranges[:, 0, 1] = ends[:-1], ends[1:]
    Propagation(tape, passes=0)(batch)
    found = batch.ranges[batch.boxes["bound"] != DISCARDED, output]
    return (float(found[:, 0].min()), float(found[:, 1].max())) if len(found) else (-math.inf, math.inf)
