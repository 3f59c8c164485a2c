"""Finds quotients that are 0/0 at one value of a variable, such as sin(x)/x or (1 - (1 + r)^-30)/r."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.model.doubles import enclose
from gopt.model.graph import ONE, ZERO, Graph
from gopt.model.operators import Operator
from gopt.model.problem import Problem
from gopt.model.rounded import exact
from gopt.model.tape import record
from gopt.presolve.substitution import at_value
from gopt.presolve.sums import variables_in
from gopt.runtime.compiling import Array

MAX_QUOTIENTS = 200  # that are examined
MAX_VARIABLES = 2  # of a divisor
MAX_ZEROS = 8


class CommonZero(NamedTuple):
    variable: int
    lower: float  # with `upper`, encloses the value at which the parts vanish
    upper: float
    quotients: Array  # nodes


def common_zeros(problem: Problem, root: Array) -> list[CommonZero]:
    """`root` has the ranges of the tape's nodes."""
    nodes, may_vanish = problem.tape.nodes, (root[:, 0] <= 0.0) & (root[:, 1] >= 0.0)
    is_suspect = (
        (nodes["operator"] == Operator.DIVIDE) & may_vanish[nodes["left"]] & may_vanish[nodes["right"]]
    )
    if not 0 < is_suspect.sum() <= MAX_QUOTIENTS:
        return []
    model, graph = problem.reduced, problem.reduced.graph.copy()
    roots = [model.objective, *problem.definitions, *(row.body for row in model.constraints)]
    positions = graph.reachable(roots)
    quotients: dict[tuple[int, Fraction], list[int]] = defaultdict(list)
    for position, node in zip(positions, record(model, positions)[1].tolist(), strict=True):
        if is_suspect[node]:
            for zero in _zeros(graph, position):
                quotients[zero].append(node)
    return [
        CommonZero(int(graph.nodes[variable].constant), *enclose(value), np.array(each))
        for (variable, value), each in list(quotients.items())[:MAX_ZEROS]
    ]


def _zeros(graph: Graph, quotient: int) -> Iterator[tuple[int, Fraction]]:
    """Variables with a value at which both parts are exactly zero, whatever the others are."""
    numerator, divisor = graph.nodes[quotient].arguments
    variables = variables_in(graph, [divisor])
    if len(variables) > MAX_VARIABLES:
        return
    values, node = [ZERO, ONE], graph.nodes[divisor]
    if node.operator is Operator.LINEAR and len(node.weights) == 1 and exact(node.weights[0]):
        values.append(-exact(node.constant) / exact(node.weights[0]))
    for variable in variables:
        for value in dict.fromkeys(values):
            if all(
                at_value(graph, [part], variable, value) == [graph.number(0)] for part in (divisor, numerator)
            ):
                yield variable, value
