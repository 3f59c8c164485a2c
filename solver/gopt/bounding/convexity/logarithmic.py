"""A model in other variables, where it may be convex.

Sums of products of powers are convex in logarithms, and an entropy written in exp(x) is in exponentials.
"""

import math
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from gopt.model.graph import ONE, ZERO, Graph, Node
from gopt.model.model import Bound, Constraint, Model
from gopt.model.operators import Operator
from gopt.model.rounded import least
from gopt.numerics.exponential import exp, log
from gopt.numerics.interval import Interval
from gopt.runtime.compiling import Array


class View(NamedTuple):
    """A relaxation of a model over a box. Each changed variable is `forth` of the model's own."""

    model: Model
    is_changed: Array
    forth: np.ufunc = np.positive
    back: np.ufunc = np.positive

    def seen(self, point: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.nan_to_num(np.where(self.is_changed, self.forth(point), point), posinf=1.0, neginf=0.0)

    def restored(self, point: Array) -> Array:
        with np.errstate(all="ignore"):
            return np.where(self.is_changed, self.back(point), point)


def as_it_is(model: Model) -> View:
    return View(model, np.zeros(len(model.variables), np.bool_))


def in_exponentials(model: Model, box: Array) -> View:
    """Each variable x for which the model has exp(x) is the logarithm of a new one."""
    graph, variables, is_changed = Graph(), list(model.variables), np.zeros(len(box), np.bool_)
    rows = [row for row in model.constraints if not row.implied]
    positions = model.graph.reachable([model.objective, *(row.body for row in rows)])
    nodes = {position: model.graph.nodes[position] for position in positions}
    exponentials = {node.arguments[0]: each for each, node in nodes.items() if node.operator is Operator.EXP}
    values: dict[int, int] = {}
    for index, ends in enumerate(box.tolist()):
        if (leaf := model.graph.variable(index)) in exponentials:
            low, high = map(_bound, exp(Interval(*ends)))
            variables[index] = replace(variables[index], lower=low, upper=high, integer=False)
            values[exponentials[leaf]], is_changed[index] = graph.variable(index), True
            values[leaf] = graph.apply(Operator.LOG, graph.variable(index))
    for position, node in nodes.items():
        if position not in values:
            values[position] = graph.folded(node, [values[each] for each in node.arguments])
    constraints = tuple(replace(row, body=values[row.body]) for row in rows)
    changed = Model(model.name, graph, tuple(variables), constraints, values[model.objective], model.maximize)
    return View(changed, is_changed, np.exp, np.log)


def in_logarithms(model: Model, box: Array) -> View:
    """Each positive variable is the exponential of a new one."""
    graph, variables = Graph(), []
    values: dict[int, int] = {}
    logarithms: dict[int, int] = {}  # of the expressions that are products of powers
    for index, (variable, ends) in enumerate(zip(model.variables, box.tolist(), strict=True)):
        side, leaf = Interval(*ends), model.graph.variable(index)
        values[leaf] = graph.variable(index)
        if side.lower > 0:
            side, logarithms[leaf] = log(side), values[leaf]
            values[leaf] = graph.apply(Operator.EXP, values[leaf])
        variables.append(replace(variable, lower=_bound(side.lower), upper=_bound(side.upper), integer=False))
    rows = [row for row in model.constraints if not row.implied]
    for position in model.graph.reachable([model.objective, *(row.body for row in rows)]):
        node = model.graph.nodes[position]
        if node.operator is Operator.LOG and node.arguments[0] in logarithms:
            values[position] = logarithms[node.arguments[0]]
        elif (logarithm := _logarithm(graph, node, logarithms)) is not None:
            logarithms[position], values[position] = logarithm, graph.apply(Operator.EXP, logarithm)
        elif position not in values:
            values[position] = graph.with_arguments(node, [values[each] for each in node.arguments])
    constraints = tuple(_row(graph, row, values, logarithms) for row in rows)
    changed = Model(model.name, graph, tuple(variables), constraints, values[model.objective], model.maximize)
    return View(changed, box[:, 0] > 0, np.log, np.exp)


def _logarithm(graph: Graph, node: Node, logarithms: dict[int, int]) -> int | None:
    weights = {
        Operator.MULTIPLY: (ONE, ONE),
        Operator.DIVIDE: (ONE, -ONE),
        Operator.POWER: (node.constant,),
        Operator.SQRT: (Fraction(1, 2),),
    }.get(node.operator)
    if weights is None or not all(argument in logarithms for argument in node.arguments):
        return None
    return graph.linear(zip(weights, (logarithms[argument] for argument in node.arguments), strict=True))


def _row(graph: Graph, row: Constraint, values: dict[int, int], logarithms: dict[int, int]) -> Constraint:
    """An equality on one product is affine once both sides are logarithms."""
    if row.body in logarithms and isinstance(row.lower, Fraction) and least(row.lower) > 0:
        side = graph.apply(Operator.LOG, graph.number(row.lower))
        if row.upper in (row.lower, math.inf):
            upper = ZERO if row.upper == row.lower else math.inf
            return Constraint(row.name, graph.subtract(logarithms[row.body], side), ZERO, upper)
    return replace(row, body=values[row.body])


def _bound(end: float) -> Bound:
    return Fraction(end) if math.isfinite(end) else end
